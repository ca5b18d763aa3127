"""What Mukherjee's four methods share: orbital steps at fixed densities, then a fresh CI.

After Mukherjee, "Orthonormality-constrained orbital optimisations in MC-SCF theory" (1978).
His matrices are over a basis with overlap S. Here they are over the current orbitals C, in which
S = 1 and his B = hTP₁ + Z is the generalized Fock matrix F = CᵀB. Each species has one block over
its shells, so that no step can break the symmetry.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.linalg.conventions import ENERGY_ROUNDING
from saddlewalk.optimizers.machinery.papers import MUKHERJEE
from saddlewalk.optimizers.machinery.task import Optimizer, Result, Task
from saddlewalk.optimizers.machinery.walk import Controls, Iteration, walk
from saddlewalk.surfaces.frame import Frame
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.tables import OF_RUN, Table, counts

_MOST_ITERATIONS = 20_000  # these methods converge linearly, and often slowly
_EVALUATIONS = Table("evaluations", (*OF_RUN, *counts("evaluations")))


class FirstOrderMethod(ABC):
    """Alternates a change of the orbitals with the lowest CI root in them.

    Attributes:
        evaluations: How many sets of orbitals had their integrals and energy computed.
    """

    def __init__(self, start: McscfPoint, controls: Controls) -> None:
        layout = start.surface.layout
        # For each species, the orbitals of its shells: shape (components, shells).
        numbers = layout.by_species(np.arange(layout.size)[None].astype(float))
        self._columns = [block[:, 0].astype(int) for block in numbers.values()]
        self._tolerance = controls.polished_norm / 10
        self.evaluations = 0

    @abstractmethod
    def improve_orbitals(self, point: McscfPoint) -> tuple[McscfPoint, Iteration]:
        """Return a point with the same CI vector and no higher energy."""

    def advance(self, point: McscfPoint) -> tuple[McscfPoint, Iteration]:
        moved, row = self.improve_orbitals(point)
        return self.lowest_root(moved), row

    def accepts(self, point: McscfPoint) -> bool:
        """Without curvature a saddle point looks like a minimum; the verdict tells them apart."""
        return True

    def describe(self, point: McscfPoint) -> Iteration:
        return Iteration()

    def lowest_root(self, point: McscfPoint) -> McscfPoint:
        roots = point.frame.ci_roots(1, self._tolerance, point.ci[None])
        return McscfPoint(point.frame, roots.vectors[0])

    def blocks(self, matrix: Array) -> list[Array]:
        """Return each species' block of a matrix, summed over degenerate components."""
        return [matrix[c[:, :, None], c[:, None, :]].sum(axis=0) for c in self._columns]

    def fock_blocks(self, point: McscfPoint) -> list[Array]:
        return self.blocks(point.frame.generalized_fock(point.state.densities))

    def turned(self, point: McscfPoint, unitaries: list[Array]) -> McscfPoint:
        """Return the point with the same CI vector in the orbitals C U."""
        orbitals = point.frame.orbitals.copy()
        for columns, unitary in zip(self._columns, unitaries, strict=True):
            orbitals[:, columns] = orbitals[:, columns] @ unitary
        self.evaluations += 1
        return McscfPoint(Frame(point.surface, orbitals), point.ci)


def no_higher(trial: McscfPoint, point: McscfPoint) -> bool:
    """Tell whether a step kept the energy from rising by more than rounding."""
    return trial.energy <= point.energy + ENERGY_ROUNDING * max(abs(point.energy), 1)


def first_order_optimizer(
    build: Callable[[McscfPoint, Controls], FirstOrderMethod], description: str
) -> Optimizer:
    """Return the campaign's entry for a method."""

    def run(task: Task, _: object) -> Result:
        method = build(task.start, task.controls)
        ended = walk(method.lowest_root(task.start), method, task.controls)
        return Result(ended, tables={"evaluations": [{"evaluations": method.evaluations}]})

    return Optimizer(
        run,
        description=description,
        citation=MUKHERJEE,
        tables=(_EVALUATIONS,),
        max_iterations=_MOST_ITERATIONS,
        objection=_objection,
    )


def _objection(root: int, _: object) -> str | None:
    return "it only goes downhill, to the lowest root of a spin and irrep." if root > 1 else None

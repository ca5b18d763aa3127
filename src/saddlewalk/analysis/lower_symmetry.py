"""Whether a state is stable towards the other irreps, and its response energies to them.

A lower state of another irrep gives A−B and A+B one negative direction each, and the response
one negative excitation energy. That is physical. Only what it does not explain is unstable.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from saddlewalk.analysis.irrep_blocks import IrrepBlock, without_symmetry
from saddlewalk.analysis.response import PURELY_IMAGINARY, ComplexArray
from saddlewalk.analysis.spectrum import spectra
from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.linalg.subspace import flat_curvature
from saddlewalk.spaces.configurations import count_determinants
from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint

MOST_DETERMINANTS = 20_000  # of all irreps together; 9 electrons in 9 orbitals
MOST_ROTATIONS = 10_000  # occupied times all orbitals; each irrep costs as much as an optimization
EXCITATIONS = 3  # per irrep; each further one costs more Hessian products
_STATIONARY = 1e-5  # gradient norm; beyond it, zero modes cannot be told from soft ones


class NotComputedError(Exception):
    """The question has no answer here, or it would cost too much. The message says which."""


class Stability(NamedTuple):
    """The variations of a state that lead to one other irrep.

    Attributes:
        zero_modes: Of A−B and A+B together.
        frequencies: In hartree, by real part. Of the positive stable ones, a large block
            gives only the lowest ``EXCITATIONS``.
        settled: Whether every eigensolver converged.
    """

    index_real: int
    index_imag: int
    zero_modes: int
    frequencies: ComplexArray
    settled: bool

    @property
    def instabilities(self) -> int:
        return int((self.frequencies.imag != 0).sum())

    @property
    def lower_states(self) -> list[float]:
        """The negative excitation energies."""
        return [float(w.real) for w in self.frequencies if w.imag == 0 and w.real < 0]

    @property
    def breaking(self) -> int:
        """The real ways down that lead to a solution of less symmetry, and not to a lower state.

        A complex pair is a lower state too, whose de-excitation resonates with an excitation.
        """
        pairs = sum(w.imag > 0 and abs(w.real) >= PURELY_IMAGINARY for w in self.frequencies)
        return max(self.index_real - len(self.lower_states) - int(pairs), 0)

    def judged(self) -> tuple[str, str]:
        """Return a status, and a sentence for a chemist."""
        lower = ", ".join(f"{w * HARTREE_IN_EV:.3f}" for w in self.lower_states)
        below = f" The response finds this irrep below the state, at {lower} eV." if lower else ""
        if not self.settled:
            return "not computed", "An eigensolver did not converge."
        if trouble := self._trouble():
            return "unstable", trouble + below
        if lower:
            return "lower state", below.strip() + " That explains all negative curvature."
        return "stable", "The response is stable, and finds nothing below the state."

    def _trouble(self) -> str:
        unstable = [w for w in self.frequencies if w.imag > 0]
        values = ", ".join(
            f"{w.real * HARTREE_IN_EV:.3f} ± {w.imag * HARTREE_IN_EV:.3f}i" for w in unstable
        )
        if any(abs(w.real) < PURELY_IMAGINARY for w in unstable):
            return (
                f"An imaginary frequency ({values} eV): the energy falls as the wavefunction "
                "loses its symmetry, in a way that no lower state explains."
            )
        if unstable:
            return (
                f"A complex pair of frequencies ({values} eV): a de-excitation and an excitation "
                "resonate, so the response energies near it mean nothing."
            )
        if max(self.index_real, self.index_imag) <= len(self.lower_states):
            return ""
        # No frequency shows a way down whose twin is flat, or which moves no electron.
        cause = (
            "It falls as the wavefunction loses its symmetry, as when a charge settles on one of "
            "two distant fragments, or a full or empty active orbital takes on another irrep."
            if self.breaking
            else "Only a complex wavefunction would lie lower, as it may within a degenerate level."
        )
        return (
            f"The energy curves down along {self.index_real} real and {self.index_imag} "
            f"imaginary directions, more than lower states explain. {cause}"
        )


def examine_other_irreps(point: McscfPoint) -> dict[str, Stability]:
    """Examine a stationary point towards each other irrep of its own spin.

    Raises:
        NotComputedError: With the reason.
    """
    _check(point.surface)
    free, blocks = without_symmetry(point)
    norm = float(np.linalg.norm(free.gradient))
    if norm > _STATIONARY:
        raise NotComputedError(
            f"Without symmetry the gradient norm is {norm:.1e}; a response needs {_STATIONARY:g}."
        )
    return {irrep: _examine(block, flat_curvature(norm)) for irrep, block in blocks.items()}


def _check(surface: McscfSurface) -> None:
    space, layout = surface.space, surface.layout
    abelian = point_group(point_group(space.group).abelian)
    if space.symmetry.momentum:
        raise NotComputedError(
            "One component of a degenerate state is not stationary once its orbitals may lose "
            f"their axial symmetry. To examine it, compute it with 'symmetry: {abelian.name}'."
        )
    sizes = {
        "determinants": (count_determinants(space) * len(abelian.states), MOST_DETERMINANTS),
        "orbital rotations": (layout.n_occupied * layout.size, MOST_ROTATIONS),
    }
    for name, (size, most) in sizes.items():
        if size > most:
            raise NotComputedError(
                f"Without symmetry there are about {size} {name}; the limit is {most}."
            )


def _examine(block: IrrepBlock, flat: float) -> Stability:
    real, imaginary, frequencies, settled = spectra(block, flat, EXCITATIONS)
    return Stability(
        index_real=int((real.values < -flat).sum()),
        index_imag=int((imaginary.values < -flat).sum()),
        zero_modes=sum(int((abs(modes.values) <= flat).sum()) for modes in (real, imaginary)),
        frequencies=frequencies,
        settled=settled,
    )

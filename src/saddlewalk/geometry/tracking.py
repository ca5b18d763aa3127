"""Taking one state to other geometries, and knowing that it is still that state."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import numpy as np

from saddlewalk.analysis.evidence import Evidence, examine
from saddlewalk.analysis.irrep_blocks import without_symmetry
from saddlewalk.arrays import Array
from saddlewalk.geometry.gradient import nuclear_gradient
from saddlewalk.geometry.symmetry import AtomSymmetry
from saddlewalk.hamiltonian.local_frames import moved_with_atoms
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import build_hamiltonian
from saddlewalk.optimizers.continuation import continue_along
from saddlewalk.optimizers.keep_character import keep_character
from saddlewalk.optimizers.machinery.walk import Controls, Outcome
from saddlewalk.optimizers.newton import newton
from saddlewalk.progress import working_on
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_evidence, read_wavefunction, wavefunction_tree
from saddlewalk.storage.store import MemoryStore, Store
from saddlewalk.surfaces.carrying import Passage, carried
from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap

# A nuclear gradient errs by about the wavefunction's own gradient, so steps aim at the second.
_CONTROLS = Controls(gradient_norm=1e-6, polished_norm=3e-8, max_iterations=25)
_FOR_EVIDENCE = Controls(max_iterations=25)  # polishes as far as telling zero modes needs
_UNMOVED = 0.999  # overlap with the point that was given, for polishing to count as such
_LEAST_STEP_OVERLAP = 0.7  # below it, most of the state has changed within one step
_LEAST_JUMP_OVERLAP = 0.85  # more, since no unbroken branch vouches for it
_SAME_PLACE = 1e-9  # bohr; rounding moves atoms by less
_REPLAYED = 1e-6  # bohr; another processor's rounding moves geomeTRIC's steps by less
_KEPT_POINTS = 2  # with their integrals: where a step starts, and where it ends

log = logging.getLogger(__name__)


class StateLostError(Exception):
    """The state's branch got only this ``fraction`` of the way; at 1, it arrived as another."""

    def __init__(self, fraction: float) -> None:
        self.fraction = fraction


@dataclass(frozen=True, eq=False)
class Step:
    """The state at one geometry.

    Attributes:
        gradient: The nuclear gradient, or an empty array if it was not asked for.
        overlap: With the state of the step before, whose orbitals have moved with their atoms.
        start_overlap: The same with the state at the start.
        jumped: Whether the branch of the step before ended, and this is another of the same state.
    """

    label: str
    molecule: Molecule
    wavefunction: Wavefunction
    energy: float
    gradient: Array
    overlap: float = 1.0
    start_overlap: float = 1.0
    jumped: bool = False

    @property
    def positions(self) -> Array:
        return np.array(self.molecule.coordinates)


class Tracker:
    """Follows one stationary point wherever the atoms go.

    Args:
        store: Keeps every step by its label, so that a second run only reads them.
        name: Begins the names in the store. It must identify the start.
    """

    def __init__(self, start: McscfPoint, store: Store | None = None, name: str = "") -> None:
        molecule = start.surface.hamiltonian.system
        assert isinstance(molecule, Molecule)
        self.start = Step("given", molecule, start.wavefunction, start.energy, np.zeros(0))
        self.store, self.name = store or MemoryStore(), name
        self._start_point, self._latest = start, start
        self._symmetry = AtomSymmetry.of(molecule)
        self.point = lru_cache(_KEPT_POINTS)(self._point)

    def reach(self, origin: Step, positions: Array, label: str | None, forces: bool = True) -> Step:
        """Carry the state from one of its steps to other positions, in bohr.

        Positions that lack the symmetry in use take the state to the group C1. A step without
        a label is not kept.

        Raises:
            StateLostError: If the branch does not get there, or arrives as another state.
        """
        carry = partial(self._carry, origin, positions, forces)
        tree: Tree = {"positions": positions}
        with working_on(f"geometry {label}"):
            tree |= self._kept(label, positions, carry) if label else carry()
        if "wavefunction" not in tree:
            raise StateLostError(tree["fraction"])
        wavefunction = read_wavefunction(tree["wavefunction"])
        molecule = _moved(origin.molecule, tree["positions"], wavefunction.space.group)
        measured = {
            k: tree[k] for k in ("energy", "gradient", "overlap", "start_overlap", "jumped")
        }
        return Step(label or "", molecule, wavefunction, **measured)

    def first(self, forces: bool = True) -> Step:
        """Return the start, made exactly symmetric and as stationary as a gradient needs."""
        return self.reach(
            self.start, self._symmetry.symmetrized(self.start.positions), "step0", forces
        )

    def evidence(self, step: Step) -> Evidence:
        """Return the indices, the response and the CI root of a step."""

        def compute() -> Tree:
            point = self.point(step)
            return vars(examine(polished(point, _FOR_EVIDENCE) or point))

        return read_evidence(self._kept(f"{step.label}-evidence", step.positions, compute))

    def _kept(self, label: str, positions: Array, compute: Callable[[], Tree]) -> Tree:
        """Return a calculation from the store, unless a run that went elsewhere left it there."""
        name = f"{self.name}-{label}.h5"
        while True:
            tree = self.store.tree(name, "step", lambda: compute() | {"positions": positions})
            if not abs(tree["positions"] - positions).max() > _REPLAYED:
                return tree
            self.store.discard(name)

    def _point(self, step: Step) -> McscfPoint:
        """Return a step with its integrals, which the latest one still has."""
        if step is self.start:
            return self._start_point
        latest = self._latest
        if latest.energy == step.energy and latest.surface.hamiltonian.system == step.molecule:
            return latest
        return McscfPoint.of(self._surface(step.molecule, step.wavefunction), step.wavefunction)

    def _surface(self, molecule: Molecule, like: Wavefunction) -> McscfSurface:
        limit = self._start_point.surface.dense_limit
        return McscfSurface(build_hamiltonian(molecule), like.space, limit)

    @cached_property
    def _start_in_c1(self) -> McscfPoint:
        return without_symmetry(self._start_point)[0]

    def _carry(self, origin: Step, positions: Array, forces: bool) -> Tree:
        before, group = self.point(origin), origin.molecule.group
        if group != "C1" and not self.keeps_symmetry(positions):
            before = self._start_in_c1 if origin is self.start else without_symmetry(before)[0]
            group = "C1"
        try:
            if abs(positions - origin.positions).max() < _SAME_PLACE:
                point, jumped = _stay(before), False
            else:
                molecule = _moved(origin.molecule, positions, group)
                point, jumped = _move(before, self._surface(molecule, before.wavefunction))
        except StateLostError as lost:
            log.info("%s: the state is lost at %.3f of a step.", self.name, lost.fraction)
            return {"fraction": lost.fraction}
        self._latest, kept = point, likeness(before.wavefunction, point)
        log.info("%s: energy %.10f, overlap %.5f.", self.name, point.energy, kept)
        return {
            "wavefunction": wavefunction_tree(point.wavefunction),
            "energy": point.energy,
            "gradient": nuclear_gradient(point) if forces else np.zeros(0),
            "overlap": kept,
            "start_overlap": self._likeness_to_start(point, positions),
            "jumped": jumped,
        }

    def keeps_symmetry(self, positions: Array) -> bool:
        """Tell whether positions have the symmetry of the start."""
        return bool(abs(self._symmetry.symmetrized(positions) - positions).max() < _SAME_PLACE)

    def _likeness_to_start(self, point: McscfPoint, positions: Array) -> float:
        """Let the start's orbitals turn with their neighbours, or not, whichever fits better.

        A twisted group needs the turn, and near a linear geometry it is ill-defined.
        """
        same_group = point.surface.space.group == self.start.molecule.group
        start = (self._start_point if same_group else self._start_in_c1).wavefunction
        mol = point.surface.hamiltonian.mol
        turned = moved_with_atoms(mol, start.orbitals, self.start.positions, positions)
        return max(likeness(start, point), likeness(replace(start, orbitals=turned), point))


def _stay(point: McscfPoint) -> McscfPoint:
    if (stationary := polished(point)) is None:
        raise StateLostError(0.0)
    return stationary


def _move(point: McscfPoint, surface: McscfSurface) -> tuple[McscfPoint, bool]:
    """Return the state on another surface, and whether it had to leave its branch.

    Where two states of one symmetry cross, their branches end or bend into each other within a
    narrow region. The state goes on beyond it, and so it does where a weak orbital gives way.
    """
    alike = partial(likeness, point.wavefunction)
    ending = continue_along(point, Passage(point.surface, surface), _CONTROLS, arcs=False)
    if ending.t == 1 and alike(ending.point) >= _LEAST_STEP_OVERLAP:
        return ending.point, False
    walk = keep_character(carried(point, surface), _CONTROLS, likeness=alike)
    if walk.outcome == Outcome.CONVERGED and alike(walk.point) >= _LEAST_JUMP_OVERLAP:
        return walk.point, True
    raise StateLostError(ending.t)


def polished(point: McscfPoint, controls: Controls = _CONTROLS) -> McscfPoint | None:
    """Return the stationary point right beside this one, if there is one."""
    if np.linalg.norm(point.gradient) <= controls.polished_norm:
        return point
    walk = newton(point, controls)
    near = likeness(point.wavefunction, walk.point) > _UNMOVED
    return walk.point if walk.outcome == Outcome.CONVERGED and near else None


def likeness(other: Wavefunction, point: McscfPoint) -> float:
    """Return |⟨other|point⟩|, once the other's orbitals have moved to the point's geometry.

    They keep their coefficients, and are made orthonormal by Löwdin's rule, the core first. The
    plain overlap across two geometries would mostly measure how far the cores have moved.
    """
    metric = point.surface.hamiltonian.overlap
    moved = np.zeros((len(metric), 0))
    for part in np.hsplit(other.occupied_orbitals, [other.space.n_core]):
        rest = part - moved @ (moved.T @ metric @ part)
        values, vectors = np.linalg.eigh(rest.T @ metric @ rest)
        moved = np.hstack([moved, rest @ (vectors / np.sqrt(values)) @ vectors.T])
    return min(abs(overlap(replace(other, orbitals=moved), point.wavefunction, metric)), 1.0)


def _moved(molecule: Molecule, positions: Array, group: str) -> Molecule:
    coordinates = tuple((x, y, z) for x, y, z in positions.tolist())
    return replace(molecule, coordinates=coordinates, group=group)

"""A calculator for the Atomic Simulation Environment, which follows one state as atoms move."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

try:
    from ase import Atoms, units
    from ase.calculators import calculator
except ImportError as error:
    raise ImportError("saddlewalk.ase needs ASE: pip install 'saddlewalk[ase]'") from error

from saddlewalk.api import state_at, tracker_for
from saddlewalk.arrays import BOHR_IN_ANGSTROM, Array
from saddlewalk.errors import InputError
from saddlewalk.exchange.pyscf_objects import Casscf
from saddlewalk.geometry.structure import elements
from saddlewalk.geometry.symmetry import AtomSymmetry
from saddlewalk.geometry.tracking import StateLostError, Step
from saddlewalk.hamiltonian.local_frames import best_rotation
from saddlewalk.storage.state import State
from saddlewalk.threads import one_thread_pool

__all__ = ["Calculator"]

_STRIDE = 0.4  # bohr for the atom that moves most; a longer move is made in parts
_TURNED = 0.3  # bohr; atoms that lack the symmetry are turned back only if that gains this much
_SYMMETRIC = (
    1e-6  # bohr; a fitted turn and a file's decimals err by less, a deliberate step by more
)
_FIXED = "Make a new Calculator from a state that has what you want."


class Calculator(calculator.Calculator):
    """The energy and forces of one state, carried from each geometry to the next.

    It raises ASE's ``CalculationFailed`` where the state cannot follow, and stays where it was.
    """

    implemented_properties = ("energy", "free_energy", "forces")

    def __init__(self, state: State | Casscf) -> None:
        with one_thread_pool():
            self._tracker = tracker_for(state)
        self._step = self._tracker.start
        super().__init__()

    def set(self, **parameters: Any) -> dict[str, Any]:
        """Refuse any change, since the state fixes the whole calculation."""
        space, molecule = self._step.wavefunction.space, self._step.molecule
        own = {"charge": molecule.charge, "multiplicity": space.multiplicity}
        for name, value in parameters.items():
            if name not in own:
                raise InputError(name, f"this calculator has no settings. {_FIXED}")
            if value != own[name]:
                raise InputError(name, f"the state has {own[name]}, not {value!r}. {_FIXED}")
        return {}

    def molecule(self) -> Atoms:
        """Return the atoms where the state is now, with this calculator attached."""
        symbols = elements(self._step.molecule.symbols)
        return Atoms(symbols, BOHR_IN_ANGSTROM * self._step.positions, calculator=self)

    @property
    def state(self) -> State:
        """The state at the last geometry that it reached, perhaps turned as a whole."""
        return state_at(self._tracker, self._step, {"stationary": True})

    @property
    def overlap(self) -> float:
        """The overlap of that state with the first one, whose orbitals move with their atoms."""
        return self._step.start_overlap

    def calculate(self, atoms: Atoms | None = None, *arguments: Any, **options: Any) -> None:
        if atoms is None and self.atoms is None:
            atoms = self.molecule()
        super().calculate(atoms, *arguments, **options)
        self.results = {}
        symbols = elements(self._step.molecule.symbols)
        if self.atoms.get_chemical_symbols() != symbols or self.atoms.pbc.any():
            raise InputError("atoms", f"give {', '.join(symbols)} in this order, and no lattice.")
        if (charges := self.atoms.get_initial_charges()).any():
            self.set(charge=round(charges.sum()))
        positions, turn = _aligned(self.atoms.positions / BOHR_IN_ANGSTROM, self._step)
        with one_thread_pool():
            self._step = step = self._follow(positions)
        energy = units.Hartree * step.energy
        forces = -units.Hartree / BOHR_IN_ANGSTROM * step.gradient @ turn
        self.results = {"energy": energy, "free_energy": energy, "forces": forces}

    def _follow(self, positions: Array) -> Step:
        tracker, step = self._tracker, self._step
        if step.wavefunction.space.symmetry.momentum and not tracker.keeps_symmetry(positions):
            raise InputError(
                "atoms",
                "this degenerate state exists only in its linear group. To leave that group, "
                "optimize the state without symmetry first.",
            )
        parts = 1 + int(np.linalg.norm(positions - step.positions, axis=1).max() / _STRIDE)
        stops: Sequence[Array] = list(np.linspace(step.positions, positions, parts + 1)[1:])
        try:
            for stop in stops:
                step = tracker.reach(step, stop, None, forces=stop is stops[-1])
        except StateLostError:
            raise calculator.CalculationFailed(
                "The state cannot follow to this geometry: its branch ends, or it becomes another."
            ) from None
        return step


def _aligned(positions: Array, last: Step) -> tuple[Array, Array]:
    """Undo a turn of the whole molecule, and return that turn as well.

    Orbitals follow a large turn badly, and the smallest one takes atoms off the group's axes.
    """
    symmetry = AtomSymmetry.of(last.molecule)
    before = symmetry.symmetrized(last.positions)
    new, old = positions - positions.mean(axis=0), before - before.mean(axis=0)
    turn = best_rotation(new, old)
    choices = [(positions, np.eye(3)), (new @ turn.T + before.mean(axis=0), turn)]
    if np.linalg.norm(new - old) - np.linalg.norm(new @ turn.T - old) > _TURNED:
        del choices[0]
    for placed, rotation in choices:
        if abs((exact := symmetry.symmetrized(placed)) - placed).max() < _SYMMETRIC:
            return exact, rotation
    return choices[0]

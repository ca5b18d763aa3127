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
from saddlewalk.geometry.tracking import StateLostError, Step
from saddlewalk.hamiltonian.local_frames import best_rotation
from saddlewalk.storage.state import State
from saddlewalk.threads import one_thread_pool

__all__ = ["Calculator"]

_STRIDE = 0.4  # bohr for the atom that moves most; a longer move is made in parts
_TURNED = 0.3  # bohr; atoms are turned back only if that brings them this much nearer


class Calculator(calculator.Calculator):
    """The energy and forces of one state, carried from each geometry to the next.

    It raises ASE's ``CalculationFailed`` where the state cannot follow, and stays where it was.
    """

    implemented_properties = ("energy", "free_energy", "forces")

    def __init__(self, state: State | Casscf) -> None:
        super().__init__()
        with one_thread_pool():
            self._tracker = tracker_for(state)
        self._step = self._tracker.start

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
        super().calculate(atoms, *arguments, **options)
        self.results = {}
        symbols = elements(self._step.molecule.symbols)
        if self.atoms.get_chemical_symbols() != symbols or self.atoms.pbc.any():
            raise InputError("atoms", f"give {', '.join(symbols)} in this order, and no lattice.")
        positions, turn = _aligned(self.atoms.positions / BOHR_IN_ANGSTROM, self._step.positions)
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


def _aligned(positions: Array, last: Array) -> tuple[Array, Array]:
    """Undo a turn of the whole molecule, which orbitals follow badly. Return it as well."""
    centre = positions.mean(axis=0)
    new, old = positions - centre, last - last.mean(axis=0)
    turn = best_rotation(new, old)
    if np.linalg.norm(new - old) - np.linalg.norm(new @ turn.T - old) < _TURNED:
        return positions, np.eye(3)
    return new @ turn.T + last.mean(axis=0), turn

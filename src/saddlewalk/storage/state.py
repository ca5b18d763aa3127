"""A wavefunction with its system: what `saddlewalk.load` and `saddlewalk.optimize` return."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from saddlewalk.hamiltonian.operator import Hamiltonian, System, build_hamiltonian
from saddlewalk.inputs.settings import STATIONARY_BELOW
from saddlewalk.storage.checkpoint import Tree, read_checkpoint, write_checkpoint
from saddlewalk.storage.records import (
    read_system,
    read_wavefunction,
    system_tree,
    wavefunction_tree,
)
from saddlewalk.surfaces.wavefunction import Wavefunction

if TYPE_CHECKING:
    from pyscf.mcscf.mc1step import CASSCF


@dataclass(frozen=True, eq=False)
class State:
    """An MCSCF wavefunction.

    Only ``energy`` (hartree), ``converged``, ``to_pyscf`` and ``save`` are public.

    Attributes:
        notes: Further groups of the checkpoint: the run, the evidence, the verdict.
        hamiltonian: The system's integrals, if they are at hand.
    """

    energy: float
    system: System = field(repr=False)
    wavefunction: Wavefunction = field(repr=False)
    notes: Tree = field(default_factory=dict, repr=False)
    hamiltonian: Hamiltonian | None = field(default=None, repr=False)

    @property
    def converged(self) -> bool:
        """Whether the wavefunction is a stationary point of the energy."""
        if "run" in self.notes:
            return bool(self.notes["run"]["outcome"] == "converged")
        if "verdict" in self.notes:
            return bool(self.notes["verdict"]["verdict"] != "unconverged")
        if "evidence" in self.notes:
            threshold = self.notes.get("stationary_below", STATIONARY_BELOW)
            return bool(self.notes["evidence"]["gradient_norm"] <= threshold)
        return "stationary" in self.notes  # or else it is the iterate of a run that had not ended

    def to_pyscf(self) -> CASSCF:
        """Return a PySCF CASSCF object with ``mo_coeff``, ``ci`` and ``e_tot`` set."""
        from saddlewalk.exchange.pyscf_objects import to_casscf  # pyscf.mcscf is slow to import

        return to_casscf(
            self.hamiltonian or build_hamiltonian(self.system), self.wavefunction, self.energy
        )

    def save(self, path: str | Path) -> None:
        """Write a checkpoint that `saddlewalk.load` reads."""
        tree = {
            "system": system_tree(self.system),
            "wavefunction": wavefunction_tree(self.wavefunction),
        }
        write_checkpoint(Path(path), "state", tree | {"energy": self.energy, "notes": self.notes})


def load_state(path: str | Path) -> State:
    """Read a state's checkpoint."""
    tree = read_checkpoint(Path(path), "state")
    system = read_system(tree["system"], Path(path).parent)
    return State(tree["energy"], system, read_wavefunction(tree["wavefunction"]), tree["notes"])

"""SCF orbitals from PySCF, and the starting orbitals that follow from them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from pyscf import mp, scf

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.hamiltonian.orbitals import (
    SpeciesOrbitals,
    diagonalize,
    eigenorbitals,
    expectation_values,
)
from saddlewalk.hamiltonian.repulsion import StoredRepulsion

_SCF_CYCLES = 80
_EMPTY = 0.25  # a shell below this occupation per orbital counts as virtual


@dataclass(frozen=True, eq=False)
class MeanField:
    """A restricted SCF solution of the lowest spin, as PySCF gives it.

    It only serves as a start, so one that has not converged is still of use.
    """

    energy: float
    converged: bool
    coefficients: Array
    orbital_energies: Array
    occupations: Array

    def operator(self, overlap: Array, values: Array) -> Array:
        """Return Σ_i |i⟩ values_i ⟨i| between the basis functions."""
        projected = overlap @ self.coefficients
        return projected * values @ projected.T


class ShellRow(NamedTuple):
    """An SCF shell: energy in hartree, occupation per orbital, and number within its species."""

    energy: float
    occupation: float
    species: str
    number: int

    @property
    def filled(self) -> bool:
        return self.occupation > _EMPTY


def pyscf_solver(hamiltonian: Hamiltonian) -> scf.hf.SCF:
    """Return PySCF's RHF or ROHF solver, working on our integrals."""
    mol = hamiltonian.mol
    solver = scf.hf_symm.ROHF(mol) if mol.spin else scf.hf_symm.RHF(mol)
    solver.chkfile = None
    if isinstance(hamiltonian.repulsion, StoredRepulsion):
        solver._eri = hamiltonian.repulsion.values
    if not hamiltonian.is_pyscfs_own:
        solver.get_hcore = lambda *_: hamiltonian.one_electron
        solver.energy_nuc = lambda *_: hamiltonian.constant
    if not isinstance(hamiltonian.system, Molecule):
        solver.get_ovlp = lambda *_: hamiltonian.overlap
        solver.init_guess = "1e"
    elif hamiltonian.system.fitting_basis:
        solver = solver.density_fit(auxbasis=hamiltonian.system.fitting_basis)
        solver.with_df._cderi = hamiltonian.repulsion.values
    return solver


def solve_mean_field(hamiltonian: Hamiltonian) -> MeanField:
    """Run the SCF; where plain DIIS fails, try a level shift. Keep the best attempt."""
    attempts = []
    for level_shift in (0.0, 0.5):
        solver = pyscf_solver(hamiltonian)
        solver.run(conv_tol=1e-10, conv_check=False, max_cycle=_SCF_CYCLES, level_shift=level_shift)
        fock = solver.get_fock(dm=solver.make_rdm1())  # without the level shift
        orbitals = np.array(solver.mo_coeff)
        energies = np.einsum("mi,mi->i", orbitals, np.asarray(fock) @ orbitals)
        attempts.append(
            MeanField(
                float(solver.e_tot), bool(solver.converged), orbitals, energies, solver.mo_occ
            )
        )
        if solver.converged:
            break
    return min(attempts, key=lambda attempt: (not attempt.converged, attempt.energy))


def scf_orbitals(hamiltonian: Hamiltonian, field: MeanField) -> SpeciesOrbitals:
    """Return the canonical orbitals, made cylindrical if the SCF broke a linear symmetry."""
    return eigenorbitals(
        hamiltonian.basis, field.operator(hamiltonian.overlap, field.orbital_energies)
    )


def shell_table(hamiltonian: Hamiltonian, field: MeanField) -> list[ShellRow]:
    """List every shell, by energy."""
    fock = field.operator(hamiltonian.overlap, field.orbital_energies)
    density = field.operator(hamiltonian.overlap, field.occupations)
    rows = []
    for name, shells in scf_orbitals(hamiltonian, field).items():
        pairs = zip(
            expectation_values(shells, fock), expectation_values(shells, density), strict=True
        )
        rows += [ShellRow(float(e), float(n), name, k) for k, (e, n) in enumerate(pairs, start=1)]
    return sorted(rows, key=lambda row: round(row.energy, 7))


def improved_virtuals(hamiltonian: Hamiltonian, field: MeanField) -> SpeciesOrbitals:
    """Return SCF orbitals whose virtuals see a hole in the highest occupied shell h.

    The virtuals diagonalize F − J_h + 2 K_h, the operator of a singlet excitation from h.
    """
    orbitals = scf_orbitals(hamiltonian, field)
    filled = [row for row in shell_table(hamiltonian, field) if row.filled]
    *_, species, number = filled[-1]
    hole = orbitals[species][:, :, number - 1]
    coulomb, exchange = pyscf_solver(hamiltonian).get_jk(dm=hole.T @ hole / len(hole))
    fock = field.operator(hamiltonian.overlap, field.orbital_energies) - coulomb + 2 * exchange
    for name, shells in orbitals.items():
        first = sum(row.species == name for row in filled)
        shells[..., first:] = diagonalize(shells[..., first:], fock)[1]
    return orbitals


def mp2_natural_orbitals(hamiltonian: Hamiltonian, field: MeanField) -> SpeciesOrbitals:
    """Return the natural orbitals of the unrelaxed MP2 density, the fullest first."""
    if field.occupations.all() or field.occupations.sum() < 2:
        return scf_orbitals(hamiltonian, field)  # nothing to correlate
    solver = pyscf_solver(hamiltonian)
    solver.mo_coeff, solver.mo_occ = field.coefficients, field.occupations
    solver.mo_energy, solver.e_tot, solver.converged = field.orbital_energies, field.energy, True
    if hamiltonian.mol.spin:
        solver = solver.to_uhf()
    with np.errstate(all="ignore"):
        density = np.array(mp.MP2(solver).run().make_rdm1())
    if not np.isfinite(density).all():  # the gap has closed
        return scf_orbitals(hamiltonian, field)
    projected = hamiltonian.overlap @ field.coefficients
    total = density.sum(axis=0) if density.ndim == 3 else density
    return eigenorbitals(hamiltonian.basis, -projected @ total @ projected.T)

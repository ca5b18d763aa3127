"""SCF orbitals from PySCF, and the starting orbitals that follow from them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from pyscf import df, mp, scf

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.atomic_shells import (
    Filling,
    electrons_by_momentum,
    high_spin_filling,
    neighbouring_configurations,
    occupations_of,
)
from saddlewalk.hamiltonian.fitted_mp2 import mp2_density
from saddlewalk.hamiltonian.fitted_scf import Fitting
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.hamiltonian.orbitals import (
    SpeciesOrbitals,
    diagonalize,
    eigenorbitals,
    expectation_values,
)
from saddlewalk.hamiltonian.relativity import X2C
from saddlewalk.hamiltonian.repulsion import FittedRepulsion, StoredRepulsion

_SCF_CYCLES = 80
_EMPTY = 0.1  # a shell below this occupation per orbital is virtual; one electron in f has 1/7
_FULL = 1.95  # and above this it is closed; f¹³ has 13/7
_LOWER_CONFIGURATION = 1e-6  # hartree; less is the same SCF solution, converged otherwise
_SYMMETRIC = 1e-4  # the most that averaging changes the density matrix of a symmetric SCF


@dataclass(frozen=True, eq=False)
class MeanField:
    """A restricted SCF solution. It only serves as a start, so it need not have converged.

    Attributes:
        irrep: PySCF's number for the abelian irrep of its determinant.
        symmetric: Whether that determinant has the density of the molecule's whole symmetry.
            If not, the orbitals here are averages, whose degenerate shells share their electrons.
    """

    energy: float
    converged: bool
    coefficients: Array
    orbital_energies: Array
    occupations: Array
    multiplicity: int = 1
    irrep: int = 0
    symmetric: bool = True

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
    if isinstance(hamiltonian.system, Molecule) and hamiltonian.system.relativistic == X2C:
        solver = solver.sfx2c1e()  # for its derivatives; the matrix below spares it the decoupling
    if isinstance(hamiltonian.repulsion, StoredRepulsion):
        solver._eri = hamiltonian.repulsion.values
    if not hamiltonian.is_pyscfs_own:
        solver.get_hcore = lambda *_: hamiltonian.one_electron
        solver.energy_nuc = lambda *_: hamiltonian.constant
    if not isinstance(hamiltonian.system, Molecule):
        solver.get_ovlp = lambda *_: hamiltonian.overlap
        solver.init_guess = "1e"
    elif hamiltonian.system.fitting_basis:
        solver = solver.density_fit(with_df=Fitting(mol, hamiltonian.system.fitting_basis))
        solver.with_df._cderi = hamiltonian.repulsion.values
        # PySCF makes this only along with the integrals, and its derivatives need it.
        solver.with_df.auxmol = df.make_auxmol(mol, hamiltonian.system.fitting_basis)
    return solver


def solve_mean_field(hamiltonian: Hamiltonian, multiplicity: int | None = None) -> MeanField:
    """Return the SCF of a spin, by default the lowest. An atom's is in its best configuration."""
    own = with_spin(hamiltonian, multiplicity or hamiltonian.mol.spin + 1)
    return completed(hamiltonian, determinant_of(own))


def can_have(hamiltonian: Hamiltonian, multiplicity: int) -> bool:
    """Tell whether the electrons can have a spin in this basis."""
    electrons = hamiltonian.mol.nelectron
    orbitals = sum(shells.shape[0] * shells.shape[2] for shells in hamiltonian.basis.values())
    return multiplicity - 1 in range(electrons % 2, min(electrons, 2 * orbitals - electrons) + 1, 2)


def with_spin(hamiltonian: Hamiltonian, multiplicity: int) -> Hamiltonian:
    """Return the same Hamiltonian, with a molecule that tells PySCF this spin."""
    mol = hamiltonian.mol.copy(deep=False)
    mol.spin = multiplicity - 1
    return replace(hamiltonian, mol=mol)


def completed(hamiltonian: Hamiltonian, field: MeanField) -> MeanField:
    """Return a determinant's SCF with the molecule's symmetry, and an atom's best configuration."""
    if hamiltonian.mol.natm == 1:
        field = _best_configuration(with_spin(hamiltonian, field.multiplicity), field)
    return _symmetrized(hamiltonian, field)


def determinant_of(hamiltonian: Hamiltonian, filling: Filling | None = None) -> MeanField:
    """Run the SCF; where plain DIIS fails, try a level shift. Keep the best attempt."""
    attempts = []
    for level_shift in (0.0, 0.5):
        solver = pyscf_solver(hamiltonian)
        if filling:
            solver.get_occ = partial(occupations_of, filling, hamiltonian.mol)
        solver.run(conv_tol=1e-10, conv_check=False, max_cycle=_SCF_CYCLES, level_shift=level_shift)
        fock = solver.get_fock(dm=solver.make_rdm1())  # without the level shift
        orbitals, occupations = np.array(solver.mo_coeff), np.array(solver.mo_occ)
        energies = np.einsum("mi,mi->i", orbitals, np.asarray(fock) @ orbitals)
        irrep = int(np.bitwise_xor.reduce(solver.get_orbsym(solver.mo_coeff)[occupations == 1]))
        ending = float(solver.e_tot), bool(solver.converged)
        spin = int(hamiltonian.mol.spin)
        attempts.append(MeanField(*ending, orbitals, energies, occupations, spin + 1, irrep))
        if solver.converged:
            break
    return min(attempts, key=lambda attempt: (not attempt.converged, attempt.energy))


def _best_configuration(hamiltonian: Hamiltonian, field: MeanField) -> MeanField:
    """Move electrons between an atom's shells for as long as that lowers the SCF energy.

    The aufbau rule does not tell 4s from 3d: whichever is filled tends to stay so.
    """
    mol = hamiltonian.mol
    electrons, tried = electrons_by_momentum(mol, field.coefficients, field.occupations), set()
    while untried := [e for e in neighbouring_configurations(mol, electrons) if e not in tried]:
        tried.update(untried)
        for other in untried:
            if filling := high_spin_filling(other, mol.spin):
                found = determinant_of(hamiltonian, filling)
                if found.energy < field.energy - _LOWER_CONFIGURATION:
                    field, electrons = found, other
    return field


def _symmetrized(hamiltonian: Hamiltonian, field: MeanField) -> MeanField:
    """Average the density and the Fock operator over the molecule's whole symmetry."""
    if not (symmetry := hamiltonian.full_symmetry):
        return field
    orbitals, overlap = field.coefficients, hamiltonian.overlap
    own = orbitals * field.occupations @ orbitals.T
    density = symmetry.averaged(own)
    if abs(density - own).max() < _SYMMETRIC:
        return field
    if hamiltonian.group.linear and len(symmetry.axes) == 1:  # `diagonalize` averages over x and y
        return replace(field, symmetric=False)
    density = overlap @ density @ overlap
    fock = overlap @ symmetry.averaged(orbitals * field.orbital_energies @ orbitals.T) @ overlap
    columns = []
    for shells in eigenorbitals(hamiltonian.basis, -density).values():
        filled = expectation_values(shells, density)
        for part in np.split(shells, [(filled > _FULL).sum(), (filled > _EMPTY).sum()], axis=2):
            columns += list(diagonalize(part, fock)[1])
    orbitals = np.hstack(columns)
    energies, occupations = (expectation_values(orbitals[None], o) for o in (fock, density))
    order = np.lexsort((energies.round(7), occupations <= _EMPTY))
    return replace(
        field,
        coefficients=orbitals[:, order],
        orbital_energies=energies[order],
        occupations=occupations[order],
        symmetric=False,
    )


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
    if (field.occupations % 1).any():  # an average of determinants has no MP2
        return improved_virtuals(hamiltonian, field)
    with np.errstate(all="ignore"):
        density = _mp2_density(hamiltonian, field)
    if not np.isfinite(density).all():  # the gap has closed
        return scf_orbitals(hamiltonian, field)
    projected = hamiltonian.overlap @ field.coefficients
    return eigenorbitals(hamiltonian.basis, -projected @ density @ projected.T)


def _mp2_density(hamiltonian: Hamiltonian, field: MeanField) -> Array:
    if isinstance(repulsion := hamiltonian.repulsion, FittedRepulsion):
        orbitals = field.coefficients, field.orbital_energies, field.occupations
        return mp2_density(repulsion.values, *orbitals)
    solver = pyscf_solver(with_spin(hamiltonian, field.multiplicity))
    solver.mo_coeff, solver.mo_occ = field.coefficients, field.occupations
    solver.mo_energy, solver.e_tot, solver.converged = field.orbital_energies, field.energy, True
    if field.multiplicity > 1:
        solver = solver.to_uhf()
    density = np.array(mp.MP2(solver).run().make_rdm1())
    return density.sum(axis=0) if density.ndim == 3 else density

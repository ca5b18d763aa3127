"""Numbered orbitals, from our SCF or from a file, among which the active ones are chosen."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from pyscf import gto
from pyscf.mcscf import avas
from scipy.optimize import linear_sum_assignment

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.mean_field import (
    MeanField,
    can_have,
    completed,
    determinant_of,
    scf_orbitals,
    shell_table,
    solve_mean_field,
)
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.hamiltonian.orbitals import SpeciesOrbitals, eigenorbitals, expectation_values
from saddlewalk.inputs.atomic_labels import AtomicLabel

_NOTEWORTHY = 0.08  # weight from which an atomic orbital is named
_MOST_NAMED = 3
_KRYPTON = 36


@dataclass(frozen=True, eq=False)
class OrbitalList:
    """Orthonormal orbitals in the order in which they fill. A degenerate pair counts as two.

    Attributes:
        basis: Orthonormal symmetry-adapted functions.
        coefficients: Shape (basis functions, orbitals).
        numbers: What the user calls each orbital, from 1.
        energies: In hartree.
    """

    mol: gto.Mole
    overlap: Array
    basis: SpeciesOrbitals
    coefficients: Array
    numbers: list[int]
    energies: Array
    occupations: Array

    def projector(self, orbitals: Array, values: Array | float = 1.0) -> Array:
        """Return Σ_i |i⟩ values_i ⟨i| between the basis functions."""
        projected = self.overlap @ orbitals
        return projected * values @ projected.T

    def shell_counts(self, orbitals: Array) -> dict[str, float]:
        """Return how many shells of each species some orbitals make up; not always whole."""
        projector = self.projector(orbitals)
        return {
            name: float(expectation_values(shells, projector).sum())
            for name, shells in self.basis.items()
        }

    def symmetrized(self, orbitals: Array) -> SpeciesOrbitals:
        """Return symmetry-adapted orbitals that keep the order of these; any others come last."""
        return eigenorbitals(self.basis, self.projector(orbitals, np.arange(-orbitals.shape[1], 0)))

    @cached_property
    def shells(self) -> list[tuple[int, str]]:
        """Each orbital's number within its species, and that species; the main one if it mixes."""
        projected, names = self.overlap @ self.coefficients, list(self.basis)
        weights = [
            ((s.transpose(0, 2, 1) @ projected) ** 2).sum((0, 1)) for s in self.basis.values()
        ]
        seen: Counter[str] = Counter()
        shells = []
        for name in (names[k] for k in np.argmax(weights, axis=0)):
            shells.append((seen[name] // len(self.basis[name]) + 1, name))
            seen[name] += 1
        return shells


def compositions(mol: gto.Mole, overlap: Array, orbitals: Array) -> list[str]:
    """Name the leading atomic orbitals of each column, with their Löwdin weights."""
    scale = np.sqrt(np.diag(overlap))  # Cartesian functions are not normalized
    values, vectors = np.linalg.eigh(overlap / np.outer(scale, scale))
    weights = (vectors * np.sqrt(abs(values)) @ vectors.T @ (scale[:, None] * orbitals)) ** 2
    if mol.natm:  # a basis has several radial functions where a chemist sees one
        labels = atomic_labels(mol)
        names = [str(label._replace(shell=label.shell[-1])) for label in labels]
    else:
        names = [f"function {k + 1}" for k in range(len(weights))]
    return [_leading(names, column) for column in weights.T]


def _leading(names: list[str], weights: Array) -> str:
    totals = dict.fromkeys(names, 0.0)
    for name, weight in zip(names, weights, strict=True):
        totals[name] += weight
    first, *others = sorted(totals, key=lambda name: -round(totals[name], 3))[:_MOST_NAMED]
    named = [first, *(name for name in others if totals[name] >= _NOTEWORTHY)]
    return ", ".join(f"{totals[name]:.0%} {name}" for name in named)


def scf_list(hamiltonian: Hamiltonian, field: MeanField) -> OrbitalList:
    """Return the SCF orbitals: the occupied ones by energy, and then the others."""
    orbitals = scf_orbitals(hamiltonian, field)
    rows = sorted(shell_table(hamiltonian, field), key=lambda row: -round(row.occupation))
    members = [(row, c) for row in rows for c in orbitals[row.species][:, :, row.number - 1]]
    return OrbitalList(
        hamiltonian.mol,
        hamiltonian.overlap,
        hamiltonian.basis,
        np.transpose([column for _, column in members]),
        list(range(1, len(members) + 1)),
        np.array([row.energy for row, _ in members]),
        np.array([abs(row.occupation) for row, _ in members]),
    )


def atomic_labels(mol: gto.Mole) -> list[AtomicLabel]:
    """Return the label of each basis function."""
    return [
        AtomicLabel(symbol, str(atom + 1), shell, component)
        for atom, symbol, shell, component in mol.ao_labels(fmt=False)
    ]


def minimal_labels(mol: gto.Mole) -> list[AtomicLabel]:
    """Return the atomic orbitals that AVAS can project on."""
    # Shells are numbered above the cores that this basis leaves out, whatever ours does.
    cores = {symbol: "cc-pvtz-pp" for symbol in mol.elements if gto.charge(symbol) > _KRYPTON}
    options = {"unit": "bohr", "cart": mol.cart, "spin": None, "verbose": 0}
    return atomic_labels(gto.M(atom=mol._atom, basis=avas.MINAO, ecp=cores, **options))


def atomic_valence_space(listed: OrbitalList, targets: list[int]) -> tuple[Array, Array]:
    """Return the core and the active orbitals of PySCF's AVAS, each as the list would fill them.

    Args:
        targets: Positions in `minimal_labels`. Text would be taken for regular expressions.
    """
    mol, size = listed.mol.copy(), len(listed.numbers)
    mol.symmetry = False
    solver = mol.ROHF()
    solver.mo_coeff, solver.mo_energy = listed.coefficients, np.arange(size)
    solver.mo_occ = np.clip(mol.nelectron - 2 * np.arange(size), 0, 2)
    n_active, electrons, orbitals = avas.avas(
        solver, targets, openshell_option=3, canonicalize=False
    )
    n_core = (mol.nelectron - electrons) // 2
    order = listed.projector(listed.coefficients, np.arange(float(size)))
    core, active = (
        part @ np.linalg.eigh(part.T @ order @ part)[1]
        for part in (orbitals[:, :n_core], orbitals[:, n_core : n_core + n_active])
    )
    return core, active


def lowest_scf_list(hamiltonian: Hamiltonian, multiplicities: Iterable[int]) -> OrbitalList:
    """Return the orbitals of the lowest SCF among these spins and the lowest spin.

    Each has the number of its counterpart in the plain SCF of the lowest spin, so that a number
    means one orbital whichever states are asked for.
    """
    plain = determinant_of(hamiltonian)
    numbered = scf_list(hamiltonian, plain)
    spins = {m for m in multiplicities if can_have(hamiltonian, m)} - {plain.multiplicity}
    fields = [completed(hamiltonian, plain), *(solve_mean_field(hamiltonian, m) for m in spins)]
    lowest = min(fields, key=lambda field: (round(field.energy, 6), field.multiplicity))
    if lowest is plain:
        return numbered
    listed = scf_list(hamiltonian, lowest)
    likeness = (listed.coefficients.T @ listed.overlap @ numbered.coefficients) ** 2
    counterparts = linear_sum_assignment(likeness.round(6), maximize=True)[1]
    return replace(listed, numbers=(counterparts + 1).tolist())

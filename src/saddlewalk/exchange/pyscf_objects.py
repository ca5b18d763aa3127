"""Our wavefunctions as PySCF's CASSCF objects, and back."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce
from operator import xor
from typing import TypeAlias

import numpy as np
from pyscf import df, fci, mcscf, scf, symm

from saddlewalk.arrays import Array, IntArray
from saddlewalk.errors import InputError
from saddlewalk.hamiltonian.mean_field import pyscf_solver
from saddlewalk.hamiltonian.molecule import INPUT_AXES, Molecule
from saddlewalk.hamiltonian.operator import Hamiltonian, build_hamiltonian
from saddlewalk.hamiltonian.orbitals import eigenorbitals, expectation_values
from saddlewalk.hamiltonian.relativity import X2C
from saddlewalk.hamiltonian.symmetry import ABELIAN_SUBGROUP, PointGroup, point_group
from saddlewalk.spaces.csf import CsfBasis, csf_basis
from saddlewalk.spaces.definition import Space, ordered_counts
from saddlewalk.spaces.rotations import OrbitalLayout
from saddlewalk.surfaces.wavefunction import Wavefunction

Casscf: TypeAlias = mcscf.mc1step.CASSCF

_SAME_INTEGRAL = 1e-9  # hartree; less is rounding
_WHOLE = 1e-5  # how far a weight may be from 0 or 1
_PURE_SPIN = 0.01  # how far 2S+1 may be from a possible value, for a state to count as of that spin


def to_casscf(hamiltonian: Hamiltonian, wavefunction: Wavefunction, energy: float) -> Casscf:
    """Return a CASSCF object that holds the wavefunction, in the abelian subgroup.

    A restricted space becomes a complete one whose other coefficients are zero.
    """
    space, basis = wavefunction.space, csf_basis(wavefunction.space)
    mol = hamiltonian.mol.copy()  # ours is shared
    mol.spin = space.multiplicity - 1
    solver = pyscf_solver(replace(hamiltonian, mol=mol))
    if _is_x2c(solver) and _is_ours(hamiltonian, solver.with_x2c.get_hcore(), mol.energy_nuc()):
        del solver.get_hcore, solver.energy_nuc  # PySCF's own follow the atoms, if they are moved
    solver.mo_coeff = wavefunction.orbitals.copy()
    casscf = mcscf.CASSCF(solver, space.n_active, space.spin_counts, ncore=space.n_core)
    casscf.fcisolver.wfnsym = point_group(space.group).irrep_name(space.symmetry.irreps[0])
    casscf.ci = np.zeros([fci.cistring.num_strings(space.n_active, n) for n in space.spin_counts])
    casscf.ci[_addresses(basis)] = basis.expand(wavefunction.ci)
    casscf.mo_coeff, casscf.e_tot = solver.mo_coeff, energy
    return casscf


def _is_x2c(solver: scf.hf.SCF) -> bool:
    return bool(getattr(solver, "with_x2c", None))


def _is_ours(hamiltonian: Hamiltonian, one_electron: Array, constant: float) -> bool:
    return abs(constant - hamiltonian.constant) < _SAME_INTEGRAL and np.allclose(
        one_electron, hamiltonian.one_electron, 0, _SAME_INTEGRAL
    )


def _addresses(basis: CsfBasis) -> tuple[IntArray, ...]:
    """Return where our determinants stand in PySCF's CI matrix."""
    pairs = zip(basis.space.spin_counts, basis.determinants, strict=True)
    return tuple(fci.cistring.strs2addr(basis.space.n_active, n, strings) for n, strings in pairs)


def from_casscf(casscf: Casscf, ci: Array | None = None) -> tuple[Hamiltonian, Wavefunction]:
    """Read a CASSCF object without changing it.

    A linear molecule keeps its full group where the orbitals and ``ci`` have that symmetry,
    and falls back to the abelian subgroup otherwise.

    Args:
        ci: PySCF's CI matrix. Without one, the wavefunction has no coefficients.
    """
    if not isinstance(casscf, mcscf.casci.CASBase) or np.ndim(casscf.mo_coeff) != 2:
        raise InputError(
            "mc", "give a spin-restricted PySCF CASSCF object that has orbitals. Run the SCF first."
        )
    frozen = getattr(casscf, "frozen", None)
    for feature, present in {
        "frozen": frozen is not None and (np.size(frozen) if np.ndim(frozen) else frozen),
        "with_solvent": getattr(casscf, "with_solvent", None),
        "fcisolver.fcisolvers": hasattr(casscf.fcisolver, "fcisolvers"),
    }.items():
        if present:
            raise InputError(f"mc.{feature}", "this is not supported. Make an object without it.")
    group = casscf.mol.groupname if casscf.mol.symmetry else "C1"
    group = {"SO3": "D2h"}.get(group, group)
    hamiltonian = None
    for name in dict.fromkeys([group, ABELIAN_SUBGROUP.get(group, group)]):
        hamiltonian = _hamiltonian(casscf, name, hamiltonian)
        if wavefunction := _wavefunction(casscf, hamiltonian, ci):
            return hamiltonian, wavefunction
    raise InputError(
        "mc",
        f"the orbitals or the CI vector lack the symmetry {group}, or the pure spin that nelecas "
        "implies. Use mc.fix_spin_ or a matching nelecas, or build the molecule without symmetry.",
    )


def _hamiltonian(casscf: Casscf, group: str, earlier: Hamiltonian | None) -> Hamiltonian:
    # Other objects have a `with_df` too, but fit only their Hessian.
    mol, fitting = casscf.mol, casscf.with_df if isinstance(casscf, mcscf.df._DFCAS) else None
    if not mol.natm:
        raise InputError(
            "mc.mol", "there are no atoms. Run a model through a campaign's 'fcidump'."
        )
    if _is_x2c(casscf._scf) and mol.has_ecp():
        raise InputError("mc", "X2C needs all electrons. Leave out it or the core potentials.")
    molecule = Molecule(
        symbols=tuple(mol.atom_symbol(k) for k in range(mol.natm)),
        coordinates=tuple(map(tuple, mol.atom_coords().tolist())),
        basis=mol._basis,
        ecp=mol._ecp,
        charge=int(mol.charge),
        cartesian=bool(mol.cart),
        group=group,
        axes=INPUT_AXES if group == "C1" else tuple(map(tuple, mol._symm_axes.tolist())),
        fitting_basis=fitting and (fitting.auxmol or df.make_auxmol(mol, fitting.auxbasis))._basis,
        relativistic=X2C if _is_x2c(casscf._scf) else "none",
    )
    known = fitting._cderi if fitting else casscf._scf._eri
    pairs = mol.nao * (mol.nao + 1) // 2
    usable = isinstance(known, np.ndarray) and (
        fitting or known.shape == (pairs * (pairs + 1) // 2,)
    )
    values = earlier.repulsion.values if earlier else known if usable else None
    hamiltonian = build_hamiltonian(molecule, values)
    if not _is_ours(hamiltonian, casscf.get_hcore(), casscf.energy_nuc()):
        raise InputError(
            "mc",
            "its one-electron Hamiltonian is modified (a field, point charges, X2C with other "
            "than its default settings), which is not supported here. Write an FCIDUMP file, and "
            "run that as a campaign.",
        )
    return hamiltonian


def _wavefunction(
    casscf: Casscf, hamiltonian: Hamiltonian, ci: Array | None
) -> Wavefunction | None:
    """Return the wavefunction in our order of orbitals, or None if it lacks the symmetry."""
    group, given = hamiltonian.group, np.asarray(casscf.mo_coeff)
    projected = hamiltonian.overlap @ given
    if not np.allclose(given.T @ projected, np.eye(given.shape[1]), 0, 1e-4):
        raise InputError(
            "mc.mo_coeff", "the orbitals are not orthonormal. See mcscf.project_init_guess."
        )
    n_core, n_occupied = casscf.ncore, casscf.ncore + casscf.ncas
    # Negative values put the given orbitals, in their order, before any that are missing.
    ranks = np.arange(given.shape[1]) - given.shape[1]
    orbitals = eigenorbitals(hamiltonian.basis, projected * ranks @ projected.T)
    counts = []
    for part in (projected[:, :n_core], projected[:, n_core:n_occupied]):
        weights = {name: expectation_values(s, part @ part.T) for name, s in orbitals.items()}
        if any(abs(w - w.round()).max() > _WHOLE for w in weights.values()):
            return None
        counts.append(ordered_counts(group.name, {k: round(w.sum()) for k, w in weights.items()}))

    alpha, beta = sorted(_spin_counts(casscf), reverse=True)
    space = Space(group.name, counts[0], counts[1], alpha + beta, _multiplicity(casscf), "")
    extra = (space.multiplicity - 1 - alpha + beta) // 2
    arranged = OrbitalLayout(space, hamiltonian.shell_counts).arrange(orbitals)
    turn = projected[:, n_core:n_occupied].T @ arranged[:, n_core:n_occupied]
    if ci is None:
        irreps = [space.active_irreps[k] for k in abs(turn).argmax(axis=1)]
        irrep = _irrep(casscf, group, reduce(xor, irreps[beta:alpha], 0))
        return Wavefunction(replace(space, irrep=irrep), arranged, np.zeros(0)) if irrep else None
    return _with_coefficients(space, arranged, _raised(ci, casscf, extra), turn)


def ci_of_root(casscf: Casscf, root: int) -> Array:
    """Return one of several CI vectors, counting from 1 among those of the object's own spin."""
    multiplicity, own = _multiplicity(casscf), []
    for number, ci in enumerate(casscf.ci):
        found = fci.spin_op.spin_square0(ci, casscf.ncas, _spin_counts(casscf))[1]
        if abs((found - multiplicity + 1) % 2 - 1) > _PURE_SPIN:
            raise InputError(
                f"mc.ci[{number}]",
                "it mixes spins, so the roots of one spin cannot be counted. Use mc.fix_spin_.",
            )
        own += [ci] if round(found) == multiplicity else []
        if own and len(own) == root:
            return ci
    raise InputError(
        "root",
        f"{len(own)} of the {len(casscf.ci)} states in mc.ci have the multiplicity {multiplicity}, "
        f"within which roots count from 1, so there is no root {root!r}. Solve for more states, "
        "or use mc.fix_spin_.",
    )


def _multiplicity(casscf: Casscf) -> int:
    """Return the 2S+1 that ``fix_spin_`` asks for; by default the lowest that nelecas allows."""
    alpha, beta = _spin_counts(casscf)
    lowest = abs(alpha - beta) + 1
    if (pinned := getattr(casscf.fcisolver, "ss_value", None)) is None:
        return lowest
    return lowest + 2 * round((np.sqrt(1 + 4 * pinned) - lowest) / 2)


def _spin_counts(casscf: Casscf) -> tuple[int, int]:
    """Return the active α and β electrons. As in PySCF, ``fcisolver.spin`` overrides nelecas."""
    alpha, beta = map(int, casscf.nelecas)
    if (spin := getattr(casscf.fcisolver, "spin", None)) is None:
        return alpha, beta
    return (alpha + beta + spin) // 2, (alpha + beta - spin) // 2


def _irrep(casscf: Casscf, group: PointGroup, of_determinant: int) -> str | None:
    """Return the state symmetry that ``wfnsym`` names; by default, the first determinant's."""
    number = getattr(casscf.fcisolver, "wfnsym", None)
    if number is None or group.name == "C1":
        number = of_determinant
    elif isinstance(number, str):
        try:
            number = symm.irrep_name2id(casscf.mol.groupname, number)
        except (KeyError, RuntimeError, ValueError):
            problem = f"'{number}' is not an irrep of {casscf.mol.groupname}. Use PySCF's name."
            raise InputError("mc.fcisolver.wfnsym", problem) from None
    abelian, momentum = number % 10, None
    if group.linear:
        momentum = abs(symm.basis.linearmole_irrep2momentum(number))
        abelian ^= 1 if momentum and symm.basis.linearmole_irrep2momentum(number) < 0 else 0
    fitting = (s for s in group.states.values() if (s.irreps[0], s.momentum) == (abelian, momentum))
    return next((state.name for state in fitting), None)


def _raised(ci: Array, casscf: Casscf, times: int) -> Array:
    """Apply S+ to a CI matrix until M_S = S, and normalize it."""
    size, (alpha, beta) = casscf.ncas, _spin_counts(casscf)
    ci = np.reshape(ci, [fci.cistring.num_strings(size, n) for n in (alpha, beta)])
    if alpha < beta:
        ci, alpha, beta = ci.T, beta, alpha
    for k in range(times):
        lowered = [fci.addons.des_b(ci, size, (alpha + k, beta - k), p) for p in range(size)]
        ci = np.sum(
            [
                fci.addons.cre_a(c, size, (alpha + k, beta - k - 1), p)
                for p, c in enumerate(lowered)
            ],
            axis=0,
        )
    # S+ keeps a norm of at least 1, unless the state has a lower spin than it was asked for.
    return ci / max(float(np.linalg.norm(ci)), 1.0)


def _with_coefficients(
    space: Space, orbitals: Array, ci: Array, turn: Array
) -> Wavefunction | None:
    """Find the state symmetry that holds the whole CI vector."""
    ci = fci.addons.transform_ci(ci, space.spin_counts, turn)
    strings = [fci.cistring.make_strings(range(space.n_active), n) for n in space.spin_counts]
    leading = np.unravel_index(abs(ci).argmax(), ci.shape)
    open_shells = int(strings[0][leading[0]] ^ strings[1][leading[1]])
    abelian = reduce(xor, (g for p, g in enumerate(space.active_irreps) if open_shells >> p & 1), 0)
    for name, state in point_group(space.group).states.items():
        if state.irreps[0] == abelian and (basis := csf_basis(replace(space, irrep=name))).size:
            coefficients = basis.project(ci[_addresses(basis)])
            if (norm := np.linalg.norm(coefficients)) > 1 - _WHOLE:
                return Wavefunction(basis.space, orbitals, coefficients / norm)
    return None

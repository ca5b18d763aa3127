"""Our wavefunctions as PySCF objects."""

from __future__ import annotations

import numpy as np
from pyscf import fci, mcscf

from saddlewalk.hamiltonian.mean_field import pyscf_solver
from saddlewalk.hamiltonian.operator import System, build_hamiltonian
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.surfaces.wavefunction import Wavefunction


def to_casscf(system: System, wavefunction: Wavefunction, energy: float) -> mcscf.mc1step.CASSCF:
    """Return a CASSCF object that holds the wavefunction, in the abelian subgroup.

    A restricted space becomes a complete one whose other coefficients are zero.
    """
    space, basis = wavefunction.space, csf_basis(wavefunction.space)
    hamiltonian = build_hamiltonian(system)
    hamiltonian.mol.spin = space.multiplicity - 1
    solver = pyscf_solver(hamiltonian)
    solver.mo_coeff = wavefunction.orbitals.copy()
    casscf = mcscf.CASSCF(solver, space.n_active, space.spin_counts, ncore=space.n_core)
    casscf.fcisolver.wfnsym = point_group(space.group).irrep_name(space.symmetry.irreps[0])
    addresses = [
        fci.cistring.strs2addr(space.n_active, count, strings)
        for count, strings in zip(space.spin_counts, basis.determinants, strict=True)
    ]
    casscf.ci = np.zeros([fci.cistring.num_strings(space.n_active, n) for n in space.spin_counts])
    casscf.ci[tuple(addresses)] = basis.expand(wavefunction.ci)
    casscf.mo_coeff, casscf.e_tot = solver.mo_coeff, energy
    return casscf

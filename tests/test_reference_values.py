"""A second MCSCF program, which shares no code with ours, regenerates three of the twelve states.

It knows only an energy, from PySCF's integrals and its CI energy, for two electrons in two σ
orbitals. All derivatives are finite differences.
"""

from itertools import combinations

import numpy as np
import pytest
from cases import TWELVE
from pyscf import ao2mo, fci, gto, scf
from scipy.linalg import expm, null_space

DIFFERENCE = 1e-3  # the error of a stationary energy is of the order of its fourth power
LONGEST_STEP = 0.3
# The singlets of two electrons in two orbitals, as matrices over α and β strings.
SINGLETS = np.array([[[1, 0], [0, 0]], [[0, 1], [1, 0]] / np.sqrt(2), [[0, 0], [0, 1]]])


class TwoInTwo:
    """A wavefunction that can be displaced. It starts as the SCF's lowest σ→σ* singlet."""

    def __init__(self, molecule):
        self.mol = gto.M(
            atom=molecule["geometry"], basis=molecule["basis"], unit="bohr", symmetry="C2v"
        )
        field = scf.RHF(self.mol).run(verbose=0)
        self.h, self.eri = field.get_hcore(), self.mol.intor("int2e", aosym="s8")
        irreps, full = np.array(field.get_orbsym()), field.mo_occ > 0
        active = [
            np.flatnonzero(full & (irreps == 0))[-1],
            np.flatnonzero(~full & (irreps == 0))[0],
        ]
        core, virtual = (np.setdiff1d(np.flatnonzero(kind), active) for kind in (full, ~full))
        order = [*core, *active, *virtual]
        role = np.repeat([0, 1, 2], [len(core), 2, len(virtual)])
        self.pairs = np.array([
            (p, q) for p, q in combinations(range(len(order)), 2)
            if role[p] != role[q] and irreps[order[p]] == irreps[order[q]]
        ]).T  # fmt: skip
        self.core, self.size = len(core), self.pairs.shape[1] + 2
        self.orbitals, self.ci = np.array(field.mo_coeff)[:, order], np.array([0.0, 1.0, 0.0])

    def displaced(self, step):
        kappa = np.zeros_like(self.h)
        kappa[*self.pairs] = step[:-2]
        ci = self.ci + null_space(self.ci[None]) @ step[-2:]
        return self.orbitals @ expm(kappa - kappa.T), ci / np.linalg.norm(ci)

    def energy(self, step):
        orbitals, ci = self.displaced(step)
        core, active = orbitals[:, : self.core], orbitals[:, self.core : self.core + 2]
        density = core @ core.T
        coulomb, exchange = scf.hf.dot_eri_dm(self.eri, density, hermi=1)
        fock = self.h + 2 * coulomb - exchange
        one, two = active.T @ fock @ active, ao2mo.incore.full(self.eri, active)
        inside = fci.direct_spin1.energy(one, two, np.tensordot(ci, SINGLETS, 1), 2, (1, 1))
        return self.mol.energy_nuc() + (density * (self.h + fock)).sum() + inside


def derivatives(energy, size):
    steps = DIFFERENCE * np.eye(size)
    middle = energy(np.zeros(size))
    up, down = (np.array([energy(sign * step) for step in steps]) for sign in (1, -1))
    hessian = np.diag(up + down - 2 * middle)
    for i, j in combinations(range(size), 2):
        hessian[i, j] = hessian[j, i] = energy(steps[i] + steps[j]) - up[i] - up[j] + middle
    return middle, (up - down) / (2 * DIFFERENCE), hessian / DIFFERENCE**2


def saddle_point(state):
    """Climb the lowest mode and descend the others. Return the energy and the index."""
    for _ in range(40):
        energy, gradient, hessian = derivatives(state.energy, state.size)
        curvatures, modes = np.linalg.eigh(hessian)
        if np.linalg.norm(gradient) < 1e-6:
            return energy, (curvatures < 0).sum()
        step = -(gradient @ modes) / abs(curvatures)
        step[0] *= -1
        state.orbitals, state.ci = state.displaced(modes @ step.clip(-LONGEST_STEP, LONGEST_STEP))
    raise AssertionError("The walk did not converge.")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["LiH 5.0", "LiF 4.0", "HF"])
def test_finite_differences_regenerate_the_reference(name):
    energy, index = saddle_point(TwoInTwo(TWELVE[name].campaign["molecule"]))
    assert (energy, index) == (pytest.approx(TWELVE[name].energy, abs=1e-8), 1)

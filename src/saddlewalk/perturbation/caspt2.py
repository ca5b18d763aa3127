"""PySCF's CASPT2 for one state, with the IPEA shift and a test for intruders."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from math import nan
from typing import Any
from unittest.mock import patch

import numpy as np
import pyscf
from pyscf import fci

from saddlewalk.arrays import Array
from saddlewalk.failures import NotConvergedError
from saddlewalk.perturbation.orbitals import Turn, canonical
from saddlewalk.surfaces.mcscf import McscfPoint

IPEA_SHIFT = 0.25  # hartree (Ghigo, Roos and Malmqvist, 2004)
INTRUDER = 0.3  # slope; that of a sound state is mostly below a third of this
_LEVEL_SHIFTS = (0, 0.1, 0.2, 0.4)  # hartree
_KNOWN_PYSCF = "2.15."
_FURTHER_SHIFT = 0.02
_RESIDUAL, _ROUGH_RESIDUAL = 1e-5, 1e-3  # the energy errs by the square


def caspt2(point: McscfPoint, core: Turn) -> tuple[float, float]:
    """Return the second-order energy in hartree, and its slope by the IPEA shift.

    The shift raises the energies of the perturbers, so the slope is about the weight in the
    first-order wavefunction of those that it raises. An intruder makes it large. The shift is
    then raised until the intruder is gone, and the energy is taken back along the slope there, as
    after a level shift. The slope that is returned is still the first.

    Args:
        core: The combinations of core orbitals to correlate.
    """
    from pyscf.mrpt import caspt2 as module  # slow to import

    from saddlewalk.exchange.pyscf_objects import to_casscf

    layout, orbitals = point.surface.layout, point.frame.orbitals
    casscf = to_casscf(point.surface.hamiltonian, point.wavefunction, point.energy)
    casscf.max_memory = 10**6  # MB. Planning allows for it, and the disk is several times slower
    density = point.wavefunction.active_density()
    # PySCF wants its own Fock matrix diagonal, and would mix degenerate orbitals at random.
    fock = orbitals.T @ casscf.get_fock(orbitals, casdm1=density) @ orbitals
    outer = (Turn.among(layout.irreps, s) for s in (layout.active, slice(layout.n_occupied, None)))
    correlated, active, virtual = (canonical(fock, part)[1].matrix for part in (core, *outer))
    frozen = layout.n_core - len(core.irreps)
    rest = np.eye(layout.size) - correlated @ correlated.T
    deepest = np.linalg.svd(rest[:, : layout.n_core])[0][:, :frozen]
    casscf.mo_coeff = orbitals @ np.hstack([deepest, correlated, active, virtual])
    casscf._scf.mo_energy = np.diag(fock)  # only its length is read
    if layout.n_active:
        ci = fci.addons.transform_ci(casscf.ci, casscf.nelecas, active[layout.active])
        densities = _densities(ci, casscf.nelecas, np.diag(active.T @ fock @ active))
        casscf.fcisolver.make_rdm1234 = lambda *_: densities

    integrals = _KeptIntegrals(module.trans_integrals, len(core.irreps), layout.n_active)

    def energy(shift: float, residual: float) -> float:
        solver = module.CASPT2(casscf, frozen=frozen, ipea_shift=shift)
        solver.set(canonicalized=True, conv_tol=residual**2 * 10, conv_tol_normt=residual)
        with patch.object(module, "trans_integrals", integrals):
            solver.kernel()
        return float(solver.e_corr) if solver.converged else nan

    slopes = []
    for shift in IPEA_SHIFT + np.array(_LEVEL_SHIFTS):
        correction = energy(shift, _RESIDUAL)
        slope = (energy(shift + _FURTHER_SHIFT, _ROUGH_RESIDUAL) - correction) / _FURTHER_SHIFT
        slopes.append(abs(np.nan_to_num(slope, nan=1)))
        if slopes[-1] < (INTRUDER / 3 if slopes[1:] else INTRUDER):
            return correction - slope * (shift - IPEA_SHIFT), slopes[0]
    raise NotConvergedError("CASPT2 meets an intruder at every shift. Try nevpt2.")


class _KeptIntegrals:
    """PySCF's transformation, made once for all shifts, with a Fock matrix that passes its test.

    It refuses off-diagonal elements of 1e-8 hartree. A nearly dependent basis gives those by
    rounding, and so does a geometry that is symmetric only to its last digit.
    """

    def __init__(self, transform: Callable[..., Any], n_core: int, n_active: int) -> None:
        self._transform, self._edges = transform, (0, n_core, n_core + n_active, None)
        self._kept: Any = None

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        _, fock, _, two = found = self._kept or self._transform(*arguments, **options)
        for own in itertools.starmap(slice, itertools.pairwise(self._edges)):
            fock[own, own] = np.diag(np.diag(fock[own, own]))
        self._kept = found if isinstance(two[-1], np.ndarray) else None  # else it is a used file
        return found


def _densities(ci: Array, electrons: tuple[int, int], energies: Array) -> tuple[Array, ...]:
    """Return the densities of one to four particles, the last only as far as CASPT2 sees it.

    CASPT2 needs just G = Σ_v ε_v Γ⁽⁴⁾[…, v, v], for the active orbital energies ε. With
    F = Σ ε_v E_vv, that is the three-particle density between |0⟩ and F|0⟩, less Γ⁽³⁾ times half
    the sum of the ε of its six indices. A product of G and ε stands in for Γ⁽⁴⁾, at a fraction of
    the cost. PySCF contracts its third pair of indices; for other versions it gets the true one.
    """
    size, solver = len(energies), fci.direct_spin1
    if not pyscf.__version__.startswith(_KNOWN_PYSCF):
        return tuple(solver.make_rdm1234(ci, size, electrons))
    moved = solver.contract_1e(np.diag(energies), ci, size, electrons)
    *lower, three = solver.make_rdm123(ci, size, electrons)
    plus, minus = (solver.make_rdm123(ci + sign * moved, size, electrons)[2] for sign in (1, -1))
    contracted = (plus - minus) / 4 - three * sum(np.ix_(*[energies] * 6)) / 2
    four = np.zeros((size,) * 8)  # laid out so that the contraction copies nothing
    for v, share in enumerate(energies / (energies @ energies)):
        four[v, v] = share * contracted.transpose(0, 2, 4, 1, 3, 5)
    return *lower, three, four.transpose(2, 5, 3, 6, 0, 1, 4, 7)

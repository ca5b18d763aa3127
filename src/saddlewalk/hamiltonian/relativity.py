"""Scalar relativity: PySCF's spin-free, one-electron exact two-component Hamiltonian (X2C).

The nuclei are points, and the decoupling is done in the uncontracted basis. The repulsion and the
operators of properties are left as they are.
"""

from __future__ import annotations

from math import sqrt

from pyscf import gto, scf
from pyscf.lib.parameters import LIGHT_SPEED

from saddlewalk.arrays import Array

X2C = "x2c"


def core_hamiltonian(mol: gto.Mole, relativistic: str) -> Array:
    """Return the kinetic energy and the attraction of the nuclei between the basis functions."""
    if relativistic != X2C:
        return scf.hf.get_hcore(mol)
    from pyscf.x2c.sfx2c1e import SpinFreeX2CHelper  # few campaigns need it

    matrix = SpinFreeX2CHelper(mol).get_hcore()
    return (matrix + matrix.T) / 2


def bare_1s_energy(charge: int, relativistic: str) -> float:
    """Return the exact energy of one electron at a nucleus: −Z²/2, or Dirac's c² (γ − 1)."""
    if relativistic != X2C:
        return -0.5 * charge**2
    return LIGHT_SPEED**2 * (sqrt(1 - (charge / LIGHT_SPEED) ** 2) - 1)

"""The Breit–Pauli spin–orbit operator, with its two-electron part in a mean field."""

from __future__ import annotations

import numpy as np
from pyscf import gto
from pyscf.data import nist
from pyscf.scf import jk

from saddlewalk.arrays import Array


def mean_field_integrals(mol: gto.Mole, density: Array) -> Array:
    """Return the real, antisymmetric g of H = i Σ_k g_k s_k, shape (3, functions, functions).

    In hartree, g = ½ α² (h + J − 3/2 K − 3/2 K′): the nuclei, then the field of the other
    electrons, spin–same-orbit and spin–other-orbit. No centre is left out.

    Args:
        density: Of both spins, between the basis functions.
    """
    coulomb, exchange = jk.get_jk(
        mol,
        [np.ascontiguousarray(density)] * 2,
        ["ijkl,lk->ij", "ijkl,jk->il"],
        intor=mol._add_suffix("int2e_p1vxp1"),
        aosym="s2kl",
        comp=3,
    )
    field = coulomb - 1.5 * (exchange - exchange.swapaxes(1, 2))
    return np.asarray(nist.ALPHA**2 / 2 * (mol.intor("int1e_pnucxp", comp=3) + field))

"""The CI part of a coupling: a Hamiltonian that is not Hermitian, on all α and β strings."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from pyscf.fci import direct_nosym, direct_spin1

from saddlewalk.arrays import Array, IntArray
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.definition import Space
from saddlewalk.spaces.direct import DirectExcitations
from saddlewalk.surfaces.biorthogonal import CompleteSpace

_NEGLIGIBLE = 1e-10  # hartree; what integrals that break the symmetry may add to a coupling


class WithoutSymmetry(NamedTuple):
    """A bra's CI matrix, and the integrals h_tu and (tu|vw) that act on it, for PySCF's kernels."""

    space: CompleteSpace
    bra: Array
    one: Array
    two: Array

    def product(self) -> Array:
        """Return H times the bra's coefficients."""
        sizes = self.space.n_active, self.space.electrons
        absorbed = direct_nosym.absorb_h1e(self.one, np.ascontiguousarray(self.two), *sizes, 0.5)
        return np.asarray(direct_nosym.contract_2e(absorbed, self.bra, *sizes))

    def densities(self, ket: Array) -> tuple[Array, Array]:
        """Return ⟨bra|E_tu|ket⟩ and ⟨bra|E_tu E_vw − δ_uv E_tw|ket⟩."""
        one, two = direct_spin1.trans_rdm12(
            self.bra, ket, self.space.n_active, self.space.electrons
        )
        return one.T, two


class WithinIrrep(NamedTuple):
    """The same within the ket's irrep, which for a large space in D2h is 30 times less work."""

    whole: WithoutSymmetry
    kernel: DirectExcitations
    addresses: tuple[IntArray, IntArray]

    def product(self) -> Array:
        space, bra, one, two = self.whole
        one = (one - np.einsum("tvvu->tu", two) / 2) / sum(space.electrons)
        tensor = two / 2 + np.multiply.outer(one, np.eye(len(one)))  # as Σ_v E_vv counts electrons
        result = np.zeros_like(bra)
        result[self.addresses] = self.kernel.apply(tensor, bra[self.addresses])
        return result

    def densities(self, ket: Array) -> tuple[Array, Array]:
        space, bra, *_ = self.whole
        pairs = self.kernel.pair_density(bra[self.addresses], ket[self.addresses])
        one = np.einsum("tuvv->tu", pairs) / sum(space.electrons)
        return one, pairs - np.einsum("uv,tw->tuvw", np.eye(len(one)), one)


def complete_ci(
    space: CompleteSpace, ket: Space, bra: Array, one: Array, two: Array
) -> WithoutSymmetry | WithinIrrep:
    """Use the ket's own kernel if it is the direct one, and the biorthogonal orbitals allow."""
    whole, basis = WithoutSymmetry(space, bra, one, two), csf_basis(ket)
    if not basis.direct or (space.n_core, space.n_active) != (ket.n_core, ket.n_active):
        return whole
    kernel = basis.excitations
    assert isinstance(kernel, DirectExcitations)
    pairs = np.bitwise_xor.outer(ket.active_irreps, ket.active_irreps)
    forbidden = abs(one[pairs != 0]).sum() + abs(two[np.not_equal.outer(pairs, pairs)]).sum()
    # Only such integrals bring the bra's parts of other irreps into the ket's.
    addresses, outside = space.addresses(ket), bra.copy()
    outside[addresses] = 0
    if forbidden * np.linalg.norm(outside) > _NEGLIGIBLE:
        return whole
    return WithinIrrep(whole, kernel, addresses)

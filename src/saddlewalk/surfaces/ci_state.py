"""One CI vector in one frame: its densities, and its coupling to orbital rotations.

Indices and the parity η are those of ``frame``.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.surfaces.frame import Densities, Frame


class CiState:
    """A normalized CI vector c with what follows from it.

    Attributes:
        energy: ⟨c|H|c⟩.
        residual: (H − energy) c.
    """

    def __init__(self, frame: Frame, ci: Array) -> None:
        self.frame, self.ci = frame, ci
        self._basis = frame.surface.basis
        self._kernel = kernel = self._basis.excitations
        self._intermediates = kernel.excite(self._basis.expand(ci[None]), +1)
        product = frame.finish_product(self._intermediates)[0]
        self._active_energy = float(ci @ product)
        self.energy = frame.core_energy + self._active_energy
        self.residual = product - self._active_energy * ci

    @cached_property
    def _symmetric_singles(self) -> Array:
        return self._basis.singles(self._intermediates, +1)

    @cached_property
    def _antisymmetric(self) -> tuple[Array, Array]:
        """(E_tu − E_ut) c within the space, and the products of all its intermediates."""
        kernel = self._kernel
        intermediates = kernel.excite(self._basis.expand(self.ci[None]), -1)
        singles = self._basis.singles(intermediates, -1)
        return singles, kernel.products(intermediates, intermediates, (-1, -1))[0]

    def _singles(self, parity: int) -> Array:
        return self._symmetric_singles if parity > 0 else self._antisymmetric[0]

    def transition_density(self, vectors: Array, parity: int) -> Array:
        """Return ⟨z|E_tu + η E_ut|c⟩ for CI vectors z: shape (k, active, active)."""
        t, u = self._kernel.symmetric_pairs()
        result = np.zeros((len(vectors), *(self._kernel.orbitals,) * 2))
        result[:, t, u] = vectors @ self._singles(parity).T
        result[:, u, t] = parity * result[:, t, u]
        return result

    def one_electron_product(self, matrices: Array, parity: int) -> Array:
        """Return Σ m_tu E_tu |c⟩ within the space, for the part of each m that has parity η."""
        t, u = self._kernel.symmetric_pairs()
        part = (matrices[:, t, u] + parity * matrices[:, u, t]) * np.where(t == u, 0.25, 0.5)
        return part @ self._singles(parity)

    @cached_property
    def densities(self) -> Densities:
        one = self.transition_density(self.ci[None], +1)[0] / 2
        products = self._kernel.products(self._intermediates, self._intermediates, (+1, +1))[0]
        return Densities(one, _normal_order(products, one, +1))

    def crossed_density(self, parity: int) -> Array:
        """Return d_tuvw + η d_tuwv."""
        if parity > 0:
            return self.densities.two
        return _normal_order(self._antisymmetric[1], self.densities.one, -1)

    def couple(self, parameters: Array, vectors: Array, parity: int) -> tuple[Array, Array]:
        """Multiply by A − ηB without its orbital–orbital block.

        A rotation x changes the Hamiltonian to first order by H̃_x, with integrals
        h̃ = η xᵀh + h x and likewise for each index of (pq|rs).

        Args:
            parameters: Orbital rotations x, shape (k, rotations).
            vectors: CI vectors z orthogonal to c, shape (k, CSFs).

        Returns:
            ∂⟨z|H̃_x|c⟩/∂x, and H̃_x c + (H − E) z before projection.
        """
        basis, kernel = self._basis, self._kernel
        self.frame.surface.counts["Hessian products"] += len(vectors)
        one, two = self._rotated_integrals(parameters, parity)
        expanded = basis.expand(vectors)
        symmetric = kernel.excite(expanded, +1)
        unrotated = kernel.contract(self.frame.ci_tensor, symmetric)
        rotated = kernel.contract(two, self._intermediates)
        if parity > 0:
            unrotated += rotated
            excited, product = symmetric, kernel.collect(unrotated, +1)
        else:
            excited = kernel.excite(expanded, -1)
            product = kernel.collect(unrotated, +1) + kernel.collect(rotated, -1)
        product = basis.project(product) - self._active_energy * vectors
        product += self.one_electron_product(one, +1) + self.one_electron_product(one, -1)
        return self._orbital_force(vectors, excited, parity), product

    def coupling_matrix(self, parity: int) -> Array:
        """Return ∂⟨z|H̃_x|c⟩/∂x for every CSF z: shape (CSFs, rotations)."""
        surface, size = self.frame.surface, len(self.ci)
        if 0 < (count := surface.rotations.size) < size:  # H̃_x c is the transpose
            rows = (self._turned(np.eye(count)[b], parity) for b in surface.batches(count))
            return np.vstack(list(rows)).T
        identity, excited = np.eye(size), self._basis.excited_functions(parity)
        batches = surface.batches(size)
        return np.vstack([self._orbital_force(identity[b], excited[b], parity) for b in batches])

    def _turned(self, parameters: Array, parity: int) -> Array:
        """Return H̃_x c."""
        one, two = self._rotated_integrals(parameters, parity)
        product = self._kernel.collect(self._kernel.contract(two, self._intermediates), parity)
        product = self._basis.project(product)
        return product + self.one_electron_product(one, +1) + self.one_electron_product(one, -1)

    def _rotated_integrals(self, parameters: Array, parity: int) -> tuple[Array, Array]:
        """Return k and T with H̃_x = Σ k_tu E_tu + Σ T_tuvw E_tu E_vw in the active space."""
        frame, layout = self.frame, self.frame.surface.layout
        x = frame.surface.rotations.generators(parameters, parity)
        into_active = x[:, :, layout.active].transpose(0, 2, 1)
        half = (into_active @ frame.three_active).reshape(len(x), *(layout.n_active,) * 4)
        two = parity * half + half.transpose(0, 2, 1, 3, 4)
        half = into_active @ frame.inactive_fock[:, layout.active]
        one = parity * half + half.transpose(0, 2, 1) - np.einsum("ktvvu->ktu", two)
        b, j = (index[: layout.core_pairs] for index in layout.pairs)
        t, u = layout.active_pair_orbitals
        one[:, t, u] += x[:, b, j] @ frame.active_response(parity).T
        return one, two

    def _orbital_force(self, vectors: Array, excited: Array, parity: int) -> Array:
        """Apply the transpose of ``_rotated_integrals`` to the transition densities."""
        frame, layout = self.frame, self.frame.surface.layout
        one = (self.transition_density(vectors, +1) + self.transition_density(vectors, -1)) / 2
        two = self._kernel.products(excited, self._intermediates, (parity, +1)) / 2
        np.einsum("ktvvu->kvtu", two)[...] -= parity * one[:, None]
        np.einsum("kvtvu->kvtu", two)[...] -= one[:, None]
        active = (one.transpose(0, 2, 1) + parity * one) @ frame.inactive_fock[layout.active]
        active += two.reshape(len(one), layout.n_active, layout.n_active**3) @ frame.three_active.T
        t, u = layout.active_pair_orbitals
        core = one[:, t, u] @ frame.active_response(parity)
        a, p = (index[layout.core_pairs :] for index in layout.pairs)
        force = np.hstack([core, active[:, p - layout.n_core, a]])
        return frame.surface.rotations.from_pairs(force, parity)


def _normal_order(products: Array, density: Array, parity: int) -> Array:
    """Turn (O_tu c)·(O_vw c) into d_tuvw + η d_tuwv."""
    delta = np.einsum("uv,tw->tuvw", np.eye(len(density)), density)
    delta = delta + parity * delta.transpose(1, 0, 2, 3)
    return (parity * products - delta - parity * delta.transpose(0, 1, 3, 2)) / 2

"""The Hamiltonian in one set of orbitals.

Indices: i, j core; t, u, v, w active; p, q occupied; a, b any orbital. Parity η is +1 for real
and −1 for imaginary variations.
"""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.hamiltonian.orbitals import SpeciesOrbitals
from saddlewalk.linalg.conventions import with_conventional_signs
from saddlewalk.linalg.subspace import (
    DENSE_LIMIT,
    BlockDiagonal,
    Eigenpairs,
    Subspace,
    lowest_eigenpairs,
)
from saddlewalk.spaces.csf import CsfBasis, csf_basis
from saddlewalk.spaces.definition import Space
from saddlewalk.spaces.rotations import OrbitalLayout, Rotations, nonredundant_pairs
from saddlewalk.surfaces.frame_integrals import (
    BuiltIntegrals,
    FrameIntegrals,
    TransformedIntegrals,
    combined,
)
from saddlewalk.surfaces.held_holes import filling_rotations
from saddlewalk.surfaces.paths import Path, Sizes, cheapest_path

# CI roots nearer than this, in hartree, share a level. A root other than the optimized one errs
# to first order in the orbitals, so this is wider than what tells two stationary points apart.
DEGENERATE = 2e-7
_BATCH = 2**17  # numbers per intermediate array; larger batches fall out of the cache
CI_TOLERANCE = 1e-8  # residual of a CI root; well below the gradient of a stationary point


class McscfSurface:
    """The energy of a space's wavefunctions, as a function of orbitals and CI coefficients.

    Attributes:
        dense_limit: Matrices up to this size are built in full; larger ones act by products.
        filling: The rotations that could fill a hole which the space holds; usually none.
        counts: Of integral transformations and of products, for benchmarks.
        sums: The occupied orbitals that are transformed together; see ``repulsion``.
        path: To the orbital Hessian; by default the cheapest.
    """

    def __init__(
        self,
        hamiltonian: Hamiltonian,
        space: Space,
        dense_limit: int = DENSE_LIMIT,
        path: Path | None = None,
        direct_ci: bool | None = None,
    ) -> None:
        self.hamiltonian, self.space, self.dense_limit = hamiltonian, space, dense_limit
        self.basis = csf_basis(space) if direct_ci is None else CsfBasis(space, direct_ci)
        self.layout = OrbitalLayout(space, hamiltonian.shell_counts)
        self.rotations = Rotations(self.layout, nonredundant_pairs(self.basis, self.layout))
        self.filling = filling_rotations(space, self.rotations)
        self.counts: Counter[str] = Counter()
        irreps = self.layout.irreps[: self.layout.n_occupied] * hamiltonian.exactly_symmetric
        rank = np.tril(irreps[:, None] == irreps, -1).sum(axis=1)
        self.sums = (np.arange(rank.max() + 1)[:, None] == rank).astype(float)
        self.path = path or cheapest_path(self._sizes())

    def _sizes(self) -> Sizes:
        layout, values = self.layout, self.hamiltonian.repulsion.values
        return Sizes(
            functions=len(self.hamiltonian.overlap),
            fitting_functions=len(values) if values.ndim == 2 else 0,
            stored=values.size,
            occupied=layout.n_occupied,
            active=layout.n_active,
            sums=len(self.sums),
            rotations=self.rotations.size,
            csfs=self.basis.size,
        )

    def integrals(self, orbitals: Array, layout: OrbitalLayout | None = None) -> FrameIntegrals:
        """Return the two-electron integrals over orbitals, in the form that the path needs.

        Args:
            layout: That of the same orbitals in a subgroup, if the integrals are to serve it.
        """
        self.counts["transformations"] += 1
        layout, repulsion = layout or self.layout, self.hamiltonian.repulsion
        if self.path == Path.BUILDS:
            return BuiltIntegrals(repulsion, orbitals, layout)
        return TransformedIntegrals(repulsion, orbitals, layout, self.layout.irreps, self.sums)

    def frame(self, orbitals: SpeciesOrbitals) -> Frame:
        """Return the frame whose core and active orbitals are the first of each species."""
        return Frame(self, self.layout.arrange(orbitals))

    def batches(self, count: int) -> list[slice]:
        """Split ``count`` vectors into groups that are handled at once."""
        per_vector = self.basis.excitations.size + self.layout.size**2 + self.layout.n_active**4
        length = max(1, _BATCH // per_vector)
        return [slice(start, start + length) for start in range(0, count, length)]


class Densities(NamedTuple):
    """Active density matrices D_tu = ⟨E_tu⟩ and d_tuvw = ⟨E_tu E_vw⟩ − δ_uv D_tw.

    ``two`` holds d_tuvw + d_tuwv, the part that real integrals see.
    """

    one: Array
    two: Array


class Frame:
    """Integrals over fixed orbitals, and the CI problem in them.

    Attributes:
        orbitals: Columns in the order of the surface's layout.
        core_energy: Of the nuclei and the core electrons.
        inactive_fock: h_ab + Σ_i 2(ab|ii) − (ai|ib).
        three_active: (au|vw), shape (orbitals, active³).
    """

    def __init__(
        self, surface: McscfSurface, orbitals: Array, integrals: FrameIntegrals | None = None
    ) -> None:
        self.surface, self.orbitals = surface, orbitals
        layout, hamiltonian = surface.layout, surface.hamiltonian
        self.integrals, core = integrals or surface.integrals(orbitals), np.arange(layout.n_core)
        one_electron = orbitals.T @ hamiltonian.one_electron @ orbitals * (layout.products == 0)
        self.inactive_fock = one_electron + self.integrals.core_field
        self.core_energy = hamiltonian.constant + float(
            (one_electron + self.inactive_fock)[core, core].sum()
        )
        self.three_active = self.integrals.three_active.reshape(layout.size, layout.n_active**3)
        self._active_responses: dict[int, Array] = {}

    @property
    def coulomb(self) -> Array:
        """(vw|ab), indexed [v, w, a, b]."""
        return self.integrals.two_active[0]

    @property
    def exchange(self) -> Array:
        """(va|wb), indexed [v, w, a, b]."""
        return self.integrals.two_active[1]

    def rotated(self, parameters: Array) -> Frame:
        """Return the frame of the orbitals C exp(κ)."""
        generator = self.surface.rotations.generators(parameters[None], +1)[0]
        return Frame(self.surface, self.orbitals @ expm(generator))

    def active_response(self, parity: int) -> Array:
        """Return L_tu,bj = 2(1+η)(tu|bj) − (tb|uj) − η(tj|bu), shape (active pairs, core pairs).

        It is the change of the inactive Fock matrix when core orbital j mixes with b.
        """
        if parity not in self._active_responses:
            layout, coulomb, exchange = self.surface.layout, self.coulomb, self.exchange
            t, u = (index[:, None] for index in layout.active_pair_orbitals)
            b, j = (index[: layout.core_pairs] for index in layout.pairs)
            parts = coulomb[t, u, b, j], exchange[t, u, b, j], exchange[t, u, j, b]
            self._active_responses[parity] = combined(*parts, parity)
        return self._active_responses[parity]

    def active_fock(self, density: Array) -> Array:
        """Return Σ_vw D_vw [(ab|vw) − ½(av|wb)]."""
        return self.integrals.active_field(density)

    def generalized_fock(self, densities: Densities, whole_fock: Array | None = None) -> Array:
        """Return F_ap = Σ h_aq D_pq + Σ (aq|rs) d_pqrs, with zero columns for virtual orbitals.

        Args:
            whole_fock: The inactive plus the active Fock matrix, if it is at hand.
        """
        layout = self.surface.layout
        if whole_fock is None:
            whole_fock = self.inactive_fock + self.active_fock(densities.one)
        fock = np.zeros_like(self.inactive_fock)
        fock[:, : layout.n_core] = 2 * whole_fock[:, : layout.n_core]
        pair_density = densities.two.reshape(layout.n_active, layout.n_active**3) / 2
        fock[:, layout.active] = (
            self.inactive_fock[:, layout.active] @ densities.one
            + self.three_active @ pair_density.T
        )
        return fock

    @property
    def active_integrals(self) -> tuple[Array, Array]:
        """The inactive Fock matrix and (tu|vw), over the active orbitals."""
        active = self.surface.layout.active
        return self.inactive_fock[active, active], self.integrals.three_active[active]

    @cached_property
    def ci_tensor(self) -> Array:
        """T with H − core energy = Σ T_tuvw E_tu E_vw, for our number of active electrons."""
        one, two = self.active_integrals
        one = (one - np.einsum("tvvu->tu", two) / 2) / max(self.surface.space.electrons, 1)
        absorbed = np.multiply.outer(one, np.eye(len(one)))
        return ((two + absorbed + absorbed.transpose(2, 3, 0, 1)) / 2)[None]

    def ci_product(self, vectors: Array) -> Array:
        """Multiply CI vectors by H − core energy."""
        self.surface.counts["CI products"] += len(vectors)
        basis, batches = self.surface.basis, self.surface.batches(len(vectors))
        excited = (basis.excitations.excite(basis.expand(vectors[b]), +1) for b in batches)
        return np.vstack([self.finish_product(intermediates) for intermediates in excited])

    def finish_product(self, intermediates: Array) -> Array:
        """Return (H − core energy) c from the symmetric intermediates of CI vectors c."""
        basis = self.surface.basis
        contracted = basis.excitations.contract(self.ci_tensor, intermediates)
        return basis.project(basis.excitations.collect(contracted, +1))

    @cached_property
    def ci_matrix(self) -> Array:
        """H − core energy in full. For small bases only."""
        basis = self.surface.basis
        if basis.direct or basis.size > DENSE_LIMIT:
            return self.ci_product(np.eye(basis.size))
        return basis.matrix_of(self.ci_tensor)

    @cached_property
    def ci_diagonal(self) -> Array:
        """Nearly the diagonal of H − core energy: the mean over each CSF's determinants."""
        basis = self.surface.basis
        one, two = self.active_integrals
        coulomb, exchange = np.einsum("ttuu->tu", two), np.einsum("tuut->tu", two)
        (alpha, a), (beta, b) = basis.string_occupations
        same_spin = [
            n @ np.diag(one) + (n @ (coulomb - exchange) * n).sum(axis=1) / 2 for n in (alpha, beta)
        ]
        return basis.average(same_spin[0][a] + same_spin[1][b] + (alpha @ coulomb @ beta.T)[a, b])

    def ci_roots(
        self, count: int, tolerance: float = CI_TOLERANCE, guesses: Array | None = None
    ) -> Eigenpairs:
        """Return the lowest CI roots: total energies, and vectors with a fixed sign."""
        size = self.surface.basis.size
        space = Subspace(self.ci_product, size)
        if size <= self.surface.dense_limit:
            space.fill(self.ci_matrix)
        elif guesses is not None:
            space.extend(guesses)
        model = BlockDiagonal.of(np.zeros((0, 0)), self.ci_diagonal)
        values, vectors, converged = lowest_eigenpairs(space, model, count, lambda _: tolerance)
        return Eigenpairs(values + self.core_energy, with_conventional_signs(vectors), converged)

"""One MCSCF wavefunction as a point of the energy surface.

A tangent vector holds the non-redundant orbital rotations, then the coordinates of a CI vector
z orthogonal to c. It leads to the orbitals C exp(κ) and the CI vector c cos|z| + ẑ sin|z|.
A and B are those of Golab, Yeager and Jørgensen: a real variation s changes the energy by
s·(A−B)s to second order, and an imaginary one by s·(A+B)s.
"""

from __future__ import annotations

from functools import cached_property, partial

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.linalg.subspace import BlockDiagonal
from saddlewalk.surfaces.ci_state import CiState
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.held_holes import PenaltyDerivatives, penalty
from saddlewalk.surfaces.orbital_hessian import OrbitalHessian, orbital_gradient
from saddlewalk.surfaces.wavefunction import Wavefunction

START_TOLERANCE = 1e-4  # CI residual of a starting vector; the walk refines it anyway
_TIE_DIGITS = 10  # of CSFs that are equal by symmetry, the first leads, whatever the rounding


class McscfPoint:
    """Implements ``Point`` and ``ComplexPoint``, and adds the response metric."""

    def __init__(self, frame: Frame, ci: Array) -> None:
        self.frame, self.surface = frame, frame.surface
        self.ci = ci / np.linalg.norm(ci)
        self.state = CiState(frame, self.ci)
        self.energy = self.state.energy
        self._orbital_hessians: dict[int, OrbitalHessian] = {}
        self._preconditioners: dict[int, BlockDiagonal] = {}
        self._penalties: dict[int, PenaltyDerivatives] = {}
        # A reflection that takes c to its leading CSF takes the other CSFs to a basis of the
        # complement, and leaves them nearly in place, so diagonal preconditioning still works.
        self._leading = int(np.argmax(np.round(abs(self.ci), _TIE_DIGITS)))
        mirror = self.ci.copy()
        mirror[self._leading] += np.sign(self.ci[self._leading])
        self._mirror = mirror * np.sqrt(2) / np.linalg.norm(mirror)
        if self.surface.filling.size:
            self.energy += penalty(self.plain_gradient[self.surface.filling])

    @classmethod
    def of(cls, surface: McscfSurface, wavefunction: Wavefunction) -> McscfPoint:
        """Return a wavefunction of the surface's space as a point of it."""
        return cls(Frame(surface, wavefunction.orbitals), wavefunction.ci)

    @classmethod
    def at_root(cls, frame: Frame, root: int) -> McscfPoint:
        """Return the given CI root, counted from 1, in a frame's orbitals."""
        return cls(frame, frame.ci_roots(root, START_TOLERANCE).vectors[root - 1])

    @property
    def wavefunction(self) -> Wavefunction:
        return Wavefunction(self.surface.space, self.frame.orbitals, self.ci)

    def split(self, vectors: Array) -> tuple[Array, Array]:
        """Return the rotation parameters and the CI vectors of tangent vectors."""
        count = self.surface.rotations.size
        cut, gap = count + self._leading, np.zeros((len(vectors), 1))
        ci = np.concatenate([vectors[:, count:cut], gap, vectors[:, cut:]], axis=1)
        return vectors[:, :count], ci - np.outer(ci @ self._mirror, self._mirror)

    def join(self, parameters: Array, ci: Array) -> Array:
        """Undo ``split``; the part of each CI vector along c is dropped."""
        ci = ci - np.outer(ci @ self._mirror, self._mirror)
        return np.hstack([parameters, ci[:, : self._leading], ci[:, self._leading + 1 :]])

    @cached_property
    def gradient(self) -> Array:
        plain = self.plain_gradient
        if not self.surface.filling.size:
            return plain
        fock = self.frame.generalized_fock(self.state.densities)
        return plain + self._penalty(+1).gradient(plain, self.surface.rotations, fock)

    def _penalty(self, parity: int) -> PenaltyDerivatives:
        if parity not in self._penalties:
            size, product = len(self.plain_gradient), partial(self._plain_hessian, parity=parity)
            self._penalties[parity] = PenaltyDerivatives(self.surface.filling, size, product)
        return self._penalties[parity]

    @cached_property
    def plain_gradient(self) -> Array:
        """The gradient of the energy alone, without the penalty that holds a core hole."""
        orbital = orbital_gradient(self.frame, self.state.densities)
        return self.join(orbital[None], 2 * self.state.residual[None])[0]

    def step(self, vector: Array) -> McscfPoint:
        (parameters,), (change,) = self.split(vector[None])
        angle = np.linalg.norm(change)
        ci = np.cos(angle) * self.ci + np.sinc(angle / np.pi) * change
        return McscfPoint(self.frame.rotated(parameters) if parameters.any() else self.frame, ci)

    def hessian(self, vectors: Array, parity: int = +1) -> Array:
        """Multiply by 2(A − parity·B)."""
        plain = self._plain_hessian(vectors, parity)
        return (
            plain + self._penalty(parity).hessian(vectors) if self.surface.filling.size else plain
        )

    def _plain_hessian(self, vectors: Array, parity: int) -> Array:
        result = np.empty_like(vectors)
        for batch in self.surface.batches(len(vectors)):
            parameters, ci = self.split(vectors[batch])
            force, product = self.state.couple(parameters, ci, parity)
            result[batch] = 2 * self.join(force, product)
        count = self.surface.rotations.size
        result[:, :count] += self.orbital_hessian(parity).product(vectors[:, :count])
        return result

    def hessian_matrix(self, parity: int = +1) -> Array:
        """Return 2(A − parity·B) in full; for a small problem this is faster than products."""
        count = self.surface.rotations.size
        complement = self.split(np.eye(len(self.gradient))[count:])[1]
        shift = self.frame.core_energy - self.state.energy
        shifted = self.frame.ci_matrix + shift * np.eye(len(self.ci))
        coupling = 2 * complement @ self.state.coupling_matrix(parity)
        matrix = np.block(
            [
                [self.orbital_hessian(parity).matrix, coupling.T],
                [coupling, 2 * complement @ shifted @ complement.T],
            ]
        )
        if self.surface.filling.size:
            matrix += self._penalty(parity).hessian(np.eye(len(matrix)))
        return matrix

    def orbital_hessian(self, parity: int = +1) -> OrbitalHessian:
        """Return the orbital–orbital block of 2(A − parity·B)."""
        if parity not in self._orbital_hessians:
            densities, crossed = self.state.densities, self.state.crossed_density(parity)
            self._orbital_hessians[parity] = OrbitalHessian(self.frame, densities, crossed, parity)
        return self._orbital_hessians[parity]

    def orbital_diagonal(self) -> Array:
        """Return the curvature of the energy along each orbital rotation."""
        return self.orbital_hessian().diagonal(np.arange(self.surface.rotations.size))

    def preconditioner(self, parity: int = +1) -> BlockDiagonal:
        if parity not in self._preconditioners:
            gaps = self.frame.ci_diagonal + self.frame.core_energy - self.energy
            self._preconditioners[parity] = BlockDiagonal.of(
                self.orbital_hessian(parity).model(), 2 * np.delete(gaps, self._leading)
            )
        return self._preconditioners[parity]

    def metric(self, vectors: Array, parity: int = +1) -> Array:
        """Multiply by the response metric W, or by its transpose if ``parity`` is −1.

        If the real variation x adds |x⟩ to the wavefunction and the imaginary variation y adds
        i|y⟩, then y·Wx = ⟨y|x⟩. Linear response reads (A−B)x = ω Wᵀy and (A+B)y = ω Wx.
        """
        layout, rotations = self.surface.layout, self.surface.rotations
        active, density = layout.active, self.density[: layout.n_occupied, : layout.n_occupied]
        a, p = layout.pairs
        result = np.empty_like(vectors)
        for batch in self.surface.batches(len(vectors)):
            parameters, ci = self.split(vectors[batch])
            x = layout.spread(rotations.to_pairs(parameters, parity))
            product = x @ density  # ⟨y|x⟩ = Σ y_ap (x D)_ap for orbital rotations
            product[:, active, active] += self.state.transition_density(ci, parity) / 2
            ci = ci + self.state.one_electron_product(x[:, active, active], -parity)
            result[batch] = self.join(rotations.from_pairs(product[:, a, p], -parity), ci)
        return result

    @cached_property
    def density(self) -> Array:
        """The one-particle density matrix over all orbitals."""
        layout = self.surface.layout
        density = np.diag(2.0 * (np.arange(layout.size) < layout.n_core))
        density[layout.active, layout.active] = self.state.densities.one
        return density

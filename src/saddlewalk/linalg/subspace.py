"""Symmetric matrices that are known only by their products with vectors."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.linalg.conventions import conventional_eigh

Product = Callable[[Array], Array]

# Up to this many variables, building the whole matrix is faster than iterating.
DENSE_LIMIT = 200
_DEPENDENT = 1e-7  # a unit vector that adds less to a basis adds mostly rounding
_MOST_ITERATIONS = 300  # a guard against endless loops; the result then says so
_TIE_DIGITS = 8  # modes that agree to these decimals keep their order, whatever the rounding
# Floors under a preconditioner's denominators. Davidson's shift nears an eigenvalue on purpose;
# without a shift, a higher floor keeps zero modes from swamping a correction.
DAVIDSON_FLOOR, UNSHIFTED_FLOOR = 1e-4, 1e-3
_NO_GAP = 1e-10  # a smaller gap counts as positive, or rounding would give a zero mode its sign
_FLAT_PER_GRADIENT, _LEAST_FLAT = 10, 4e-7  # see ``flat_curvature``
_MOST_FLAT = 1e-5  # far from convergence, true soft modes must still count
_NOISE = 0.1  # enough to seed every symmetry, too little to spoil a guess
_NOISE_WIDTH = 0.1  # hartree; the noise goes mostly to modes this near the lowest
# A subspace restarts before its own eigenproblem gets costly, and keeps enough to go on smoothly.
_RESTART_SIZE, _RESTART_PER_ROOT = 60, 8
_KEPT_SIZE, _KEPT_PER_ROOT = 15, 3


class Preconditioner(Protocol):
    """An approximation to a symmetric matrix, whose eigenvectors are known."""

    @property
    def eigenvalues(self) -> Array: ...

    def to_modes(self, vectors: Array) -> Array:
        """Return components along the eigenvectors."""

    def from_modes(self, components: Array) -> Array:
        """Undo ``to_modes``."""


@dataclass(frozen=True, eq=False)
class Diagonalized:
    """A preconditioner: a full matrix, with its eigenvectors as rows."""

    eigenvalues: Array
    vectors: Array

    @classmethod
    def of(cls, matrix: Array) -> Diagonalized:
        return cls(*conventional_eigh(matrix))

    def to_modes(self, vectors: Array) -> Array:
        return vectors @ self.vectors.T

    def from_modes(self, components: Array) -> Array:
        return components @ self.vectors


@dataclass(frozen=True, eq=False)
class BlockDiagonal:
    """A preconditioner: a leading block, then a diagonal."""

    eigenvalues: Array
    leading: Preconditioner

    @classmethod
    def of(cls, block: Array | Preconditioner, diagonal: Array) -> BlockDiagonal:
        leading = Diagonalized.of(block) if isinstance(block, np.ndarray) else block
        return cls(np.concatenate([leading.eigenvalues, diagonal]), leading)

    def to_modes(self, vectors: Array) -> Array:
        n = len(self.leading.eigenvalues)
        return np.hstack([self.leading.to_modes(vectors[:, :n]), vectors[:, n:]])

    def from_modes(self, components: Array) -> Array:
        n = len(self.leading.eigenvalues)
        return np.hstack([self.leading.from_modes(components[:, :n]), components[:, n:]])


def flat_curvature(gradient_norm: float) -> float:
    """Return the size below which a Hessian eigenvalue counts as zero.

    An exact zero mode shows a curvature of the order of the gradient that is left. Below the
    floor, the square of a response frequency would drown in rounding.
    """
    return float(np.clip(_FLAT_PER_GRADIENT * gradient_norm, _LEAST_FLAT, _MOST_FLAT))


def precondition(model: Preconditioner, residuals: Array, shifts: Array, floor: float) -> Array:
    """Return (model − shift)⁻¹ residual for each row, with denominators no nearer 0 than floor."""
    gaps = model.eigenvalues - shifts[:, None]
    denominators = np.copysign(abs(gaps) + floor, gaps + _NO_GAP)
    return model.from_modes(model.to_modes(residuals) / denominators)


def soft_directions(model: Preconditioner, count: int) -> Array:
    """Return the model's lowest modes with a little seeded noise.

    Without noise, a symmetry that the user did not declare would hide whole families of modes.
    """
    values = model.eigenvalues
    lowest = np.argsort(values.round(_TIE_DIGITS), kind="stable")[:count]
    noise = np.random.default_rng(0).normal(size=(len(lowest), len(values)))
    noise /= (values - values.min() + _NOISE_WIDTH) ** 2
    components = _NOISE * noise / np.linalg.norm(noise, axis=1, keepdims=True)
    components[np.arange(len(lowest)), lowest] += 1.0
    return model.from_modes(components)


def new_directions(basis: Array, vectors: Array) -> Array:
    """Return an orthonormal basis for what ``vectors`` add to the orthonormal ``basis``."""
    norms = np.linalg.norm(vectors, axis=1)
    vectors = vectors[norms > 0] / norms[norms > 0, None]
    for _ in range(2):  # the second pass removes what rounding left
        vectors = vectors - vectors @ basis.T @ basis
        squares, mixing = np.linalg.eigh(vectors @ vectors.T)
        kept = squares > _DEPENDENT**2
        vectors = (mixing[:, kept] / np.sqrt(squares[kept])).T @ vectors
    return vectors


class Subspace:
    """An orthonormal basis that grows, with the matrix applied to it and projected onto it."""

    def __init__(self, product: Product, size: int) -> None:
        self._product = product
        self._storage = np.empty((2, 0, size))
        self.matrix = np.zeros((0, 0))
        self._solved: tuple[Array, Array, Array] | None = None

    @property
    def eigenpairs(self) -> tuple[Array, Array]:
        """Ascending eigenvalues of the projected matrix, and its eigenvectors as rows."""
        if self._solved is None or self._solved[0] is not self.matrix:
            self._solved = self.matrix, *conventional_eigh(self.matrix, self.basis)
        return self._solved[1:]

    @property
    def basis(self) -> Array:
        return self._storage[0, : len(self.matrix)]

    @property
    def images(self) -> Array:
        return self._storage[1, : len(self.matrix)]

    @property
    def complete(self) -> bool:
        return len(self.matrix) == self._storage.shape[2]

    def fill(self, matrix: Array | None = None) -> None:
        """Take the whole space, which makes every result exact. Pass the matrix if it is known."""
        identity = np.eye(self._storage.shape[2])
        self._storage = np.array([identity, self._product(identity) if matrix is None else matrix])
        self.matrix = (self._storage[1] + self._storage[1].T) / 2

    def extend(self, vectors: Array) -> bool:
        """Add directions. Return whether any of them was new."""
        new = new_directions(self.basis, vectors)
        if not len(new):
            return False
        old, total = len(self.matrix), len(self.matrix) + len(new)
        if total > self._storage.shape[1]:
            grown = np.empty((2, 2 * total + 16, new.shape[1]))
            grown[:, :old] = self._storage[:, :old]
            self._storage = grown
        self._storage[:, old:total] = new, self._product(new)
        border = self._storage[1, old:total] @ self._storage[0, :total].T
        self.matrix = np.pad(self.matrix, (0, len(new)))
        self.matrix[old:], self.matrix[:, old:] = border, border.T
        return True

    def shrink(self, coefficients: Array) -> None:
        """Keep only these orthonormal combinations (rows) of the basis."""
        self._storage = coefficients @ self._storage[:, : len(self.matrix)]
        self.matrix = coefficients @ self.matrix @ coefficients.T

    def residuals(self, values: Array, coefficients: Array) -> Array:
        """Return (H − value) v for combinations v (rows) of the basis."""
        return coefficients @ self.images - values[:, None] * coefficients @ self.basis


class Eigenpairs(NamedTuple):
    """Ascending eigenvalues, eigenvectors as rows, and whether all of them converged."""

    values: Array
    vectors: Array
    converged: bool


def lowest_eigenpairs(
    space: Subspace,
    model: Preconditioner,
    count: int,
    tolerance: Callable[[Array], Array | float],
) -> Eigenpairs:
    """Grow a subspace by Davidson's block method until its lowest modes have converged.

    Args:
        space: Empty, or holding guesses.
        tolerance: Gives the residual norms to reach, from the current eigenvalues.
    """
    if len(space.matrix) < count:
        space.extend(soft_directions(model, count + 1))
    for _ in range(_MOST_ITERATIONS):
        all_values, all_vectors = space.eigenpairs
        values, coefficients = all_values[:count], all_vectors[:count]
        vectors = coefficients @ space.basis
        if space.complete:
            return Eigenpairs(values, vectors, True)
        residuals = space.residuals(values, coefficients)
        norms = np.linalg.norm(residuals, axis=1)
        if not (open_ := norms > tolerance(values)).any():
            return Eigenpairs(values, vectors, True)
        if len(space.matrix) > _RESTART_SIZE + _RESTART_PER_ROOT * count:
            space.shrink(all_vectors[: _KEPT_SIZE + _KEPT_PER_ROOT * count])
        corrections = precondition(model, residuals[open_], values[open_], floor=DAVIDSON_FLOOR)
        if not (space.extend(corrections) or space.extend(residuals[open_])):
            break
    return Eigenpairs(values, vectors, False)

"""What an optimizer may ask of an energy surface."""

from __future__ import annotations

from typing import Protocol, Self, runtime_checkable

from saddlewalk.arrays import Array
from saddlewalk.linalg.subspace import Preconditioner


class Point(Protocol):
    """An immutable point with its own orthonormal, non-redundant tangent coordinates.

    E(step(s)) = energy + gradient·s + ½ s·hessian(s) + O(s³). Sets of vectors are rows.
    """

    @property
    def energy(self) -> float: ...

    @property
    def gradient(self) -> Array: ...

    def hessian(self, vectors: Array) -> Array:
        """Multiply by the second derivative, 2(A−B)."""

    def preconditioner(self) -> Preconditioner:
        """Return a cheap likeness of the Hessian."""

    def step(self, vector: Array) -> Self:
        """Return the point that a tangent vector leads to."""


@runtime_checkable
class ComplexPoint(Protocol):
    """A point that builds full Hessians itself, for imaginary variations too."""

    def hessian_matrix(self, parity: int = +1) -> Array:
        """Return 2(A − parity·B)."""

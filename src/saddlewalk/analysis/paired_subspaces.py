"""The linear response, projected onto one subspace of real and one of imaginary variations."""

from __future__ import annotations

from functools import partial
from typing import Protocol

import numpy as np

from saddlewalk.analysis.response import ComplexArray, Response, solve_response
from saddlewalk.arrays import Array
from saddlewalk.linalg.subspace import UNSHIFTED_FLOOR, Preconditioner, Subspace, precondition
from saddlewalk.surfaces.frame import McscfSurface


class Responding(Protocol):
    """An ``McscfPoint``, or its variations of one other irrep."""

    @property
    def surface(self) -> McscfSurface: ...

    @property
    def gradient(self) -> Array: ...

    def hessian(self, vectors: Array, parity: int = +1) -> Array: ...

    def hessian_matrix(self, parity: int = +1) -> Array: ...

    def preconditioner(self, parity: int = +1) -> Preconditioner: ...

    def metric(self, vectors: Array, parity: int = +1) -> Array: ...


class PairedSubspaces:
    """The subspaces of 2(A−B) and 2(A+B), by parity. After a ``solve`` they may only grow."""

    def __init__(self, point: Responding, flat: float) -> None:
        self.point, self._flat, size = point, flat, len(point.gradient)
        self.spaces = {eta: Subspace(partial(point.hessian, parity=eta), size) for eta in (+1, -1)}
        self._turned = {eta: np.zeros((0, size)) for eta in self.spaces}  # 2W on each basis

    def solve(self) -> Response:
        """Return the roots of the projected problem, as combinations of each basis."""
        for parity, space in self.spaces.items():
            if len(added := space.basis[len(self._turned[parity]) :]):
                turned = 2 * self.point.metric(added, parity)
                self._turned[parity] = np.vstack([self._turned[parity], turned])
        xs, ys = self.spaces.values()
        return solve_response(xs.matrix, ys.matrix, ys.basis @ self._turned[+1].T, self._flat)

    def residuals(self, roots: Response) -> tuple[ComplexArray, ComplexArray]:
        """Return the residuals of both equations, shape (2, roots, size), and 2Wᵀy and 2Wx."""
        (frequencies, x, y), (xs, ys) = roots, self.spaces.values()
        turned = np.array([_combined(y, self._turned[-1]), _combined(x, self._turned[+1])])
        images = np.array([_combined(x, xs.images), _combined(y, ys.images)])
        return images - frequencies[:, None] * turned, turned

    def extend(self, residuals: ComplexArray) -> bool:
        """Add the corrections for some residuals. Return whether any was new."""
        grown = False
        for (parity, space), rows in zip(self.spaces.items(), residuals, strict=True):
            parts, model = np.vstack([rows.real, rows.imag]), self.point.preconditioner(parity)
            grown |= space.extend(precondition(model, parts, np.zeros(len(parts)), UNSHIFTED_FLOOR))
        return grown


def _combined(coefficients: ComplexArray, rows: Array) -> ComplexArray:
    """Multiply without making a complex copy of the long rows."""
    return coefficients.real @ rows + 1j * (coefficients.imag @ rows)

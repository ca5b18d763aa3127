"""Multiconfigurational linear response: (A−B)x = ω Wᵀy and (A+B)y = ω Wx.

The reference may be a saddle point, so neither A−B nor A+B need be positive. A real frequency
takes the sign of x·(A−B)x, which is that of the solution with positive norm.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from saddlewalk.arrays import Array
from saddlewalk.linalg.singular_values import null_space, svd

ComplexArray = NDArray[np.complexfloating]

PURELY_IMAGINARY = 1e-9  # hartree; the most that the real part of such a frequency may be
_SINGULAR_METRIC = 1e-9  # a variation with less metric leaves the state as it is
_COUPLED = 1e-4  # well above what a remaining gradient couples
_REAL = 1e-9  # relative imaginary part of ω² that rounding can give to a degenerate pair
_SMALL_SQUARE = 1e-2  # hartree²; below this, the rounding of ω² no longer shrinks with it
_SHARED = 1e-4  # zero modes of A−B and A+B that overlap less are unrelated


class Response(NamedTuple):
    """All solutions, by the real part of the frequency; zero frequencies are left out.

    Attributes:
        frequencies: Signed and real for a stable solution, complex or imaginary otherwise.
        real_parts: x of each solution, as rows.
        imaginary_parts: y of each solution, as rows.
    """

    frequencies: ComplexArray
    real_parts: ComplexArray
    imaginary_parts: ComplexArray

    @property
    def stable(self) -> NDArray[np.bool_]:
        return self.frequencies.imag == 0


class _Reduced(NamedTuple):
    """A matrix as Σ sign_k f_k f_kᵀ in variables that make the metric 1."""

    factors: Array
    signs: Array
    null: Array  # orthonormal zero modes, as columns
    back: Array  # to the original variables


def solve_response(real: Array, imaginary: Array, metric: Array, flat: float) -> Response:
    """Solve the response equations with full matrices.

    Args:
        real: A−B.
        imaginary: A+B.
        metric: W, with rows for the variables of A+B.
        flat: Eigenvalues of A±B below this in size are zero modes.
    """
    left, values, right = svd(metric)
    values = values[values > _SINGULAR_METRIC]
    xs = _unconstrained(real, right[len(values) :].T, flat)
    ys = _unconstrained(imaginary, left[:, len(values) :], flat)
    if xs.shape[1] < len(xs) or ys.shape[1] < len(ys):
        inner = solve_response(xs.T @ real @ xs, ys.T @ imaginary @ ys, ys.T @ metric @ xs, flat)
        return Response(inner.frequencies, inner.real_parts @ xs.T, inner.imaginary_parts @ ys.T)
    m, p = _reduce(real, right.T, values, flat), _reduce(imaginary, left, values, flat)

    # ω² are the eigenvalues of (A+B)(A−B); this similar matrix has no zero modes of A−B.
    cross = p.factors.T @ m.factors
    solve = np.linalg.eigh if (m.signs > 0).all() else np.linalg.eig  # the first is far faster
    squares, vectors = solve(cross.T * p.signs @ cross * m.signs)
    shared = (
        np.linalg.matrix_rank(p.null.T @ m.null, tol=_SHARED) if p.null.size and m.null.size else 0
    )
    kept = np.argsort(abs(squares))[p.null.shape[1] - shared :]
    squares, vectors = squares[kept].astype(complex), vectors[:, kept]
    squares.imag[abs(squares.imag) < _REAL * (abs(squares) + _SMALL_SQUARE)] = 0

    frequencies = np.sqrt(squares)
    norms = m.signs @ abs(vectors) ** 2
    frequencies[(frequencies.imag == 0) & (norms < 0)] *= -1
    y = m.factors * m.signs @ vectors / frequencies
    x = p.factors * p.signs @ (p.factors.T @ y) / frequencies
    order = np.lexsort((frequencies.imag, frequencies.real))
    return Response(frequencies[order], (m.back @ x).T[order], (p.back @ y).T[order])


def _unconstrained(matrix: Array, unseen: Array, flat: float) -> Array:
    """Return orthonormal columns for the variables that no idle direction pins.

    The rotation of an empty orbital has neither metric nor curvature. If it still couples to
    other variables, it acts as a Lagrange multiplier, and holds those at zero.
    """
    values, vectors = np.linalg.eigh(unseen.T @ matrix @ unseen)
    idle = unseen @ vectors[:, abs(values) <= flat]
    pinned, strengths, mixing = svd(matrix @ idle, full_matrices=False)
    if not (coupled := strengths > _COUPLED).any():
        return np.eye(len(matrix))
    return null_space(np.vstack([pinned.T[coupled], mixing[coupled] @ idle.T]))


def _reduce(matrix: Array, directions: Array, metric_values: Array, flat: float) -> _Reduced:
    """Eliminate the variables that the metric does not see, and factorize what remains.

    Such variables follow the others at once: they have no frequency of their own.
    """
    seen, unseen = np.hsplit(directions, [len(metric_values)])
    values, vectors = np.linalg.eigh(unseen.T @ matrix @ unseen)
    stiff = unseen @ vectors[:, abs(values) > flat]
    back = seen - stiff / values[abs(values) > flat] @ (stiff.T @ matrix @ seen)
    values, vectors = np.linalg.eigh(back.T @ matrix @ back)
    curved, scale = abs(values) > flat, np.sqrt(metric_values)[:, None]
    return _Reduced(
        factors=vectors[:, curved] * np.sqrt(abs(values[curved])) / scale,
        signs=np.sign(values[curved]),
        null=np.linalg.qr(scale * vectors[:, ~curved])[0],
        back=back / scale.T,
    )

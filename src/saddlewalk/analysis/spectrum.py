"""The low ends of the spectra of A−B, of A+B and of the linear response at a point."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from saddlewalk.analysis.response import ComplexArray, Response, solve_response
from saddlewalk.arrays import Array
from saddlewalk.linalg.inertia import lowest_modes
from saddlewalk.linalg.subspace import (
    UNSHIFTED_FLOOR,
    Eigenpairs,
    Preconditioner,
    Subspace,
    precondition,
)
from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint

_STIFF = 100.0  # a curvature that keeps a direction out of the low end of a spectrum
_RESPONSE_ITERATIONS = 60  # after these, the evidence is reported as unsettled
_RESPONSE_RESIDUAL = 3e-4  # the error of a frequency is of the order of its square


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


class Spectra(NamedTuple):
    """Eigenpairs of the two second derivatives 2(A∓B), and the response frequencies."""

    real: Eigenpairs
    imaginary: Eigenpairs
    frequencies: ComplexArray
    converged: bool


def spectra(point: Responding, flat: float) -> Spectra:
    """Return everything for a small problem; for a large one, all that is not positive and stable.

    Args:
        flat: Eigenvalues of 2(A±B) below this in size are zero modes.
    """
    size = len(point.gradient)
    spaces = {eta: Subspace(partial(point.hessian, parity=eta), size) for eta in (+1, -1)}
    if size <= point.surface.dense_limit:
        for parity, space in spaces.items():
            space.fill(point.hessian_matrix(parity))
        real, imaginary = (Eigenpairs(*space.eigenpairs, True) for space in spaces.values())
        metric = point.metric(np.eye(size)).T
        response = solve_response(spaces[+1].matrix, spaces[-1].matrix, 2 * metric, flat)
        return Spectra(real, imaginary, response.frequencies, True)

    real = lowest_modes(spaces[+1], point.preconditioner(+1), flat)
    spaces[-1].extend(real.vectors[real.values < -flat])
    imaginary = lowest_modes(spaces[-1], point.preconditioner(-1), flat)
    if not (real.converged and imaginary.converged):
        return Spectra(real, imaginary, np.zeros(0, complex), False)
    for space, other in ((spaces[+1], imaginary), (spaces[-1], real)):
        space.extend(other.vectors[other.values < flat])
    return Spectra(real, imaginary, *_low_response(point, spaces, flat))


def imaginary_modes_without(point: McscfPoint, level: Array, flat: float) -> Eigenpairs:
    """Return the low modes of 2(A+B), with mixing inside a degenerate level left out.

    Real mixing with a partner is a zero mode, and is projected out; so is its imaginary twin.

    Args:
        level: Orthonormal CI vectors of the point's energy, as rows.
    """
    size, count = len(point.gradient), point.surface.rotations.size
    mixing = point.join(np.zeros((len(level), count)), level)
    partners = np.linalg.svd(mixing, full_matrices=False)[2][: len(level) - 1]

    def product(vectors: Array) -> Array:
        inside = vectors @ partners.T @ partners
        images = point.hessian(vectors - inside, -1)
        return images - images @ partners.T @ partners + inside * _STIFF

    space = Subspace(product, size)
    if size <= point.surface.dense_limit:
        space.fill()
    return lowest_modes(space, point.preconditioner(-1), flat)


def _low_response(
    point: Responding, spaces: dict[int, Subspace], flat: float
) -> tuple[ComplexArray, bool]:
    """Converge the negative and unstable response roots in a pair of subspaces.

    The subspaces hold every negative mode of A−B and A+B. The projected problem has the form
    and the indices of the full one, and the indices fix how many such roots there are: two per
    negative excitation energy, one per imaginary frequency, two per complex pair.
    """
    xs, ys = spaces[+1], spaces[-1]
    for _ in range(_RESPONSE_ITERATIONS):
        metric = 2 * ys.basis @ point.metric(xs.basis).T
        response = solve_response(xs.matrix, ys.matrix, metric, flat)
        wanted = ~response.stable | (response.frequencies.real < 0)
        frequencies = response.frequencies[wanted]
        residuals = _residuals(point, xs, ys, Response(*(part[wanted] for part in response)))
        norms = np.hypot(*(np.linalg.norm(r, axis=1) for r in residuals.values()))
        if not (open_ := norms > _RESPONSE_RESIDUAL).any():
            return frequencies, _accounted_for(frequencies, xs, ys, flat)
        corrections = []
        for parity, residual in residuals.items():
            parts = np.vstack([residual[open_].real, residual[open_].imag])
            shifts = np.zeros(len(parts))
            corrections.append(
                precondition(point.preconditioner(parity), parts, shifts, UNSHIFTED_FLOOR)
            )
        if not (xs.extend(corrections[0]) | ys.extend(corrections[1])):
            break
    return frequencies, False


def _accounted_for(frequencies: ComplexArray, xs: Subspace, ys: Subspace, flat: float) -> bool:
    """Tell whether the roots use up both indices, so that none can be missing."""
    negative_modes = sum(int((space.eigenpairs[0] < -flat).sum()) for space in (xs, ys))
    zero_modes = sum(int((abs(space.eigenpairs[0]) <= flat).sum()) for space in (xs, ys))
    used = len(frequencies) + int((frequencies.imag == 0).sum())
    return 0 <= negative_modes - used <= zero_modes


def _residuals(
    point: Responding, xs: Subspace, ys: Subspace, roots: Response
) -> dict[int, ComplexArray]:
    """Return the residuals of both response equations, for solutions of unit length."""
    frequencies, x, y = roots
    length = np.linalg.norm(np.hstack([x, y]), axis=1, keepdims=True)

    def metric(coefficients: ComplexArray, basis: Array, parity: int) -> ComplexArray:
        both = point.metric(np.vstack([coefficients.real, coefficients.imag]) @ basis, parity)
        return 2 * frequencies[:, None] * (both[: len(x)] + 1j * both[len(x) :])

    return {
        +1: (x @ xs.images - metric(y, ys.basis, -1)) / length,
        -1: (y @ ys.images - metric(x, xs.basis, +1)) / length,
    }

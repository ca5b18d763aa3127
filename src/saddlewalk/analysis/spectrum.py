"""The low ends of the spectra of A−B, of A+B and of the linear response at a point."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from saddlewalk.analysis.paired_subspaces import PairedSubspaces, Responding
from saddlewalk.analysis.positive_response import lowest_excitations
from saddlewalk.analysis.response import ComplexArray, Response, solve_response
from saddlewalk.arrays import Array
from saddlewalk.linalg.inertia import lowest_modes
from saddlewalk.linalg.singular_values import svd
from saddlewalk.linalg.subspace import Eigenpairs, Subspace
from saddlewalk.surfaces.mcscf import McscfPoint

_STIFF = 100.0  # a curvature that keeps a direction out of the low end of a spectrum
_RESPONSE_ITERATIONS = 60  # after these, the evidence is reported as unsettled
_RESPONSE_RESIDUAL = 3e-4  # the error of a frequency is of the order of its square


class Spectra(NamedTuple):
    """Eigenpairs of the two second derivatives 2(A∓B), and the response frequencies."""

    real: Eigenpairs
    imaginary: Eigenpairs
    frequencies: ComplexArray
    converged: bool


def spectra(point: Responding, flat: float, excitations: int = 0) -> Spectra:
    """Return everything for a small problem; for a large one, all that is not positive and stable.

    Args:
        flat: Eigenvalues of 2(A±B) below this in size are zero modes.
        excitations: How many positive stable frequencies a large problem is to give as well.
    """
    paired = PairedSubspaces(point, flat)
    size, spaces = len(point.gradient), paired.spaces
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
    frequencies, converged = _low_response(paired, flat)
    if converged and excitations:
        frequencies = np.sort(np.append(frequencies, lowest_excitations(paired, excitations)))
    return Spectra(real, imaginary, frequencies, converged)


def imaginary_modes_without(point: McscfPoint, level: Array, flat: float) -> Eigenpairs:
    """Return the low modes of 2(A+B), with mixing inside a degenerate level left out.

    Real mixing with a partner is a zero mode, and is projected out; so is its imaginary twin.

    Args:
        level: Orthonormal CI vectors of the point's energy, as rows.
    """
    size, count = len(point.gradient), point.surface.rotations.size
    mixing = point.join(np.zeros((len(level), count)), level)
    partners = svd(mixing, full_matrices=False)[2][: len(level) - 1]

    def product(vectors: Array) -> Array:
        inside = vectors @ partners.T @ partners
        images = point.hessian(vectors - inside, -1)
        return images - images @ partners.T @ partners + inside * _STIFF

    space = Subspace(product, size)
    if size <= point.surface.dense_limit:
        space.fill()
    return lowest_modes(space, point.preconditioner(-1), flat)


def _low_response(paired: PairedSubspaces, flat: float) -> tuple[ComplexArray, bool]:
    """Converge the negative and unstable response roots in a pair of subspaces.

    The subspaces hold every negative mode of A−B and A+B. The projected problem has the form
    and the indices of the full one, and the indices fix how many such roots there are: two per
    negative excitation energy, one per imaginary frequency, two per complex pair.
    """
    for _ in range(_RESPONSE_ITERATIONS):
        response = paired.solve()
        wanted = ~response.stable | (response.frequencies.real < 0)
        frequencies, x, y = roots = Response(*(part[wanted] for part in response))
        residuals = paired.residuals(roots)[0] / np.linalg.norm(np.hstack([x, y]), axis=1)[:, None]
        if not (open_ := np.linalg.norm(residuals, axis=(0, 2)) > _RESPONSE_RESIDUAL).any():
            return frequencies, _accounted_for(frequencies, list(paired.spaces.values()), flat)
        if not paired.extend(residuals[:, open_]):
            break
    return frequencies, False


def _accounted_for(frequencies: ComplexArray, spaces: list[Subspace], flat: float) -> bool:
    """Tell whether the roots use up both indices, so that none can be missing."""
    negative_modes = sum(int((space.eigenpairs[0] < -flat).sum()) for space in spaces)
    zero_modes = sum(int((abs(space.eigenpairs[0]) <= flat).sum()) for space in spaces)
    used = len(frequencies) + int((frequencies.imag == 0).sum())
    return 0 <= negative_modes - used <= zero_modes

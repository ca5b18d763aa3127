"""The measurements that tell what a point of the surface is, whatever root was sought."""

from __future__ import annotations

from dataclasses import dataclass
from math import isfinite

import numpy as np

from saddlewalk.analysis.response import PURELY_IMAGINARY, ComplexArray
from saddlewalk.analysis.spectrum import imaginary_modes_without, spectra
from saddlewalk.analysis.zero_modes import name_zero_modes
from saddlewalk.arrays import Array
from saddlewalk.linalg.singular_values import null_space
from saddlewalk.linalg.subspace import Eigenpairs, flat_curvature
from saddlewalk.surfaces.frame import DEGENERATE as DEGENERATE
from saddlewalk.surfaces.mcscf import McscfPoint

_CI_RESIDUAL = 1e-3  # enough to put separate roots in order
_LEVEL_RESIDUAL = 1e-6  # where roots may be degenerate, their energies must tell
_MOST_CI_ROOTS = 30  # bounds the work where empty orbitals give many zero modes
_MOST_PARTNERS = 8  # an atomic G term has nine components


@dataclass(frozen=True, eq=False)
class Evidence:
    """All energies are in hartree. Large problems give only the low end of each spectrum.

    Attributes:
        real_eigenvalues: Of A−B, ascending.
        imaginary_eigenvalues: Of A+B, ascending.
        zero_mode_names: One phrase for each zero mode of A−B.
        excitation_energies: The stable response frequencies, signed and ascending.
        unstable_frequencies: The imaginary and complex ones.
        ci_root: The state's place, from 1, among the CI roots in its own orbitals.
        degeneracy: How many of those roots have the state's energy.
        settled: Whether every eigensolver converged.
    """

    energy: float
    gradient_norm: float
    index_real: int
    index_imag: int
    real_eigenvalues: Array
    imaginary_eigenvalues: Array
    zero_mode_names: tuple[str, ...]
    excitation_energies: Array
    unstable_frequencies: ComplexArray
    ci_root: int
    degeneracy: int
    settled: bool

    def is_stationary(self, gradient_norm: float) -> bool:
        """Tell whether the gradient is a number, and no longer than this."""
        return isfinite(self.gradient_norm) and self.gradient_norm <= gradient_norm

    @property
    def zero_modes(self) -> int:
        return len(self.zero_mode_names)

    @property
    def instabilities(self) -> int:
        return len(self.unstable_frequencies)

    @property
    def has_imaginary_frequency(self) -> bool:
        """Whether A−B and A+B curve down along unrelated directions: the mark of an impostor.

        A true state is unstable only where two modes resonate, which gives a complex pair.
        """
        return bool((abs(self.unstable_frequencies.real) < PURELY_IMAGINARY).any())

    @property
    def has_idle_mode(self) -> bool:
        """Whether a negative mode has no frequency, since it leaves the state as it is."""
        used = 2 * self.negative_excitations + self.instabilities
        return self.settled and self.zero_modes > 0 and used < self.index_real + self.index_imag

    @property
    def looks_spurious(self) -> bool:
        """Whether the search should go on, even if the indices are right."""
        return self.has_imaginary_frequency or self.has_idle_mode

    @property
    def negative_excitations(self) -> int:
        return int((self.excitation_energies < 0).sum())


def examine(point: McscfPoint) -> Evidence:
    """Measure both indices, the linear response and the CI root of a point."""
    norm = float(np.linalg.norm([point.gradient, point.plain_gradient], axis=1).max())
    flat = flat_curvature(norm)
    real, imaginary, frequencies, converged = spectra(point, flat)
    index_real = int((real.values < -flat).sum())
    zero_modes = real.vectors[abs(real.values) <= flat]
    roots = _ci_roots_through(point, index_real, len(zero_modes))
    level = np.flatnonzero(abs(roots.values - point.energy) < DEGENERATE + norm**2)
    if len(level) > 1 and len(zero_modes):
        imaginary = imaginary_modes_without(point, roots.vectors[level], flat)
    return Evidence(
        energy=point.energy,
        gradient_norm=norm,
        index_real=index_real,
        index_imag=int((imaginary.values < -flat).sum()),
        real_eigenvalues=real.values / 2,
        imaginary_eigenvalues=imaginary.values / 2,
        zero_mode_names=name_zero_modes(point, zero_modes),
        excitation_energies=frequencies[frequencies.imag == 0].real,
        unstable_frequencies=frequencies[frequencies.imag != 0],
        ci_root=1 + int(level[0] if len(level) else np.argmax(abs(roots.vectors @ point.ci))),
        degeneracy=max(len(level), 1),
        settled=converged and imaginary.converged and roots.converged,
    )


def _ci_roots_through(point: McscfPoint, index: int, zero_modes: int) -> Eigenpairs:
    """Return the CI roots up to the state's own level, at least.

    Each lower root is a direction of negative curvature, and each other root of the same energy
    is a zero mode. That bounds how many there can be.
    """
    size, count = point.surface.basis.size, min(index + zero_modes, _MOST_CI_ROOTS) + 1
    if size <= point.surface.dense_limit:
        return point.frame.ci_roots(size)
    if count == 1:
        return Eigenpairs(np.array([point.energy]), point.ci[None], True)
    residual = _LEVEL_RESIDUAL if zero_modes else _CI_RESIDUAL
    return point.frame.ci_roots(count, residual, point.ci[None])


def degenerate_partners(point: McscfPoint, index: int) -> list[McscfPoint]:
    """Return the other CI roots of the point's energy, orthogonal to it and to each other."""
    roots = _ci_roots_through(point, index, _MOST_PARTNERS)
    level = roots.vectors[abs(roots.values - point.energy) < DEGENERATE]
    others = null_space((level @ point.ci)[None]).T @ level
    return [McscfPoint(point.frame, ci) for ci in others]

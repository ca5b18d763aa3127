"""Bacalis's functional F_n, which has a local minimum at the nth excited state.

From N. C. Bacalis, "The Need, Benefits, and Demonstration of a Minimization Principle for
Excited States", eq. 1.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from saddlewalk.arrays import Array

_POLE_MARGIN = 1e-10  # nearer to a pole of F_n, rounding decides the side


@dataclass(frozen=True)
class FunctionalValue:
    """F_n in hartree, and its partial derivatives at fixed lower energies.

    Attributes:
        value: F_n, or infinity at a pole, where the derivatives are NaN.
        d_energy: ∂F_n/∂E.
        d_overlaps: ∂F_n/∂S_i, shape (n,).
        d_couplings: ∂F_n/∂H_i, shape (n,).
    """

    value: float
    d_energy: float
    d_overlaps: Array
    d_couplings: Array


def bacalis_functional(
    energy: float, lower_energies: ArrayLike, overlaps: ArrayLike, couplings: ArrayLike
) -> FunctionalValue:
    """Evaluate F_n = E + 2 Σ_i (E S_i − H_i)² / (E − E_i) / (1 − Σ_i S_i²).

    All functions are real and normalised. Energies and couplings must share one zero: if E holds
    the nuclear repulsion, H_i holds it too, times S_i.

    F_n ≥ E only where E lies above every E_i and Σ S_i² < 1. Elsewhere the formula is evaluated as
    it stands and is unbounded below, so a minimiser must keep to that region.

    Args:
        energy: E = ⟨φ|H|φ⟩ of the trial function φ.
        lower_energies: E_i = ⟨φ_i|H|φ_i⟩ of the n lower approximants, shape (n,); n may be 0.
        overlaps: S_i = ⟨φ_i|φ⟩, shape (n,).
        couplings: H_i = ⟨φ_i|H|φ⟩, shape (n,).
    """
    lower, overlap, coupling = (
        np.asarray(values, dtype=float) for values in (lower_energies, overlaps, couplings)
    )
    if lower.ndim != 1 or not lower.shape == overlap.shape == coupling.shape:
        raise ValueError("F_n needs one energy, one overlap and one coupling per lower state.")
    gaps = energy - lower
    remainder = 1.0 - float(overlap @ overlap)
    if remainder == 0.0 or not gaps.all():
        undefined = np.full_like(lower, math.nan)
        return FunctionalValue(math.inf, math.nan, undefined, undefined)

    residuals = energy * overlap - coupling
    ratios = residuals / gaps
    correction = 2.0 * float(residuals @ ratios) / remainder
    return FunctionalValue(
        value=float(energy + correction),
        d_energy=1.0 + 2.0 * float(ratios @ (2.0 * overlap - ratios)) / remainder,
        d_overlaps=(4.0 * energy * ratios + 2.0 * correction * overlap) / remainder,
        d_couplings=-4.0 * ratios / remainder,
    )


def above_pole(energy: float, lower_energies: Array, overlaps: Array) -> bool:
    """Tell whether a function lies in the region where F_n ≥ E, by more than rounding."""
    return bool(
        np.all(energy > lower_energies + _POLE_MARGIN) and overlaps @ overlaps < 1 - _POLE_MARGIN
    )


def recognize_root(
    energies: Array, lower_energies: Array, overlaps: Array, couplings: Array
) -> int | None:
    """Return the position of the root with the lowest F_n, which continues the excited state.

    Roots outside the region where F_n ≥ E are passed over. Without that, a root that describes a
    lower state better than its approximant does would win, with an F_n far below every eigenvalue.
    If no root is left, the result is None.

    Args:
        energies: E of each root, shape (roots,).
        lower_energies: E_i, shape (n,).
        overlaps: S_i of each root, shape (roots, n).
        couplings: H_i of each root, shape (roots, n).
    """
    values = {
        root: bacalis_functional(energy, lower_energies, overlap, couplings[root]).value
        for root, (energy, overlap) in enumerate(zip(energies, overlaps, strict=True))
        if above_pole(energy, lower_energies, overlap)
    }
    return min(values, key=values.__getitem__, default=None)

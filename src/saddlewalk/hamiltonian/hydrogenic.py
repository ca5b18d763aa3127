"""An atom in the lowest hydrogenic s functions of its own nuclear charge.

For Z = 1 the radial functions are R_n(r) = 2 n^(-5/2) L¹_{n-1}(2r/n) exp(-r/n). Every repulsion
integral is a rational number times these norms. Its terms alternate in sign and cancel over many
digits, so it is summed exactly. A charge Z multiplies h by Z² and the repulsion by Z.
"""

from __future__ import annotations

import functools
import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.model import ModelIntegrals

_Polynomial = NDArray[np.object_]  # Fractions, by ascending power of r


def hydrogenic_integrals(nuclear_charge: float, functions: int, electrons: int) -> ModelIntegrals:
    """Return the integrals over 1s, 2s, ..., in hartree, without symmetry."""
    return ModelIntegrals(
        one_electron=np.diag(-0.5 * (nuclear_charge / np.arange(1, functions + 1)) ** 2),
        two_electron=nuclear_charge * _repulsion(functions),
        constant=0.0,
        electrons=electrons,
        group="C1",
        irreps=("A",) * functions,
    )


@functools.cache
def _repulsion(functions: int) -> Array:
    """Return (pq|rs) for Z = 1 with eightfold packing."""
    pairs = [(p, q) for p in range(1, functions + 1) for q in range(1, p + 1)]
    # The radial density r² R_p R_q is norm · r · density(r) · exp(-decay · r).
    norms = [4 / (p * q) ** 2.5 for p, q in pairs]
    decays = [Fraction(1, p) + Fraction(1, q) for p, q in pairs]
    densities = [np.append(0, np.convolve(_laguerre(p), _laguerre(q))) for p, q in pairs]
    values = []
    for i, (density, decay) in enumerate(zip(densities, decays, strict=True)):
        screening = _screening(density, decay)
        for j in range(i + 1):
            bare = screening[0] * _integral(densities[j], decays[j])
            screened = _integral(np.convolve(screening, densities[j]), decay + decays[j])
            values.append(norms[i] * norms[j] * float(bare - screened))
    return np.array(values)


def _laguerre(n: int) -> _Polynomial:
    """Return L¹_{n-1}(2r/n)."""
    return np.array(
        [math.comb(n, k + 1) * Fraction(-2, n) ** k / math.factorial(k) for k in range(n)]
    )


def _screening(density: _Polynomial, decay: Fraction) -> _Polynomial:
    """Return s(r) such that the potential is V(r) = (s(0) − s(r) exp(−decay·r)) / r.

    Poisson's equation, (rV)″ = −density(r) exp(−decay·r), gives each coefficient of s from the
    two above it.
    """
    s = [Fraction(0)] * (len(density) + 2)
    for k in reversed(range(len(density))):
        s[k] = (density[k] + (k + 1) * (2 * decay * s[k + 1] - (k + 2) * s[k + 2])) / decay**2
    return np.array(s[:-2])


def _integral(polynomial: _Polynomial, decay: Fraction) -> Fraction:
    """Return ∫ polynomial(r) exp(−decay·r) dr from 0 to ∞, by Horner's rule."""
    total = Fraction(0)
    for k in reversed(range(len(polynomial))):
        total = (polynomial[k] + (k + 1) * total) / decay
    return total

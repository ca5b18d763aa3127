"""Overlap and Hamiltonian matrices of helium's ¹S functions in Hylleraas coordinates.

With s = r₁ + r₂, t = r₁ − r₂ and u = r₁₂, a basis function is

    (1 + P₁₂) exp(−α r₁) (1 − γ r₂) exp(−β r₂) sⁱ t²ʲ uᵏ.

The volume element 8π² r₁ r₂ u cancels every denominator of the Hamiltonian. In perimetric
coordinates, which each run from 0 to ∞, all integrands are then polynomials times exponentials,
and Gauss–Laguerre quadrature is exact.
"""

from __future__ import annotations

import functools
import itertools
from dataclasses import dataclass

import numpy as np

from saddlewalk.arrays import Array, IntArray

NUCLEAR_CHARGE = 2.0

Powers = tuple[tuple[int, int, int], ...]


def powers_up_to(order: int) -> Powers:
    """Return the (order + 1)³ triples (i, j, k) of sⁱ t²ʲ uᵏ with no entry above ``order``."""
    return tuple((i, j, k) for i, j, k in itertools.product(range(order + 1), repeat=3))


@dataclass(frozen=True)
class HylleraasBasis:
    """A symmetrised orbital product times powers of s, t² and u.

    Attributes:
        powers: (i, j, k) of each term sⁱ t²ʲ uᵏ.
        inner: Exponent α of the 1s orbital, in 1/bohr.
        outer: Exponent β of the other orbital, in 1/bohr.
        slope: γ, in 1/bohr. If positive, the outer orbital has a node at r = 1/γ.
    """

    powers: Powers
    inner: float
    outer: float
    slope: float = 0.0

    @property
    def degree(self) -> int:
        """Highest degree of the polynomial factor."""
        return 1 + max(i + 2 * j + k for i, j, k in self.powers)


def matrices(bra: HylleraasBasis, ket: HylleraasBasis) -> tuple[Array, Array]:
    """Return the overlap and the Hamiltonian (hartree), each of shape (bra terms, ket terms)."""
    direct, exchange = (_half_matrices(bra, ket, exchanged) for exchanged in (False, True))
    overlap, hamiltonian = 2.0 * (direct + exchange)
    return overlap, hamiltonian


def _half_matrices(bra: HylleraasBasis, ket: HylleraasBasis, exchanged: bool) -> Array:
    """Stack S and H between unsymmetrised functions, the ket's electrons exchanged or not."""
    first, second = (ket.outer, ket.inner) if exchanged else (ket.inner, ket.outer)
    degree = bra.degree + ket.degree + 3  # the volume element is cubic
    r1, r2, u, weights = _quadrature(bra.inner + first, bra.outer + second, degree)
    f, f_1, f_2, f_u = _values_and_slopes(bra, r1, r2, u)
    if exchanged:
        g, g_2, g_1, g_u = _values_and_slopes(ket, r2, r1, u)
    else:
        g, g_1, g_2, g_u = _values_and_slopes(ket, r1, r2, u)

    # Cosines of the angles between each electron's radius and the line from the other electron.
    cos_1 = (r1**2 - r2**2 + u**2) / (2.0 * r1 * u)
    cos_2 = (r2**2 - r1**2 + u**2) / (2.0 * r2 * u)
    potential = 1.0 / u - NUCLEAR_CHARGE * (1.0 / r1 + 1.0 / r2)
    twice_kinetic = (
        (weights * f_1) @ (g_1 + cos_1 * g_u).T
        + (weights * f_2) @ (g_2 + cos_2 * g_u).T
        + (weights * f_u) @ (2.0 * g_u + cos_1 * g_1 + cos_2 * g_2).T
    )
    return np.array([(weights * f) @ g.T, 0.5 * twice_kinetic + (weights * potential * f) @ g.T])


def _values_and_slopes(
    basis: HylleraasBasis, r1: Array, r2: Array, u: Array
) -> tuple[Array, Array, Array, Array]:
    """Return each unsymmetrised function and its ∂/∂r₁, ∂/∂r₂, ∂/∂u, over their exponential."""
    i, j, k = np.array(basis.powers).T
    s_power, s_slope = _monomials(r1 + r2, i)
    t_power, t_slope = _monomials(r1 - r2, 2 * j)
    u_power, u_slope = _monomials(u, k)
    term = s_power * t_power * u_power
    along_s, along_t = s_slope * t_power * u_power, s_power * t_slope * u_power
    node = 1.0 - basis.slope * r2
    return (
        node * term,
        node * (along_s + along_t - basis.inner * term),
        node * (along_s - along_t - basis.outer * term) - basis.slope * term,
        node * s_power * t_power * u_slope,
    )


def _monomials(x: Array, exponents: IntArray) -> tuple[Array, Array]:
    """Return xⁿ and n xⁿ⁻¹, each of shape (exponents, points)."""
    table = np.vander(x, int(exponents.max()) + 1, increasing=True).T
    return table[exponents], exponents[:, None] * table[np.maximum(exponents - 1, 0)]


def _quadrature(a: float, b: float, degree: int) -> tuple[Array, Array, Array, Array]:
    """Return r₁, r₂, u and weights that hold exp(−a r₁ − b r₂) and the volume element.

    In perimetric coordinates r₁ = x + z, r₂ = y + z and u = x + y, with Jacobian 2.
    """
    nodes, weights = _laguerre_cube(degree // 2 + 1)
    x, y, z = nodes / np.array([[a], [b], [a + b]])
    r1, r2, u = x + z, y + z, x + y
    return r1, r2, u, 16.0 * np.pi**2 * weights * r1 * r2 * u / (a * b * (a + b))


@functools.cache
def _laguerre_cube(points: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.laguerre.laggauss(points)
    indices = np.indices((points,) * 3).reshape(3, -1)
    return nodes[indices], weights[indices].prod(axis=0)

"""The spin in a matrix element, by Wigner and Eckart's theorem.

For an operator Σ_k o_k s_k between the multiplets a and b,

    ⟨a M|Σ_k o_k s_k|b M′⟩ = Σ_k (Σ_μν o_k,μν Q_μν) T_k[M, M′].

Q is ``spin_density``, between the two components with M = M′ = min(S_a, S_b), and T is
``spin_factors``. Components descend from M = S, with Condon and Shortley's phases.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyscf.fci import addons, direct_spin1

from saddlewalk.arrays import Array
from saddlewalk.surfaces.biorthogonal import CompleteSpace, Expansion, biorthogonal_pairs
from saddlewalk.surfaces.wavefunction import Wavefunction

Complex = NDArray[np.complexfloating[Any, Any]]


def can_couple(first: int, second: int) -> bool:
    """Tell whether a vector in spin space joins two multiplicities."""
    return abs(first - second) <= 2 < first + second


class _CommonProjection(CompleteSpace):
    """Holds the component M = S of one state, and M = S − 1 of a state of the next spin."""

    def embed(self, wavefunction: Wavefunction) -> Expansion:
        (alpha, beta), size = self.electrons, self.n_active
        multiplicity = wavefunction.space.multiplicity
        if multiplicity == alpha - beta + 1:
            return super().embed(wavefunction)
        top = CompleteSpace(self.n_core, size, (alpha + 1, beta - 1)).embed(wavefunction)
        lowered = np.zeros(self.shape)
        for t in range(size):
            emptied = addons.des_a(top.ci, size, (alpha + 1, beta - 1), t)
            lowered += addons.cre_b(emptied, size, (alpha, beta - 1), t)
        # The new β electron also passes the core's α electrons, which PySCF does not see.
        return top._replace(ci=(-1) ** self.n_core * lowered / np.sqrt(multiplicity - 1))


def spin_density(bra: Wavefunction, ket: Wavefunction, basis_overlap: Array) -> Array:
    """Return Q, half the α less the β transition density, exactly, whatever the two orbitals."""
    spaces = sorted((bra.space, ket.space), key=lambda space: space.multiplicity)
    space, density = _CommonProjection.around(*spaces), np.zeros_like(basis_overlap)
    for left, right, *_ in biorthogonal_pairs(space, bra, ket, basis_overlap):
        alpha, beta = direct_spin1.trans_rdm1s(left.ci, right.ci, space.n_active, space.electrons)
        density += left.active @ (alpha - beta).T @ right.active.T / 2
    return density


def spin_matrices(multiplicity: int) -> Complex:
    """Return S_x, S_y and S_z, shape (3, multiplicity, multiplicity)."""
    spin = (multiplicity - 1) / 2
    m = spin - np.arange(multiplicity)
    raising = np.diag(np.sqrt((spin - m[1:]) * (spin + m[1:] + 1)), 1)
    return np.array([(raising + raising.T) / 2, (raising - raising.T) / 2j, np.diag(m)])


@cache
def spin_factors(bra: int, ket: int) -> Complex:
    """Return T between two multiplicities, shape (3, bra, ket)."""
    if not can_couple(bra, ket):
        return np.zeros((3, bra, ket), complex)
    if bra == ket:
        return spin_matrices(bra) / ((bra - 1) / 2)
    if bra < ket:
        return spin_factors(ket, bra).conj().swapaxes(1, 2)
    # Clebsch–Gordan coefficients ⟨S M′; 1 q|S + 1 M⟩, over that with M = M′ = S.
    below, above = np.arange(ket) + 1.0, np.arange(ket, 0.0, -1)  # S − M′ + 1 and S + M′ + 1
    up = np.eye(bra, ket) * np.sqrt(above * (above + 1) / (2 * ket))
    level = np.eye(bra, ket, -1) * np.sqrt(below * above / ket)
    down = np.eye(bra, ket, -2) * np.sqrt(below * (below + 1) / (2 * ket))
    return np.array([(down - up) / np.sqrt(2), 1j * (down + up) / np.sqrt(2), level])

"""The MP2 density from fitting factors, for one occupied orbital at a time.

PySCF would hold all amplitudes, which for 400 basis functions take gigabytes.
"""

from __future__ import annotations

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.packed import transformed


def mp2_density(factors: Array, orbitals: Array, energies: Array, occupations: Array) -> Array:
    """Return the unrelaxed density of the doubles, for both spins, between the orbitals.

    With t_iajb = (ia|jb) / (ε_i + ε_j − ε_a − ε_b), antisymmetrized between equal spins, the
    virtual block gains Σ t_iajb t_icjb and the occupied block loses Σ t_iajb t_iakb.

    Args:
        occupations: 0, 1 or 2. Both spins take the same orbitals and energies.
    """
    closed = not (occupations == 1).any()
    spins = [occupations > 0] if closed else [occupations > 0, occupations > 1]
    spins = [held for held in spins if held.any() and not held.all()]
    pairs = [transformed(factors, orbitals[:, held], orbitals[:, ~held]) for held in spins]
    change = np.zeros((len(energies),) * 2)
    for first, own in zip(spins, pairs, strict=True):
        for second, other in zip(spins, pairs, strict=True):
            gaps = energies[second, None] - energies[~second] - energies[~first, None, None]
            for i, energy in enumerate(energies[first]):
                amplitudes = np.tensordot(own[:, i], other, (0, 0)) / (gaps + energy)  # [a, j, b]
                terms = [amplitudes] if closed or first is not second else []
                if first is second:  # the sums then meet each pair twice
                    terms.append((amplitudes - amplitudes.transpose(2, 1, 0)) / np.sqrt(2))
                for term in terms:
                    change[np.ix_(~first, ~first)] += _gram(term)
                    change[np.ix_(second, second)] -= _gram(term.transpose(1, 0, 2))
    return np.diag(occupations) + (2 if closed else 1) * change


def _gram(tensor: Array) -> Array:
    rows = tensor.reshape(len(tensor), -1)
    return rows @ rows.T

"""What NEVPT2 needs of the active space: overlaps and energies of each kind of perturber.

The active part of a perturber is Σ_μ c_μ τ_μ|J⟩, with τ_μ made of ladder operators. Its norm
follows from ⟨τ_μ I|τ_ν J⟩, and its energy from ⟨τ_μ J|H − E_J|τ_ν J⟩, both summed over spins.
Vectors take the place of the density matrices of three and four particles. For two operators,

    (H − E) o_u o_t|J⟩ = o_u (H − E) o_t|J⟩ − o_t (H − E) o_u|J⟩ + {[H, o_u], o_t}|J⟩,

so H acts only on vectors with one electron more or less. Each |J⟩ must be an eigenvector of H.
"""

from __future__ import annotations

from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from saddlewalk.arrays import Array, IntArray
from saddlewalk.perturbation.ladder import ADD, ALPHA, BETA, REMOVE, Vectors, overlaps, own_overlaps
from saddlewalk.surfaces.frame import Frame


class Part(NamedTuple):
    """``overlaps`` is indexed [I, J, μ, ν], and ``energies`` [J, μ, ν]."""

    overlaps: Array
    energies: Array

    def of(self, state: int) -> Array:
        """Return the overlaps of all states with this one, and then its energies, as one stack."""
        return np.concatenate([self.overlaps[:, state], self.energies[state, None]])


class ActiveParts:
    """The parts for some CI roots in one frame.

    Attributes:
        one: For τ = a†_t and a_t, by the change.
        two: For τ = o_u o_t, with μ = (u, t), by the changes of t and of u.
        singlet: For τ = E_ut.
    """

    def __init__(self, frame: Frame, roots: Array) -> None:
        self._one_electron, self._repulsion = map(np.ascontiguousarray, frame.active_integrals)
        self._energies = np.einsum("ki,ki->k", roots, frame.ci_product(roots))
        self._states = Vectors.of(frame.surface.basis, roots)
        # A singlet is the same with α and β exchanged, so the first operator's spin may be α.
        self._spins = (ALPHA,) if frame.surface.space.multiplicity == 1 else (ALPHA, BETA)
        self._moved = {
            (spin, change): self._states.moved(spin, change)
            for spin in (ALPHA, BETA)
            for change in (ADD, REMOVE)
        }
        self._acted = {key: self._excess(vectors) for key, vectors in self._moved.items()}
        self._excited = reduce(add, (self._moved[s, REMOVE].moved(s, ADD) for s in (ALPHA, BETA)))
        self.one = {
            change: self._summed(
                [self._part(self._moved[s, change], s, change) for s in self._spins]
            )
            for change in (ADD, REMOVE)
        }
        self.two = {(change, change): self._pairs(change, change)[0] for change in (ADD, REMOVE)}
        self.two[REMOVE, ADD], self.singlet = self._excitations()

    def _excess(self, vectors: Vectors) -> Vectors:
        return vectors.excess(self._one_electron, self._repulsion, self._energies)

    def _part(self, vectors: Vectors, spin: int, change: int) -> Part:
        return Part(overlaps(vectors, vectors), own_overlaps(vectors, self._acted[spin, change]))

    def _summed(self, parts: list[Part]) -> Part:
        return Part(*(2 / len(self._spins) * np.sum(own, 0) for own in zip(*parts, strict=True)))

    def _with_anticommutator(self, part: Part, sign: int) -> Part:
        """Add ±Σ (tx|uw) o_w o_x: the whole anticommutator, unless it is of a† and a."""
        pairs = len(self._one_electron) ** 2
        integrals = self._repulsion.transpose(2, 0, 3, 1).reshape(pairs, pairs)
        own = np.einsum("jjmn->jmn", part.overlaps)
        return Part(part.overlaps, part.energies + sign * own @ integrals)

    def _pairs(self, first: int, second: int) -> tuple[Part, Array]:
        """Return the part for o_u o_t, and the first two terms' products with E_ut|J⟩."""
        size, parts = len(self._one_electron), []
        swapped = np.arange(size**2).reshape(size, size).T.ravel()
        singlet = np.zeros((len(self._energies), size**2, size**2))
        for spin, other in ((spin, other) for spin in self._spins for other in (ALPHA, BETA)):
            vectors = self._moved[spin, first].moved(other, second)
            acted = self._acted[spin, first].moved(other, second)
            acted.values[...] -= self._acted[other, second].moved(spin, first).values[swapped]
            parts.append(Part(overlaps(vectors, vectors), own_overlaps(vectors, acted)))
            if first != second and spin == other:
                singlet += 2 / len(self._spins) * own_overlaps(self._excited, acted)
        return self._with_anticommutator(self._summed(parts), first * second), singlet

    def _excitations(self) -> tuple[Part, Part]:
        """Equal spins leave h_tu + Σ (tu|vx) E_vx more of the anticommutator."""
        (every, acted), pairs = self._pairs(REMOVE, ADD), len(self._one_electron) ** 2
        metric = overlaps(self._excited, self._excited)
        rest = own_overlaps(self._excited, self._states) * self._one_electron.ravel()
        rest += np.einsum("jjmn->jmn", metric) @ self._repulsion.reshape(pairs, pairs)
        singlet = self._with_anticommutator(Part(metric, acted + 2 * rest), -1)
        return Part(every.overlaps, every.energies + rest), singlet

    def three(self, change: int, one: Array, two: Array, irreps: IntArray) -> Part:
        """Return the part for τ_p = Σ_t o_t (f_pt + Σ (pt|uv) E_uv), with p an outer orbital.

        Args:
            one: f, shape (p, t).
            two: Shape (p, t, u, v).
            irreps: Of each p.
        """
        inner, parts = self._states.determinants.orbital_irreps, []
        reached, states = irreps ^ self._states.irreps, len(self._energies)
        for spin in self._spins:
            listed = self._moved[spin, change].determinants
            total = Vectors(listed, reached, np.zeros((len(irreps), states, listed.width)))
            for t, irrep in enumerate(inner):
                pairs = two[:, t].reshape(len(irreps), len(inner) ** 2)
                before = self._excited.combined(pairs, reached ^ irrep)
                before += self._states.combined(one[:, t, None], reached ^ irrep)
                total += before.moved(spin, change, np.array([t]))
            parts.append(Part(overlaps(total, total), own_overlaps(total, self._excess(total))))
        return self._summed(parts)

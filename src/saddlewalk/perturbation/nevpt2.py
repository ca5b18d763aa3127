"""Strongly contracted NEVPT2, with the couplings between states that share their orbitals.

A *perturber* V_l is the part of H|J⟩ that has the core holes and virtual electrons l, in the
canonical orbitals of state J. With E_l its mean energy under Dyall's Hamiltonian,

    |J′⟩ = Σ_l V_l / (E_J − E_l).

⟨J|H|J′⟩ is the second-order energy, and ⟨I|H|J′⟩ the coupling of quasi-degenerate NEVPT2 (Angeli,
Borini, Cestari and Cimiraglia, 2004). Indices: i, j core; t, u, v active; a, b virtual.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from saddlewalk.arrays import Array
from saddlewalk.perturbation.active_parts import ActiveParts, Part
from saddlewalk.perturbation.ladder import ADD, REMOVE
from saddlewalk.perturbation.orbitals import Turn, canonical, whole_fock
from saddlewalk.surfaces.frame import Frame
from saddlewalk.surfaces.mcscf import McscfPoint

_ABSENT = 1e-14  # squared norm of a perturber that is only rounding, as in PySCF


class SecondOrder(NamedTuple):
    """⟨I|H|J′⟩ in hartree, and for each |J′⟩ the weight of its largest perturber."""

    matrix: Array
    largest_weights: Array


class _Perturbers(NamedTuple):
    """Some terms of a sum. A perturber may have two, which differ in the order of two indices.

    Attributes:
        terms: ⟨V^I|V^J⟩ for each I, and then ⟨V^J|H − E_J|V^J⟩ within the active space.
        gaps: The energies of the virtual electrons, less those of the core holes.
        swapped: ``terms`` for the other order.
    """

    terms: Array
    gaps: Array
    swapped: Array | float = 0.0


def nevpt2(frame: Frame, roots: Array, core: Turn) -> SecondOrder:
    """Return the second order for CI roots, given as rows.

    Args:
        core: The combinations of core orbitals to correlate. The others are frozen.
    """
    layout, parts = frame.surface.layout, ActiveParts(frame, roots)
    densities = np.einsum("jjtu->jtu", parts.one[REMOVE].overlaps)
    focks = [whole_fock(frame, density) for density in densities]
    virtual = Turn.among(layout.irreps, slice(layout.n_occupied, None))
    core, virtual = (canonical(focks[0], own)[1] for own in (core, virtual))
    integrals = _Integrals.of(frame, core, virtual)
    singles = integrals.singles(parts, core, virtual)
    matrix, largest = np.zeros((len(roots),) * 2), np.zeros(len(roots))
    for state, fock in enumerate(focks):
        (below, holes), (above, particles) = canonical(fock, core), canonical(fock, virtual)
        turns = core.matrix.T @ holes.matrix, virtual.matrix.T @ particles.matrix
        own = integrals.turned(*turns) if state else integrals
        if not state:  # its orbitals are those of the integrals, whatever rounding would choose
            turns = np.eye(len(below)), np.eye(len(above))
        kinds = [
            _Perturbers(np.einsum("pm,kpq,qm->km", turn, part.of(state), turn, optimize=True), gaps)
            for part, turn, gaps in zip(singles, turns, (-below, above), strict=True)
        ]
        for terms, gaps, swapped in (*kinds, *own.perturbers(parts, state, below, above)):
            whole = terms + swapped
            present = whole[state] > _ABSENT
            norms = whole[state][present]
            denominators = gaps[present] + whole[-1][present] / norms
            matrix[:, state] -= terms[:-1, present] @ (1 / denominators)
            largest[state] = (terms[state, present] / denominators**2).max(initial=largest[state])
    return SecondOrder(matrix, largest)


def nevpt2_correction(point: McscfPoint) -> float:
    """Return one state's second-order energy in hartree, with all electrons correlated."""
    layout = point.surface.layout
    core = Turn.among(layout.irreps, slice(layout.n_core))
    return float(nevpt2(point.frame, point.ci[None], core).matrix.item())


def _form(left: Array, stack: Array, right: Array) -> Array:
    """Return Σ left_μ M_μν right_ν for each M of the stack; μ and ν are the last axes."""
    return np.array([(left * np.tensordot(right, matrix, (-1, 1))).sum(-1) for matrix in stack])


class _Integrals(NamedTuple):
    """Between holes p, r (core, then active) and particles q, s (active, then virtual).

    Attributes:
        two: (pq|rs).
        fock: The inactive Fock matrix, indexed [p, q].
        c: The number of correlated core orbitals.
        n: The number of active ones.
    """

    two: Array
    fock: Array
    c: int
    n: int

    @classmethod
    def of(cls, frame: Frame, core: Turn, virtual: Turn) -> _Integrals:
        layout = frame.surface.layout
        active = np.eye(layout.size)[:, layout.active]
        holes, particles = np.hstack([core.matrix, active]), np.hstack([active, virtual.matrix])
        sizes = (holes.shape[1], particles.shape[1]) * 2
        repulsion, orbitals = frame.surface.hamiltonian.repulsion, frame.orbitals
        two = repulsion.between(orbitals @ holes, orbitals @ particles) if all(sizes) else None
        fock = holes.T @ frame.inactive_fock @ particles
        return cls(np.zeros(sizes) if two is None else two, fock, len(core.irreps), layout.n_active)

    def turned(self, core: Array, virtual: Array) -> _Integrals:
        holes, particles = block_diag(core, np.eye(self.n)), block_diag(np.eye(self.n), virtual)
        two = self.two
        for turn in (holes, particles) * 2:
            two = np.tensordot(two, turn, (0, 0))
        return self._replace(two=two, fock=holes.T @ self.fock @ particles)

    def singles(self, parts: ActiveParts, core: Turn, virtual: Turn) -> tuple[Part, Part]:
        """Return the parts of the perturbers with only a hole i, and with only an electron a."""
        two, fock, c, n = self
        atuv = two[c:, n:, c:, :n].swapaxes(0, 1)
        # Moving a_t to the left of E_uv leaves a one-electron term.
        one = fock[c:, n:].T - np.einsum("auut->at", atuv)
        return (
            parts.three(ADD, fock[:c, :n], two[:c, :n, c:, :n], core.irreps),
            parts.three(REMOVE, one, atuv, virtual.irreps),
        )

    def perturbers(
        self, parts: ActiveParts, state: int, below: Array, above: Array
    ) -> Iterator[_Perturbers]:
        """Yield those with two or more outer indices, given the orbital energies."""
        two, fock, c, n = self
        states = len(parts.singlet.energies)
        unit, pairs = np.eye(states + 1)[state], above[:, None] + above
        removed, added = (parts.one[change].of(state) for change in (REMOVE, ADD))
        for i in range(c):
            ajb = two[i, n:, :c, n:]
            terms = np.multiply.outer(unit, ajb * (2 * ajb - ajb.swapaxes(0, 2)))
            gaps = pairs[:, None] - below[i] - below[:, None]
            yield _Perturbers(terms, gaps, terms.swapaxes(1, 3))
            abt = two[i, n:, c:, n:].swapaxes(1, 2)
            terms = _form(abt, removed, 2 * abt - abt.swapaxes(0, 1))
            yield _Perturbers(terms, pairs - below[i], terms.swapaxes(1, 2))
        ijat = two[:c, n:, :c, :n].swapaxes(1, 2)
        terms, holes = _form(ijat, added, 2 * ijat - ijat.swapaxes(0, 1)), below[:, None] + below
        yield _Perturbers(terms, above - holes[..., None], terms.swapaxes(1, 2))
        for change, gaps, block in (
            (REMOVE, pairs, two[c:, n:, c:, n:].transpose(1, 3, 0, 2)),
            (ADD, -holes, two[:c, :n, :c, :n].swapaxes(1, 2)),
        ):
            flat = block.reshape(*gaps.shape, n * n)
            yield _Perturbers(_form(flat, parts.two[change, change].of(state), flat) / 2, gaps)

        # One hole and one electron: δ_στ (f_ia + (ia|tu) E_tu) − (it|ua) a†_tτ a_uσ.
        coulomb = two[:c, n:, c:, :n].reshape(c, len(above), n * n)
        exchange = two[:c, :n, c:, n:].transpose(0, 3, 1, 2).reshape(c, len(above), n * n)
        singlet, f = parts.singlet.of(state), fock[:c, n:]
        terms = _form(coulomb, singlet, 2 * coulomb - exchange) - _form(exchange, singlet, coulomb)
        terms += _form(exchange, parts.two[REMOVE, ADD].of(state), exchange)
        densities = (removed + removed.swapaxes(1, 2))[:-1].reshape(states, n * n)
        terms[:-1] += f * np.tensordot(densities, 2 * coulomb - exchange, (1, 2))
        terms[state] += 2 * f**2
        yield _Perturbers(terms, above - below[:, None])

"""Exact matrix elements between MCSCF states that have different orbitals.

The states may differ in irrep, restrictions and active space. The cost is that of a few CI
products in the complete space of their active orbitals; beyond ``within_reach`` a
``MemoryError`` says so. Indices: i core; t, u, v, w active; μ, ν basis functions.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from hashlib import sha256
from math import nan
from typing import NamedTuple

import numpy as np
from pyscf import scf
from pyscf.fci import direct_spin1

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.mean_field import pyscf_solver
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.definition import Space
from saddlewalk.surfaces.biorthogonal import CompleteSpace, Pair, biorthogonal_pairs
from saddlewalk.surfaces.complete_ci import complete_ci
from saddlewalk.surfaces.functional import above_pole, bacalis_functional
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction

_QUICK = 100_000  # determinants
_DISPROPORTION = 200  # determinants per CSF; spin and symmetry alone account for fewer

# Fields of cores, and integrals among active orbitals, by a digest of those orbitals.
KeptIntegrals = dict[bytes, Array]


class Coupling(NamedTuple):
    """⟨bra|ket⟩, and ⟨bra|H|ket⟩ in hartree with the nuclear repulsion included."""

    overlap: float
    hamiltonian: float


def within_reach(*wavefunctions: Wavefunction) -> bool:
    """Tell whether couplings among these states fit in memory."""
    return CompleteSpace.around(*(state.space for state in wavefunctions)).affordable


def is_cheap(wavefunction: Wavefunction) -> bool:
    """Tell whether a state's couplings are within reach, and cost no more than the state did."""
    strings = max(CompleteSpace.around(wavefunction.space).shape)
    proportionate = strings**2 <= max(_QUICK, _DISPROPORTION * len(wavefunction.ci))
    return proportionate and within_reach(wavefunction)


def transition_density(bra: Wavefunction, ket: Wavefunction, basis_overlap: Array) -> Array:
    """Return P such that ⟨bra|Σ_k o(k)|ket⟩ = Σ P_μν ⟨μ|o|ν⟩ for any spin-free operator o."""
    density = np.zeros_like(basis_overlap)
    for space, pair in _pairs(bra, ket, basis_overlap):
        density += 2 * np.vdot(pair.bra.ci, pair.ket.ci) * pair.bra.core @ pair.ket.core.T
        density += pair.bra.active @ _density(space, pair.bra.ci, pair.ket.ci) @ pair.ket.active.T
    return density


def coupling(
    hamiltonian: Hamiltonian,
    bra: Wavefunction,
    ket: Wavefunction,
    kept: KeptIntegrals | None = None,
) -> Coupling:
    """Return the overlap and the Hamiltonian matrix element.

    Args:
        kept: Gains the integrals, which then serve all states in the same two sets of orbitals.
    """
    kept = {} if kept is None else kept
    terms = [
        _Term(hamiltonian, *pair, ket.space, kept).values
        for pair in _pairs(bra, ket, hamiltonian.overlap)
    ]
    return Coupling(*map(float, sum(terms, np.zeros(2))))


def coupling_with_gradients(bra: Wavefunction, point: McscfPoint) -> tuple[Coupling, Array]:
    """Return the coupling to a point, and the gradients of its two numbers there, as two rows."""
    surface, ket = point.surface, point.wavefunction
    layout, hamiltonian = surface.layout, surface.hamiltonian
    values, ci = np.zeros(2), np.zeros((2, surface.basis.size))
    by_orbitals = np.zeros((2, len(ket.orbitals), layout.n_occupied))
    for space, pair in _pairs(bra, ket, hamiltonian.overlap):
        term = _Term(hamiltonian, space, pair, ket.space, {})
        values += term.values
        alpha, beta = space.addresses(ket.space)
        ci += csf_basis(ket.space).project(term.projections[:, alpha, beta])
        by_orbitals += term.orbital_derivatives()[:, :, : layout.n_occupied]
    a, p = layout.pairs
    parameters = surface.rotations.from_pairs((ket.orbitals.T @ by_orbitals)[:, a, p], +1)
    return Coupling(*map(float, values)), point.join(parameters, ci)


def functional_value(
    hamiltonian: Hamiltonian,
    wavefunction: Wavefunction,
    energy: float,
    lower_wavefunctions: Sequence[Wavefunction],
) -> float:
    """Return Bacalis's F_n of a state, with the n given states as lower approximants.

    It is NaN where F_n says nothing, since the state is not above them all or lies within their
    span. It is also NaN for a restricted space whose couplings would cost far more than the state.
    """
    if not (is_cheap(wavefunction) and within_reach(*lower_wavefunctions, wavefunction)):
        return nan
    energies = np.array([coupling(hamiltonian, s, s).hamiltonian for s in lower_wavefunctions])
    elements = [coupling(hamiltonian, lower, wavefunction) for lower in lower_wavefunctions]
    overlaps, couplings = np.reshape(elements, (-1, 2)).T
    if not above_pole(energy, energies, overlaps):
        return nan
    return bacalis_functional(energy, energies, overlaps, couplings).value


def _pairs(
    bra: Wavefunction, ket: Wavefunction, basis_overlap: Array
) -> Iterator[tuple[CompleteSpace, Pair]]:
    """Yield the biorthogonal terms; there are none between different spins or charges."""
    spaces = bra.space, ket.space
    if len({(s.multiplicity, 2 * s.n_core + s.electrons) for s in spaces}) == 1:
        space = CompleteSpace.around(*spaces)
        yield from ((space, pair) for pair in biorthogonal_pairs(space, bra, ket, basis_overlap))


def _density(space: CompleteSpace, bra: Array, ket: Array) -> Array:
    """Return ⟨bra|E_tu|ket⟩."""
    return direct_spin1.trans_rdm1(bra, ket, space.n_active, space.electrons).T


def _recalled(kept: KeptIntegrals, compute: Callable[..., Array], *arrays: Array) -> Array:
    if (key := sha256(np.hstack(arrays).tobytes()).digest()) not in kept:
        kept[key] = compute(*arrays)
    return kept[key]


class _Term:
    """The Hamiltonian between one biorthogonal pair.

    Args:
        own: The ket's own space.

    Attributes:
        projections: ⟨bra|K⟩ and ⟨bra|H|K⟩ for the determinants K of the ket's orbitals, at least
            for those of its irrep.
        values: ⟨bra|ket⟩ and ⟨bra|H|ket⟩.
    """

    def __init__(
        self,
        hamiltonian: Hamiltonian,
        space: CompleteSpace,
        pair: Pair,
        own: Space,
        kept: KeptIntegrals,
    ) -> None:
        self._hamiltonian, self._space, self._pair = hamiltonian, space, pair
        bra, ket = pair.bra, pair.ket
        core_density = 2 * bra.core @ ket.core.T
        field = _recalled(kept, self._potential, core_density)
        self._inactive_fock = hamiltonian.one_electron + field
        two = _recalled(kept, hamiltonian.repulsion.between, ket.active, pair.span)
        within = pair.span.T @ bra.active
        two = (two.swapaxes(1, 3) @ within).swapaxes(1, 3) @ within
        core_energy = hamiltonian.constant + (
            np.vdot(hamiltonian.one_electron + self._inactive_fock, core_density) / 2
        )
        # Transposed integrals, because H acts to the left.
        one = ket.active.T @ self._inactive_fock.T @ bra.active
        self._ci = complete_ci(space, own, bra.ci, one, two)
        self.projections = np.array([bra.ci, self._ci.product() + core_energy * bra.ci])
        self.values: Array = np.tensordot(self.projections, ket.ci, 2)

    @cached_property
    def _solver(self) -> scf.hf.SCF:
        return pyscf_solver(self._hamiltonian)

    def _potential(self, density: Array) -> Array:
        """Return J − K/2 of a transition density; like it, with the bra's index first."""
        coulomb, exchange = self._solver.get_jk(dm=np.ascontiguousarray(density.T), hermi=0)
        return coulomb - exchange / 2

    @cached_property
    def _pair_potentials(self) -> Array:
        """(ã_t b_u|μν), indexed [t, u, μ, ν]."""
        products = np.einsum("mt,nu->tumn", self._pair.bra.active, self._pair.ket.active)
        symmetric = (products + products.swapaxes(2, 3)).reshape(-1, *products.shape[2:]) / 2
        return self._solver.get_jk(dm=symmetric, with_k=False)[0].reshape(products.shape)

    def orbital_derivatives(self) -> Array:
        """Differentiate ``values`` by the coefficients of the ket's original occupied orbitals.

        A change of b_p outside the ket's occupied orbitals meets the generalized Fock matrix.
        One along b_q gives ⟨bra|E_qp|ket⟩ and ⟨bra|H E_qp|ket⟩.
        """
        space, (bra, ket, admixture, _) = self._space, self._pair
        core, active = slice(space.n_core), slice(space.n_core, None)
        ket_fock, bra_fock = self._generalized_focks()
        within = np.multiply.outer(2 * self.values, np.eye(space.n_core + space.n_active))
        within[:, active, active] = [_density(space, p, ket.ci) for p in self.projections]
        within[1, active, core] = ket.active.T @ ket_fock[:, core] - bra_fock.T @ bra.core
        within[1] -= ket.occupied.T @ ket_fock
        derivatives = self._hamiltonian.overlap @ bra.occupied @ within
        derivatives[1] += ket_fock
        derivatives[:, :, core] += derivatives[:, :, active] @ admixture.T
        return derivatives

    def _generalized_focks(self) -> tuple[Array, Array]:
        """Differentiate the integrals in ⟨bra|H|ket⟩ by each b_p, and by each active ã_t."""
        bra, ket = self._pair.bra, self._pair.ket
        one, two = self._ci.densities(ket.ci)
        inactive = self._inactive_fock
        total = self.values[0] * inactive + self._potential(bra.active @ one @ ket.active.T)
        left, right = self._pair_potentials @ bra.active, self._pair_potentials @ ket.active
        by_ket = inactive.T @ bra.active @ one + np.einsum("vwmt,tuvw->mu", left, two)
        by_bra = inactive @ ket.active @ one.T + np.einsum("vwmu,tuvw->mt", right, two)
        return np.hstack([2 * total.T @ bra.core, by_ket]), by_bra

"""The direct kernel against the stored one, which other tests hold against Fock space."""

from dataclasses import replace

import numpy as np
import pytest
from cases import H2O, TWELVE, campaign, diatomic, random_point, scf_point, surface_of
from pyscf import fci

from saddlewalk.analysis.evidence import examine
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.spaces import direct, momentum
from saddlewalk.spaces.csf import CsfBasis, csf_basis
from saddlewalk.spaces.definition import Space
from saddlewalk.surfaces import complete_ci, minors
from saddlewalk.surfaces.couplings import coupling_with_gradients, transition_density
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import overlap

N2, WATER = diatomic("N", "N", 2.1), ({"A1": 2}, {"A1": 2, "B1": 1, "B2": 2})
IN_D2H = {"Ag": 2, "B1u": 2}, dict.fromkeys(["Ag", "B1u", "B2u", "B3u", "B2g", "B3g"], 1)
LINEAR = {"sigma_g": 2, "sigma_u": 2}, dict.fromkeys(["sigma_g", "sigma_u", "pi_u", "pi_g"], 1)
CASES = {
    "singlet": campaign(H2O, "6-31g", *WATER),
    "triplet": campaign(H2O, "6-31g", *WATER, "B2", multiplicity=3),
    "doublet": campaign(H2O, "6-31g", *WATER, "A2", multiplicity=2, molecule={"charge": 1}),
    "no symmetry": campaign(H2O, "sto-3g", {"A": 3}, {"A": 4}, "A", symmetry="none"),
    "no beta": campaign(H2O, "6-31g", {"A1": 3, "B2": 1}, WATER[1], "B1", multiplicity=3),
    "D2h": campaign(N2, "6-31g", *IN_D2H, "B2u", symmetry="D2h"),
    "linear": campaign(N2, "6-31g", *LINEAR, "Delta_u", symmetry="auto", multiplicity=3),
}


def on_direct(point):
    surface = McscfSurface(point.surface.hamiltonian, point.surface.space, direct_ci=True)
    return McscfPoint(Frame(surface, point.frame.orbitals), point.ci)


@pytest.mark.parametrize("name", CASES)
def test_both_kernels_give_the_same_surface(name):
    stored = random_point(surface_of(CASES[name]), 1)
    vectors = np.random.default_rng(2).normal(size=(3, len(stored.gradient)))
    vectors[0, : stored.surface.rotations.size] = vectors[1, stored.surface.rotations.size :] = 0

    def numbers(point):
        yield from (point.energy, point.gradient, point.frame.ci_matrix)
        for parity in (+1, -1):
            yield from (point.hessian(vectors, parity), point.metric(vectors, parity))
        if name != "linear":  # there each kernel has a rough diagonal of its own
            yield point.frame.ci_diagonal

    for ours, theirs in zip(numbers(on_direct(stored)), numbers(stored), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-10)


def test_products_and_densities_are_pyscfs():
    space = Space("C2v", (), (("A1", 3), ("B1", 2), ("B2", 1)), 5, 2, "B1")
    basis, rng = CsfBasis(space, direct=True), np.random.default_rng(0)
    left, right = rng.normal(size=(2, len(basis.determinants.alpha)))
    places = zip(space.spin_counts, basis.determinants, strict=True)
    addresses = tuple(fci.cistring.strs2addr(6, n, strings) for n, strings in places)
    bra, ket = np.zeros((2, 20, 15))
    bra[addresses], ket[addresses] = left, right
    _, expected = fci.direct_spin1.trans_rdm12(bra, ket, 6, (3, 2), reorder=False)
    np.testing.assert_allclose(basis.excitations.pair_density(left, right), expected, atol=1e-11)
    tensor = rng.normal(size=(6,) * 4)
    assert left @ basis.excitations.apply(tensor, right) == pytest.approx(np.vdot(tensor, expected))


def test_an_excited_state_is_found_and_judged_by_products_alone():
    known = TWELVE["H2O 4 in 4"]
    start = scf_point(surface_of(known.campaign, dense_limit=0, direct_ci=True), 2)
    evidence = examine(trust_region(start, 1, Controls(dense_limit=0)).point)
    assert evidence.energy == pytest.approx(known.energy, abs=1e-8)
    assert (evidence.index_real, evidence.index_imag, evidence.settled) == (1, 1, True)
    assert evidence.excitation_energies * 27.211386 == pytest.approx(known.negative_ev, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "singular"), [("singlet", True), ("doublet", False), ("D2h", False), ("linear", False)]
)
def test_overlaps_and_couplings_by_symmetry_blocks(name, singular, monkeypatch):
    surface = surface_of(CASES[name])
    bra, ket = random_point(surface, 1).wavefunction, random_point(surface, 2)
    if singular:  # an active orbital changes places with a virtual one
        layout, orbitals = surface.layout, ket.frame.orbitals.copy()
        swap = [layout.n_core, layout.n_occupied]
        assert len(set(layout.irreps[swap])) == 1
        orbitals[:, swap] = orbitals[:, swap[::-1]]
        bra = replace(bra, orbitals=orbitals)

    def numbers():
        values, gradients = coupling_with_gradients(bra, ket)
        states = bra, ket.wavefunction, surface.hamiltonian.overlap
        return values, gradients, overlap(*states), transition_density(*states)

    expected, used, blocked = numbers(), [], complete_ci.WithinIrrep
    monkeypatch.setattr(complete_ci, "WithinIrrep", lambda *a: used.append(a) or blocked(*a))
    monkeypatch.setattr(complete_ci, "csf_basis", lambda space: CsfBasis(space, direct=True))
    monkeypatch.setattr(minors, "_FEW", 7)
    monkeypatch.setattr(minors, "_SPARSE", 1)
    for ours, theirs in zip(numbers(), expected, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-9)
    assert used


def test_functions_of_a_linear_molecule_do_not_depend_on_how_many_are_made_at_once(monkeypatch):
    whole = surface_of(CASES["linear"]).basis
    monkeypatch.setattr(momentum, "_CSFS_AT_ONCE", 5)
    parts, identity = CsfBasis(whole.space), np.eye(whole.size)
    np.testing.assert_allclose(parts.expand(identity), whole.expand(identity), atol=1e-12)
    assert np.array_equal(parts.configuration_of, whole.configuration_of)


def test_size_chooses_the_kernel():
    large = Space("C2v", (), (("A1", 6), ("B1", 4), ("B2", 4)), 14, 1, "A1")
    assert direct.is_large(large)
    assert not direct.is_large(replace(large, paired=True))
    assert not csf_basis(replace(large, electrons=2)).direct

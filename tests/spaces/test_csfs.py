"""CSF bases against counting formulas, PySCF's spin operator, and known term symbols."""

from math import comb

import numpy as np
import pytest
from cases import GOLAB_BEO, beo, campaign, diatomic, scf_point, surface_of
from hypothesis import given, settings
from hypothesis import strategies as st
from pyscf import fci

from saddlewalk.spaces.configurations import count_determinants
from saddlewalk.spaces.csf import CsfBasis
from saddlewalk.spaces.definition import Limit, Space


@settings(max_examples=40, deadline=None, derandomize=True)
@given(orbitals=st.integers(1, 6), data=st.data())
def test_complete_spaces_are_orthonormal_spin_eigenfunctions_in_weyls_number(orbitals, data):
    alpha = data.draw(st.integers(1, orbitals))
    beta = data.draw(st.integers(0, alpha))
    space = Space("C1", (), (("A", orbitals),), alpha + beta, alpha - beta + 1, "A")
    basis = CsfBasis(space)
    weyl = space.multiplicity * comb(orbitals + 1, beta) * comb(orbitals + 1, alpha + 1)
    assert basis.size == weyl // (orbitals + 1)
    assert count_determinants(space) == len(basis.determinants.alpha)
    functions = basis.expand(np.eye(basis.size))
    np.testing.assert_allclose(functions @ functions.T, np.eye(basis.size), atol=1e-13)

    vector = np.zeros((comb(orbitals, alpha), comb(orbitals, beta)))
    addresses = [
        fci.cistring.strs2addr(orbitals, n, strings)
        for n, strings in zip((alpha, beta), basis.determinants, strict=True)
    ]
    vector[tuple(addresses)] = np.random.default_rng(0).normal(size=basis.size) @ functions
    spin = (alpha - beta) / 2
    squared = fci.spin_op.contract_ss(vector, orbitals, (alpha, beta))
    np.testing.assert_allclose(squared, spin * (spin + 1) * vector, atol=1e-12)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(level=st.integers(0, 4), reference=st.permutations([2, 2, 1, 1, 0]))
def test_excitation_levels_match_a_plain_filter(level, reference):
    whole = Space("C1", (), (("A", 5),), 6, 1, "A")
    limited = Space(**vars(whole) | {"hole_limits": (Limit(tuple(reference), level),)})
    expected = [n for n in CsfBasis(whole).configurations if abs(n - reference).sum() <= 2 * level]
    np.testing.assert_array_equal(CsfBasis(limited).configurations, expected)


@pytest.mark.parametrize(
    ("active", "electrons", "terms"),
    [
        ((("pi_g", 1),), 2, {(1, "Sigma_g+"): 1, (3, "Sigma_g-"): 1, (1, "Delta_g"): 1}),
        ((("pi_u", 1), ("delta_g", 1)), 1, {(2, "Pi_u"): 1, (2, "Delta_g"): 1}),
        ((("sigma_u", 1), ("pi_g", 1)), 5, {(2, "Sigma_u+"): 1, (2, "Pi_g"): 1}),
    ],
)
def test_textbook_terms_of_linear_molecules(active, electrons, terms):
    names = [f"Sigma_{p}{s}" for p in "gu" for s in "+-"]
    names += [f"{letter}_{p}" for letter in ("Pi", "Delta", "Phi", "Gamma") for p in "gu"]
    sizes = {
        (multiplicity, name): CsfBasis(
            Space("Dooh", (), active, electrons, multiplicity, name)
        ).size
        for multiplicity in range(1 + electrons % 2, 4, 2)
        for name in names
        if multiplicity <= electrons + 1
    }
    assert {term: size for term, size in sizes.items() if size} == terms


def test_beo_counts_and_its_non_redundant_active_rotations():
    assert surface_of(beo([1])).basis.size == 30
    listed = surface_of(beo([1], configurations=GOLAB_BEO))
    active = set(listed.space.active_shells)
    within = [(a.label, b.label) for a, b in listed.rotations.shell_pairs if {a, b} <= active]
    assert (listed.basis.size, within) == (4, [("5sigma", "4sigma"), ("2pi", "1pi")])
    # Without the π excitation, the three σ configurations are closed under 4σ → 5σ.
    closed = surface_of(beo([1], configurations=GOLAB_BEO[:2] + GOLAB_BEO[3:]))
    assert [a.label for a, b in closed.rotations.shell_pairs if {a, b} <= active] == ["2pi"]


@pytest.mark.parametrize("cartesian", [False, True])
@pytest.mark.parametrize(
    ("abelian", "linear"),
    [
        ("A1", ["Sigma+", "Delta", "Gamma"]),
        ("A2", ["Sigma-", "Delta", "Gamma"]),
        ("B1", ["Pi", "Phi"]),
    ],
)
def test_linear_terms_make_up_the_spectrum_of_the_subgroup(abelian, linear, cartesian):
    def roots(*space):
        mapping = campaign(
            diatomic("B", "H", 2.3), "6-31g*", *space, molecule={"cartesian": cartesian}
        )
        return scf_point(surface_of(mapping)).frame.ci_roots(1000).values

    whole = roots({"A1": 1}, {"A1": 2, "B1": 2, "B2": 2}, abelian)
    parts = [roots({"sigma": 1}, {"sigma": 2, "pi": 2}, name, [1], "auto") for name in linear]
    np.testing.assert_allclose(np.sort(np.concatenate(parts)), whole, atol=1e-7)

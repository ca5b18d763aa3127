import pytest
from pyscf.symm.param import IRREP_ID_TABLE

from saddlewalk.campaign.labels import (
    canonical_configuration,
    orbital_species,
    parse_configuration,
    state_irrep,
)


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("Sigma+", ["sigma+", "Σ+", "Σ⁺", "SIGMA^+", "∑+"]),
        ("Sigma_g-", ["Σg−", "sigma-g", "Σ_g^-", r"$\Sigma_g^{-}$", "Σg⁻"]),
        ("Pi_u", ["Πu", "piu", "Πᵤ"]),
        ("Delta", ["Δ", "∆", "DELTA"]),
        ("B2u", ["b2U", "B₂ᵤ", "B_2u"]),
        ("A'", ["a′", "A’"]),
        ('A"', ["a''", "A″", "A”"]),
        ("E1gx", ["E1gx"]),
    ],
)
def test_state_irreps(name, spellings):
    assert {state_irrep(spelling) for spelling in spellings} == {name}


def test_abelian_names_are_those_of_pyscf():
    for name in {name for irreps in IRREP_ID_TABLE.values() for name in irreps}:
        assert state_irrep(name.lower()) == orbital_species(name.upper()) == name


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("4sigma^2 1pi^4", ((4, "sigma", 2), (1, "pi", 4))),
        ("4σ² 1π⁴", ((4, "sigma", 2), (1, "pi", 4))),
        ("(3σg)2(1πu)3", ((3, "sigma_g", 2), (1, "pi_u", 3))),
        ("3sigma_g2, 1Pi_u^{3}", ((3, "sigma_g", 2), (1, "pi_u", 3))),
        ("3a1^2 1b1 2b₁", ((3, "A1", 2), (1, "B1", 1), (2, "B1", 1))),
        ("1a2 7a'^2 2a''^0", ((1, "A2", 1), (7, "A'", 2), (2, 'A"', 0))),
        ("11^2 12 13", ((11, "A", 2), (12, "A", 1), (13, "A", 1))),
    ],
)
def test_configurations(text, terms):
    assert parse_configuration(text) == terms
    assert parse_configuration(canonical_configuration(text)) == terms


@pytest.mark.parametrize("text", ["", "3a12", "0a1", "1b1 1B1", "4sigma^x"])
def test_bad_configurations(text):
    with pytest.raises(ValueError, match=r"empty|twice|occupation"):
        parse_configuration(text)

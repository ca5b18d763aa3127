import pytest

from saddlewalk.studies.registry import run_study


@pytest.fixture(scope="module")
def quantities():
    return run_study("helium-hylleraas", {}).quantities


@pytest.mark.parametrize(
    ("name", "printed", "last_digit"),
    [
        ("reference_ground_energy", -2.90371, 1e-5),
        ("reference_excited_energy", -2.14584, 1e-5),
        ("first_root_energy", -2.90312, 1e-5),
        ("first_root_overlap_ground", 0.99996, 1e-5),
        ("first_root_overlap_excited", 0.00001, 1e-5),
        ("second_root_energy", -2.14449, 1e-5),
        ("second_root_overlap_ground", 0.0033, 1e-4),
        ("second_root_overlap_excited", 0.9986, 1e-4),
        ("functional_1_lower_energy", -2.848, 1e-3),
        ("functional_1_energy", -2.14515, 1e-5),
        ("functional_1_overlap_excited", 0.9998, 1e-4),
        ("functional_2_lower_energy", -2.842, 1e-3),
        ("functional_2_energy", -2.1452, 1e-4),
    ],
)
def test_table_1_of_bacalis(quantities, name, printed, last_digit):
    assert quantities[name] == pytest.approx(printed, abs=last_digit)


def test_only_the_functional_finds_a_2s_orbital_and_its_root_is_flipped(quantities):
    assert abs(quantities["second_root_gamma"]) < 0.01
    assert 1 < 1 / quantities["functional_1_gamma"] < 2
    assert quantities["functional_1_root_1"] == pytest.approx(
        quantities["functional_1_energy"], abs=1e-4
    )
    assert quantities["functional_1_value"] > quantities["functional_1_energy"]

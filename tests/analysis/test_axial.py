import numpy as np
import pytest
from cases import H2O, campaign, diatomic, scf_point, surface_of

from saddlewalk.analysis.axial import axial_labels
from saddlewalk.surfaces.mcscf import McscfPoint

CORE, ACTIVE = {"A1": 2}, {"B1": 1, "B2": 1}  # two electrons in π give Δ, Σ+ and ³Σ−


def labels_of(surface):
    return axial_labels(surface.hamiltonian.system, surface.hamiltonian.overlap)


def pi_squared(irrep, multiplicity=1):
    mapping = campaign(diatomic("B", "H", 2.3), "6-31g*", CORE, ACTIVE, irrep)
    mapping["states"][0]["multiplicity"] = multiplicity
    return surface_of(mapping)


@pytest.mark.parametrize(
    ("irrep", "multiplicity", "root", "label", "squared"),
    [
        ("A1", 1, 1, "Delta", 4),
        ("A1", 1, 2, "Sigma+", 0),
        ("A2", 1, 1, "Delta", 4),
        ("A2", 3, 1, "Sigma-", 0),
    ],
)
def test_the_terms_of_two_pi_electrons(irrep, multiplicity, root, label, squared):
    surface = pi_squared(irrep, multiplicity)
    labels, wavefunction = labels_of(surface), scf_point(surface, root).wavefunction
    assert labels.momentum_squared(wavefunction) == pytest.approx(squared, abs=1e-4)
    assert labels.label(wavefunction) == label


def test_one_real_pi_orbital_filled_twice_is_half_sigma_and_half_delta():
    surface = pi_squared("A1")
    wavefunction = McscfPoint(scf_point(surface).frame, np.eye(2)[0]).wavefunction
    assert labels_of(surface).momentum_squared(wavefunction) == pytest.approx(2, abs=1e-4)
    assert labels_of(surface).label(wavefunction) == "mixed"


def test_a_bent_molecule_has_no_labels():
    assert labels_of(surface_of(campaign(H2O, "sto-3g", {"A1": 3, "B1": 1}, {"B2": 2}))) is None

"""The operations of the whole point group, and the SCF that keeps them."""

import numpy as np
import pytest
from cases import campaign, surface_of
from pyscf import gto, scf
from scipy.spatial.transform import Rotation

from saddlewalk.hamiltonian.mean_field import solve_mean_field

CORNERS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
RING = [[np.cos(a), np.sin(a), 0] for a in np.arange(6) * np.pi / 3]


@pytest.mark.parametrize("cartesian", [False, True])
@pytest.mark.parametrize(
    ("positions", "order"),
    [
        (CORNERS, 24),
        (2 * np.array(RING), 24),
        ([*RING[::2], [0, 0, 1]], 6),
        (CORNERS * [1, 1, 2], 8),
    ],
)
def test_every_operation_is_found_and_keeps_the_hamiltonian(positions, order, cartesian):
    turned = Rotation.random(random_state=1).apply(positions) + 0.3
    geometry = "\n".join(f"H {x:.9f} {y:.9f} {z:.9f}" for x, y, z in turned)
    core = len(positions) // 2
    mapping = campaign(
        geometry,
        "cc-pvtz",
        core,
        0,
        None,
        symmetry="none",
        molecule={"cartesian": cartesian, "density_fitting": True},
    )
    hamiltonian = surface_of(mapping).hamiltonian
    assert len(hamiltonian.full_symmetry.operations) == order
    for r in hamiltonian.full_symmetry.matrices:
        np.testing.assert_allclose(
            r.T @ hamiltonian.one_electron @ r, hamiltonian.one_electron, atol=1e-6
        )


def test_water_has_no_degenerate_levels():
    mapping = campaign("O 0 0 0\nH 0 1.4 1.1\nH 0 -1.4 1.1", "sto-3g", 5, 0, None, symmetry="none")
    assert surface_of(mapping).hamiltonian.full_symmetry is None


def test_an_ion_gets_a_spherical_scf_of_its_own_spin_and_best_configuration():
    mapping = campaign(
        "Ti 0 0 0", "3-21g", 9, 5, None, symmetry="none", multiplicity=3, molecule={"charge": 2}
    )
    field = solve_mean_field(surface_of(mapping).hamiltonian, 3)
    np.testing.assert_allclose(field.occupations[8:15], [2, *[0.4] * 5, 0], atol=1e-3)
    assert np.ptp(field.orbital_energies[9:14]) < 1e-7
    mol = gto.M(atom="Ti", basis="3-21g", charge=2, spin=2, symmetry="D2h", verbose=0)
    assert field.energy < scf.ROHF(mol).kernel() + 1e-7

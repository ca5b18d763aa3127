"""The components of a level stay orthogonal, although the campaign declares no symmetry."""

import itertools

import numpy as np
import pytest
from cases import searched
from scipy.spatial.transform import Rotation

from saddlewalk.surfaces.wavefunction import overlap

ORTHOGONAL = 0.02  # each of two components may have 1% of the other
CORNERS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / np.sqrt(3)
TRIANGLE = np.array([[1, 0, 0], [-0.5, np.sqrt(0.75), 0], [-0.5, -np.sqrt(0.75), 0]])
ASKEW = Rotation.from_rotvec([0.3, 0.5, 0.7]).as_matrix()


def hydrogens(positions, centre=None):
    atoms = [f"H {x:.10f} {y:.10f} {z:.10f}" for x, y, z in positions]
    return "; ".join([f"{centre} 0 0 0"] * bool(centre) + atoms)


# The geometry in ångström, basis, charge, multiplicity, electrons, orbitals, and the level's roots.
LEVELS = {
    "spare orbitals break the symmetry": (
        hydrogens(1.09 * CORNERS, "C"),
        "sto-3g",
        1,
        2,
        5,
        5,
        [1, 2, 3],
    ),
    "half a spare shell is active": (hydrogens(0.5 * TRIANGLE), "6-31g", 1, 1, 2, 5, [2, 3]),
    "and splits the level by 1 eV": (hydrogens(1.48 * TRIANGLE, "B"), "sto-3g", 0, 1, 4, 5, [2, 3]),
    "a run ends on a turned component": ("B 0 0 0; H 0 0 1.3", "3-21g", 0, 1, 4, 5, [2, 3]),
    "a tetrahedron lies askew": (hydrogens(0.7 * CORNERS @ ASKEW), "3-21g", 1, 2, 3, 4, [1, 2, 3]),
}


@pytest.mark.parametrize("name", LEVELS)
def test_components_are_confirmed_and_orthogonal(name):
    geometry, basis, charge, multiplicity, electrons, orbitals, roots = LEVELS[name]
    runner, chosen = searched(
        {
            "molecule": {
                "geometry": geometry,
                "basis": basis,
                "charge": charge,
                "symmetry": "none",
            },
            "space": {"electrons": electrons, "orbitals": orbitals},
            "states": [{"multiplicity": multiplicity, "roots": roots}],
        }
    )
    assert [choice.identity for choice in chosen] == ["confirmed"] * roots[-1]
    components = [chosen[root - 1].solution.wavefunction for root in roots]
    for a, b in itertools.combinations(components, 2):
        assert abs(overlap(a, b, runner.site.basis_overlap)) < ORTHOGONAL

from dataclasses import replace

import numpy as np
import pytest
from cases import H2O, campaign, diatomic, random_point, surface_of
from pyscf import ao2mo
from scipy.spatial.transform import Rotation

from saddlewalk.hamiltonian.model import ModelIntegrals
from saddlewalk.hamiltonian.operator import build_hamiltonian
from saddlewalk.spaces.definition import Space
from saddlewalk.surfaces.carrying import Passage, carried, system_between
from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint


def lih(distance):
    spaces = {"sigma": 1}, {"sigma": 2, "pi": 1}
    return surface_of(
        campaign(diatomic("Li", "H", distance), "cc-pvdz", *spaces, "Pi", [1], "auto")
    )


def water(cartesian):
    mapping = campaign(H2O, "6-31g*", {"A1": 2, "B1": 1}, {"A1": 2, "B2": 2})
    mapping["molecule"]["cartesian"] = cartesian
    return surface_of(mapping)


def test_carried_orbitals_are_orthonormal_and_keep_their_spaces():
    point, surface = random_point(lih(3.0), 1), lih(2.0)
    old, new = point.frame.orbitals, carried(point, surface).frame.orbitals
    overlap, layout = surface.hamiltonian.overlap, surface.layout
    assert new.T @ overlap @ new == pytest.approx(np.eye(layout.size), abs=1e-12)
    for count in (layout.n_core, layout.n_occupied):
        assert new[:, count:].T @ overlap @ old[:, :count] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("signs", [(1, 1, 1), (1, -1, -1), (-1, 1, -1)])
@pytest.mark.parametrize("make", [lambda: lih(3.0), lambda: water(False), lambda: water(True)])
def test_turning_and_shifting_a_molecule_changes_nothing(make, signs):
    surface = make()
    molecule, turn = surface.hamiltonian.system, Rotation.random(random_state=2).as_matrix()
    moved = replace(
        molecule,
        coordinates=tuple(map(tuple, molecule.coordinates @ turn.T + [1.0, -2.0, 0.5])),
        axes=tuple(map(tuple, np.diag(signs) @ molecule.axes @ turn.T)),
    )
    passage = Passage(surface, McscfSurface(build_hamiltonian(moved), surface.space))
    point = random_point(surface, 3)
    halfway = passage.moved(point, 0.5)
    assert halfway.energy == pytest.approx(point.energy, abs=1e-9)
    assert passage.moved(halfway, 1).energy == pytest.approx(point.energy, abs=1e-9)


def test_the_geometry_between_two_bond_lengths_is_the_one_with_their_mean():
    start, end = lih(2.0), lih(4.0)
    point = random_point(start, 4)
    between = Passage(start, end).moved(point, 0.25)
    assert between.energy == pytest.approx(carried(point, lih(2.5)).energy, abs=1e-10)


def test_models_are_interpolated_irrep_by_irrep_whatever_the_order_of_their_functions():
    rng = np.random.default_rng(5)
    one = rng.normal(size=(3, 3)) * [[1, 0, 1], [0, 1, 0], [1, 0, 1]]
    two = ao2mo.restore(1, rng.normal(size=21), 3)
    start = ModelIntegrals(one + one.T, ao2mo.restore(8, two, 3), 1.0, 2, "Ci", ("Ag", "Au", "Ag"))
    order = [1, 0, 2]
    end = replace(
        start,
        one_electron=3 * start.one_electron[np.ix_(order, order)],
        two_electron=3 * ao2mo.restore(8, two[np.ix_(*[order] * 4)].copy(), 3),
        constant=3.0,
        irreps=("Au", "Ag", "Ag"),
    )
    assert system_between(start, end, 0.5).two_electron == pytest.approx(2 * start.two_electron)
    space = Space("Ci", (), (("Ag", 1), ("Au", 1)), 2, 1, "Ag")
    first, last = (McscfSurface(build_hamiltonian(model), space) for model in (start, end))
    point = McscfPoint(first.frame(first.hamiltonian.basis).rotated(np.ones(1)), np.array([2, 1]))
    energies = [Passage(first, last).moved(point, t).energy for t in (0.5, 1)]
    assert energies == pytest.approx([2 * point.energy, 3 * point.energy])

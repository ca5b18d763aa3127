"""The three paths to the orbital Hessian against each other, and against finite differences."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from cases import H2O, TWELVE, campaign, mean_field, random_point, run_tables, scf_point, surface_of
from pyscf import df
from small_spaces import SPACES, along, surface

from saddlewalk.analysis.evidence import examine
from saddlewalk.hamiltonian import builds
from saddlewalk.hamiltonian.mean_field import pyscf_solver
from saddlewalk.hamiltonian.repulsion import DirectRepulsion
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.surfaces.averaged import AveragedPoint
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.paths import Path, Sizes, cheapest_path

FITTED = ["complete", "no symmetry", "Pi", "one determinant"]
CASES = [
    *((name, "stored", path) for name in SPACES for path in (Path.INTEGRALS, Path.BUILDS)),
    *((name, "fitted", Path.BUILDS) for name in FITTED),
    ("no symmetry", "direct", Path.BUILDS),
]


@cache
def fitted(name):
    mapping = SPACES[name]
    return surface_of(mapping | {"molecule": mapping["molecule"] | {"density_fitting": True}})


def on_path(point, path, direct=False):
    hamiltonian = point.surface.hamiltonian
    if direct:
        hamiltonian = replace(hamiltonian, repulsion=DirectRepulsion(hamiltonian.mol))
    other = McscfSurface(hamiltonian, point.surface.space, dense_limit=0, path=path)
    return McscfPoint(Frame(other, point.frame.orbitals), point.ci)


@pytest.mark.parametrize(("name", "integrals", "path"), CASES)
def test_products_equal_the_block(name, integrals, path):
    start = random_point(fitted(name) if integrals == "fitted" else surface(name), 3)
    block, point = on_path(start, Path.BLOCK), on_path(start, path, integrals == "direct")
    vectors = np.random.default_rng(0).normal(size=(10, len(point.gradient)))
    vectors[1, : point.surface.rotations.size] = 0
    assert point.energy == pytest.approx(block.energy, abs=1e-10)
    np.testing.assert_allclose(point.gradient, block.gradient, atol=1e-10)
    for parity in (+1, -1):
        expected = vectors @ block.hessian_matrix(parity)
        np.testing.assert_allclose(point.hessian(vectors, parity), expected, atol=1e-9)
        diagonal = point.orbital_hessian(parity).diagonal(np.arange(point.surface.rotations.size))
        np.testing.assert_allclose(
            diagonal, block.orbital_hessian(parity).matrix.diagonal(), atol=1e-9
        )
        model = point.preconditioner(parity)
        np.testing.assert_allclose(model.from_modes(model.to_modes(vectors)), vectors, atol=1e-10)
    assert "matrix" not in vars(point.orbital_hessian())


@pytest.mark.parametrize("name", ["complete", "Pi"])
def test_fitted_builds_against_finite_differences(name):
    point = on_path(random_point(fitted(name), 4), Path.BUILDS)
    direction = np.random.default_rng(4).normal(size=len(point.gradient))
    direction /= np.linalg.norm(direction)
    slope, curvature = along(point, direction)
    assert point.gradient @ direction == pytest.approx(slope, abs=1e-8)
    assert point.hessian(direction[None])[0] @ direction == pytest.approx(curvature, abs=1e-6)


@pytest.mark.parametrize("parity", [+1, -1])
def test_the_preconditioner_is_exact_for_each_natural_orbital(parity):
    point = on_path(random_point(surface("no symmetry"), 5), Path.INTEGRALS)
    hessian, layout = point.orbital_hessian(parity), point.surface.layout
    model = hessian.model()
    modes = model.from_modes(np.eye(len(model.eigenvalues)))
    (places,) = (r.places for r in model.rectangles if r.places.shape[1] > layout.n_core)
    for row in places:
        block = modes[row] @ hessian.matrix @ modes[row].T
        np.testing.assert_allclose(block, np.diag(model.eigenvalues[row]), atol=1e-10)


def test_a_state_average_is_the_same_by_builds():
    start = random_point(fitted("complete"), 2, 0.02)
    block, built = (
        AveragedPoint(on_path(start, path).frame, np.array([0.2, 1.0]), 1e-11)
        for path in (Path.BLOCK, Path.BUILDS)
    )
    vectors = np.random.default_rng(0).normal(size=(3, len(block.gradient)))
    np.testing.assert_allclose(built.hessian(vectors), block.hessian(vectors), atol=1e-7)


@pytest.mark.parametrize("path", [Path.INTEGRALS, Path.BUILDS])
def test_a_walk_and_its_evidence(path):
    expected = TWELVE["H2O 8 in 6"]
    start = on_path(scf_point(surface_of(expected.campaign), 2), path)
    point = trust_region(start, 1, Controls(dense_limit=0)).point
    evidence = examine(point)
    assert point.energy == pytest.approx(expected.energy, abs=1e-7)
    assert (evidence.index_real, evidence.index_imag, evidence.settled) == (1, 1, True)
    assert evidence.excitation_energies * 27.211386 == pytest.approx(expected.negative_ev, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("geometry", "core", "active"),
    [
        (H2O, {"A1": 2, "B1": 1}, {"A1": 2, "B2": 2}),
        ("Be 0 0 0", {"A1": 1}, {"A1": 2, "B1": 1, "B2": 1}),
    ],
    ids=["water", "a degenerate level"],
)
def test_a_whole_campaign_is_the_same_by_builds(geometry, core, active, tmp_path, monkeypatch):
    mapping = campaign(
        geometry, "6-31g", core, active, roots=[1, 2], molecule={"density_fitting": True}
    )
    found = []
    for path in (Path.BLOCK, Path.BUILDS):
        monkeypatch.setattr("saddlewalk.surfaces.frame.cheapest_path", lambda _, path=path: path)
        (tmp_path / path).mkdir()
        found.append(run_tables(mapping, tmp_path / path))
    compared = {
        "states": ["energy_hartree", "level_energy_hartree", "verdict", "identity", "index_imag"],
        "properties": ["dipole_debye"],
        "transitions": ["oscillator_strength"],
        "stability": ["towards", "status"],
        "responses": ["value_hartree"],
    }
    for name, columns in compared.items():
        block, built = (tables[name][columns] for tables in found)
        assert len(block)
        pd.testing.assert_frame_equal(built, block, rtol=0, atol=1e-6)


def test_an_old_frame_gives_up_its_factors_and_makes_them_again():
    first = on_path(random_point(fitted("complete"), 1), Path.BUILDS)
    vectors = np.ones((1, len(first.gradient)))
    before = first.hessian(vectors)
    later = [first.step(0.01 * k * vectors[0]) for k in (1, 2, 3)]
    kept = [point.frame.integrals._builds._kept is not None for point in (first, *later)]
    assert kept == [False] * (4 - builds._KEPT_HALVES) + [True] * builds._KEPT_HALVES
    np.testing.assert_allclose(first.hessian(vectors), before, atol=1e-12)


def test_fitted_coulomb_and_exchange_equal_pyscfs():
    hamiltonian = fitted("complete").hamiltonian
    field, rng = mean_field(hamiltonian), np.random.default_rng(0)
    own = field.coefficients * field.occupations @ field.coefficients.T
    other = rng.normal(size=own.shape)
    densities = np.array([own, other, other + other.T, other[:, :2] @ other[:2], 0 * own])
    theirs = df.DF(hamiltonian.mol, hamiltonian.system.fitting_basis).get_jk(densities, hermi=0)
    ours = pyscf_solver(hamiltonian).get_jk(dm=densities, hermi=0)
    np.testing.assert_allclose(ours, theirs, atol=1e-10)


def test_the_choice_of_path():
    assert (
        surface_of(campaign(H2O, "cc-pvdz", {"A1": 1}, {"A1": 3, "B1": 1, "B2": 2})).path == "block"
    )
    acrolein = Sizes(128, 0, 8256 * 8257 // 2, 18, 6, sums=14, rotations=1244, csfs=95)
    assert cheapest_path(acrolein) == Path.INTEGRALS
    uracil = Sizes(220, 816, 816 * 24310, 32, 8, sums=32, rotations=6208, csfs=1176)
    assert cheapest_path(uracil) == Path.BUILDS

"""The mountain pass and Bacalis's functional on the surfaces of molecules."""

from functools import cache

import numpy as np
import pytest
from cases import GOLAB_BEO, TWELVE, beo, random_point, run_tables, scf_point, surface_of
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.errors import InputError
from saddlewalk.optimizers.machinery.task import Task
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.mountain_pass import Options, climb, continue_path, find_path
from saddlewalk.optimizers.registry import OPTIMIZERS
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.surfaces.couplings import functional_value
from saddlewalk.surfaces.functional_point import Approximants, FunctionalPoint
from saddlewalk.surfaces.interpolation import aligned, between, displacement
from saddlewalk.surfaces.mcscf import McscfPoint

LIH = TWELVE["LiH 5.0"]


@cache
def surface(name):
    return surface_of(
        TWELVE[name].campaign if name in TWELVE else beo([1], configurations=GOLAB_BEO)
    )


@cache
def ground_state(name):
    return trust_region(scf_point(surface(name)), 0, Controls()).point


def run(method, name="LiH 5.0", start=None, **options):
    lower = (ground_state(name).wavefunction,)
    task = Task(start or scf_point(surface(name), 2), 2, Controls(), lower)
    return OPTIMIZERS[method].run(task, OPTIMIZERS[method].options(**options))


def test_mountain_pass_reaches_a_flipped_root_and_keeps_every_profile():
    result = run("mountain-pass", nodes=11)
    assert result.walk.point.energy == pytest.approx(LIH.energy, abs=1e-7)
    profiles = np.reshape(
        [row["energy_hartree"] for row in result.tables["path_profiles"]], (-1, 11)
    )
    assert profiles[:, [0, -1]] == pytest.approx(-7.964541018, abs=1e-7)
    assert profiles[0].max() > profiles[-1].max() == pytest.approx(LIH.energy, abs=1e-3)


@pytest.mark.slow
def test_continuation_in_the_interaction():
    result = run("mountain-pass", continuation="interaction")
    assert result.walk.point.energy == pytest.approx(LIH.energy, abs=1e-7)


def test_continuation_in_geometry_to_where_the_highest_pass_is_an_impostor():
    options, ground = Options(nodes=15), ground_state("LiH 5.0")
    path = continue_path(find_path(ground, ground.frame, options), [surface("LiH 7.0")], options)
    result = climb(path, Controls())
    highest = result.tables["path_humps"][0]
    assert highest["energy_hartree"] == pytest.approx(-7.881681609, abs=1e-7)
    assert highest["index_imag"] == 0
    assert result.walk.point.energy == pytest.approx(TWELVE["LiH 7.0"].energy, abs=1e-7)
    assert "-7.881682" in result.walk.message


@settings(derandomize=True, max_examples=5, deadline=None)
@given(st.integers(0, 1000))
def test_interpolation_in_a_restricted_space_of_linear_symmetry(seed):
    point = random_point(surface("listed BeO"), seed)
    step = 1e-4 * np.random.default_rng(seed).normal(size=len(point.gradient))
    assert displacement(point, point.step(step)) == pytest.approx(step, abs=2e-6)
    halfway = between(point, point.step(step), 0.5)
    assert halfway.energy == pytest.approx(point.step(step / 2).energy, abs=1e-7)
    turned = aligned(point.frame, random_point(surface("listed BeO"), seed + 1).frame)
    assert turned.ci_roots(4).values == pytest.approx(point.frame.ci_roots(4).values, abs=1e-9)


@settings(derandomize=True, max_examples=8, deadline=None)
@given(st.sampled_from(["LiH 4.9", "listed BeO"]), st.integers(1, 2), st.integers(0, 1000))
def test_gradient_of_the_functional(name, n, seed):
    hamiltonian, rng = surface(name).hamiltonian, np.random.default_rng(seed)
    lower = [scf_point(surface(name), root).wavefunction for root in range(1, n + 1)]
    point = random_point(surface(name), seed, 0.1)
    functional = FunctionalPoint(point, Approximants(hamiltonian, lower))
    step = 1e-6 * rng.normal(size=len(point.gradient))
    after, before = (
        functional_value(hamiltonian, p.wavefunction, p.energy, lower)
        for p in (point.step(step), point.step(-step))
    )
    assert functional.energy > point.energy
    assert functional.gradient @ step == pytest.approx((after - before) / 2, rel=1e-5)


@pytest.mark.parametrize("name", ["LiH 5.0", "BeO 2.5"])
def test_the_minimum_of_the_functional_is_recorded_and_polished(name):
    result = run("bacalis", name)
    (row,) = result.tables["functional_minima"]
    assert row["functional_gradient_norm"] < 1e-5 < np.linalg.norm(result.unpolished.point.gradient)
    assert result.walk.point.energy == pytest.approx(TWELVE[name].energy, abs=1e-7)


def test_root_following_recognises_the_flip():
    result = run("bacalis", follow_root=True)
    roots = [row["ci_root"] for row in result.tables["followed_roots"]]
    assert (roots[0], roots[-1]) == (2, LIH.ci_root)
    assert result.walk.point.energy == pytest.approx(LIH.energy, abs=1e-7)


def test_a_start_at_the_pole_is_reported():
    ground = ground_state("LiH 5.0")
    result = run("bacalis", start=McscfPoint(ground.frame, ground.ci))
    assert (result.walk.outcome, "pole" in result.walk.message) == ("stalled", True)


def test_mountain_pass_refuses_root_3(tmp_path):
    with pytest.raises(InputError, match="root 2 only"):
        run_tables(TWELVE["BH"].campaign | {"optimizers": ["mountain-pass"]}, tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["mountain-pass", "bacalis"])
@pytest.mark.parametrize(
    ("mapping", "energy"),
    [
        (LIH.campaign, LIH.energy),
        (TWELVE["BeO 2.5"].campaign, TWELVE["BeO 2.5"].energy),
        (beo([2]), TWELVE["BeO 2.5"].energy),
    ],
)
def test_each_method_alone_finds_the_reference_state(method, mapping, energy, tmp_path):
    tables = run_tables(mapping | {"optimizers": [method], "starts": ["scf"]}, tmp_path)
    (state,) = tables["states"].itertuples()
    assert (state.optimizer, state.verdict) == (method, "proper")
    assert state.energy_hartree == pytest.approx(energy, abs=1e-7)

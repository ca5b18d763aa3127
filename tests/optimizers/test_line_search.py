from functools import cache

import numpy as np
import pytest
from cases import (
    GOLAB_BEO,
    TWELVE,
    beo,
    campaign,
    diatomic,
    mean_field,
    random_point,
    scf_point,
    shaken,
    surface_of,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.analysis.evidence import examine
from saddlewalk.hamiltonian.mean_field import mp2_natural_orbitals
from saddlewalk.optimizers.line_search import descent_pair
from saddlewalk.optimizers.machinery.orbital_curvature import (
    bfgs_update,
    partitioned_hessian,
    rotation_jacobian,
)
from saddlewalk.optimizers.machinery.task import Task
from saddlewalk.optimizers.machinery.walk import Controls, Outcome
from saddlewalk.optimizers.registry import OPTIMIZERS
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.surfaces.averaged import AveragedPoint
from saddlewalk.surfaces.mcscf import McscfPoint

HESSIANS = ["orbital", "partitioned", "bfgs"]
WEIGHTS = np.array([0.2, 1.0])


def line_search(start, root=1, controls=None, **options):
    optimizer = OPTIMIZERS["line-search"]
    task = Task(start, root, controls or Controls())
    return optimizer.run(task, optimizer.options.model_validate(options))


@cache
def restricted_frame():
    """Far from stationary, in a space where active orbitals do not mix freely."""
    lih = campaign(diatomic("Li", "H", 3), "6-31g", {"A1": 1}, {"A1": 3}, paired=True)
    return random_point(surface_of(lih), seed=1, angle=0.1).frame


def mean_energy(step):
    return AveragedPoint(restricted_frame().rotated(step), WEIGHTS).energy


@pytest.mark.parametrize("direct_limit", [0, 1000])
def test_partitioned_hessian_matches_finite_differences(direct_limit):
    hessian = partitioned_hessian(AveragedPoint(restricted_frame(), WEIGHTS), direct_limit)
    for x in 1e-4 * np.random.default_rng(0).normal(size=(3, len(hessian))):
        second_difference = mean_energy(x) + mean_energy(-x) - 2 * mean_energy(0 * x)
        assert x @ hessian @ x == pytest.approx(second_difference, rel=1e-4)


def test_jacobian_takes_the_gradient_back_to_the_old_orbitals():
    rotations = restricted_frame().surface.rotations
    step, x = 0.1 * np.random.default_rng(0).normal(size=(2, rotations.size))
    gradient = AveragedPoint(restricted_frame().rotated(step), WEIGHTS).gradient[: rotations.size]
    slope = (mean_energy(step + 1e-4 * x) - mean_energy(step - 1e-4 * x)) / 2e-4
    assert gradient @ rotation_jacobian(rotations, step) @ x == pytest.approx(slope, rel=1e-6)
    assert gradient @ x != pytest.approx(slope, rel=1e-3)


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.integers(0, 10**6))
def test_update_meets_the_secant_condition_or_is_cancelled(seed):
    rng = np.random.default_rng(seed)
    step, before, after = rng.normal(size=(3, 4))
    jacobian = np.eye(4) + 0.1 * rng.normal(size=(4, 4))
    updated = bfgs_update(np.diag([1.0, 2, 3, 4]), step, (before, after), jacobian)
    change = jacobian.T @ after - before
    assert (updated is None) == (step @ change <= 0)
    if updated is not None:
        assert jacobian.T @ updated @ jacobian @ step == pytest.approx(change)
        assert np.linalg.eigvalsh(updated)[0] > 0


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.integers(0, 10**6))
def test_descent_pair_descends_and_avoids_the_null_space(seed):
    rng = np.random.default_rng(seed)
    modes = np.linalg.qr(rng.normal(size=(5, 5)))[0]
    curvatures = np.append(rng.normal(0.5, 1, size=4), 0.0)
    hessian, gradient = modes * curvatures @ modes.T, rng.normal(size=5)
    s, d, _ = descent_pair(hessian, gradient)
    assert s @ gradient < 0
    assert d @ gradient <= 0
    assert (d @ hessian @ d < 0) == (curvatures.min() < 0)
    assert max(np.linalg.norm(s), np.linalg.norm(d)) <= 0.5**0.5 + 1e-9
    assert abs(np.array([s, d]) @ modes[:, -1]).max() < 1e-9


@cache
def saddle_point():
    """BeO's root-flipped second state: stationary, and the lowest CI root in its orbitals."""
    start = scf_point(surface_of(beo([2], configurations=GOLAB_BEO)), 2)
    return trust_region(start, 1, Controls(polished_norm=1e-12)).point


@pytest.mark.parametrize("hessian", HESSIANS)
def test_leaves_a_saddle_point_for_a_minimum(hessian):
    before = examine(saddle_point())
    assert (before.index_real, before.ci_root) == (1, 1)
    ended = line_search(saddle_point(), hessian=hessian).walk
    assert ended.trace[0].gradient_norm < 1e-9
    assert ended.outcome == Outcome.CONVERGED
    assert examine(ended.point).index_real == 0
    assert ended.point.energy < before.energy - 0.1
    assert np.diff([row.energy_hartree for row in ended.trace]).max() < 1e-11


def test_orders_of_convergence():
    surface = surface_of(beo([1]))  # from MP2 natural orbitals, as in the paper's table 1
    orbitals = mp2_natural_orbitals(surface.hamiltonian, mean_field(surface.hamiltonian))
    start = McscfPoint.at_root(surface.frame(orbitals), 1)
    walks = {hessian: line_search(start, hessian=hessian).walk for hessian in HESSIANS}
    for ended in walks.values():
        assert ended.point.energy == pytest.approx(-89.533651769, abs=1e-8)
    linear, quadratic, update = (
        np.array([row.gradient_norm for row in walks[hessian].trace]) for hessian in HESSIANS
    )
    rates = linear[-8:] / linear[-9:-1]
    assert rates.min() > 0.5
    assert np.ptp(rates) < 0.02
    near = np.flatnonzero((quadratic[:-1] < 1e-2) & (quadratic[:-1] > 1e-7))
    assert len(near) >= 2
    assert (quadratic[near + 1] < 50 * quadratic[near] ** 2).all()
    # Superlinear: the rate itself keeps falling, but the error is not squared.
    tail = np.log(update[update < 2e-2])
    early, late = (np.exp(np.diff(half).mean()) for half in np.array_split(tail, 2))
    assert late < 0.5 * early < 0.5 * rates.min()
    assert update[-1] > 1e3 * update[-2] ** 2


def test_staged_minimum_is_recorded_apart_from_the_pure_state():
    case = TWELVE["LiH 4.9"]
    result = line_search(scf_point(surface_of(case.campaign), 2), root=2)
    assert result.walk.point.energy == pytest.approx(case.energy, abs=1e-7)
    assert "trust-region went on" in result.walk.message
    assert np.linalg.norm(result.unpolished.point.gradient) > 1e-5
    assert result.unpolished.trace[-1].gradient_norm < 1e-6
    stages = result.tables["stages"]
    assert [row["weights"] for row in stages] == ["1:1", "1:1", "0.01:1", "0.01:1"]
    assert stages[-1]["energy_hartree"] == pytest.approx(result.unpolished.point.energy)


def test_a_search_that_fails_is_not_polished():
    start = scf_point(surface_of(TWELVE["LiH 4.9"].campaign), 2)
    result = line_search(start, 2, Controls(max_iterations=2))
    assert (result.walk.outcome, result.unpolished) == (Outcome.MAX_ITERATIONS, None)


@pytest.mark.parametrize("seed", range(3))
def test_a_root_flipped_state_stalls_where_the_roots_cross(seed):
    frame = shaken(scf_point(surface_of(TWELVE["LiH 5.0"].campaign)).frame, seed)
    result = line_search(McscfPoint.at_root(frame, 2), root=2)
    assert (result.walk.outcome, result.unpolished) == (Outcome.STALLED, None)
    assert "CI roots 1 and 2 cross here" in result.walk.message
    lower, upper = (row["energy_hartree"] for row in result.tables["stages"][-2:])
    assert upper - lower < 1e-6


def test_full_ci_has_no_orbitals_to_search():
    h2 = surface_of(campaign(diatomic("H", "H", 1.4), "sto-3g", {}, {"A1": 2}))
    ended = line_search(scf_point(h2)).walk
    assert (ended.outcome, len(ended.trace)) == (Outcome.CONVERGED, 1)

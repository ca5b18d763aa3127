from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyscf import fci
from scipy.stats import ortho_group

from saddlewalk.hamiltonian.hydrogenic import hydrogenic_integrals
from saddlewalk.hamiltonian.operator import build_hamiltonian
from saddlewalk.optimizers.partitioned_newton import newton_step
from saddlewalk.surfaces.two_electron import TwoElectronModel, TwoElectronPoint

HELIUM = hydrogenic_integrals(2, 6, 2)
MODELS = st.tuples(st.integers(4, 6), st.sampled_from([1, 3]), st.booleans())


@cache
def model_of(orbitals, multiplicity, diagonal, interaction=1.0):
    return TwoElectronModel(
        build_hamiltonian(HELIUM), orbitals, multiplicity=multiplicity, diagonal=diagonal,
        interaction=interaction,
    )  # fmt: skip


def random_point(kind, seed):
    model, rng = model_of(*kind), np.random.default_rng(seed)
    orbitals = ortho_group.rvs(6, random_state=rng)
    point = TwoElectronPoint(model, orbitals, rng.normal(size=len(model.configurations)))
    direction = rng.normal(size=len(point.gradient))
    return point, direction / np.linalg.norm(direction)


@settings(derandomize=True, max_examples=25, deadline=None)
@given(MODELS, st.integers(0, 1000))
def test_derivatives_and_the_energy_on_the_full_surface(kind, seed):
    point, direction = random_point(kind, seed)
    after, before = (point.step(s * direction) for s in (1e-4, -1e-4))
    slope = (after.energy - before.energy) / 2e-4
    curvature = (after.energy + before.energy - 2 * point.energy) / 1e-8
    assert point.gradient @ direction == pytest.approx(slope, abs=1e-6)
    assert direction @ point.hessian(direction) == pytest.approx(curvature, abs=1e-5)
    assert point.displacement(after) == pytest.approx(1e-4 * direction, abs=1e-7)
    assert point.on_full_surface().energy == pytest.approx(point.energy, abs=1e-11)


@pytest.mark.parametrize(("multiplicity", "electrons"), [(1, (1, 1)), (3, (2, 0))])
def test_the_full_model_in_all_orbitals_is_full_ci(multiplicity, electrons):
    solver = fci.direct_spin0.FCI() if multiplicity == 1 else fci.direct_spin1.FCI()
    expected, _ = solver.kernel(HELIUM.one_electron, HELIUM.two_electron, 6, electrons, nroots=2)
    model = model_of(6, multiplicity, False)
    assert [model.root(np.eye(6), n).energy for n in (1, 2)] == pytest.approx(expected, abs=1e-9)


def test_without_interaction_the_levels_are_hydrogenic():
    model = model_of(6, 1, False, 0.0)
    assert [model.root(np.eye(6), n).energy for n in (1, 2)] == pytest.approx([-4, -2.5])


def test_eliminating_the_ci_vector_gives_newtons_step():
    point, _ = random_point((4, 1, True), 1)
    expected = -np.linalg.solve(point.second_derivatives, point.gradient)
    assert newton_step(point) == pytest.approx(expected, abs=1e-7)

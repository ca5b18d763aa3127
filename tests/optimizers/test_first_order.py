from functools import cache

import numpy as np
import pytest
from cases import campaign, diatomic, random_point, scf_point, surface_of
from pyscf import mcscf, scf
from scipy.linalg import fractional_matrix_power

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.errors import InputError
from saddlewalk.optimizers.descent import SteepestDescent
from saddlewalk.optimizers.fixed_point import FixedPoint
from saddlewalk.optimizers.machinery.task import Task
from saddlewalk.optimizers.machinery.walk import Controls, Outcome
from saddlewalk.optimizers.registry import OPTIMIZERS
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.surfaces.mcscf import McscfPoint

METHODS = ["fixed-point-a1", "fixed-point-a2", "descent-unitary", "descent-lowdin"]
LIH = campaign(diatomic("Li", "H", 3.015), "6-31g", {"A1": 1}, {"A1": 2})
BUTADIENE = {
    "ppp": {"geometry": "C 0 0 0\nC 0 0 1.35\nC 0 1.26 2.08\nC 0 1.26 3.43", "symmetry": "auto"},
    "space": {"core": {"Au": 1}, "active": {"Au": 1, "Bg": 1}},
    "states": [{"irrep": "Ag"}],
}
PI_STATE = campaign(
    diatomic("Li", "H", 3.0), "6-31g", {"sigma": 1}, {"sigma": 1, "pi": 1}, "Pi", [1], "auto", 3
)


def run(name, start, iterations=5000):
    return OPTIMIZERS[name].run(Task(start, 1, Controls(max_iterations=iterations)), None).walk


@cache
def lih_start():
    return McscfPoint.at_root(random_point(surface_of(LIH), seed=0, angle=0.02).frame, 1)


def papers_matrices(orbitals):
    """S, T, P₁ and B = hTP₁ + Z over the atomic orbitals, from PySCF's densities."""
    mol, t = lih_start().surface.hamiltonian.mol, orbitals[:, :3]
    solver = mcscf.CASCI(scf.RHF(mol), 2, 2).set(canonicalization=False).run(orbitals)
    inverse = t.T @ (s := mol.intor("int1e_ovlp"))
    one, two = mcscf.addons.make_rdm12(solver, mo_coeff=orbitals)
    z = np.einsum("pqrs,aqrs->pa", mol.intor("int2e"), np.tensordot(inverse, two, 1))
    one = inverse @ one @ inverse.T
    return s, t, one, scf.hf.get_hcore(mol) @ t @ one + z


def inverse_root(matrix):
    return fractional_matrix_power(matrix, -0.5).real


def test_method_a_is_equation_8_with_a_shift():
    method = FixedPoint(lih_start(), Controls(), cycles=1)
    moved, _ = method.improve_orbitals(lih_start())
    s, t, one, b = papers_matrices(lih_start().frame.orbitals)
    b = method.shift * s @ t @ one - b
    expected = np.linalg.solve(s, b) @ inverse_root(b.T @ np.linalg.solve(s, b))
    assert abs(expected - t).max() > 1e-3
    assert moved.frame.orbitals[:, :3] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("keeps_y", [False, True])
def test_methods_b_and_c_are_equations_11_to_17(keeps_y):
    point, method = lih_start(), SteepestDescent(lih_start(), Controls(), keeps_y)
    y = point.frame.orbitals
    for _ in range(3):
        t = point.frame.orbitals
        s, _, _, b = papers_matrices(t)
        b = np.pad(b, ((0, 0), (0, len(b) - 3)))
        y = y if keeps_y else t
        m = inverse_root(y.T @ s @ y)
        v = np.linalg.solve(s, 2 * b @ m - s @ t @ t.T @ b @ m - s @ t @ b.T @ t @ m)
        point, row = method.advance(point)
        y = y - row.step_norm * v / np.sqrt(np.vdot(v, s @ v) / 2)
        assert point.frame.orbitals == pytest.approx(y @ inverse_root(y.T @ s @ y), abs=1e-7)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize(
    "mapping",
    [
        pytest.param(BUTADIENE, id="butadiene"),
        pytest.param(LIH, id="LiH", marks=pytest.mark.slow),
        pytest.param(PI_STATE, id="LiH Pi"),
    ],
)
def test_reaches_the_trust_region_energy_by_falling(name, mapping):
    start = scf_point(surface_of(mapping))
    ended = run(name, start)
    assert ended.outcome == Outcome.CONVERGED
    expected = trust_region(start, 0, Controls()).point.energy
    assert ended.point.energy == pytest.approx(expected, abs=1e-9)
    assert np.diff([row.energy_hartree for row in ended.trace]).max() < 1e-12
    orbitals = ended.point.frame.orbitals
    metric = orbitals.T @ start.surface.hamiltonian.overlap @ orbitals
    assert metric == pytest.approx(np.eye(len(metric)), abs=1e-10)


def test_too_small_a_shift_is_raised():
    method = FixedPoint(lih_start(), Controls(), cycles=50)
    method.shift = 0.0
    moved, row = method.improve_orbitals(lih_start())
    assert moved.energy < lih_start().energy
    assert row.level_shift > 0.0


@pytest.mark.parametrize("name", METHODS)
def test_running_out_of_iterations_is_told(name):
    ended = run(name, lih_start(), iterations=3)
    assert (ended.outcome, len(ended.trace)) == (Outcome.MAX_ITERATIONS, 4)


@pytest.mark.parametrize("name", METHODS)
def test_a_higher_root_is_refused_at_validation(name):
    mapping = LIH | {"states": [{"irrep": "A1", "roots": [2]}], "optimizers": [name]}
    with pytest.raises(InputError, match=f"{name} cannot reach root 2"):
        plan_campaign(parse_campaign(mapping, "."))

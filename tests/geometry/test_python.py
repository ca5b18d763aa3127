"""`saddlewalk.gradient`, `saddlewalk.relax` and the ASE calculator."""

import logging

import numpy as np
import pytest
from ase import units
from ase.calculators.calculator import CalculationFailed
from ase.optimize import BFGS
from ase.vibrations import Vibrations
from cases import H2O
from pyscf import gto, mcscf, scf

import saddlewalk
from saddlewalk.ase import Calculator
from saddlewalk.geometry import tracking
from saddlewalk.geometry.structure import measure


def casscf(atoms, basis, orbitals=2, symmetry=True):
    mol = gto.M(atom=atoms, unit="bohr", basis=basis, symmetry=symmetry, verbose=0)
    return mcscf.CASSCF(scf.RHF(mol).run(), orbitals, orbitals)


@pytest.fixture(scope="module")
def excited():
    return saddlewalk.optimize(casscf("Li 0 0 0; H 3 0 4", "cc-pvdz"), root=2)


def bond(state):
    return measure(state.to_pyscf().mol.atom_coords())


def test_the_gradient_is_in_the_users_axes(excited):
    assert saddlewalk.gradient(excited)[1] == pytest.approx(
        0.0019338 * np.array([0.6, 0, 0.8]), abs=1e-7
    )


def test_a_pyscf_solution_is_polished_and_any_other_point_is_refused():
    loose = casscf(H2O, "sto-3g", 4).run(conv_tol=1e-5)
    ours = saddlewalk.gradient(loose)
    assert ours == pytest.approx(loose.run(conv_tol=1e-13).Gradients().kernel(), abs=2e-6)
    loose.ci = np.diag([0.9, 0.3, 0, 0.3, 0, 0.1])
    with pytest.raises(saddlewalk.InputError, match="not a stationary point"):
        saddlewalk.gradient(loose)


def test_relaxing_prints_nothing_and_writes_nothing(excited, capfd, caplog, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    state = saddlewalk.relax(excited)
    assert (state.converged, state.energy) == (True, pytest.approx(-7.897744288, abs=1e-8))
    assert bond(state) == pytest.approx(4.52841, abs=1e-3)
    foreign = [r for r in caplog.records if not r.name.startswith("saddlewalk")]
    assert (capfd.readouterr(), foreign, [*tmp_path.iterdir()]) == (("", ""), [], [])
    assert not logging.getLogger("geometric.nifty").disabled


def lose_state(monkeypatch, where):
    """Let no step get past a place, as at the end of a branch."""
    real, lost = tracking._move, []

    def move(point, surface):
        ends = [measure(s.hamiltonian.mol.atom_coords()) for s in (point.surface, surface)]
        if (fraction := where(*ends)) < 1:
            lost.append(ends)
            raise tracking.StateLostError(fraction)
        return real(point, surface)

    monkeypatch.setattr(tracking, "_move", move)
    return lost


def test_a_step_that_loses_the_state_is_shortened(excited, monkeypatch):
    lost = lose_state(monkeypatch, lambda start, end: 0.3 / abs(end - start))
    assert saddlewalk.relax(excited).energy == pytest.approx(-7.897744288, abs=1e-8)
    assert lost


def test_where_the_branch_ends_the_run_stops_and_says_so(excited, monkeypatch):
    lose_state(monkeypatch, lambda start, end: (4.8 - start) / (end - start))
    with pytest.warns(RuntimeWarning, match="branch ends"):
        state = saddlewalk.relax(excited)
    assert 4.8 < bond(state) < 4.85
    atoms = Calculator(state).molecule()
    atoms.set_distance(0, 1, 2.4)
    with pytest.raises(CalculationFailed):
        atoms.get_forces()


def test_ases_optimizer_finds_the_same_minimum_after_any_turn(excited):
    atoms = Calculator(excited).molecule()
    atoms.rotate(100, "y")
    BFGS(atoms, logfile=None, alpha=2).run(fmax=1e-4)
    assert atoms.get_potential_energy() / units.Hartree == pytest.approx(-7.897744288, abs=1e-8)
    assert (atoms.calc.state.converged, atoms.calc.overlap > 0.99) == (True, True)


def test_ase_may_break_the_symmetry():
    atoms = Calculator(saddlewalk.optimize(casscf(H2O, "sto-3g", 4))).molecule()
    atoms.rattle(0.03, seed=1)
    forces, theirs = atoms.get_forces(), atoms.calc.state.to_pyscf()
    assert theirs.mol.atom_coords(unit="angstrom") == pytest.approx(atoms.positions)
    in_ase_units = units.Hartree / units.Bohr
    assert forces == pytest.approx(-theirs.Gradients().kernel() * in_ase_units, abs=1e-5)
    atoms.rotate(90, "z")
    assert atoms.get_forces() == pytest.approx(forces[:, [1, 0, 2]] * [-1, 1, 1], abs=1e-5)


def test_the_calculator_refuses_what_it_would_ignore_and_needs_no_atoms(excited):
    calculator = Calculator(excited)
    assert calculator.get_potential_energy() / units.Hartree == pytest.approx(excited.energy)
    assert calculator.set(charge=0, multiplicity=1) == {}
    for name, value in {"charge": 1, "multiplicity": 3, "basis": "sto-3g"}.items():
        with pytest.raises(saddlewalk.InputError, match=f"{name}: .* Make a new Calculator"):
            calculator.set(**{name: value})
    atoms = calculator.molecule()
    atoms.set_initial_charges([1, 0])
    with pytest.raises(saddlewalk.InputError, match="charge: the state has 0, not 1"):
        atoms.get_forces()


def hydroxyl(distance=1.9):
    mol = gto.M(atom=f"O 0 0 0; H 0 0 {distance}", unit="bohr", spin=1, symmetry=True, verbose=0)
    return scf.ROHF(mol).run(conv_tol=1e-12)


@pytest.fixture(scope="module")
def pi_state():
    mc = mcscf.CASSCF(hydroxyl(), 2, 3)
    mc.fcisolver.wfnsym = "E1x"
    state = saddlewalk.optimize(mc)
    assert state.wavefunction.space.irrep == "Pi"
    return state


@pytest.mark.parametrize("degrees", [0.01, 5, 20, 45, 90, 180])
def test_a_degenerate_state_turns_with_its_molecule(pi_state, degrees):
    atoms, theirs = Calculator(pi_state).molecule(), hydroxyl()
    atoms.rotate(degrees, (1, 2, 0))
    atoms.translate((0.3, -1, 2))
    assert atoms.get_potential_energy() / units.Hartree == pytest.approx(theirs.e_tot, abs=1e-8)
    pull = theirs.Gradients().kernel()[1, 2] * units.Hartree / units.Bohr
    along = atoms.get_distance(0, 1, vector=True) / atoms.get_distance(0, 1)
    assert atoms.get_forces() == pytest.approx(np.outer([1, -1], pull * along), abs=1e-4)


def test_ases_vibrations_of_a_degenerate_state(pi_state, tmp_path):
    atoms = Calculator(pi_state).molecule()
    vibrations = Vibrations(atoms, name=tmp_path / "vib", delta=0.005)
    vibrations.run()
    curvature = np.dot([1, -2, 1], [hydroxyl(1.9 + d).e_tot for d in (-0.01, 0, 0.01)]) / 0.01**2
    ours = vibrations.get_vibrations().get_hessian_2d()[5, 5] * units.Bohr**2 / units.Hartree
    assert ours == pytest.approx(curvature, rel=1e-3)


def test_a_small_turn_costs_no_symmetry():
    atoms = Calculator(saddlewalk.optimize(casscf(H2O, "sto-3g"))).molecule()
    atoms.rotate(3, (1, 1, 1))
    atoms.get_potential_energy()
    assert atoms.calc.state.to_pyscf().mol.groupname == "C2v"

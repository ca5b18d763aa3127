"""CASPT2 against PySCF's own route to it, and its guards."""

import pytest
from cases import H2O, campaign, diatomic, scf_point, surface_of
from pyscf import gto, mcscf, mp, scf
from pyscf.mrpt.caspt2 import CASPT2

from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.perturbation.caspt2 import caspt2
from saddlewalk.perturbation.orbitals import correlated_core


def corrected(mapping, frozen_core):
    point = trust_region(scf_point(surface_of(mapping)), 0, Controls()).point
    core = correlated_core(point.frame, point.wavefunction.active_density(), frozen_core)
    correction, slope = caspt2(point, core)
    return point.energy + correction, slope


@pytest.mark.parametrize("fitted", [False, True])
def test_the_energy_is_that_of_a_pyscf_script(fitted):
    field = scf.RHF(gto.M(atom=H2O, unit="bohr", basis="6-31g", symmetry="C2v", verbose=0))
    field = (field.density_fit() if fitted else field).run()
    core, active = {"A1": 2, "B1": 1}, {"A1": 2, "B2": 2}
    casscf = mcscf.CASSCF(field, 4, 4).set(conv_tol=1e-12)
    casscf.run(mcscf.sort_mo_by_irrep(casscf, field.mo_coeff, active, core))
    expected = CASPT2(casscf, frozen=1, ipea_shift=0.25).kernel()[0]
    mapping = campaign(H2O, "6-31g", core, active, molecule={"density_fitting": fitted})
    energy, slope = corrected(mapping, True)
    assert energy == pytest.approx(expected, abs=1e-6)
    assert 0 < slope < 0.02


def test_a_geometry_that_is_symmetric_only_to_its_last_digit_has_an_energy():
    energies = []
    for last in (1.4, 1.400004):
        atoms = f"O 0 0 0; H 0 1.4 1.1; H 0 {-last} 1.1"
        mapping = campaign(atoms, "6-31g", {"A1": 2, "B1": 1}, {"A1": 2, "B2": 2})
        energies.append(corrected(mapping, True)[0])
    assert energies[1] == pytest.approx(energies[0], abs=1e-6)


def test_without_active_orbitals_it_is_mp2():
    field = scf.RHF(gto.M(atom="F 0 0 0; H 0 0 1.7", unit="bohr", basis="6-31g", verbose=0)).run()
    mapping = campaign(diatomic("F", "H", 1.7), "6-31g", {"A1": 3, "B1": 1, "B2": 1}, {})
    assert corrected(mapping, True)[0] == pytest.approx(mp.MP2(field, 1).run().e_tot, abs=1e-7)


def test_an_intruder_is_shifted_away_and_told_of(monkeypatch):
    """The made-up energy is a line, and a perturber that lies at the state for the usual shift."""

    def kernel(solver):
        solver.converged, shift = True, solver.ipea_shift
        solver.e_corr = -0.3 + 0.04 * shift - 1e-4 / (shift - 0.248)

    monkeypatch.setattr(CASPT2, "kernel", kernel)
    point = scf_point(surface_of(campaign(H2O, "sto-3g", {"A1": 3, "B1": 1}, {"B2": 2})))
    correction, slope = caspt2(point, correlated_core(point.frame, None, False))
    assert correction == pytest.approx(-0.29, abs=2e-3)
    assert slope > 1

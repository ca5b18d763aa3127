"""Nuclear gradients, against differences of energies and against PySCF."""

from dataclasses import replace

import numpy as np
import pytest
from cases import H2O, campaign, diatomic, scf_point, surface_of
from scipy.spatial.transform import Rotation

from saddlewalk.exchange.pyscf_objects import to_casscf
from saddlewalk.geometry import repulsion_gradient
from saddlewalk.geometry.gradient import nuclear_gradient
from saddlewalk.geometry.symmetry import AtomSymmetry
from saddlewalk.hamiltonian.operator import build_hamiltonian
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.newton import newton
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.surfaces.carrying import carried
from saddlewalk.surfaces.frame import McscfSurface

CROOKED = "O 0.1 -0.2 0.05\nH 0.3 1.5 1.1\nH -0.2 -1.4 1.2"
_TURNED = Rotation.from_rotvec([0.3, 0.7, -0.4]).apply([[0, 0, 0], [0, 1.4, 1.1], [0, -1.4, 1.1]])
TURNED = "\n".join(f"{s} {x} {y} {z}" for s, (x, y, z) in zip("OHH", _TURNED + 0.5, strict=True))
CHAIN = "\n".join(f"H 0 0 {z}" for z in (0, 1.2, 2.5, 3.7))
WATER = {"A1": 2, "B1": 1}, {"A1": 2, "B2": 2}
LIH = diatomic("Li", "H", 3.5)


def water(geometry=H2O, **options):
    return campaign(geometry, "6-31g", *WATER, **options)


def crooked(**options):
    return campaign(CROOKED, "6-31g", 3, 4, None, symmetry="none", **options)


CASES = {
    "no symmetry": crooked(),
    "turned axes": water(TURNED),
    "root-flipped": campaign(diatomic("Li", "H", 5), "cc-pvdz", {"A1": 1}, {"A1": 2}, roots=[2]),
    "triplet": water(irrep="B2", multiplicity=3),
    "restricted": water(excitations={"max_level": 2}),
    "paired": water(paired=True),
    "no active orbitals": campaign(H2O, "6-31g", {"A1": 3, "B1": 1, "B2": 1}, {}),
    "Pi doublet": campaign(
        diatomic("O", "H", 1.9), "6-31g*", {"sigma": 2}, {"sigma": 2, "pi": 1}, "Pi",
        symmetry="auto", multiplicity=2,
    ),
    "Delta": campaign(
        diatomic("O", "O", 2.3), "6-31g*", {"sigma_g": 3, "sigma_u": 2}, {"pi_u": 1, "pi_g": 1},
        "Delta_g", symmetry="auto",
    ),
    "fitted": crooked(molecule={"density_fitting": True}),
    "fitted, Cartesian": campaign(
        LIH, "6-31g*", {"A1": 1}, {"A1": 2}, molecule={"density_fitting": True, "cartesian": True}
    ),
    "core potential": campaign(
        diatomic("Cl", "H", 2.5), "lanl2dz", {"A1": 1, "B1": 1, "B2": 1}, {"A1": 2}
    ),
    "X2C": water(molecule={"relativistic": "x2c"}),
    "dropped functions": campaign(
        CHAIN, "cc-pvdz", {"sigma_g": 1}, {"sigma_g": 1, "sigma_u": 1}, "Sigma_g+",
        symmetry="auto",
    ),
}  # fmt: skip


def stationary(mapping):
    root = mapping["states"][0]["roots"][0]
    walk = trust_region(scf_point(surface_of(mapping), root), root - 1, Controls())
    assert walk.outcome == "converged"
    return walk.point


def energy_at(point, positions):
    molecule = replace(point.surface.hamiltonian.system, coordinates=tuple(map(tuple, positions)))
    surface = McscfSurface(build_hamiltonian(molecule), point.surface.space)
    return newton(carried(point, surface), Controls()).point.energy


@pytest.mark.parametrize("name", CASES)
def test_gradient_is_the_slope_of_the_energy_and_exerts_no_net_force_or_torque(name, monkeypatch):
    if name == "dropped functions":  # so far from dependent that dropping them matters
        for module in ("hamiltonian.orbitals", "geometry.gradient"):
            monkeypatch.setattr(f"saddlewalk.{module}.LINEAR_DEPENDENCE", 0.03)
    point = stationary(CASES[name])
    hamiltonian = point.surface.hamiltonian
    assert (point.surface.layout.size < hamiltonian.mol.nao) == (name == "dropped functions")
    gradient, positions = nuclear_gradient(point), np.array(hamiltonian.system.coordinates)
    random = np.random.default_rng(1).normal(size=positions.shape)
    direction = AtomSymmetry.of(hamiltonian.system).part(random)
    direction /= np.linalg.norm(direction)
    energies = [energy_at(point, positions + 2e-3 * k * direction) for k in (-2, -1, 1, 2)]
    slope = np.dot(energies, [1, -8, 8, -1]) / 12 / 2e-3
    assert abs(slope) > 1e-4
    assert np.vdot(gradient, direction) == pytest.approx(slope, abs=1e-7)
    assert abs(gradient.sum(axis=0)).max() < 1e-8
    assert abs(np.cross(positions, gradient).sum(axis=0)).max() < 1e-8


@pytest.mark.parametrize("name", ["turned axes", "fitted"])
def test_every_component_is_pyscfs_however_the_integrals_are_cut_into_blocks(name, monkeypatch):
    point = stationary(CASES[name])
    theirs = to_casscf(point.surface.hamiltonian, point.wavefunction, point.energy)
    monkeypatch.setattr(repulsion_gradient, "_BLOCK", 1000)
    assert nuclear_gradient(point) == pytest.approx(theirs.nuc_grad_method().kernel(), abs=1e-8)

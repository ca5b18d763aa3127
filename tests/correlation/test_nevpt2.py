"""NEVPT2 and its couplings, against brute force among all determinants and against PySCF."""

import numpy as np
import pytest
from cases import H2O, campaign, diatomic, scf_point, surface_of
from pyscf import ao2mo, fci, lib, mp, mrpt, scf

from saddlewalk.exchange.pyscf_objects import to_casscf
from saddlewalk.perturbation.nevpt2 import nevpt2
from saddlewalk.perturbation.orbitals import correlated_core, whole_fock
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction


def pyscf_nevpt2(point):
    """Return PySCF's second-order energy. Unlabelled, degenerate orbitals would mix at random."""
    if not point.surface.space.n_active:
        return mp.MP2(scf.RHF(point.surface.hamiltonian.mol).run(conv_tol=1e-12)).kernel()[0]
    casscf = to_casscf(point.surface.hamiltonian, point.wavefunction, point.energy)
    casscf.mo_coeff = lib.tag_array(casscf.mo_coeff, orbsym=point.surface.layout.irreps)
    return mrpt.NEVPT(casscf).kernel()


def brute_force(frame, roots, frozen):
    """⟨I|H|J′⟩ from H|J⟩ in the space of all determinants, split by the outer occupations."""
    surface, hamiltonian = frame.surface, frame.surface.hamiltonian
    layout, size, core = surface.layout, surface.layout.size, surface.layout.n_core
    electrons = tuple(n + core for n in surface.space.spin_counts)
    strings = [fci.cistring.make_strings(range(size), n) for n in electrons]
    filled = [(own[:, None] >> np.arange(size)) & 1 for own in strings]
    outer = np.delete(filled[0][:, None] + filled[1], np.r_[layout.active], axis=2)
    patterns, labels = np.unique(outer.reshape(-1, outer.shape[2]), axis=0, return_inverse=True)
    allowed = (patterns[:, :frozen] == 2).all(axis=1)
    allowed &= ~((patterns[:, :core] == 2).all(axis=1) & (patterns[:, core:] == 0).all(axis=1))
    places = [
        np.searchsorted(own, (active << core) | (2**core - 1))
        for own, active in zip(strings, surface.basis.determinants, strict=True)
    ]

    def multiply(one, two, vector):
        tensor = fci.direct_spin1.absorb_h1e(one, two, size, electrons, 0.5)
        return np.asarray(fci.direct_spin1.contract_2e(tensor, vector, size, electrons)).ravel()

    vectors = np.zeros((len(roots), *map(len, strings)))
    vectors[:, *places] = surface.basis.expand(roots)
    matrix = np.zeros((len(roots),) * 2)
    for j, root in enumerate(roots):
        fock = whole_fock(frame, Wavefunction(surface.space, None, root).active_density())
        turn = np.eye(size)
        for part in (slice(core), slice(layout.n_occupied, None)):
            turn[part, part] = np.linalg.eigh(fock[part, part])[1]
        orbitals = frame.orbitals @ turn
        one = orbitals.T @ hamiltonian.one_electron @ orbitals
        two = ao2mo.restore(1, ao2mo.full(hamiltonian.mol, orbitals), size)
        dyall = np.diag(np.diag(turn.T @ fock @ turn)), np.zeros_like(two)
        dyall[0][(layout.active,) * 2], dyall[1][(layout.active,) * 4] = frame.active_integrals
        acted = [multiply(one, two, vector) for vector in vectors]
        norms = np.bincount(labels, acted[j] ** 2)
        used = allowed & (norms > 1e-14)
        levels = np.bincount(labels, acted[j] * multiply(*dyall, acted[j]))[used] / norms[used]
        gaps = vectors[j].ravel() @ multiply(*dyall, vectors[j]) - levels
        matrix[:, j] = [np.bincount(labels, other * acted[j])[used] @ (1 / gaps) for other in acted]
    return matrix


def bent(charge, multiplicity, core, active):
    """Four unlike bonds and no symmetry, so that no two canonical orbitals are degenerate."""
    atoms = "He 0 0 0\nH 1.9 0.2 0\nHe 0.3 2.4 0.4\nH 2.3 2.2 1.1"
    molecule = {"charge": charge}
    return campaign(atoms, "6-31g", core, active, None, (1,), "none", multiplicity, molecule)


@pytest.mark.parametrize(
    ("mapping", "states"),
    [
        (bent(0, 1, 2, 3), 3),
        (bent(1, 2, 1, 3), 3),
        (bent(0, 3, 1, 4), 2),
        (bent(1, 2, 2, 2), 2),  # one active electron
        (bent(1, 4, 1, 3), 1),  # no β electron, and no room for an α one
        (bent(0, 1, 0, 5), 2),  # no core
        (bent(0, 1, 2, 6), 2),  # no virtual orbital
        (campaign(H2O, "sto-3g", {"A1": 2}, {"A1": 2, "B1": 1, "B2": 1}, "A1", multiplicity=3), 2),
    ],
)
def test_all_elements_are_those_of_brute_force(mapping, states):
    frame = scf_point(surface_of(mapping)).frame
    roots = frame.ci_roots(states).vectors
    core = correlated_core(frame, None, frozen_core=False)
    assert nevpt2(frame, roots, core).matrix == pytest.approx(
        brute_force(frame, roots, 0), abs=1e-9
    )


def test_a_frozen_core_gets_no_holes():
    mapping = campaign(
        H2O, "sto-3g", {"A1": 2}, {"A1": 1, "B1": 1, "B2": 1}, "B1", (1,), "C2v", 2, {"charge": 1}
    )
    point = scf_point(surface_of(mapping))
    core = correlated_core(point.frame, point.wavefunction.active_density(), frozen_core=True)
    assert len(core.irreps) == 1
    found = nevpt2(point.frame, point.ci[None], core).matrix
    assert found == pytest.approx(brute_force(point.frame, point.ci[None], 1), abs=1e-10)


def test_a_core_orbital_that_is_active_freezes_no_other_in_its_place():
    point = scf_point(surface_of(campaign(H2O, "sto-3g", {"B2": 1}, {"A1": 4, "B1": 1})))
    assert len(correlated_core(point.frame, point.wavefunction.active_density(), True).irreps) == 1


@pytest.mark.parametrize(
    "mapping",
    [
        campaign(H2O, "6-31g", {"A1": 2, "B1": 1}, {"A1": 2, "B2": 2}, roots=[2]),
        campaign(H2O, "6-31g", {"A1": 3, "B1": 1, "B2": 1}, {}),
        campaign(
            H2O, "6-31g", {"A1": 2}, {"A1": 2, "B1": 1, "B2": 2}, "B1", multiplicity=3,
            molecule={"density_fitting": True},
        ),
        campaign(
            diatomic("O", "H", 1.9), "cc-pvdz", {"sigma": 2}, {"sigma": 2, "pi": 1}, "Pi", (1,),
            "auto", 2, {"relativistic": "x2c"},
        ),
    ],
)  # fmt: skip
def test_one_state_has_the_energy_of_pyscf(mapping):
    frame = scf_point(surface_of(mapping)).frame
    point = McscfPoint.at_root(frame, mapping["states"][0]["roots"][-1])
    found = nevpt2(frame, point.ci[None], correlated_core(frame, None, False))
    assert found.matrix[0, 0] == pytest.approx(pyscf_nevpt2(point), abs=1e-8)

"""Verdicts belong to the wavefunction, not to how it is written or examined."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from cases import TWELVE, campaign, diatomic, scf_point, surface_of
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from saddlewalk.analysis.evidence import examine
from saddlewalk.analysis.verdict import judge
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.surfaces.frame import Frame
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap


@cache
def converged(name):
    mapping = TWELVE[name].campaign
    root = mapping["states"][0]["roots"][0]
    return trust_region(scf_point(surface_of(mapping), root), root - 1, Controls()).point, root


@pytest.mark.parametrize("name", ["LiH 4.9", "HF", "H2O 4 in 4"])  # improper, partial, proper
@settings(max_examples=3, deadline=None, derandomize=True)
@given(seed=st.integers(0, 2**16))
def test_redundant_rotations_change_nothing(name, seed):
    point, root = converged(name)
    surface, layout = point.surface, point.surface.layout
    part = np.searchsorted([layout.n_core, layout.n_occupied], np.arange(layout.size), "right")
    allowed = (part[:, None] == part) & (layout.irreps[:, None] == layout.irreps)
    generator = np.random.default_rng(seed).normal(size=allowed.shape) * allowed
    orbitals = point.frame.orbitals @ expm(generator - generator.T)
    ci = [
        overlap(
            Wavefunction(surface.space, orbitals, csf),
            point.wavefunction,
            surface.hamiltonian.overlap,
        )
        for csf in np.eye(surface.basis.size)
    ]
    before, after = examine(point), examine(McscfPoint(Frame(surface, orbitals), np.array(ci)))
    assert after.energy == pytest.approx(before.energy, abs=1e-10)
    new, old = judge(after, root, 1e-6), judge(before, root, 1e-6)
    assert (new.verdict, new.reason) == (old.verdict, old.reason)
    np.testing.assert_allclose(after.real_eigenvalues, before.real_eigenvalues, atol=1e-8)
    np.testing.assert_allclose(after.excitation_energies, before.excitation_energies, atol=1e-6)


def test_the_impostor_from_scf_orbitals_is_improper():
    found = examine(converged("LiH 4.9")[0])
    assert found.energy == pytest.approx(-7.898476229, abs=1e-7)
    assert (found.index_real, found.index_imag) == (1, 3)
    assert judge(found, 2, 1e-6).verdict == "improper"


def test_a_point_that_is_not_stationary_is_unconverged():
    point, root = converged("H2O 4 in 4")
    moved = point.step(np.full(len(point.gradient), 1e-4))
    assert judge(examine(moved), root, 1e-6).verdict == "unconverged"


def test_an_unsettled_eigensolver_never_gives_proper():
    point, root = converged("H2O 4 in 4")
    found = examine(point)
    assert judge(found, root, 1e-6).verdict == "proper"
    judged = judge(replace(found, settled=False), root, 1e-6)
    assert judged.verdict == "partial"
    assert "did not converge" in judged.reason


def test_instabilities_are_given_their_values():
    point, root = converged("HF")
    found = examine(point)
    first, second = found.unstable_frequencies
    assert first == pytest.approx(second.conjugate()) or first == pytest.approx(-second.conjugate())
    assert f"{abs(first.imag) * 27.211386:.3f}i" in judge(found, root, 1e-6).reason


@pytest.mark.parametrize("dense_limit", [0, 1000])
def test_rotation_about_the_axis_is_a_named_zero_mode(dense_limit):
    radical = campaign(
        diatomic("O", "H", 1.83), "6-31g", 4, 1, None, symmetry="none", multiplicity=2
    )
    start = scf_point(surface_of(radical, dense_limit=dense_limit))
    found = examine(trust_region(start, 0, Controls(dense_limit=dense_limit)).point)
    judged = judge(found, 1, 1e-6)
    assert (judged.verdict, found.zero_modes) == ("proper", 1)
    assert "about an axis" in judged.reason

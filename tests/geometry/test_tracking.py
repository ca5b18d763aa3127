"""A state that is taken out of its symmetry, or that has little room to move."""

import numpy as np
import pytest
from cases import H2O, campaign, diatomic, scf_point, surface_of

from saddlewalk.geometry.descent import descend
from saddlewalk.geometry.objectives import Energy, Seam
from saddlewalk.geometry.tracking import Tracker
from saddlewalk.geometry.vibrations import vibrations
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.trust_region import trust_region


def lowest(mapping):
    return Tracker(trust_region(scf_point(surface_of(mapping)), 0, Controls()).point)


def modes_at_minimum(mapping):
    tracker = lowest(mapping)
    descent = descend([tracker], Energy(), (), [False])
    assert descent.ending == "converged"
    return vibrations(Tracker(tracker.point(descent.steps()[-1])))


@pytest.mark.slow
def test_a_restricted_space_vibrates_alike_without_symmetry():
    spaces = [
        ({"A1": 1}, {"A1": 3, "B1": 1, "B2": 2}, {"A1": 1, "B2": 1}, "A1", "C2v"),
        (1, 6, 2, None, "none"),
    ]
    ours, lower = (
        modes_at_minimum(
            campaign(
                H2O,
                "sto-3g",
                core,
                active,
                irrep,
                symmetry=group,
                ras={"ras3": ras3, "max_electrons": 2},
            )
        )
        for core, active, ras3, irrep, group in spaces
    )
    assert [mode.wavenumber for mode in ours.modes] == pytest.approx(
        [mode.wavenumber for mode in lower.modes], abs=0.5
    )
    assert (len(ours.modes), ours.imaginary) == (3, [])


def test_a_pi_state_has_only_its_stretches():
    options = {"irrep": "Pi", "symmetry": "auto", "multiplicity": 2}
    hydroxyl = campaign(diatomic("O", "H", 1.9), "sto-3g", {"sigma": 3}, {"pi": 1}, **options)
    found = modes_at_minimum(hydroxyl)
    assert ([mode.irrep for mode in found.modes], found.left_out) == (["sigma"], 0)
    chain = "H 0 0 0; C 0 0 2; N 0 0 4.3"
    cation = campaign(chain, "sto-3g", {"sigma": 5}, {"pi": 1}, molecule={"charge": 1}, **options)
    found = modes_at_minimum(cation)
    assert (len(found.modes), found.left_out, found.lost) == (2, 2, False)
    assert np.isnan(found.zero_point_energy)


def test_with_nothing_left_to_move_a_minimum_is_there_and_a_crossing_is_not():
    options = {"core": {}, "active": {"Ag": 1, "B1u": 1}, "symmetry": "D2h"}
    singlet, triplet = (
        lowest(campaign(diatomic("H", "H", 2), "sto-3g", irrep=irrep, multiplicity=spin, **options))
        for irrep, spin in (("Ag", 1), ("B1u", 3))
    )
    held = ((0, 1),)
    descent = descend([singlet], Energy(), held, [False])
    assert (descent.ending, len(descent.path)) == ("converged", 1)
    assert descend([singlet, triplet], Seam(), held, [False] * 2).ending == "stalled"

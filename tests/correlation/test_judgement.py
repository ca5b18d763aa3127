"""Doubts and the choice of orbitals, on made-up curves."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.analysis.branches import Grid
from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.correlation.choice import choose
from saddlewalk.correlation.doubts import doubts_about
from saddlewalk.correlation.kinks import residuals
from saddlewalk.correlation.shared import faded
from saddlewalk.properties.declaration import Scan

R = np.linspace(2, 5, 13)
GRID = Grid([{"R": r} for r in R])
SCAN = Scan(GRID, ["H", "H"], [[[0, 0, 0], [0, 0, r]] for r in R], True)
SMOOTH = -1 - np.exp(2 - R)  # a correction, in eV
STEP = 1.0 * (R > 3.4)


def curve(orbitals, shift=SMOOTH, plain=0.0, irrep="A", root=1, **columns):
    state = {"multiplicity": 1, "irrep": irrep, "root": root, "state": "", "mcscf_root": root}
    energies = {"uncorrelated": plain + 0 * R, "energy_hartree": plain + shift}
    return pd.DataFrame(
        {"point": range(len(R)), "orbitals": orbitals, "intruder": 0.0, "idle": 0.0}
        | state
        | {name: values / HARTREE_IN_EV for name, values in energies.items()}
        | columns
    )


def judged(*curves, branch=1, jumped=False, lost="", **tables):
    """Return the doubts as (orbitals, R, kind), and the orbitals that `auto` would take."""
    rows = pd.concat(curves, ignore_index=True)
    states = pd.concat(c.assign(doubts="", chosen=True, branch=branch) for c in curves)
    averages = pd.concat(c.assign(jumped=jumped, lost=lost, converged=True) for c in curves)
    tables |= {"states": states, "_judged": states, "_average": averages}
    doubts = doubts_about(rows, GRID, tables, "nevpt2")
    choices = choose(rows, doubts, SCAN) if rows["orbitals"].nunique() > 1 else {}
    found = {
        (rows["orbitals"][k], R[rows["point"][k]], str(doubt.kind))
        for k, own in doubts.items()
        for doubt in own
    }
    return found, [choice.orbitals for choice in choices.values()]


@settings(derandomize=True, max_examples=30)
@given(st.lists(st.floats(-1, 1), min_size=4, max_size=4), st.integers(0, 2**16))
def test_a_cubic_has_no_residual_at_any_steps(coefficients, seed):
    places = np.cumsum(np.random.default_rng(seed).uniform(0.1, 1, 8))
    found = residuals(places, np.polyval(coefficients, places)[:, None])
    assert found[1:-1] == pytest.approx(0, abs=1e-9)


def test_smooth_curves_have_no_doubt_and_keep_their_own_orbitals():
    assert judged(curve("own"), curve("shared", SMOOTH - 0.3)) == (set(), ["own"])


def test_a_clearly_steadier_correction_decides_between_sound_curves():
    assert judged(curve("own"), curve("shared", SMOOTH / 2))[1] == ["shared"]


def test_a_spike_is_a_kink_and_the_other_kind_is_taken():
    doubts, choice = judged(curve("own", SMOOTH + 0.07 * (R == 3.5)), curve("shared"))
    assert (doubts, choice) == ({("own", 3.5, "kink")}, ["shared"])


def test_a_small_step_counts_where_the_branch_changes():
    stepped = curve("own", SMOOTH + 0.06 * STEP)
    assert judged(stepped)[0] == set()
    assert judged(stepped, branch=STEP)[0] == {("own", 3.25, "kink"), ("own", 3.5, "kink")}


def test_states_may_exchange_their_corrections():
    pair = curve("shared", SMOOTH - STEP), curve("shared", SMOOTH + STEP, 3.0, root=2)
    assert judged(*pair)[0] == set()


def test_a_jump_of_the_average_is_no_doubt_if_the_energy_is_seen_to_be_smooth():
    made_up_for = curve("shared", SMOOTH - STEP, STEP)
    assert ("shared", 3.5, "jump") in judged(made_up_for, jumped=R == 3.5)[0]
    assert judged(curve("own"), made_up_for, jumped=R == 3.5)[0] == set()
    left = curve("shared", SMOOTH - 0.8 * STEP, STEP)
    assert ("shared", 3.5, "jump") in judged(curve("own"), left, jumped=R == 3.5)[0]


@pytest.mark.parametrize(
    ("kind", "columns"),
    [
        ("intruder", {"intruder": 0.3 * (R == 3)}),
        ("idle-orbital", {"idle": -0.01 * (R == 3)}),
        ("not-found", {"shift": np.where(R == 3, np.nan, SMOOTH)}),
    ],
)
def test_the_evidence_of_one_point(kind, columns):
    assert judged(curve("own", **columns))[0] == {("own", 3.0, kind)}


def test_a_state_that_the_average_lacks_and_too_wide_a_step():
    overlaps = curve("shared", previous=range(-1, 12), root_b=1, overlap=np.where(R == 4, 0.5, 1))
    found = judged(curve("shared"), lost=np.where(R == 3, "1", ""), _shared_continuity=overlaps)
    assert found[0] == {("shared", 3.0, "other-state"), ("shared", 4.0, "wide-step")}


def test_curves_with_one_limit_meet_there_or_say_that_they_do_not():
    rough = curve("own", SMOOTH + (R == 3.5)), curve("shared", SMOOTH + 0.2)
    own, shared = curve("own", irrep="B"), curve("shared", SMOOTH + 0.2, irrep="B")
    assert judged(*rough, own, shared)[1] == ["shared", "shared"]
    doubts, choices = judged(*rough, own, shared.assign(intruder=1.0 * (R == 2)))
    assert choices == ["shared", "own"]
    assert {("own", 5.0, "limit"), ("shared", 5.0, "limit")} <= doubts


def test_an_entering_root_changes_nothing_at_first_and_counts_fully_once_it_crosses():
    matrix = -np.random.default_rng(0).uniform(0, 1, (3, 3))
    symmetric = (matrix + matrix.T) / 2
    assert faded(matrix, np.array([1, 0.5, 0.5])) == pytest.approx(symmetric)
    entering = faded(matrix, np.array([1, 1, 0]))
    assert entering[:2] == pytest.approx(np.c_[symmetric[:2, :2], [0, 0]])
    assert entering[2, 2] >= entering[:2, :2].diagonal().max()

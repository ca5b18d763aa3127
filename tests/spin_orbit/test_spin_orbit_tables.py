"""What the table stage makes of made-up rows: a singlet and a triplet along a scan."""

import numpy as np
import pandas as pd
import pytest

from saddlewalk.analysis.branches import Grid
from saddlewalk.properties.declaration import Scan
from saddlewalk.spin_orbit.rows import AXIS, COMPONENTS, ELEMENTS, VALUES
from saddlewalk.spin_orbit.tables import spin_orbit_tables

WAVENUMBER = 219474.6313632
X = np.linspace(-1, 1, 10)
STATES = [{"multiplicity": spin, "irrep": "A", "root": 1, "state": ""} for spin in (1, 3)]


def tables_of(seed, symbols=("C", "O", "H"), change=lambda states: states, more=lambda _: {}):
    """The coupling is 1e-4 x, along a turning axis. Each state has any sign at each point."""
    signs, rows = np.random.default_rng(seed).choice([-1.0, 1.0], (len(X), 2)), {}
    for k, x in enumerate(X):
        vector = 1e-4 * x * signs[k].prod() * np.array([np.cos(2 * x), np.sin(2 * x), 0])
        found = [
            (ELEMENTS, dict(zip(VALUES, [*s * vector, 0, 0, 0, 0], strict=True)))
            for s in (0, 1, -1, 0)
        ]
        for n, state in enumerate(STATES):
            found.append((COMPONENTS, state | dict.fromkeys(AXIS, 0.0)))
            found.append(("_mixing", state | {"root_b": 1, "coefficient": 1.0}))
            overlap = {"root_b": 1, "previous": k - 1, "overlap": signs[k, n] * signs[k - 1, n]}
            found += [("_continuity", state | overlap)] * (k > 0)
            energy = {"energy_hartree": 3e-4 * n, "identity": "confirmed", "doubts": ""}
            found.append(("states", state | energy))
        for name, row in found:
            rows.setdefault(name, []).append({"point": k, "orbitals": "own"} | row)
    tables = {name: pd.DataFrame(own) for name, own in rows.items()}
    tables["states"] = change(tables["states"])
    tables |= more(tables)
    return spin_orbit_tables(Scan(Grid([{"x": x} for x in X]), list(symbols), [], True), tables)


@pytest.mark.parametrize("seed", range(4))
def test_a_coupling_changes_sign_only_where_it_passes_through_zero(seed):
    couplings = tables_of(seed)["spin_orbit_couplings"]
    values = couplings["coupling_per_cm"].to_numpy() / WAVENUMBER
    assert values * np.sign(values[-1]) == pytest.approx(1e-4 * X)
    assert list(couplings["continuous"]) == [False] + [True] * 9


def test_the_levels_are_those_of_two_states():
    levels = tables_of(0)["spin_orbit"].query("point == 0")
    root = np.hypot(1.5e-4, 1e-4)
    assert list(levels["energy_hartree"]) == pytest.approx([1.5e-4 - root, 3e-4, 1.5e-4 + root])
    assert list(levels["degeneracy"]) == [1, 2, 1]


def test_doubts_reach_the_levels():
    def spoil(states):
        states.loc[1, ["identity", "doubts"]] = "missing", "not-found"
        states.loc[3, ["identity", "doubts"]] = "doubtful", "mixed"
        return states

    doubts = tables_of(0, change=spoil)["spin_orbit"].groupby("point")["doubts"].agg(set)
    assert list(doubts[:3]) == [{"incomplete"}, {"mixed"}, {""}]
    assert set(tables_of(0, ("I", "O", "H"))["spin_orbit"]["doubts"]) == {"heavy-element"}


def test_a_state_with_its_own_energy_inherits_the_doubts_of_shared_orbitals():
    def correlated(tables):
        states = tables["states"]
        shared = {name: tables[name].assign(orbitals="shared") for name in (COMPONENTS, ELEMENTS)}
        average = states[["point", "multiplicity", "irrep"]].assign(converged=True, lost="")
        return shared | {
            "correlated": states.assign(method="", orbitals=["own", "shared"] * len(X)),
            "_average": average.assign(jumped=average["point"] == 2),
        }

    couplings = tables_of(0, more=correlated)["spin_orbit_couplings"]
    assert list(couplings["doubts"][:4]) == ["", "", "shared-orbitals", ""]

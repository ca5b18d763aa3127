"""What the jobs of `spin_orbit` record: matrix elements, in either kind of orbitals.

The energies for the diagonal are chosen once the whole scan is known, and the levels follow then.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from functools import partial

import numpy as np

from saddlewalk.arrays import HARTREE_IN_WAVENUMBERS
from saddlewalk.correlation.sheet import Average
from saddlewalk.fingerprint import SPIN_ORBIT, code_version
from saddlewalk.hamiltonian.operator import build_hamiltonian
from saddlewalk.inputs.settings import OWN
from saddlewalk.properties.chosen import PointStates, cached_rows, rows_or_failure
from saddlewalk.properties.description import DIPOLE
from saddlewalk.search.site import Site
from saddlewalk.spin_orbit.components import all_components, in_level_orbitals
from saddlewalk.spin_orbit.elements import linear_axis, matrix_elements
from saddlewalk.spin_orbit.levels import total_coupling
from saddlewalk.states import Goal, StateId
from saddlewalk.storage.records import space_from_plain
from saddlewalk.surfaces.wavefunction import Wavefunction
from saddlewalk.tables import Row, Rows

COMPONENTS, ELEMENTS, AT_CROSSINGS = "_spin_orbit_components", "_spin_orbit", "_spin_orbit_crossing"
AXIS = ["axis_x", "axis_y", "axis_z"]
VALUES = ["coupling_x", "coupling_y", "coupling_z", *DIPOLE, "turning"]  # as in `Elements`

_Mixing = dict[StateId, dict[StateId, float]]  # each state's coefficients of the MCSCF states


def spin_orbit_rows(here: PointStates, mixing: list[list[Row]], average: str | None) -> Rows:
    """Yield the rows of one point.

    Args:
        mixing: For each sector, the rows that tell how its orthogonal states are made up.
        average: The name of the point's averaged orbitals, if it has any.
    """
    kinds: dict[str, _Mixing] = defaultdict(lambda: defaultdict(dict))
    for k, (sector, rows) in enumerate(zip(here.sectors, mixing, strict=True)):
        wanted = {request.goal for request in sector.requests if request.requested}
        for row in (row for row in rows if Goal.of(row) in wanted):
            state, part = (StateId(k, Goal.of(row, ending)) for ending in ("", "_b"))
            kinds[row.get("orbitals", OWN)][state][part] = float(row["coefficient"])
    for kind, states in kinds.items():
        shared = None if kind == OWN else average
        source = shared or [state.key for state in here.chosen]
        key = source, repr(dict(states)), code_version(SPIN_ORBIT)
        compute = partial(_rows, here, states, shared, {"orbitals": kind})
        kept = partial(cached_rows, here.site, "spin-orbit", key, compute)
        yield from rows_or_failure(here.site, "spin–orbit coupling", kept, {})


def _parts(here: PointStates, average: str | None) -> dict[StateId, Wavefunction]:
    if average:
        shared = Average.of(here.site, average)
        return {
            StateId(k, Goal(root)): Wavefunction(
                space_from_plain(sector.space), shared.orbitals, ci
            )
            for k, sector in enumerate(here.sectors)
            for root, ci in enumerate(shared.roots[k], start=1)
        }
    found = [state for state in here.chosen if state.found]
    names = (StateId(here.sectors.index(state.sector), state.goal) for state in found)
    own = in_level_orbitals(here.site.hamiltonian, [state.wavefunction for state in found])
    return dict(zip(names, own, strict=True))


def _rows(here: PointStates, mixing: _Mixing, average: str | None, place: Row) -> Rows:
    hamiltonian, parts = here.site.hamiltonian, _parts(here, average)
    # Roots first: of two states that are one, the later is left out.
    states = sorted(mixing, key=lambda s: (not s.goal.root, s.sector, s.goal.root))
    combinations = [{parts[part]: c for part, c in mixing[state].items()} for state in states]
    components = all_components(hamiltonian, combinations)
    axis = dict(zip(AXIS, linear_axis(hamiltonian), strict=True))
    for sector, goal in (states[owner] for owner in components.owners):
        yield COMPONENTS, place | here.sectors[sector].columns() | goal.columns() | axis
    coupling, dipole, turning = matrix_elements(hamiltonian, components)
    for j, k in itertools.product(range(len(turning)), repeat=2):
        values = *coupling[:, j, k], *dipole[:, j, k], turning[j, k]
        yield ELEMENTS, place | dict(zip(VALUES, values, strict=True))


def crossing_coupling_rows(site: Site, crossing: int, names: list[str]) -> Rows:
    """Yield the coupling of the two states that a crossing has kept under these names."""

    def compute() -> Rows:
        pair = [site.store.read_state(name) for name in names]
        hamiltonian = build_hamiltonian(pair[0].system)
        own = in_level_orbitals(hamiltonian, [state.wavefunction for state in pair])
        components = all_components(hamiltonian, [{state: 1.0} for state in own])
        first = np.array(components.owners) == 0
        block = matrix_elements(hamiltonian, components).coupling[:, first][:, :, ~first]
        size = total_coupling(block, *(state.space.multiplicity for state in own))
        yield AT_CROSSINGS, {"crossing": crossing, "coupling_per_cm": HARTREE_IN_WAVENUMBERS * size}

    key = crossing, names, code_version(SPIN_ORBIT)
    kept = partial(cached_rows, site, "spin-orbit", key, compute)
    return rows_or_failure(site, "spin–orbit coupling at a crossing", kept, {})

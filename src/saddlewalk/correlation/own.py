"""Each state's correction in its own orbitals, and then the interaction of the states.

With δ the corrections, the energies solve (H_IJ + ½ (δ_I + δ_J) S_IJ) c = E S_IJ c. So they are
in order and do not cross, although the couplings are only those of the MCSCF states.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.linalg import eigh

from saddlewalk.analysis.interaction import interact
from saddlewalk.correlation.mixed import Mixed
from saddlewalk.fingerprint import SECOND_ORDER, code_version
from saddlewalk.inputs.settings import Correlation
from saddlewalk.perturbation.caspt2 import caspt2
from saddlewalk.perturbation.nevpt2 import nevpt2
from saddlewalk.perturbation.orbitals import correlated_core, settled_orbitals
from saddlewalk.properties.chosen import Judged, cached_rows, rows_or_failure
from saddlewalk.properties.interaction import twins_among
from saddlewalk.surfaces.frame import DEGENERATE, Frame
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import projection
from saddlewalk.tables import Row, Rows

_CORRECTION = "correction"


def own_states(found: list[Judged], settings: Correlation) -> tuple[Mixed | None, Rows]:
    """Return the mixed states of one sector, and the failures of those that are left out."""
    found = [state for state in found if not state.sector.has_core_hole(state.goal)]
    twins, failures = twins_among(found), list[tuple[str, Row]]()
    corrected: dict[Judged, Row] = {}
    for state in (state for state in found if state not in twins):
        key = state.solution, settings.method, settings.frozen_core, code_version(SECOND_ORDER)
        kept = partial(cached_rows, state.site, _CORRECTION, key, partial(_rows, state, settings))
        for table, row in rows_or_failure(state.site, settings.method.upper(), kept, state.target):
            if table == _CORRECTION:
                corrected[state] = row
            else:
                failures.append((table, row))
    if not (states := list(corrected)):
        return None, failures
    wavefunctions, energies = [s.wavefunction for s in states], [s.energy for s in states]
    plain = interact(states[0].site.hamiltonian, wavefunctions, energies)
    shifts, intruders, idle = (
        np.array([row[key] for row in corrected.values()]) for key in ("shift", "intruder", "idle")
    )
    matrix = plain.couplings + plain.overlaps * (shifts[:, None] + shifts) / 2
    values, vectors = eigh(matrix, plain.overlaps)
    return Mixed(
        [state.goal for state in states],
        wavefunctions,
        values,
        vectors,
        weights=vectors * (plain.overlaps @ vectors),
        uncorrelated=plain.energies,
        unmixed=energies + shifts,
        intruders=intruders,
        idle=idle,
        twins={state.goal: twin.goal for state, twin in twins.items() if twin in corrected},
    ), failures


def _rows(state: Judged, settings: Correlation) -> Rows:
    """Correct a state. If it has idle orbitals, do so again with those settled."""
    point = state.point
    energy, intruder = _corrected(point, settings)
    idle = 0.0
    if (orbitals := settled_orbitals(point.frame, point.wavefunction.active_density())) is not None:
        settled, intruder = _corrected(
            _nearest_root(state, Frame(point.surface, orbitals)), settings
        )
        energy, idle = settled, settled - energy
    yield _CORRECTION, {"shift": energy - state.energy, "intruder": intruder, "idle": idle}


def _corrected(point: McscfPoint, settings: Correlation) -> tuple[float, float]:
    core = correlated_core(point.frame, point.wavefunction.active_density(), settings.frozen_core)
    if settings.method == "caspt2":
        correction, intruder = caspt2(point, core)
        return point.energy + correction, intruder
    matrix, weights = nevpt2(point.frame, point.ci[None], core)
    return point.energy + matrix.item(), weights.item()


def _nearest_root(state: Judged, frame: Frame) -> McscfPoint:
    own, surface = state.wavefunction, frame.surface
    ci = projection(own, own.space, frame.orbitals, state.site.basis_overlap)
    roots = frame.ci_roots(
        min(state.ci_root + state.degeneracy, surface.basis.size), guesses=ci[None]
    )
    parts = roots.vectors @ ci
    # Within a degenerate level, any combination is a root.
    level = abs(roots.values - roots.values[abs(parts).argmax()]) < DEGENERATE
    ci = parts[level] @ roots.vectors[level]
    return McscfPoint(frame, ci / np.linalg.norm(ci))

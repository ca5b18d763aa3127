"""The stage that computes the properties of the chosen states."""

from __future__ import annotations

from functools import partial

import numpy as np
from pyscf.data.nist import AU2DEBYE

from saddlewalk.analysis.branches import Grid
from saddlewalk.analysis.composition import leading_configurations
from saddlewalk.analysis.interaction import dipole_integrals
from saddlewalk.analysis.lower_symmetry import EXCITATIONS, NotComputedError, examine_other_irreps
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.stages.chosen import Judged, Rows, cached_rows, judged_at, record_all
from saddlewalk.stages.interaction import DIPOLE, interaction_rows
from saddlewalk.stages.jobs import Row, Work
from saddlewalk.stages.phases import record_continuity
from saddlewalk.stages.references import record_references
from saddlewalk.surfaces.couplings import functional_value


def properties(work: Work) -> None:
    """Record the properties of the chosen states at each point of a pack."""
    received, grid = work.received("_judged"), Grid([point.values for point in work.plan.points])
    for site in work.sites():
        judged = judged_at(site, received)
        chosen = [state for state in judged if state.chosen]
        for state in (state for state in chosen if state.requested):
            rows = cached_rows(site, "properties", state.key, partial(_state_rows, state))
            record_all(work, site, rows)
        keys = [(state.key, state.chosen, state.verdict) for state in judged]
        record_all(work, site, cached_rows(site, "pairs", keys, partial(_pair_rows, judged)))
        record_continuity(work, grid, site, chosen, received)
        record_references(work, site, chosen)


def _state_rows(state: Judged) -> Rows:
    if state.fits:
        yield "properties", state.target | {"energy_hartree": state.energy} | _dipole(state)
        for orbital, occupation in state.wavefunction.natural_occupations():
            yield "occupations", state.target | {"orbital": orbital, "occupation": occupation}
        for name, weight in leading_configurations(state.wavefunction):
            yield "composition", state.target | {"configuration": name, "weight": weight}
    if state.sector.space["group"] != "C1":
        yield from _other_irreps(state)


def _dipole(state: Judged) -> Row:
    if not isinstance(state.site.system, Molecule):
        return {}
    orbitals, integrals = state.wavefunction.orbitals, dipole_integrals(state.site.hamiltonian.mol)
    dipole = np.tensordot(integrals, orbitals @ state.point.density @ orbitals.T, 2)
    size = {"dipole_debye": AU2DEBYE * np.linalg.norm(dipole)}
    return dict(zip(DIPOLE, dipole, strict=True)) | size


def _other_irreps(state: Judged) -> Rows:
    try:
        if not state.fits:
            raise NotComputedError("The chosen point does not fit its root.")
        blocks = examine_other_irreps(state.point)
    except NotComputedError as why:
        outcome = {"towards": "all", "status": "not computed", "reason": str(why)}
        yield "stability", state.target | outcome
        return
    for irrep, block in blocks.items():
        which = state.target | {"towards": irrep}
        status, reason = block.judged()
        counts = {"index_real": block.index_real, "index_imag": block.index_imag}
        counts |= {"instabilities": block.instabilities}
        counts |= {"negative_excitations": len(block.lower_states)}
        known = counts if block.settled else {}
        yield "stability", which | {"status": status, "reason": reason} | known
        if block.settled:
            positive = (block.frequencies.imag == 0) & (block.frequencies.real > 0)
            listed = ~positive | (np.cumsum(positive) <= EXCITATIONS)
            for k, w in enumerate(block.frequencies[listed], start=1):
                values = {"number": k, "value_hartree": w.real, "imaginary_hartree": w.imag}
                yield "responses", which | values


def _pair_rows(judged: list[Judged]) -> Rows:
    chosen = [state for state in judged if state.chosen]
    for state in (state for state in judged if state.root > 1 and state.verdict != "unconverged"):
        lower = [s for s in chosen if s.sector is state.sector and s.root < state.root and s.fits]
        if len(lower) == state.root - 1:
            below = [s.wavefunction for s in lower]
            value = functional_value(
                state.site.hamiltonian, state.wavefunction, state.energy, below
            )
            values = {"solution": state.solution, "functional_hartree": value}
            yield "_functionals", state.target | values
    for multiplicity in dict.fromkeys(state.sector.multiplicity for state in chosen):
        yield from interaction_rows([s for s in chosen if s.sector.multiplicity == multiplicity])

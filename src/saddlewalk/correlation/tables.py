"""The tables of the correlated states, from the rows of all jobs. This computes no chemistry."""

from __future__ import annotations

from math import nan

import pandas as pd

from saddlewalk.analysis.doubts import remark
from saddlewalk.analysis.ground import ground_state
from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.correlation.choice import Choice, Symmetry, choose
from saddlewalk.correlation.doubts import doubts_about
from saddlewalk.hamiltonian.symmetry import ABELIAN_SUBGROUP
from saddlewalk.inputs.settings import OWN, SHARED, Correlation
from saddlewalk.properties.declaration import Scan, Tables
from saddlewalk.properties.description import DIPOLE
from saddlewalk.properties.phases import with_phases
from saddlewalk.search.request import Sector
from saddlewalk.tables import (
    OF_STATE,
    OF_SYMMETRY,
    SYMMETRY,
    TARGET,
    Column,
    Kind,
    Table,
    counts,
    flags,
    numbers,
    texts,
)
from saddlewalk.wording import in_words

METHODS = {
    ("nevpt2", SHARED): "QD-NEVPT2",
    ("nevpt2", OWN): "NEVPT2-SI",
    ("caspt2", OWN): "CASPT2-SI",
}
SAME_LEVEL = 1e-6  # hartree, between the MCSCF energies of its components
_RECORDED = ("energy_hartree", "uncorrelated", "unmixed_hartree", "mcscf_root", "intruder", "idle")
_KEYS = ["point", *TARGET]

_CORRELATED = Table(
    "correlated",
    (
        *OF_STATE,
        Column("energy_hartree", heading="E / hartree", style=".6f"),
        Column("method", Kind.TEXT, "Method"),
        Column("orbitals", Kind.TEXT),
        Column("doubts", Kind.TEXT, "Doubts"),
        Column("excitation_ev", heading="ΔE / eV", style="z.3f"),
        *counts("mcscf_root"),
        *numbers("weight", "unmixed_hartree"),
    ),
    title="Correlated energies",
    caption="Energies with dynamic correlation. ΔE is measured from the ground state there.",
)
_DOUBTS = Table("correlated_doubts", (*OF_STATE, *texts("kind", "description")))
_CHOICES = Table("correlated_orbitals", (*OF_SYMMETRY, *texts("method", "orbitals", "reason")))
_TRANSITIONS = Table(
    "correlated_transitions",
    (
        *counts("multiplicity"),
        *texts("irrep_a"),
        *counts("root_a"),
        *texts("irrep_b"),
        *counts("root_b"),
        *numbers("excitation_ev", *DIPOLE, "oscillator_strength"),
        *flags("continuous"),
        *texts("orbitals"),
    ),
)
TABLES = (_CORRELATED, _DOUBTS, _CHOICES, _TRANSITIONS)


def correlated_tables(
    scan: Scan, sectors: tuple[Sector, ...], settings: Correlation, kinds: list[str], tables: Tables
) -> Tables:
    """Judge the rows in each of these ``kinds`` of orbitals, choose among them, and tabulate."""
    rows = _all_rows(scan, sectors, kinds, tables)
    doubts = doubts_about(rows, scan.grid, tables, settings.method)
    if len(kinds) > 1:
        choices = choose(rows, doubts, scan)
    else:
        only = Choice(kinds[0], remark("asked" if settings.orbitals in kinds else "only own"))
        choices = {(sector.multiplicity, sector.irrep): only for sector in sectors}
    chosen = [choices[tuple(key)].orbitals for key in rows[SYMMETRY].to_numpy()]
    rows = rows[rows["orbitals"] == chosen]
    if sectors[0].space["group"] not in ABELIAN_SUBGROUP:  # there a root is a whole level
        rows = rows.assign(energy_hartree=_level_energies(rows, tables))
    rows = rows.assign(
        method=[METHODS[settings.method, kind] for kind in rows["orbitals"]],
        doubts=[" ".join(dict.fromkeys(d.kind for d in doubts[index])) for index in rows.index],
        excitation_ev=_excitations(rows),
        mcscf_root=rows["mcscf_root"].where(rows["mcscf_root"] > 0),
    )
    wanted = rows[rows["requested"]]
    described = [
        row | {"kind": str(kind), "description": in_words([(kind, facts)])}
        for index, row in wanted[_KEYS].to_dict("index").items()
        for kind, facts in doubts[index]
    ]
    reasons = [
        (*sector, METHODS[settings.method, orbitals], orbitals, in_words([reason]))
        for sector, (orbitals, reason) in choices.items()
    ]
    declared = dict.fromkeys([*_KEYS, *(column.name for column in _CORRELATED.columns)])
    return {
        _CORRELATED.name: wanted.reindex(columns=list(declared)).reset_index(drop=True),
        _DOUBTS.name: pd.DataFrame(described, columns=[*_KEYS, "kind", "description"]),
        _CHOICES.name: pd.DataFrame(reasons, columns=[c.name for c in _CHOICES.columns]),
    } | _transitions(scan, rows, choices, tables)


def _all_rows(
    scan: Scan, sectors: tuple[Sector, ...], kinds: list[str], tables: Tables
) -> pd.DataFrame:
    """Give every state a row at every point in each kind of orbitals, computed or not."""
    wanted = [
        {"point": position, "orbitals": kind, "requested": request.requested}
        | sector.columns()
        | request.goal.columns()
        for position in range(len(scan.grid.values))
        for kind in kinds
        for sector in sectors
        for request in sector.requests
    ]
    if "_correlated" not in tables:
        return pd.DataFrame(wanted).assign(**dict.fromkeys(_RECORDED, nan))
    return pd.DataFrame(wanted).merge(tables["_correlated"], "left", [*_KEYS, "orbitals"])


def _level_energies(rows: pd.DataFrame, tables: Tables) -> pd.Series:
    """Give the components of a degenerate level their mean energy.

    Each has its own Fock operator, if not its own orbitals, and that splits them a little.
    """
    if "_levels" not in tables:
        return rows["energy_hartree"]
    stems = rows[_KEYS].assign(root=rows["mcscf_root"])
    own = stems.merge(tables["_levels"], "left", _KEYS).set_index(rows.index)
    shared = stems.merge(rows, "left", _KEYS).set_index(rows.index)
    level = own["level_energy_hartree"].where(rows["orbitals"] == OWN, shared["uncorrelated"])
    members = rows.assign(level=level)[(own["level_size"] > 1) & level.notna()]
    members = members.sort_values(keys := ["point", "multiplicity", "orbitals", "level"])
    numbered = (~(members.groupby(keys[:-1])["level"].diff() < SAME_LEVEL)).cumsum()
    means = members.groupby(numbered)["energy_hartree"].transform("mean")
    return means.reindex(rows.index).fillna(rows["energy_hartree"])


def _excitations(rows: pd.DataFrame) -> pd.Series:
    ground = ground_state(rows.dropna(subset="energy_hartree").to_dict("records")) or {}
    is_ground = (rows[TARGET] == [ground.get(key) for key in TARGET]).all(axis=1)
    origin = rows[is_ground].set_index("point")["energy_hartree"]
    return HARTREE_IN_EV * (rows["energy_hartree"] - rows["point"].map(origin))


def _transitions(
    scan: Scan, rows: pd.DataFrame, choices: dict[Symmetry, Choice], tables: Tables
) -> Tables:
    """Dipoles need one kind of orbitals on both sides: shared ones, if their spin has any."""
    if "_correlated_dipoles" not in tables:
        return {}
    shared = [spin for (spin, _), choice in choices.items() if choice.orbitals == SHARED]
    dipoles, mixing, parts = tables["_correlated_dipoles"], tables["_correlated_mixing"], []
    dipoles = dipoles[(dipoles["orbitals"] == SHARED) == dipoles["multiplicity"].isin(shared)]
    for kind, own in dipoles.groupby("orbitals"):
        overlaps = tables.get(
            "_continuity" if kind == OWN else "_shared_continuity", pd.DataFrame()
        )
        parts.append(with_phases(scan.grid, own, mixing[mixing["orbitals"] == kind], overlaps))
    if not parts:
        return {}
    table = pd.concat(parts).sort_index()
    energies = rows.set_index(_KEYS)["energy_hartree"]
    a, b = (
        energies.reindex(table.set_index([*_KEYS[:2], *(f"{k}_{s}" for k in _KEYS[2:])]).index)
        for s in "ab"
    )
    gaps = b.to_numpy() - a.to_numpy()
    strengths = abs(gaps) * table.pop("upwards").where(gaps > 0, table.pop("downwards"))
    table = table.assign(excitation_ev=HARTREE_IN_EV * gaps, oscillator_strength=strengths)
    return {_TRANSITIONS.name: table.reset_index(drop=True)}

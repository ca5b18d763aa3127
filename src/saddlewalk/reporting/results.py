"""A results folder in memory: campaign.json and the tables."""

from __future__ import annotations

import json
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from saddlewalk.analysis.doubts import Identity
from saddlewalk.analysis.ground import ground_state
from saddlewalk.campaign.plan import ABOUT_FILE, STUDY_FILE
from saddlewalk.errors import InputError
from saddlewalk.reporting.files import read_table
from saddlewalk.reporting.first_release import doubts_of_first_release, with_identities
from saddlewalk.reporting.names import with_names
from saddlewalk.reporting.terms import Term
from saddlewalk.reporting.variables import key_of
from saddlewalk.tables import FOUND, TARGET

IDENTITIES = tuple(identity.value for identity in Identity)
VERDICTS = ("proper", "partial", "improper", "unconverged", "failed")


class Results:
    """Read-only view of a results folder. Each table is read once, when first asked for.

    Attributes:
        about: The contents of campaign.json.
        title: The campaign's title, or else the folder's name.
        scan: The scan variables, as ``key_of`` names them, in the order of the tables' columns.
        names: Those of the named states, in the campaign's order.
        states: states.csv, sorted by scan point.
        study: For a study, which has no states, its ``tables`` and ``plots``; else empty.
    """

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        self.about = _read_json(self.folder / ABOUT_FILE, "scan", dict)
        self._variables = list(self.about["scan"])
        self.about["scan"] = {key_of(name): unit for name, unit in self.about["scan"].items()}
        self.title: str = self.about.get("title") or self.folder.resolve().name
        entries = self.about.get("campaign", {}).get("states", ())
        self.names = [entry["name"] for entry in entries if entry.get("name")]
        self._tables: dict[str, pd.DataFrame] = {}
        self.study = (
            _read_json(self.folder / STUDY_FILE, "plots", list) if "study" in self.about else {}
        )
        states = pd.DataFrame() if self.study else self.table("states")
        needed = [*self.about["scan"], *TARGET, "energy_hartree", "verdict"]
        if not self.study and (states.empty or not set(needed) <= set(states)):
            raise InputError(
                str(self.folder / "tables" / "states.csv"),
                f"expected rows with the columns {', '.join(needed)}. Run the campaign first.",
            )
        if not self.study and "identity" not in states:
            states = self._tables["states"] = with_identities(states)
        self.scan: list[str] = [name for name in states if name in self.about["scan"]]
        self.states = states.sort_values(self.scan, kind="stable", ignore_index=True)

    def table(self, name: str) -> pd.DataFrame:
        """Return tables/NAME.csv, or an empty frame where there is none."""
        if name not in self._tables:
            path = self.folder / "tables" / f"{name}.csv"
            table = read_table(path, self._variables) if path.exists() else self._absent(name)
            self._tables[name] = table if self.study else with_names(table)
        return self._tables[name]

    def _absent(self, name: str) -> pd.DataFrame:
        if name == "doubts" and not self.study:
            return doubts_of_first_release(self.states, self.scan)
        return pd.DataFrame()

    @cached_property
    def terms(self) -> list[Term]:
        """The states: symmetries in the order of the table; in each, the roots and then names."""
        terms = list(dict.fromkeys(map(term_of, self.states.to_dict("records"))))
        symmetries = [term[:2] for term in terms]
        names = ["", *self.names]
        return sorted(terms, key=lambda t: (symmetries.index(t[:2]), names.index(t.state), t.root))

    @property
    def naming(self) -> list[str]:
        """The columns that name a state in a file: ``state`` is one only if any has a name."""
        return TARGET if self.names else TARGET[:-1]

    @cached_property
    def found(self) -> pd.DataFrame:
        """The chosen solutions, requested or not, but for those of missing states."""
        chosen, keys = select(self.table("solutions"), {"chosen": True}), [*self.scan, *TARGET]
        if chosen.empty:
            return self.states[self.states["identity"].isin(FOUND)]
        return chosen.merge(self.states[[*keys, "identity"]], "left", keys).query(
            "identity != 'missing'"
        )

    @cached_property
    def best(self) -> pd.DataFrame:
        """The best energy of each state at each point, with its method, doubts and branch.

        It is the correlated one if there is any. A missing state has none.
        """
        if (rows := self.table("correlated")).empty:
            energies = self.states["energy_hartree"].where(self.states["identity"].isin(FOUND))
            rows = self.states.assign(energy_hartree=energies, method="state-specific MCSCF")
        columns = [*self.scan, *TARGET, "energy_hartree", "method", "doubts", "branch"]
        rows = rows.reindex(columns=columns).astype({"doubts": object}).fillna({"doubts": ""})
        if len(apart := select(self.table("asymptotes"), {"meets": False})) and self.varying:
            keys = [*self.scan, *TARGET]
            missed = rows.set_index(keys).index.isin(apart.set_index(keys).index)
            rows.loc[missed & (rows["doubts"] == ""), "doubts"] = "limit"
        return rows.sort_values(self.scan, kind="stable", ignore_index=True)

    @property
    def best_transitions(self) -> str:
        """The name of the table of transitions that goes with the ``best`` energies."""
        return "transitions" if self.table("correlated").empty else "correlated_transitions"

    @cached_property
    def ground(self) -> Term:
        """The ground state; or the first, if all are missing."""
        lowest = ground_state(self.found.to_dict("records"))
        return term_of(lowest) if lowest else self.terms[0]

    @cached_property
    def varying(self) -> list[str]:
        """The scan variables that take several values, the most finely sampled first."""
        counts = {name: self.states[name].nunique() for name in self.scan}
        return sorted((name for name in counts if counts[name] > 1), key=lambda n: -counts[n])

    @cached_property
    def decimals(self) -> dict[str, int]:
        """How many decimals, up to 8, show every value of each scan variable."""
        return {
            name: max(len(f"{x:.8f}".rstrip("0").partition(".")[2]) for x in self.states[name])
            for name in self.scan
        }

    def rows(self, name: str, term: Term) -> pd.DataFrame:
        """Return one target's rows of a table, sorted by scan point."""
        found = select(self.table(name), term._asdict())
        return found if found.empty else found.sort_values(self.scan, kind="stable")

    def heading(self, variable: str) -> str:
        """Return a scan variable over its unit, as on an axis: ``R / bohr``."""
        unit = self.about["scan"][variable]
        return f"{variable.strip()} / {unit}" if unit else variable.strip()

    def place(self, row: Mapping[str, Any]) -> str:
        """Name the geometry by those scan variables that ``row`` has: ``R = 2.5 bohr, a = 90°``."""
        values = (
            f"{name.strip()} = {row[name]:.10g} {self.about['scan'][name]}".strip().replace(
                " °", "°"
            )
            for name in self.scan
            if name in row
        )
        return ", ".join(values)


def term_of(row: Mapping[str, Any]) -> Term:
    """Return the target that a table's row belongs to."""
    return Term(int(row["multiplicity"]), str(row["irrep"]), int(row["root"]), row.get("state", ""))


def select(table: pd.DataFrame, values: Mapping[str, Any]) -> pd.DataFrame:
    """Return the rows that hold the given value in each given column."""
    for name, value in values.items() if len(table) else ():
        table = table[table[name] == value]
    return table


def _read_json(path: Path, key: str, kind: type) -> dict[str, Any]:
    """Read a mapping that must hold a value of this kind under ``key``."""
    try:
        about = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        about = None
    if not isinstance(about, dict) or not isinstance(about.get(key), kind):
        raise InputError(str(path), "missing or damaged. Give the folder of a finished campaign.")
    return about

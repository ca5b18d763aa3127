"""Bacalis's F_n of every excited solution, against the states chosen for the lower roots."""

from __future__ import annotations

from functools import partial

from saddlewalk.properties.chosen import PointStates, cached_rows
from saddlewalk.properties.declaration import Property, Scan, Tables
from saddlewalk.surfaces.couplings import functional_value
from saddlewalk.tables import TARGET, Rows


def _rows(here: PointStates) -> Rows:
    keys = [(state.key, state.chosen, state.verdict) for state in here.judged]
    return cached_rows(here.site, "functionals", keys, partial(_values, here))


def _values(here: PointStates) -> Rows:
    for state in here.judged:
        below = range(1, state.goal.root)
        lower = [
            other.wavefunction
            for other in here.chosen
            if other.sector is state.sector and other.found and other.goal.root in below
        ]
        if lower and len(lower) == len(below) and state.verdict != "unconverged":
            value = functional_value(here.site.hamiltonian, state.wavefunction, state.energy, lower)
            row = {"solution": state.solution, "functional_hartree": value}
            yield "_functionals", state.target | row


def _add_column(_: Scan, tables: Tables) -> None:
    if "_functionals" in tables:
        keys = ["point", *TARGET, "solution"]
        values = tables["_functionals"].drop_duplicates(keys)
        for name in ("states", "solutions"):
            tables[name] = tables[name].merge(values, "left", keys)


PROPERTY = Property(of_point=_rows, of_scan=_add_column)

"""The chosen states' natural orbitals: a Molden file for each, and pictures for the report."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from saddlewalk.exchange.molden import was_written_from, write_molden
from saddlewalk.exchange.natural_orbitals import natural_orbitals
from saddlewalk.failures import Product, contained
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.naming import molden_name
from saddlewalk.planning.description import symbols
from saddlewalk.reporting.failures import record_failures
from saddlewalk.reporting.orbital_pictures import draw_orbitals
from saddlewalk.reporting.report import HOLE_AND_PARTICLE, orbital_picture
from saddlewalk.reporting.results import IDENTITIES, Results, select, term_of
from saddlewalk.storage.checkpoint import read_checkpoint
from saddlewalk.storage.state import State, load_state
from saddlewalk.tables import TARGET, Row

_OURS = (
    "orbitals/*-root*.molden",
    "orbitals/*-named*.molden",
    "figures/orbitals/*_*_*.png",
    "figures/orbitals/*_*_*.txt",
)


def export_orbitals(folder: str | Path) -> None:
    """Write orbitals/ and figures/orbitals/, without what an earlier campaign left there."""
    results = Results(folder)
    stale = {path for pattern in _OURS for path in results.folder.glob(pattern)}
    failures: list[Row] = []
    rows = [row for row in results.states.to_dict("records") if row["checkpoint"]]
    shown = {term_of(row): row for row in sorted(rows, key=_representative)[::-1]}
    for row in rows:
        place, state = {name: row[name] for name in (*results.scan, *TARGET)}, None
        path, source = molden_file(results, row), row["checkpoint"]
        if row is not shown[term_of(row)] and was_written_from(path, source):  # by its job
            stale.discard(path)
            continue
        with contained(failures, Product.ORBITALS, "Molden file", place):
            state = load_state(results.folder / source)
            if isinstance(state.system, Molecule):
                write_molden(path, state.system, state.wavefunction, source)
                stale.discard(path)
        if row is not shown[term_of(row)] or not state or not state.wavefunction.space.n_active:
            continue
        if isinstance(state.system, Molecule):
            with contained(failures, Product.ORBITALS, "picture of the orbitals", place):
                picture = _draw(results, row, state, state.system)
                stale -= {picture, picture.with_suffix(".txt")}
            with contained(failures, Product.ORBITALS, "picture of the excitation", place):
                if change := _draw_change(results, row, state.system):
                    stale -= {change, change.with_suffix(".txt")}
    record_failures(folder, Product.ORBITALS, failures)
    for path in filter(Path.is_file, stale):
        path.unlink()


def _representative(row: dict[str, Any]) -> tuple[int, float]:
    """Rank a state's points: the surest identity, and then the lowest energy."""
    return IDENTITIES.index(row["identity"]), row["energy_hartree"]


def molden_file(results: Results, row: dict[str, Any]) -> Path:
    """Return where the orbitals of a row of states.csv are written."""
    term, place = term_of(row), {name.strip(): row[name] for name in results.scan}
    return results.folder / molden_name(place, *term[:2], term.goal.label(results.names))


def _draw(results: Results, row: dict[str, Any], state: State, molecule: Molecule) -> Path:
    """Draw one orbital of each active shell, titled with the electrons in the whole shell."""
    natural, term = natural_orbitals(state.wavefunction, molecule), term_of(row)
    shells = natural.shells
    first = [shells.index(shell) for shell in dict.fromkeys(shells[natural.active])]
    titles = [
        f"{symbols(shells[k].label)}: {natural.occupations[k] * shells[k].size:.3f}" for k in first
    ]
    place = f" at {results.place(row)}" if results.scan else ""
    caption = f"Active natural orbitals of {term}{place}, with their electrons."
    if any(shells[k].size > 1 for k in first):
        caption += " One orbital stands for each degenerate pair."
    path = orbital_picture(results, term)
    draw_orbitals(path, molecule, natural.coefficients[:, first], titles, caption)
    return path


def _draw_change(results: Results, row: dict[str, Any], molecule: Molecule) -> Path | None:
    """Draw the orbitals that lose and gain electrons, from the ground state to this one."""
    term = term_of(row)
    found = select(results.rows("properties", term), {name: row[name] for name in results.scan})
    if found.empty or not (own := found.to_dict("records")[0]).get("difference_file"):
        return None
    tree = read_checkpoint(results.folder / own["difference_file"], "difference")
    titles = [
        f"{'hole' if n < 0 else 'particle'}: {n:+.2f}".replace("-", "−") for n in tree["electrons"]
    ]
    place = f" at {results.place(row)}" if results.scan else ""
    caption = (
        f"From the ground state to {term}{place}, {own['character']}: the orbitals that lose and "
        "gain electrons, with how many."
    )
    path = orbital_picture(results, term, HOLE_AND_PARTICLE)
    draw_orbitals(path, molecule, tree["orbitals"], titles, caption)
    return path

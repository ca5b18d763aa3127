"""report.html: one file, without scripts, that needs nothing from the network or the disk."""

from __future__ import annotations

import base64
import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from saddlewalk.failures import Product
from saddlewalk.naming import slug
from saddlewalk.reporting import evidence, geometry_sheets, property_sheets, sheets, wholeness
from saddlewalk.reporting.cautions import cautions
from saddlewalk.reporting.failures import describe_failures, record_failures, unless_failed
from saddlewalk.reporting.files import write_atomically
from saddlewalk.reporting.gallery import read_captions
from saddlewalk.reporting.methods import describe_methods
from saddlewalk.reporting.results import Results, term_of
from saddlewalk.reporting.terms import Term
from saddlewalk.reporting.trust import MEANINGS, assess

LARGEST_SVG = 300_000  # bytes; beyond this the PNG is embedded, which a browser draws faster
WIDE_BEYOND = 1400  # pixels of the PNG; between a single and a double column
MOST_STUDY_ROWS = 100
HOLE_AND_PARTICLE = "_change"  # ends the name of their picture
_SPECTROSCOPY = ("bands", "spin_orbit", "spin_orbit_couplings")  # figures among the properties
_MEDIA_TYPES = {".svg": "image/svg+xml", ".png": "image/png"}


@dataclass(frozen=True)
class Picture:
    """An image as a data URI. A wide one takes the page's full width."""

    source: str
    caption: str
    wide: bool


def write_report(folder: str | Path) -> Path:
    """Write DIR/report.html from campaign.json, the tables, and whatever figures exist."""
    results = Results(folder)
    record_failures(folder, Product.REPORT, [])
    environment = Environment(
        loader=PackageLoader("saddlewalk.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    template, contents = ("study", _study_page) if results.study else ("report", _states_page)
    page = environment.get_template(f"{template}.html.jinja").render(
        about=results.about,
        title=results.title,
        failures=describe_failures(folder),
        comparison=sheets.comparison_sheets(results),
        campaign=json.dumps(results.about.get("campaign", {}), indent=2, ensure_ascii=False),
        **contents(results),
    )
    return write_atomically(results.folder / "report.html", page)


def _states_page(results: Results) -> dict[str, Any]:
    figures = _figures(results.folder)
    paragraph, references = describe_methods(results)
    states = [
        {
            "trust": assess(results, term),
            "evidence": evidence.evidence_sheet(results, term),
            "competitors": evidence.competitors_sheet(results, term),
            "orbitals": _orbitals(results, term),
            "hole_and_particle": _orbitals(results, term, HOLE_AND_PARTICLE),
            "character": _characters(results, term),
        }
        for term in results.terms
    ]
    geometries = {
        "remarks": list(geometry_sheets.remarks(results)),
        "sheets": [
            (title, sheet)
            for name, (title, build) in geometry_sheets.LAYOUTS.items()
            for sheet in unless_failed(name, build, results)
        ],
        "figures": [figures.pop(name) for name in geometry_sheets.FIGURES if name in figures],
    }
    return {
        "varying": results.varying,
        "states": states,
        "cautions": cautions(results),
        "meanings": {
            v: text for v, text in MEANINGS.items() if v in set(results.states["identity"])
        },
        "potentials": figures.pop("potentials", None),
        "whole": wholeness.curves_sheet(results),
        "reasons": wholeness.reasons(results),
        "correlated_doubts": _correlated_doubts(results),
        "curves": figures.pop("curves", None),
        "spectrum": figures.pop("spectrum", None),
        "spectroscopy": [figures.pop(name) for name in _SPECTROSCOPY if name in figures],
        "convergence": figures.pop("convergence", None),
        "figures": list(figures.values()),
        "skipped": evidence.skipped_sheet(results),
        "events": evidence.events_sheet(results),
        "census": _census_sheet(results),
        "stability": unless_failed("stability", property_sheets.stability_sheets, results),
        "properties": [
            (layout.title, sheet)
            for layout in property_sheets.layouts()
            for sheet in unless_failed(layout.name, layout.sheets, results)
        ],
        "geometries": geometries,
        "errors": evidence.errors_sheet(results),
        "optimizers": sheets.optimizers_sheets(results),
        "paragraph": paragraph,
        "references": references,
    }


def _characters(results: Results, term: Term) -> str:
    """Return a state's character, or each that it has along the scan."""
    words = results.rows("properties", term).get("character", ())
    return "; ".join(filter(None, dict.fromkeys(words)))


def _correlated_doubts(results: Results) -> sheets.Sheet:
    rows: list[list[sheets.Cell]] = [
        [*sheets.place_cells(results, row), term_of(row), row["kind"], row["description"]]
        for row in results.table("correlated_doubts").to_dict("records")
    ]
    return sheets.Sheet([], [*sheets.place_header(results), "State", "Doubt", "Why"], rows)


def _census_sheet(results: Results) -> sheets.Sheet:
    rows: list[list[sheets.Cell]] = [
        [
            *sheets.place_cells(results, row),
            Term(row["multiplicity"], row["irrep"], 1).symmetry,
            *(sheets.number(row[name]) for name in ("starts", "converged_starts", "solutions")),
            row["description"],
        ]
        for row in results.table("census").to_dict("records")
    ]
    header = ["Symmetry", "Starts", "Converged", "Solutions", "Is that all of them?"]
    return sheets.Sheet([], [*sheets.place_header(results), *header], rows)


def _study_page(results: Results) -> dict[str, Any]:
    names = [name for name in results.study["tables"] if name != "comparison"]
    return {
        "figures": list(_figures(results.folder).values()),
        "tables": {name: _whole_sheet(results.table(name)) for name in names},
    }


def _whole_sheet(table: pd.DataFrame) -> sheets.Sheet | None:
    if len(table) > MOST_STUDY_ROWS:
        return None
    rows = [
        [str(cell) if isinstance(cell, bool) else sheets.number(cell, ".10g") for cell in row]
        for row in table.itertuples(index=False)
    ]
    return sheets.Sheet([], list(table.columns), rows)


def _figures(folder: Path) -> dict[str, Picture]:
    """Return the figures by name: ours in the order drawn, then any others."""
    captions = read_captions(folder)
    files = [path for path in sorted(folder.glob("figures/[!.]*")) if path.suffix in _MEDIA_TYPES]
    pictures = {}
    for name in dict.fromkeys([*captions, *(path.stem for path in files)]):
        own = {path.suffix: path for path in files if path.stem == name}
        svg, png = own.get(".svg"), own.get(".png")
        if best := (svg if svg and svg.stat().st_size <= LARGEST_SVG else png or svg):
            pictures[name] = Picture(_data_uri(best), captions.get(name, name), _is_wide(png))
    return pictures


def orbital_picture(results: Results, term: Term, suffix: str = "") -> Path:
    """Return where a state's orbitals are drawn. The caption is beside it, ending in .txt."""
    label = term.goal.label(results.names).removeprefix("root")
    name = slug(f"{term.multiplicity}_{term.irrep}_{label}{suffix}")
    return results.folder / "figures" / "orbitals" / f"{name}.png"


def _orbitals(results: Results, term: Term, suffix: str = "") -> Picture | None:
    if not (path := orbital_picture(results, term, suffix)).is_file():
        return None
    caption = f"Orbitals of {term}."
    with suppress(OSError):
        caption = path.with_suffix(".txt").read_text("utf-8")
    return Picture(_data_uri(path), caption, wide=True)


def _is_wide(png: Path | None) -> bool:
    if png is None:
        return True
    with png.open("rb") as file:
        header = file.read(20)
    return int.from_bytes(header[16:], "big") > WIDE_BEYOND  # the width, in PNG's first chunk


def _data_uri(path: Path) -> str:
    return f"data:{_MEDIA_TYPES[path.suffix]};base64,{base64.b64encode(path.read_bytes()).decode()}"

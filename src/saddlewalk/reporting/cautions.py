"""What the model is known to get wrong about a campaign's states, and what figures cannot show."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from saddlewalk.analysis.character import MIXTURE
from saddlewalk.inputs.parts import part_named
from saddlewalk.properties.character import GROUND_STATE
from saddlewalk.reporting.property_sheets import pair_of
from saddlewalk.reporting.results import Results, term_of
from saddlewalk.reporting.terms import Term

_IONIC = f"π→π*{MIXTURE}"  # other mixtures, such as the second state of LiH, are often real
_DIFFUSE = "π→Rydberg"
_BRIGHT = 0.1  # oscillator strength; a Rydberg state seldom has more, unless it borrows from π→π*


def cautions(results: Results) -> list[str]:
    """Return a few sentences for each weakness that shows in these results."""
    rows = results.table("properties").to_dict("records")
    mixed = dict.fromkeys(str(term_of(row)) for row in rows if _IONIC in row.get("character", ""))
    bright = dict.fromkeys(map(str, _bright_and_diffuse(results)))
    lines = []
    if mixed:
        lines.append(
            f"Valence and Rydberg character mix in {', '.join(mixed)}. MCSCF overdoes such mixing, "
            "and NEVPT2 cannot undo it, so the energy may be off by 1 eV or more. So may that of a "
            "Rydberg state of the same symmetry."
        )
    if bright:
        lines.append(
            f"Bright for a Rydberg state: {', '.join(bright)}. Such a state may be the π→π* state, "
            "which MCSCF makes too diffuse; its energy may then be off by 1 eV or more."
        )
    return lines + _held_by_symmetry(results) + _without_font(results)


def _held_by_symmetry(results: Results) -> list[str]:
    """Name the states from which the energy falls once their symmetry is given up."""
    active = results.about.get("campaign", {}).get("space", {}).get("active")
    if not results.scan and isinstance(active, list) and any(map(part_named, map(str, active))):
        return []  # a part, such as a lone pair, stays though another irrep's orbital gains more
    places: dict[Term, dict[str, None]] = defaultdict(dict)
    for row in results.table("stability").to_dict("records"):
        # Fragments lie on the axis, so no solution that they need breaks the symmetry about it.
        is_off_axis = row["irrep"].startswith("Sigma") and not row["towards"].startswith("Sigma")
        if row.get("breaking_directions", 0) > 0 and not is_off_axis:
            places[term_of(row)][results.place(row)] = None
    states = [
        f"{term}{f' at {first}' if first else ''}{f' and {len(more)} more' if more else ''}"
        for term, (first, *more) in places.items()
    ]
    if not states:
        return []
    return [
        f"Symmetry holds up the energy of {'; '.join(states)}. A solution with less symmetry lies "
        "lower, so a curve may rise too far or miss its separate fragments. Enlarge the active "
        "space, or compare with 'symmetry: none'; tables/stability.csv has the details."
    ]


def _without_font(results: Results) -> list[str]:
    """Name the user's words that the figures show as boxes."""
    words = [*results.names, *results.scan, *results.table("runs").get("optimizer", ())]
    if not (foreign := [word for word in dict.fromkeys(words) if not word.isascii()]):
        return []
    from saddlewalk.reporting.fonts import can_draw  # Matplotlib is slow to import

    if not (boxed := [f"'{word}'" for word in foreign if not can_draw(word)]):
        return []
    return [
        f"No font on this machine has the letters of {', '.join(boxed)}, so the figures show "
        "boxes. Install one, such as a Noto font, and draw them again with 'saddlewalk figures'."
    ]


def _bright_and_diffuse(results: Results) -> Iterator[Term]:
    """Yield each π→Rydberg state that absorbs strongly from the ground state, at any point."""
    words = {
        (*(row[name] for name in results.scan), term_of(row)): row.get("character", "")
        for row in results.table("properties").to_dict("records")
    }
    for row in results.table("transitions").to_dict("records"):
        if row.get("oscillator_strength", 0.0) > _BRIGHT:
            place = [row[name] for name in results.scan]
            pair = {words.get((*place, term)): term for term in pair_of(row)}
            if set(pair) == {GROUND_STATE, _DIFFUSE}:
                yield pair[_DIFFUSE]

"""The points of a campaign's scan."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from pathlib import Path

from saddlewalk.campaign.formula import parse_formula
from saddlewalk.campaign.geometry import Geometry, parse_frames
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.systems import Fcidump, Hydrogenic
from saddlewalk.campaign.variables import ScanRange
from saddlewalk.errors import InputError, suggest
from saddlewalk.inputs.atoms import Atoms
from saddlewalk.inputs.section import is_file
from saddlewalk.inputs.text import read_text

FRAME = "frame"

_PATH_PLACEHOLDER = re.compile(r"\{(\w+)(?::(0?[0-9]?\.[0-9]f))?\}")


@dataclass(frozen=True)
class ScanPoint:
    """The scan variables' values, and the atoms there if the Hamiltonian has any."""

    values: dict[str, float]
    atoms: Atoms | None


def scan_points(campaign: Campaign) -> list[ScanPoint]:
    """Return every point in ascending order of values; without a scan, one with no values."""
    return list(iterate_scan(campaign))


def iterate_scan(campaign: Campaign) -> Iterator[ScanPoint]:
    """Yield the points of `scan_points` one by one, checking each."""
    place, frames, used = _placeholders(campaign)
    axes = _axes(campaign, place, used, len(frames))
    structure = campaign.molecule or campaign.ppp
    for combination in itertools.product(*axes.values()):
        values = dict(zip(axes, combination, strict=True))
        atoms = None
        try:
            if structure:
                frame = frames[int(values[FRAME]) - 1 if len(frames) > 1 else 0]
                atoms = frame.atoms(values, structure.unit)
            elif campaign.fcidump:
                fcidump_path(campaign.fcidump, values)
            elif campaign.hydrogenic:
                nuclear_charge(campaign.hydrogenic, values)
        except ValueError as error:
            where = "".join(f"at {name} = {value:g}, " for name, value in values.items())
            raise InputError(place, f"{where}{error}") from None
        yield ScanPoint(values, atoms)


def scan_units(campaign: Campaign) -> dict[str, str]:
    """Return each variable's unit, for axis labels; empty where it has none."""
    place, frames, used = _placeholders(campaign)
    structure = campaign.molecule or campaign.ppp
    length = {"bohr": "bohr", "angstrom": "Å"}[structure.unit] if structure else ""
    angles = frozenset().union(*(frame.angles for frame in frames))
    return {
        name: "°" if name in angles else length if name in used else ""
        for name in _axes(campaign, place, used, len(frames))
    }


def held_coordinates(campaign: Campaign) -> tuple[tuple[int, ...], ...]:
    """Return the bonds, angles and dihedral angles that a relaxed scan holds, by their atoms."""
    place, (geometry, *more), _ = _placeholders(campaign)
    if more:
        raise InputError(
            place,
            "the frames of a trajectory do not say what to hold while the rest relaxes. Give one "
            "frame, or a Z-matrix with the scan variable as a bond length or an angle.",
        )
    try:
        return geometry.scanned_coordinates()
    except ValueError as error:
        raise InputError(place, str(error)) from None


def fcidump_path(section: Fcidump, values: Mapping[str, float]) -> Path:
    """Return the file of one scan point. For R = 2, ``{R}`` matches 2, 2.0, 2.00 and so on."""

    def spelled(match: re.Match[str], decimals: int) -> str:
        value = values[match[1]]
        if match[2]:
            return format(value, match[2])
        text = f"{value:.{decimals}f}"
        return text if float(text) == value else repr(value)

    candidates = dict.fromkeys(
        _PATH_PLACEHOLDER.sub(partial(spelled, decimals=decimals), section.file)
        for decimals in (1, 0, 2, 3, 4, 5, 6)
    )
    found = [path for path in candidates if is_file(path)]
    if not found:
        raise ValueError(f"there is no file '{next(iter(candidates))}'. Check the path.")
    if len(found) > 1:
        raise ValueError(f"both '{found[0]}' and '{found[1]}' fit. Give the decimals: {{R:.2f}}.")
    return Path(found[0])


def nuclear_charge(section: Hydrogenic, values: Mapping[str, float]) -> float:
    """Return the nuclear charge at one scan point."""
    charge = parse_formula(str(section.nuclear_charge))(values)
    if charge <= 0:
        raise ValueError("the nuclear charge must be positive.")
    return charge


def _placeholders(campaign: Campaign) -> tuple[str, list[Geometry], frozenset[str]]:
    """Return the key that takes placeholders, its geometries if any, and the variables it uses."""
    if campaign.fcidump:
        found = _PATH_PLACEHOLDER.findall(campaign.fcidump.file)
        return "fcidump.file", [], frozenset(name for name, _ in found)
    if campaign.hydrogenic:
        formula = parse_formula(str(campaign.hydrogenic.nuclear_charge))
        return "hydrogenic.nuclear_charge", [], formula.names
    structure = campaign.molecule or campaign.ppp
    assert structure is not None
    place = "molecule.geometry" if campaign.molecule else "ppp.geometry"
    path = structure.geometry_file
    text = read_text(path, place) if path else structure.geometry
    check = partial(
        campaign.limits.check, "atoms", place=place, fix="Cut out the part that matters"
    )
    try:
        frames = parse_frames(text, check)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(place, f"{path}: {error}" if path else str(error)) from None
    return place, frames, frozenset().union(*(frame.variables for frame in frames))


def _axes(
    campaign: Campaign, place: str, used: frozenset[str], frames: int
) -> dict[str, tuple[float, ...]]:
    scan = dict(campaign.scan)
    if frames > 1:
        scan.setdefault(FRAME, tuple(float(number) for number in range(1, frames + 1)))
        used |= {FRAME}
    _check_names(list(scan), used, place)
    size = math.prod(v.count if isinstance(v, ScanRange) else len(v) for v in scan.values())
    if size > campaign.limits.scan_points:
        shown = f"{size}" if size < 10**15 else f"{Decimal(size):.1e}"
        raise InputError(
            "scan",
            f"there are {shown} points; the limit is {campaign.limits.scan_points}. Take larger "
            f"steps, or add 'limits: {{scan_points: {shown}}}'.",
        )
    try:
        axes = {name: v.values() if isinstance(v, ScanRange) else v for name, v in scan.items()}
    except ValueError:
        raise InputError("scan", "a step is too small to change the value. Enlarge it.") from None
    if frames > 1 and not set(axes[FRAME]) <= set(range(1, frames + 1)):
        raise InputError(f"scan.{FRAME}", f"frames are whole numbers from 1 to {frames}.")
    return axes


def _check_names(defined: list[str], used: frozenset[str], place: str) -> None:
    for name in sorted(used.difference(defined)):
        fix = suggest(name, defined) if defined else f"Add 'scan: {{{name}: [2.0, 2.5]}}'."
        raise InputError(place, f"{{{name}}} is not a variable of the scan. {fix}")
    for name in defined:
        if name not in used:
            problem = f"the variable is never used. Write {{{name}}} in {place}, or remove it."
            raise InputError(f"scan.{name}", problem)

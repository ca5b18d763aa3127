"""Geometries: Cartesian lines, Z-matrices and XYZ files, with placeholders for a scan."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from saddlewalk.arrays import BOHR_IN_ANGSTROM
from saddlewalk.campaign.formula import Formula, parse_formula
from saddlewalk.campaign.zmatrix import Position, place_atom
from saddlewalk.inputs.atoms import Atoms
from saddlewalk.inputs.elements import SYMBOLS, element
from saddlewalk.inputs.text import DECIMAL_COMMA, decimal_comma, quoted

CLOSEST_APPROACH = 0.01  # bohr
LARGEST_COORDINATE = 1e8  # beyond it, rounding errors move atoms noticeably

_DUMMY = "X"
_FIELD = re.compile(r"(?:\{[^{}]*\}|[^\s,])+")
_COUNT = re.compile(r"\s*[0-9]{1,9}\s*")

_CheckSize = Callable[[int], None]


@dataclass(frozen=True)
class _Row:
    """One atom: x, y and z if ``partners`` is None, else its internal coordinates."""

    text: str
    symbol: str
    numbers: tuple[Formula, ...]
    partners: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Geometry:
    """A parsed geometry whose placeholders are still open."""

    rows: tuple[_Row, ...]

    @property
    def variables(self) -> frozenset[str]:
        """The scan variables that the geometry uses."""
        return frozenset(name for row in self.rows for item in row.numbers for name in item.names)

    @property
    def angles(self) -> frozenset[str]:
        """The variables that stand for angles: in a Z-matrix, or inside sin, cos or tan."""
        found: set[str] = set()
        for row in self.rows:
            for position, item in enumerate(row.numbers):
                inside = re.findall(r"\b(?:sin|cos|tan)\s*\(([^)]*)", item.text)
                is_angle = row.partners is not None and position > 0
                found |= item.names if is_angle else set(re.findall(r"\w+", " ".join(inside)))
        return self.variables & found

    def scanned_coordinates(self) -> tuple[tuple[int, ...], ...]:
        """Return the atoms, counted from 0, of each bond or angle that depends on the scan.

        Raises:
            ValueError: If the scan moves anything else.
        """
        real = [k for k, row in enumerate(self.rows) if row.symbol != _DUMMY]
        found = []
        for k, row in enumerate(self.rows):
            for position in (n for n, item in enumerate(row.numbers) if item.names):
                if row.partners is None:
                    raise ValueError(
                        f"in {quoted(row.text)}, a Cartesian formula does not say what to hold "
                        "while the rest relaxes. Write a Z-matrix, with the scan variable as a "
                        "bond length, an angle or a dihedral angle."
                    )
                atoms = k, *row.partners[: position + 1]
                if not set(atoms) <= set(real):
                    raise ValueError(
                        f"in {quoted(row.text)}, the scanned coordinate involves a dummy atom, "
                        "so it cannot be held while the rest relaxes. Define it by real atoms."
                    )
                found.append(tuple(map(real.index, atoms)))
        return tuple(found)

    def atoms(self, values: Mapping[str, float], unit: str) -> Atoms:
        """Return the atoms at one scan point; lengths were typed in ``unit``."""
        positions: list[Position] = []
        for row in self.rows:
            try:
                numbers = [formula(values) for formula in row.numbers]
                if any(abs(number) > LARGEST_COORDINATE for number in numbers):
                    raise ValueError(f"a value exceeds {LARGEST_COORDINATE:g}. Check its exponent.")
                if row.partners is None:
                    positions.append((numbers[0], numbers[1], numbers[2]))
                else:
                    positions.append(place_atom([positions[i] for i in row.partners], numbers))
            except ValueError as error:
                raise ValueError(f"in {quoted(row.text)}, {error}") from None
        bohr = BOHR_IN_ANGSTROM if unit == "angstrom" else 1.0
        atoms = Atoms(
            tuple(row.symbol for row in self.rows if row.symbol != _DUMMY),
            tuple(
                # Adding zero turns -0.0 into 0.0, so that equal geometries print alike.
                (x / bohr + 0.0, y / bohr + 0.0, z / bohr + 0.0)
                for row, (x, y, z) in zip(self.rows, positions, strict=True)
                if row.symbol != _DUMMY
            ),
        )
        _refuse_coincident(atoms)
        return atoms


def _refuse_coincident(atoms: Atoms) -> None:
    for (i, first), (j, second) in itertools.combinations(enumerate(atoms.coordinates), 2):
        if math.dist(first, second) < CLOSEST_APPROACH:
            raise ValueError(
                f"atoms {i + 1} ({atoms.symbols[i]}) and {j + 1} ({atoms.symbols[j]}) coincide. "
                "Move or remove one."
            )


def parse_frames(text: str, check_size: _CheckSize = lambda atoms: None) -> list[Geometry]:
    """Return the geometries in ``text``: one, unless it is an XYZ trajectory.

    Args:
        check_size: Is given the number of a frame's atoms before they are read, which is slow.

    Raises:
        ValueError: The text is not a geometry.
    """
    lines = text.strip().split("\n")
    while lines and lines[0].lstrip().startswith("#"):
        del lines[0]
    if len(lines) > 1 and _COUNT.fullmatch(lines[0]):
        return _xyz_frames(lines, check_size)
    entries = [entry for line in lines for entry in _uncommented(line).split(";") if entry.strip()]
    if entries and re.fullmatch(r"\s*[-+]?[0-9][ ,]+[0-9]\s*", entries[0]):
        raise ValueError(
            f"remove the line {quoted(entries[0])}. Charge and multiplicity have keys of their own."
        )
    check_size(len(entries))
    internal = bool(entries) and len(_FIELD.findall(entries[0])) == 1
    return [_geometry(entries, "internal" if internal else "cartesian")]


def _uncommented(line: str) -> str:
    return re.split("[#!]", line, maxsplit=1)[0]


def _xyz_frames(lines: list[str], check_size: _CheckSize) -> list[Geometry]:
    frames: list[Geometry] = []
    start = 0
    while start < len(lines):
        if not _uncommented(lines[start]).strip():
            start += 1
            continue
        if not _COUNT.fullmatch(lines[start]):
            raise ValueError(
                f"{quoted(lines[start])} follows the last atom of XYZ frame {len(frames)}. "
                "Correct the count of atoms, or remove the line."
            )
        count = int(lines[start])
        check_size(min(count, len(lines)))  # a count beyond the file's end is a slip
        entries = [_uncommented(line) for line in lines[start + 2 : start + 2 + count]]
        if sum(len(_FIELD.findall(entry)) > 1 for entry in entries) < count:
            raise ValueError(
                f"XYZ frame {len(frames) + 1} has fewer than the {count} atoms it announces. "
                "A frame is the count, one title line (which may be empty), then one line an atom."
            )
        frames.append(_geometry(entries, "xyz"))
        if [row.symbol for row in frames[-1].rows] != [row.symbol for row in frames[0].rows]:
            raise ValueError(f"XYZ frame {len(frames)} must list the atoms of frame 1, in order.")
        start += count + 2
    return frames


def _geometry(entries: list[str], form: str) -> Geometry:
    rows: list[_Row] = []
    labels: list[str] = []
    for entry in entries:
        try:
            for word in entry.split():
                if DECIMAL_COMMA.fullmatch(word):
                    raise ValueError(decimal_comma(word))
            label, *fields = _FIELD.findall(entry) or [entry]
            symbol = _DUMMY if re.fullmatch("[xX]{1,2}[0-9]*", label) else element(label)
            if form == "internal":
                rows.append(_internal_row(entry, symbol, fields, labels))
            else:
                rows.append(_cartesian_row(entry, symbol, fields, extra_columns=form == "xyz"))
            labels.append(label.lower())
        except ValueError as error:
            raise ValueError(f"in {quoted(entry)}, {error}") from None
    if all(row.symbol == _DUMMY for row in rows):
        raise ValueError("there are no atoms. Write one line for each, such as 'Be 0 0 0'.")
    return Geometry(tuple(rows))


def _cartesian_row(entry: str, symbol: str, fields: list[str], extra_columns: bool) -> _Row:
    if (
        len(fields) < 3
        or fields[0].capitalize() in SYMBOLS
        or (len(fields) > 3 and not extra_columns)
    ):
        raise ValueError(
            "x, y and z, and nothing else, must follow the element. Put each atom on a line of "
            "its own, below 'geometry: |'."
        )
    if len(fields) == 4 and symbol in SYMBOLS:
        charge = SYMBOLS.index(symbol) + 1
        if fields[0] in (f"{charge}", f"{charge}.", f"{charge}.0"):
            raise ValueError("the first number may be the nuclear charge. Keep only x, y and z.")
    return _Row(entry, symbol, tuple(parse_formula(field) for field in fields[:3]))


def _internal_row(entry: str, symbol: str, fields: list[str], labels: list[str]) -> _Row:
    expected = ("atom", "length", "atom", "angle", "atom", "dihedral")[: 2 * len(labels)]
    if len(fields) == 7 and fields[-1] == "0":  # Gaussian's mark of an ordinary dihedral angle
        fields = fields[:-1]
    if len(fields) != len(expected):
        raise ValueError(f"this line of a Z-matrix must read: element {' '.join(expected)}.")
    partners = tuple(_partner(field, labels) for field in fields[::2])
    if len(set(partners)) < len(partners):
        raise ValueError("the atoms referred to must differ.")
    return _Row(entry, symbol, tuple(parse_formula(field) for field in fields[1::2]), partners)


def _partner(field: str, labels: list[str]) -> int:
    if _COUNT.fullmatch(field):
        if 1 <= int(field) <= len(labels):
            return int(field) - 1
    elif labels.count(field.lower()) == 1:
        return labels.index(field.lower())
    raise ValueError(f"{quoted(field)} must name one earlier atom, from 1 to {len(labels)}.")

"""The numbers in a Molden file, as they are written. Nothing in it is evaluated."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from saddlewalk.arrays import BOHR_IN_ANGSTROM, Array
from saddlewalk.inputs.elements import SYMBOLS, element
from saddlewalk.inputs.text import parse_number, quoted

_LETTERS = "spdfghi"
_SHELLS = {letter: [momentum] for momentum, letter in enumerate(_LETTERS)} | {"sp": [0, 1]}
_CORES = (2, 10, 18, 28, 36, 46, 54, 60, 68, 78)  # electrons that common core potentials replace
# A Fortran index may overflow to asterisks, and a minus sign may take the space after it.
_COEFFICIENT = re.compile(r"([0-9]{1,9}|\*+)(?:\s+|(?=-))(\S+)")

_Lines = list[tuple[int, str]]  # each with its number


class MoldenError(ValueError):
    """The text is no Molden file that can be used. The message goes after the file's name."""


class Shell(NamedTuple):
    """A contracted shell on an atom, which counts from 0."""

    atom: int
    momentum: int
    exponents: Array
    contraction: Array


class MoldenText(NamedTuple):
    """A file's contents. Of an unrestricted calculation, only the orbitals of spin α.

    Attributes:
        atoms: Each element and its position, in bohr.
        spherical: The angular momenta that the file declares spherical.
        coefficients: Shape (highest function that is named, orbitals).
    """

    title: str
    atoms: list[tuple[str, Array]]
    shells: list[Shell]
    spherical: frozenset[int]
    coefficients: Array
    energies: Array
    occupations: Array


def parse_molden(text: str) -> MoldenText:
    """Read the atoms, the basis and the orbitals."""
    sections, unit = _sections(text.lower())
    for name in ("atoms", "gto", "mo"):
        if not sections.get(name):
            raise MoldenError(
                f"has no [{name.upper()}] section. "
                "Give a Molden file with a Gaussian basis, or a PySCF checkpoint."
            )
    atoms = dict(_atom(line, unit) for line in sections["atoms"])
    shells = list(_shells(sections["gto"], list(atoms)))
    most = sum((shell.momentum + 1) * (shell.momentum + 2) // 2 for shell in shells)
    title = " ".join(line for _, line in sections.get("title", []))
    orbitals = _orbitals(sections["mo"], most)
    return MoldenText(title, list(atoms.values()), shells, _spherical(sections), *orbitals)


def _sections(text: str) -> tuple[dict[str, _Lines], float]:
    """Return the lines of each section, and the atoms' unit of length in bohr."""
    sections: dict[str, _Lines] = {}
    lines: _Lines = []
    unit = 1.0
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if line.startswith("[") and "]" in line:
            name, _, rest = line[1:].partition("]")
            lines = sections.setdefault(name.strip(), [])
            if name.strip() == "atoms" and "ang" in rest:
                unit = 1 / BOHR_IN_ANGSTROM
        elif line and not line.startswith("#"):
            lines.append((number, line))
    return sections, unit


def _spherical(sections: dict[str, _Lines]) -> frozenset[int]:
    """Follow the format: [5D] implies [7F], unless it is [5D10F]. Higher shells follow g."""
    marks = "".join(name for name in sections if re.fullmatch(r"([0-9]+[dfgh]\s*)+", name))
    declared = {2: "5d" in marks, 3: "7f" in marks or ("5d" in marks and "10f" not in marks)}
    return frozenset(k for k in range(2, len(_LETTERS)) if declared.get(k, "9g" in marks))


def _damaged(line: tuple[int, str], expected: str) -> MoldenError:
    return MoldenError(
        f"is damaged or cut short: line {line[0]}, {quoted(line[1])}, should hold {expected}. "
        "Write the file anew."
    )


@contextmanager
def _expecting(line: tuple[int, str], expected: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError):
        raise _damaged(line, expected) from None


def _atom(line: tuple[int, str], unit: float) -> tuple[int, tuple[str, Array]]:
    with _expecting(line, "an atom's name, number, nuclear charge, x, y and z"):
        label, number, charge, x, y, z = line[1].split()
        position = unit * np.array([parse_number(word) for word in (x, y, z)])
        return int(number), (_element(label, round(parse_number(charge))), position)


def _element(label: str, charge: int) -> str:
    """Name an atom, whose label may be free (OW, CA) and whose charge may lack a core."""
    by_charge = SYMBOLS[charge - 1] if 1 <= charge <= len(SYMBOLS) else ""
    try:
        by_label = element(label)
    except ValueError:
        return by_charge or "X"
    lacks_core = SYMBOLS.index(by_label) + 1 - charge in _CORES
    return (
        by_charge
        if by_charge and label.startswith(by_charge.lower()) and not lacks_core
        else by_label
    )


def _shells(lines: _Lines, numbers: list[int]) -> Iterator[Shell]:
    remaining, atom = iter(lines), None
    for line in remaining:
        kind, *rest = line[1].split()
        if kind.isdigit() or atom is None:
            with _expecting(line, "the number of an atom in [Atoms]"):
                atom = numbers.index(int(kind))
            continue
        with _expecting(line, f"a shell up to {_LETTERS[-1]}, and how many primitives follow"):
            momenta, count = _SHELLS[kind], int(rest[0])
            scale = (parse_number(rest[1]) if rest[1:] else 0) or 1
            primitives = [primitive for _, primitive in zip(range(count), remaining, strict=False)]
            if not 0 < count == len(primitives):
                raise ValueError
        exponents, *columns = np.transpose([_primitive(p, len(momenta)) for p in primitives])
        for momentum, contraction in zip(momenta, columns, strict=True):
            yield Shell(atom, momentum, exponents * scale**2, contraction)


def _primitive(line: tuple[int, str], coefficients: int) -> list[float]:
    with _expecting(line, "a positive exponent and its coefficient"):
        words = line[1].split()
        numbers = [parse_number(words[k]) for k in range(1 + coefficients)]
        if numbers[0] <= 0:
            raise ValueError
        return numbers


def _orbitals(lines: _Lines, most_functions: int) -> tuple[Array, Array, Array]:
    """Return coefficients, energies and occupations. Zeros may have been left out."""
    headers: list[dict[str, tuple[int, str]]] = []
    columns: dict[int, dict[int, float]] = defaultdict(dict)
    index = 0
    for line in lines:
        if "=" in line[1]:
            if not headers or len(headers) - 1 in columns:
                headers.append({})
            headers[-1][line[1][:3]], index = line, 0
            continue
        try:  # as `_expecting` does, which is too slow for millions of lines
            if not (headers and (match := _COEFFICIENT.match(line[1]))):
                raise ValueError
            index = index + 1 if "*" in match[1] else int(match[1])
            if not 1 <= index <= most_functions:
                raise ValueError
            columns[len(headers) - 1][index - 1] = parse_number(match[2])
        except ValueError:
            raise _damaged(line, "the number of a basis function and its coefficient") from None
    if len(columns) < len(headers):
        raise _damaged(lines[-1], "a coefficient")
    alpha = [k for k, header in enumerate(headers) if "beta" not in header.get("spi", (0, ""))[1]]
    kept = alpha or list(columns)
    coefficients = np.zeros((1 + max(max(columns[k]) for k in kept), len(kept)))
    for position, k in enumerate(kept):
        coefficients[list(columns[k]), position] = list(columns[k].values())
    energies, occupations = ([_value(headers[k].get(key)) for k in kept] for key in ("ene", "occ"))
    return coefficients, np.array(energies), np.array(occupations)


def _value(line: tuple[int, str] | None) -> float:
    if line is None:
        return 0.0
    with _expecting(line, "a number after the '='"):
        return parse_number(line[1].partition("=")[2].split()[0])

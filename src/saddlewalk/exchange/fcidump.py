"""FCIDUMP files with real, spin-restricted integrals.

PySCF's own reader takes orbital energies for the core energy, stops at an empty line and guesses
the point group, so the file is read here.
"""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.errors import InputError
from saddlewalk.exchange.orbsym import Numbering, orbital_irreps
from saddlewalk.hamiltonian.model import ModelIntegrals
from saddlewalk.hamiltonian.selection_rules import drop_forbidden
from saddlewalk.inputs.text import parse_number, past_limit, quoted, raised, read_text

MAX_FILE_MB = 1000
MAX_ORBITALS = 200
TOLERANCE = 1e-6  # hartree, between integrals that symmetry makes equal or zero

_PLACE = "fcidump.file"
_HEADER = re.compile(r"[&$]FCI\b.*?([&$]END|/)", re.DOTALL | re.IGNORECASE)
_BARE_EXPONENT = re.compile(r"(?<=[0-9])([-+][0-9]{3})$")  # Fortran writes 0.1-100


def read_fcidump(path: Path | str, group: str, numbering: Numbering = None) -> ModelIntegrals:
    """Return the Hamiltonian in a file from PySCF, Molpro or OpenMolcas.

    MS2 and ISYM are not used: the campaign names its own states. For ``group`` and ``numbering``
    see `orbital_irreps`.
    """
    text = read_text(path, _PLACE, MAX_FILE_MB)
    try:
        match = _HEADER.search(text, 0, 100_000)
        if not match:
            raise ValueError("there is no header from '&FCI' to '&END' or '/'. Check the path.")
        header = match[0].upper()
        electrons, orbsym = _read_header(header)
        rows = _rows(text[match.end() :].split("\n"), text.count("\n", 0, match.end()) + 1)
        one_electron, two_electron, constant = _integrals(rows, len(orbsym))
    except ValueError as error:
        raise InputError(_PLACE, f"{path}: {error}") from None
    group, irreps = orbital_irreps(orbsym, header, group, numbering)
    integrals, forbidden = drop_forbidden(
        ModelIntegrals(one_electron, two_electron, constant, electrons, group, irreps)
    )
    if forbidden > TOLERANCE:
        raise InputError(
            "fcidump.symmetry",
            f"{path} has an integral of {forbidden:.1e} that these {group} labels forbid. "
            "Check the group and fcidump.numbering, or write 'symmetry: none'.",
        )
    return integrals


def _read_header(header: str) -> tuple[int, list[int]]:
    """Return the number of electrons and each orbital's ORBSYM."""
    parts = re.split(r"([A-Z][A-Z0-9_]*)\s*=", re.sub(r"([&$]END|/)\Z", "", header))
    entries: dict[str, list[str]] = {}
    for key, words in zip(parts[1::2], parts[2::2], strict=True):
        if key in entries:
            raise ValueError(f"the header gives {key} twice. Keep one.")
        entries[key] = words.replace(",", " ").split()
    for key in ("UHF", "IUHF", "TREL", "COMPLEX"):
        if any(word.strip(".")[:1] in ("T", "1") for word in entries.get(key, ())):
            raise ValueError(f"{key} is set. Write the file from real RHF, ROHF or MCSCF orbitals.")
    orbitals, electrons = (_count(entries, key) for key in ("NORB", "NELEC"))
    if orbitals > raised(MAX_ORBITALS):
        size = f"the integrals take {orbitals**4 / 1e9:.3g} GB for"
        raise ValueError(past_limit(size, orbitals, MAX_ORBITALS, "orbitals"))
    if electrons > 2 * orbitals:
        raise ValueError(f"NORB={orbitals} orbitals cannot hold NELEC={electrons}. Correct one.")
    orbsym: list[int] = []
    for word in entries.get("ORBSYM") or [f"{orbitals}*1"]:
        if not (match := re.fullmatch(r"(?:([0-9]{1,4})\*)?([0-9]{1,2})", word)):
            raise ValueError(f"ORBSYM holds {quoted(word)}. It takes the numbers of irreps.")
        orbsym += [int(match[2])] * int(match[1] or 1)
    if len(orbsym) != orbitals:
        raise ValueError(f"ORBSYM has {len(orbsym)} entries but NORB is {orbitals}. Correct one.")
    return electrons, orbsym


def _count(entries: dict[str, list[str]], key: str) -> int:
    typed = " ".join(entries.get(key, ()))
    if not re.fullmatch("0*[1-9][0-9]{0,8}", typed):
        raise ValueError(f"the header needs {key}= and a positive whole number.")
    return int(typed)


def _rows(lines: list[str], first_line: int) -> Array:
    """Return value, i, j, k, l of each line, shape (m, 5)."""
    if not any(line.strip() for line in lines):
        raise ValueError("no integrals follow the header. Write the file again.")
    try:
        rows = np.loadtxt(lines, ndmin=2, comments=None)
        if rows.shape[1] == 5 and np.isfinite(rows).all():
            return rows
    except ValueError:
        pass  # Fortran's forms of a number, or a fault: go line by line
    numbered = enumerate((line.partition("!")[0] for line in lines), start=first_line)
    return np.array([_row(line, n) for n, line in numbered if line.strip()]).reshape(-1, 5)


def _row(line: str, number: int) -> list[float]:
    try:
        if len(words := line.split()) != 5:
            raise ValueError(f"{quoted(line)} is not one real number and four indices.")
        return [parse_number(_BARE_EXPONENT.sub(r"e\1", word)) for word in words]
    except ValueError as error:
        raise ValueError(f"line {number}: {error}") from None


def _integrals(rows: Array, orbitals: int) -> tuple[Array, Array, float]:
    """Return h, the packed (pq|rs) and the constant. Orbital energies (i 0 0 0) are skipped."""
    indices = np.clip(rows[:, 1:], -1, orbitals + 1).astype(np.int64)
    used = np.count_nonzero(indices, axis=1)
    valid = (indices == rows[:, 1:]) & (indices >= 0) & (indices <= orbitals)
    valid &= (indices > 0) == (np.arange(4) < used[:, None])
    if len(bad := rows[~valid.all(axis=1) | (used == 3), 1:]):
        typed = " ".join(f"{index:g}" for index in bad[0])
        raise ValueError(f"'{typed}' names no integral over orbitals 1 to {orbitals}. Correct it.")
    if not (used == 2).any() or not (used == 0).any():
        raise ValueError(
            "the one-electron integrals or the core energy (indices 0 0 0 0) are missing, so the "
            "file may be cut short. Copy it again, or add '0.0 0 0 0 0' if that energy is zero."
        )
    bra, ket = _pair(*(indices[:, :2].T - 1)), _pair(*(indices[:, 2:].T - 1))
    pairs = orbitals * (orbitals + 1) // 2
    constant = _scatter(rows[used == 0], np.zeros_like(bra[used == 0]), 1)
    one = _scatter(rows[used == 2], bra[used == 2], pairs)
    two = _scatter(rows[used == 4], _pair(bra, ket)[used == 4], pairs * (pairs + 1) // 2)
    return one[_pair(*np.indices((orbitals, orbitals)))], two, float(constant[0])


def _pair(first: Any, second: Any) -> Any:
    """Return the positions of elements in a packed lower triangle."""
    larger = np.maximum(first, second)
    return larger * (larger + 1) // 2 + np.minimum(first, second)


def _scatter(rows: Array, positions: Any, size: int) -> Array:
    packed = np.zeros(size)
    packed[positions] = rows[:, 0]
    if len(clashes := rows[np.abs(packed[positions] - rows[:, 0]) > TOLERANCE, 1:]):
        typed = " ".join(f"{index:g}" for index in clashes[0])
        raise ValueError(
            f"the integral '{typed}' is given again with another value. The file must hold "
            "real, spin-restricted integrals in chemists' order, (ij|kl)."
        )
    return packed

"""Basis files in NWChem and Gaussian format.

PySCF's parser runs any word that is not a number as Python. So the Basis Set Exchange's reader
parses the user's file, and PySCF sees only the numbers written out again.
"""

from __future__ import annotations

import re
from typing import Any

from basis_set_exchange import readers, writers
from pyscf import gto

from saddlewalk.errors import InputError
from saddlewalk.inputs.elements import SYMBOLS
from saddlewalk.inputs.text import parse_number, quoted, read_text

MAX_FILE_MB = 20


def read_basis_file(path: str, symbol: str, place: str) -> tuple[list[Any], list[Any]]:
    """Return one element's shells and its core potential (empty if none) in PySCF's format."""
    text = read_text(path, place, MAX_FILE_MB)
    try:
        basis = _parse(text)
    except (ValueError, RuntimeError, LookupError, TypeError) as error:
        problem = f"{path} is not a basis in NWChem or Gaussian format: {error}"
        raise InputError(place, problem) from None
    number = str(SYMBOLS.index(symbol) + 1)
    entry = basis["elements"].get(number, {})
    if not entry.get("electron_shells"):
        problem = f"{path} has no functions for {symbol}. Add them, or name a basis for each "
        raise InputError(place, problem + "element.")
    shells = entry["electron_shells"]
    if any(float(exponent) <= 0 for shell in shells for exponent in shell["exponents"]):
        raise InputError(place, f"{path} has an exponent for {symbol} that is not positive.")
    if not all(any(map(float, column)) for shell in shells for column in shell["coefficients"]):
        raise InputError(place, f"{path} has a function for {symbol} with only zero coefficients.")

    def rewritten(*keys: str) -> str:
        part = basis | {"elements": {number: {key: entry[key] for key in keys}}}
        return writers.write_formatted_basis_str(part, "nwchem")

    potential = []
    if "ecp_potentials" in entry:
        potential = gto.basis.parse_ecp(rewritten("ecp_potentials", "ecp_electrons"), symbol)
    return gto.basis.parse(rewritten("electron_shells"), symbol, optimize=False), potential


def _parse(text: str) -> dict[str, Any]:
    lines = _plain_lines(text)
    if not lines:
        raise ValueError("it is empty.")
    if any(line == "****" or re.fullmatch(r"-?[A-Za-z]{1,2} 0", line) for line in lines):
        while lines[0] == "****" or lines[0].lower() in ("spherical", "cartesian"):
            del lines[0]
        return readers.read_formatted_basis_str("\n".join(lines), "gaussian94")
    if not lines[0].lower().startswith(("basis", "ecp")):
        lines.insert(0, "BASIS")
    return readers.read_formatted_basis_str("\n".join(lines), "nwchem")


def _plain_lines(text: str) -> list[str]:
    """Return the lines without comments, and with every real number in one form."""
    lines = []
    in_potential = False
    for number, line in enumerate(text.split("\n"), start=1):
        words = re.split("[#!]", line, maxsplit=1)[0].split()
        if not words:
            continue
        first = words[0].lower()
        if first in ("ecp", "basis", "****") or (len(words) == 1 and first.isdigit()):
            in_potential = first not in ("basis", "****")
        elif re.match(r"[-+]?\.?[0-9]", first):
            powers = 1 if in_potential else 0  # a potential's row starts with a power of r
            try:
                words[powers:] = [f"{parse_number(word):.16e}" for word in words[powers:]]
            except ValueError as error:
                raise ValueError(f"in line {number}, {quoted(line)}, {error}") from None
        lines.append(" ".join(words))
    return lines

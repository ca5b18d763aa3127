"""Basis sets and their core potentials, as numbers in PySCF's internal format."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pyscf import gto
from pyscf.lib.exceptions import BasisNotFoundError

from saddlewalk.errors import InputError
from saddlewalk.hamiltonian.relativity import X2C, bare_1s_energy, core_hamiltonian
from saddlewalk.inputs.section import is_file
from saddlewalk.inputs.text import quoted

BasisSpec = str | Mapping[str, str]

# Families whose potentials PySCF's library keeps under another name than the functions.
_POTENTIAL_NAMES = {
    r"(ccecp(?:he|reg|28|36)?)(?:aug)?ccpv.z": r"\1",
    r"bfdv.z": "bfdpp",
    r"(?:aug)?ccp(?:wc)?v.zpp": "ccpvdzpp",
    r"qavgvszps": "ecpqvszp",
    r"(?:ma)?def2(?:mtzvpp?|svpp?|[tq]zvpp?)": "def2-svp",
}
# The share of the bare 1s energy that an all-electron basis must reach (STO-2G: 0.95).
_CORE_ENERGY_SHARE = 0.85
_INDEPENDENT = 1e-8  # overlap eigenvalue; dividing by a smaller one would spoil the 1s energy


def load_basis(
    spec: BasisSpec, symbols: Iterable[str], place: str = "molecule.basis"
) -> dict[str, list[Any]]:
    """Return each element's shells.

    Args:
        spec: A name, an absolute path, or a map from element or ``default`` to either. Names are
            looked up in PySCF's library first and then in the Basis Set Exchange.
        symbols: The molecule's elements.
        place: The key that gave ``spec``, for messages.
    """
    return {symbol: _shells(*entry) for symbol, entry in _entries(spec, symbols, place).items()}


def load_ecp(
    spec: BasisSpec, symbols: Iterable[str], relativistic: str = "none"
) -> dict[str, list[Any]]:
    """Return the core potentials that belong to a basis, for the elements that have one.

    The other elements must have core functions that suit the Hamiltonian ``relativistic``.
    """
    potentials = {}
    for symbol, (source, _, place) in _entries(spec, symbols, "molecule.basis").items():
        if potential := _potential(source, symbol, place):
            potentials[symbol] = potential
        elif gto.charge(symbol) > 2:
            _require_core_functions(source, symbol, place, relativistic)
    if potentials and relativistic == X2C:
        raise InputError(
            "molecule.relativistic",
            f"X2C needs all electrons, but the basis has a core potential for "
            f"{', '.join(potentials)}. Choose an all-electron basis such as x2c-SVPall, or "
            "write 'none'.",
        )
    return potentials


def _entries(
    spec: BasisSpec, symbols: Iterable[str], place: str
) -> dict[str, tuple[str, str, str]]:
    """Return for each element its name or file, its symbol, and the key that said so."""
    entries = {}
    for symbol in symbols:
        if isinstance(spec, str):
            entries[symbol] = spec, symbol, place
            continue
        key = symbol if symbol in spec else "default"
        if key not in spec:
            raise InputError(
                place, f"{symbol} has no basis. Add '{symbol}: ...' or 'default: ...'."
            )
        entries[symbol] = spec[key], symbol, f"{place}.{key}"
    return entries


def _from_file(path: str, symbol: str, place: str) -> tuple[list[Any], list[Any]]:
    # The Basis Set Exchange takes half a second to import, and most campaigns never need it.
    from saddlewalk.hamiltonian.basis_files import read_basis_file

    return read_basis_file(path, symbol, place)


def _shells(source: str, symbol: str, place: str) -> list[Any]:
    if Path(source).is_absolute():
        return _from_file(source, symbol, place)[0]
    name = source.lower().replace("–", "-")
    # PySCF would take either for basis text, and run it.
    if "\n" in name or any(is_file(part) for part in (name, _family(name), name.split("@")[0])):
        problem = "is a file in the working folder. Give its path from the campaign, or rename it."
        raise InputError(place, f"{quoted(source)} {problem}")
    if "gth" in name:
        raise InputError(place, "GTH bases are made for periodic pseudopotentials. Choose another.")
    try:
        return gto.format_basis({symbol: name})[symbol]
    except (BasisNotFoundError, LookupError, AssertionError, ValueError, OSError):
        raise InputError(place, _not_found(name, symbol)) from None


def _family(name: str) -> str:
    """Return the name without PySCF's marks for uncontracting (unc-) and truncating (@3s2p)."""
    return name.lower().split("@")[0].removeprefix("unc")


def _squeezed(name: str) -> str:
    return re.sub("[-_ –]", "", name.lower())


def _not_found(name: str, symbol: str) -> str:
    from basis_set_exchange import get_all_basis_names

    known = {alias: alias for alias in gto.basis.ALIAS}
    known |= {_squeezed(title): title for title in get_all_basis_names()}
    family = _squeezed(_family(name))
    if family in gto.basis.ALIAS or name in map(str.lower, known.values()):
        return f"{quoted(name)} has no such functions for {symbol}. Choose another for {symbol}."
    close = [f"'{known[key]}'" for key in difflib.get_close_matches(family[:60], known, n=3)]
    hint = f"Did you mean {' or '.join(close)}? " if close else ""
    return (
        f"{quoted(name)} is no basis of PySCF or the Basis Set Exchange, and no file. "
        f"{hint}Give a name such as cc-pVDZ, or the path of an NWChem or Gaussian file."
    )


def _potential(source: str, symbol: str, place: str) -> list[Any]:
    if Path(source).is_absolute():
        return _from_file(source, symbol, place)[1]
    name = _family(source).lstrip("-")
    for pattern, potential_name in _POTENTIAL_NAMES.items():
        if match := re.fullmatch(pattern, _squeezed(name)):
            name = match.expand(potential_name)
    library_file = gto.basis.ALIAS.get(_squeezed(name))
    if library_file is None:
        return _exchange_potential(name, symbol)
    if not str(library_file).endswith(".dat"):  # all-electron sets in several files or a module
        return []
    path = Path(gto.basis.__file__).parent / library_file
    try:
        gto.basis.parse_nwchem.load(path, symbol)
    except BasisNotFoundError:  # then the functions came from the Exchange, if from anywhere
        return gto.basis.load_ecp(str(path), symbol) or _exchange_potential(name, symbol)
    return gto.basis.load_ecp(str(path), symbol)


def _exchange_potential(name: str, symbol: str) -> list[Any]:
    from basis_set_exchange import get_basis

    try:
        text = get_basis(name, elements=[symbol], fmt="nwchem", header=False)
    except KeyError:
        return []
    _, mark, potential = text.partition("\nECP\n")
    return gto.basis.parse_ecp(mark + potential, symbol) if mark else []


def _core_energy_share(shells: list[Any], symbol: str, relativistic: str) -> float:
    if not (s_shells := [shell for shell in shells if shell[0] == 0]):
        return 0.0
    atom = gto.M(atom=[(symbol, (0, 0, 0))], basis={symbol: s_shells}, spin=None, verbose=0)
    weights, vectors = np.linalg.eigh(atom.intor("int1e_ovlp"))
    orthonormal = vectors[:, weights > _INDEPENDENT] / np.sqrt(weights[weights > _INDEPENDENT])
    core = orthonormal.T @ core_hamiltonian(atom, relativistic) @ orthonormal
    return float(np.linalg.eigvalsh(core)[0] / bare_1s_energy(gto.charge(symbol), relativistic))


def _require_core_functions(source: str, symbol: str, place: str, relativistic: str) -> None:
    """Refuse a valence basis without its potential: the energies would look sound and be wrong."""
    shells = _shells(source, symbol, place)
    if _core_energy_share(shells, symbol, relativistic) >= _CORE_ENERGY_SHARE:
        return
    if relativistic == X2C:
        problem = f"has no relativistic core functions for {symbol}"
        fix = "Choose a basis made for X2C, such as x2c-SVPall or ANO-RCC."
    else:
        problem = f"has neither nonrelativistic core functions nor a core potential for {symbol}"
        fix = "Choose another basis, or a file with the functions and the potential."
        if _core_energy_share(shells, symbol, X2C) >= _CORE_ENERGY_SHARE:
            fix = "It is a relativistic contraction: add 'relativistic: x2c'."
    raise InputError(place, f"{quoted(source)} {problem}. {fix}")

"""Molden files, through PySCF, whose reader takes only numbers and element symbols from them."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from pyscf.tools import molden

from saddlewalk.errors import InputError
from saddlewalk.exchange.foreign_orbitals import ForeignOrbitals
from saddlewalk.exchange.natural_orbitals import natural_orbitals
from saddlewalk.files import write_if_changed
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.inputs.text import read_text
from saddlewalk.surfaces.wavefunction import Wavefunction

MAX_MOLDEN_MB = 200

_NEEDED = ("atoms", "gto", "mo")
_FUNCTION_KINDS = ("5d", "7f", "9g", "6d", "10f", "15g")


def write_molden(path: Path, molecule: Molecule, wavefunction: Wavefunction) -> None:
    """Write the core, the active natural orbitals, fullest first, and the virtual orbitals."""
    mol, natural = molecule.to_pyscf(), natural_orbitals(wavefunction, molecule)
    text = io.StringIO()
    molden.header(mol, text)
    molden.orbital_coeff(
        mol,
        text,
        natural.coefficients,
        symm=[shell.label for shell in natural.shells],
        ene=np.zeros(len(natural.shells)),  # natural orbitals have none
        occ=natural.occupations,
    )
    write_if_changed(path, text.getvalue())


def read_molden(path: str | Path, place: str) -> ForeignOrbitals:
    """Read the orbitals; of an unrestricted calculation, those of spin α."""
    sections = _sections(read_text(path, place, MAX_MOLDEN_MB))
    if missing := [name for name in _NEEDED if name not in sections]:
        raise InputError(
            place,
            f"'{path}' has no [{missing[0].upper()}] section. "
            "Give a Molden file with a Gaussian basis, or a PySCF checkpoint.",
        )
    try:
        sections["gto"] = list(_without_sp_shells(sections["gto"]))
        read = (name for name in sections if name in _NEEDED or name.startswith(_FUNCTION_KINDS))
        with TemporaryDirectory() as folder, np.errstate(all="ignore"):
            plain = Path(folder, "plain.molden")
            plain.write_text("\n".join(line for name in read for line in sections[name]), "ascii")
            mol, energies, orbitals, occupations, *_ = molden.load(plain)
    except (ValueError, LookupError, TypeError, RuntimeError, StopIteration, MemoryError):
        raise InputError(
            place, f"'{path}' is damaged or cut short, or is not in Molden's format. Write it anew."
        ) from None
    if isinstance(orbitals, tuple):
        energies, orbitals, occupations = energies[0], orbitals[0], occupations[0]
    mol.verbose = 0
    return ForeignOrbitals(place, mol, orbitals, energies, occupations)


def _sections(text: str) -> dict[str, list[str]]:
    """Return each section's lines, heading first, in the spelling that PySCF reads."""
    text = re.sub(r"(?<=[0-9.])d(?=[-+]?[0-9]+\s)", "e", text.lower() + "\n")
    sections: dict[str, list[str]] = {}
    lines: list[str] = []
    for line in map(str.strip, text.split("\n")):
        if heading := re.match(r"\[([^]]+)\]", line):
            lines = sections.setdefault(heading[1].strip(), [])
            lines += [] if lines else [line]
        elif line and not line.startswith(("#", "sym")):
            lines.append(line)
    return sections


def _without_sp_shells(lines: list[str]) -> Iterator[str]:
    """Split each of Pople's sp shells into an s and a p shell."""
    remaining = iter(lines)
    for line in remaining:
        kind, *rest = line.split()
        if kind != "sp":
            yield line
            continue
        primitives = [next(remaining).split() for _ in range(int(rest[0]))]
        for column, letter in enumerate("sp", start=1):
            yield " ".join([letter, *rest])
            yield from (f"{row[0]} {row[column]}" for row in primitives)

"""Molden files, out and in."""

from __future__ import annotations

import io
from contextlib import suppress
from pathlib import Path

import numpy as np
from pyscf import gto
from pyscf.tools import molden

from saddlewalk.errors import InputError
from saddlewalk.exchange.foreign_orbitals import ForeignOrbitals
from saddlewalk.exchange.molden_dialects import interpret
from saddlewalk.exchange.molden_text import MoldenError, parse_molden
from saddlewalk.exchange.natural_orbitals import natural_orbitals
from saddlewalk.files import write_if_changed
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import one_particle_basis
from saddlewalk.inputs.text import read_text
from saddlewalk.surfaces.wavefunction import Wavefunction

MAX_MOLDEN_MB = 200


def write_molden(
    path: Path, molecule: Molecule, wavefunction: Wavefunction, source: str = ""
) -> None:
    """Write the core, the active natural orbitals, fullest first, and the virtual orbitals.

    Args:
        source: The checkpoint that they come from, which the title then names.
    """
    mol, natural = one_particle_basis(molecule)[0], natural_orbitals(wavefunction, molecule)
    text = io.StringIO()
    text.write(_header(mol, source))
    molden.orbital_coeff(
        mol,
        text,
        natural.coefficients,
        symm=[shell.label for shell in natural.shells],
        ene=np.zeros(len(natural.shells)),  # natural orbitals have none
        occ=natural.occupations,
        ignore_h=_is_beyond_g(mol),
    )
    write_if_changed(path, text.getvalue())


def was_written_from(path: Path, source: str) -> bool:
    """Tell whether a file is there, and has the orbitals of this checkpoint."""
    with suppress(OSError), path.open(encoding="utf-8", errors="replace") as file:
        return f" from {source}\n" in file.readline() + file.readline()
    return False


def _is_beyond_g(mol: gto.Mole) -> bool:
    """The format ends there. PySCF builds the molecule anew to drop the rest, even if none is."""
    return max(map(mol.bas_angular, range(mol.nbas))) > 4


def _header(mol: gto.Mole, source: str) -> str:
    """Return PySCF's header with atomic numbers, by which viewers tell the elements.

    PySCF writes the charge that a core potential leaves. Its section [core] tells that too.
    """
    text = io.StringIO()
    molden.header(mol, text, ignore_h=_is_beyond_g(mol))
    lines = text.getvalue().split("\n")
    lines[1] += f" from {source}" * bool(source)
    first = next(k for k, line in enumerate(lines) if line.startswith("[Atoms]")) + 1
    for k in range(first, first + mol.natm):
        symbol, number, _, position = lines[k].split(maxsplit=3)
        lines[k] = f"{symbol:2} {number:>4} {gto.charge(symbol):3}   {position}"
    return "\n".join(lines)


def read_molden(path: str | Path, place: str) -> ForeignOrbitals:
    """Read the orbitals; of an unrestricted calculation, those of spin α."""
    try:
        file = parse_molden(read_text(path, place, MAX_MOLDEN_MB))
        mol, coefficients = interpret(file)
    except MoldenError as error:
        raise InputError(place, f"'{path}' {error}") from None
    return ForeignOrbitals(place, mol, coefficients, file.energies, file.occupations)

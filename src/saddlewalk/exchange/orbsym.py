"""What the numbers in an FCIDUMP file's ORBSYM stand for.

The file does not name its point group, and programs number the irreps differently: PySCF from 0,
Molpro from 1 in a fixed order, OpenMolcas from 1 in an order set by the generators of each run.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from pyscf.symm.param import IRREP_ID_MOLPRO, IRREP_ID_TABLE

from saddlewalk.errors import InputError

Numbering = str | Sequence[str] | None


def orbital_irreps(
    orbsym: list[int], header: str, group: str, numbering: Numbering
) -> tuple[str, tuple[str, ...]]:
    """Return the group and each orbital's irrep, or refuse where they would be a guess.

    Args:
        orbsym: The file's numbers.
        header: Its header in upper case, whose punctuation tells the writers apart.
        group: D2h or a subgroup; C1 ignores the numbers; auto suits a file without symmetry.
        numbering: pyscf, molpro, or the irreps that 1, 2, ... stand for, if the user says.
    """
    if group == "C1" or (group == "auto" and len(set(orbsym)) == 1):
        return "C1", ("A",) * len(orbsym)
    if group == "auto":
        raise InputError(
            "fcidump.symmetry",
            "the orbitals have symmetry labels, but an FCIDUMP file does not name their group. "
            "Write 'fcidump: {file: ..., symmetry: C2v}' with the group, or with none.",
        )
    names = _names(group, numbering or _evident_numbering(orbsym, header, group))
    if unknown := sorted(set(orbsym) - names.keys()):
        raise InputError(
            "fcidump.symmetry",
            f"ORBSYM holds {unknown[0]}, which is no irrep of {group} in this numbering. "
            "Check the group and fcidump.numbering.",
        )
    return group, tuple(names[number] for number in orbsym)


def _evident_numbering(orbsym: list[int], header: str, group: str) -> str:
    order = len(IRREP_ID_TABLE[group])
    if 0 in orbsym:
        return "pyscf"
    # OpenMolcas counts ISYM from 0 and puts no comma after it.
    molcas = re.search(r"ISYM\s*=\s*(0|[0-9]\s*&END)", header)
    could_be_pyscf = max(orbsym) < order and not header.endswith("/") and not molcas
    if could_be_pyscf or (molcas and order > 2):
        molpro = ", ".join(name for _, name in sorted(_names(group, "molpro").items()))
        raise InputError(
            "fcidump.numbering",
            "ORBSYM can be read in more than one way. Add 'numbering: molpro' if 1, 2, ... mean "
            f"{molpro}; 'numbering: pyscf' if PySCF wrote its own numbers; for OpenMolcas, the "
            "list of irreps in the order of its output.",
        )
    return "molpro"


def _names(group: str, numbering: str | Sequence[str]) -> dict[int, str]:
    ids = IRREP_ID_TABLE[group]
    if numbering == "pyscf":
        # For linear molecules the tens give the angular momentum, the units the subgroup's irrep.
        tens = range(0, 50, 10) if group in ("C2v", "D2h") else [0]
        return {ten + number: name for name, number in ids.items() for ten in tens}
    if numbering == "molpro":
        return {IRREP_ID_MOLPRO[group][number]: name for name, number in ids.items()}
    if sorted(numbering) != sorted(ids):
        problem = f"list each irrep of {group} once, in the file's order: {', '.join(ids)}."
        raise InputError("fcidump.numbering", problem)
    return dict(enumerate(numbering, start=1))

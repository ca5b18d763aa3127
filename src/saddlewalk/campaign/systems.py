"""The sections that define the Hamiltonian: molecule, fcidump, ppp and hydrogenic."""

from __future__ import annotations

import re
import unicodedata
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from saddlewalk.campaign.formula import parse_formula
from saddlewalk.campaign.labels import point_group, state_irrep
from saddlewalk.inputs.elements import element
from saddlewalk.inputs.section import (
    Integer,
    Number,
    PositiveInteger,
    PositiveNumber,
    Section,
    absolute_path,
    is_file,
    renamed,
)
from saddlewalk.inputs.text import quoted

MAX_HYDROGENIC_FUNCTIONS = 12

_UNITS = dict.fromkeys(("angstrom", "angstroem", "ang", "a", "aa"), "angstrom")
_UNITS |= dict.fromkeys(("bohr", "au", "a0", "atomic"), "bohr")
_SWITCHES = dict.fromkeys(("true", "yes", "on"), True)
_SWITCHES |= dict.fromkeys(("false", "no", "off", "none"), False)
_RELATIVISTIC = dict.fromkeys(("x2c", "sfx2c", "x2c1e", "sfx2c1e"), "x2c")
_RELATIVISTIC |= dict.fromkeys(("none", "false", "no", "off"), "none")
_BASIS_FILE = re.compile(r"^[.~]*/|\.(nw|nwchem|gbs|g94|gau|bas|basis|dat|txt)$", re.IGNORECASE)
_GEOMETRY_FILE = re.compile(r"^[.~]*/|\.[a-z][a-z0-9]+$", re.IGNORECASE)


def _unit(given: Any) -> str:
    letters = unicodedata.normalize("NFKD", str(given)).lower()
    if unit := _UNITS.get(re.sub("[^a-z0-9]", "", letters).removesuffix("s")):
        return unit
    raise ValueError(f"{quoted(given)} is not a unit of length. Write angstrom or bohr.")


def _existing(text: str, info: ValidationInfo, pattern: re.Pattern[str]) -> str | None:
    """Return the absolute path if ``text`` names a file, or looks as if it were meant to."""
    path = absolute_path(text, info)
    return path if "\n" not in text and (is_file(path) or pattern.search(text)) else None


def _geometry(given: Any, info: ValidationInfo) -> Any:
    if isinstance(given, list):  # one entry an atom, as text or as [element, x, y, z]
        rows = (row if isinstance(row, list) else [row] for row in given)
        given = "\n".join(" ".join(map(str, row)) for row in rows)
    if not isinstance(given, str):
        return given
    return _existing(given.strip(), info, _GEOMETRY_FILE) or given.strip()


def _basis_name(given: Any, info: ValidationInfo) -> str:
    if not isinstance(given, str) or not given.strip() or "\n" in given.strip():
        raise ValueError("give the name of a basis, such as cc-pvdz, or the path of a basis file.")
    return _existing(given.strip(), info, _BASIS_FILE) or given.strip().lower()


def _basis(given: Any, info: ValidationInfo) -> str | dict[str, str]:
    if not isinstance(given, dict):
        return _basis_name(given, info)
    if any(str(key).endswith(")") for key in given):
        raise ValueError("inside braces, put quotes around a name with a comma: '6-31g(d,p)'.")
    if any(re.fullmatch("[A-Za-z]+[0-9]+", str(key)) for key in given):
        raise ValueError("a basis belongs to an element, not to one atom. Use plain symbols.")
    names = renamed(given, lambda key: "default" if key.lower() == "default" else element(key))
    return {key: _basis_name(name, info) for key, name in names.items()}


def _density_fitting(given: Any, info: ValidationInfo) -> bool | str:
    switch = _SWITCHES.get(str(given).lower())
    return _basis_name(given, info) if switch is None else switch


def _relativistic(given: Any) -> str:
    if name := _RELATIVISTIC.get(re.sub("[-_ ]", "", str(given).lower())):
        return name
    raise ValueError(f"{quoted(given)} is not a Hamiltonian that is offered. Write x2c or none.")


def _nuclear_charge(given: Any) -> float | str:
    formula = parse_formula(str(given))
    if formula.names:
        return formula.text
    if formula({}) <= 0:
        raise ValueError("the nuclear charge must be positive.")
    return formula({})


def _numbering(given: Any) -> str | tuple[str, ...]:
    if isinstance(given, list | tuple):
        return tuple(state_irrep(str(name)) for name in given)
    if str(given).lower() not in ("pyscf", "molpro"):
        raise ValueError("write pyscf, molpro, or the irreps in order, such as [A1, B1, A2, B2].")
    return given.lower()


def _abelian(group: str) -> str:
    if group in ("Coov", "Dooh"):
        raise ValueError("only D2h and its subgroups apply here. Write C2v or D2h.")
    return group


Symmetry = Annotated[str, BeforeValidator(lambda given: point_group(str(given)), str | bool)]
AbelianSymmetry = Annotated[Symmetry, AfterValidator(_abelian)]


class Structure(Section):
    """Atoms in space."""

    geometry: Annotated[str, BeforeValidator(_geometry, str | list[Any])] = Field(
        description="Cartesian or Z-matrix text, or the path of an XYZ file. "
        "Scan variables go in braces: {R}, -{R}, {R*sin(theta/2)}."
    )
    unit: Annotated[Literal["angstrom", "bohr"], BeforeValidator(_unit, str)] = Field(
        "angstrom", description="Unit of the lengths in the geometry: angstrom or bohr."
    )
    charge: Integer = Field(0, description="Net charge.")

    @property
    def geometry_file(self) -> Path | None:
        """The file that holds the geometry, or None if the campaign itself does."""
        return Path(self.geometry) if Path(self.geometry).is_absolute() else None


class Molecule(Structure):
    """A molecule in a Gaussian basis."""

    basis: Annotated[str | dict[str, str], BeforeValidator(_basis)] = Field(
        description="A name, an NWChem or Gaussian file, or a map from element (or 'default') "
        "to either."
    )
    cartesian: bool = Field(False, description="Use Cartesian functions (6d, 10f).")
    symmetry: Symmetry = Field(
        "auto", description="auto, none, D2h or one of its subgroups, Coov or Dooh."
    )
    density_fitting: Annotated[bool | str, BeforeValidator(_density_fitting)] = Field(
        False, description="false, true, or the name or file of an auxiliary basis."
    )
    relativistic: Annotated[Literal["none", "x2c"], BeforeValidator(_relativistic, str | bool)] = (
        Field("none", description="none, or x2c for the spin-free exact two-component Hamiltonian.")
    )


class Fcidump(Section):
    """Integrals that another program wrote."""

    file: Annotated[str, AfterValidator(absolute_path)] = Field(
        description="Path of the FCIDUMP file; it may hold placeholders, {R} or {R:.2f}."
    )
    symmetry: AbelianSymmetry = Field(
        "auto", description="The point group that ORBSYM refers to, or none to ignore ORBSYM."
    )
    numbering: Annotated[str | tuple[str, ...], BeforeValidator(_numbering)] | None = Field(
        None,
        description="What ORBSYM's numbers mean, where the file leaves it open: pyscf, molpro, "
        "or the irreps that 1, 2, ... stand for.",
    )


class PariserParrPople(Structure):
    """The π electrons of a carbon skeleton; hydrogen atoms in the geometry are ignored."""

    symmetry: AbelianSymmetry = Field(
        "C1", description="none (default), auto, or D2h or one of its subgroups."
    )
    resonance_ev: Annotated[Number, Field(lt=0)] = Field(
        -2.4, description="Resonance integral of a bond of 1.397 angstrom, in eV."
    )
    resonance_slope: Number = Field(
        3.2, description="Rise of the resonance integral with bond length, in eV per angstrom."
    )
    repulsion_ev: PositiveNumber = Field(
        11.26, description="Repulsion of two electrons on one carbon atom, in eV."
    )
    repulsion_formula: Annotated[
        Literal["ohno", "mataga"], BeforeValidator(lambda given: str(given).lower())
    ] = Field("ohno", description="How repulsion falls with distance: ohno or mataga.")


class Hydrogenic(Section):
    """An atom in the lowest hydrogenic s functions of its own nuclear charge."""

    nuclear_charge: Annotated[float | str, BeforeValidator(_nuclear_charge)] = Field(
        description="A number, or a placeholder such as {Z}."
    )
    functions: Annotated[PositiveInteger, Field(le=MAX_HYDROGENIC_FUNCTIONS)] = Field(
        6, description="Number of functions: 1s, 2s and so on."
    )
    electrons: PositiveInteger = Field(2, description="Number of electrons.")

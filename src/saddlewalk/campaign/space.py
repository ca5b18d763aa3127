"""The `space` section: core and active orbitals, and which configurations they form."""

from __future__ import annotations

import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from saddlewalk.campaign.labels import canonical_configuration, orbital_species, parse_configuration
from saddlewalk.inputs.atomic_labels import parse_atomic_label
from saddlewalk.inputs.parts import part_named
from saddlewalk.inputs.section import (
    Count,
    Section,
    absolute_path,
    as_list,
    as_number,
    refuse_repeats,
    renamed,
)
from saddlewalk.inputs.text import quoted


def _count(given: Any) -> int:
    number = as_number(given)
    if not isinstance(number, int | float) or number < 0 or number % 1 != 0:
        raise ValueError(
            f"{quoted(given)} is not a count of orbitals. Write whole numbers, with a space "
            "after each colon: {sigma: 2, pi: 1} or {A1: 3, B1: 1}."
        )
    return int(number)


def _counts(given: Any) -> int | dict[str, int]:
    if isinstance(given, dict):
        return {name: _count(count) for name, count in renamed(given, orbital_species).items()}
    return _count(given)


def _active(given: Any) -> int | dict[str, int] | tuple[int | str, ...]:
    """Read counts, or else a list of orbital numbers or of atomic orbitals."""
    if not isinstance(given, list | tuple):
        return _counts(given)
    entries = tuple(map(_entry, given))
    if len({(type(entry), bool(part_named(str(entry)))) for entry in entries}) != 1:
        raise ValueError(
            "list orbital numbers, [7, 8, 9], or else atomic orbitals, [C 2px, O 2p], or else "
            "parts, [pi C1, lone pair O2]."
        )
    refuse_repeats(entries)
    return tuple(sorted(entries)) if isinstance(entries[0], int) else entries


def _entry(given: Any) -> int | str:
    if re.search("[A-Za-z]", text := str(given).strip()):
        return part_named(text) or str(parse_atomic_label(text))
    if not re.fullmatch("0*[1-9][0-9]{0,5}", text):
        raise ValueError(
            f"{quoted(given)} is not an orbital's number. List each one, counted from 1 as "
            "'saddlewalk check' prints them."
        )
    return int(text)


Picks = tuple[int, ...] | tuple[str, ...]
OrbitalCounts = Annotated[int | dict[str, int], BeforeValidator(_counts)]
Configuration = Annotated[str, AfterValidator(canonical_configuration)]


class Excitations(Section):
    """Configurations within some number of excitations of a reference."""

    reference: Configuration | None = Field(
        None, description="The configuration to excite from; by default the lowest."
    )
    max_level: Count = Field(description="Highest excitation level: 2 for singles and doubles.")


class Ras(Section):
    """A restricted active space; RAS2 is whatever is active and in neither RAS1 nor RAS3."""

    ras1: OrbitalCounts = Field({}, description="How many of the lowest active orbitals.")
    ras3: OrbitalCounts = Field({}, description="How many of the highest active orbitals.")
    min_holes: Count = Field(0, description="Fewest holes in RAS1; 1 for states with a core hole.")
    max_holes: Count = Field(0, description="Most holes in RAS1.")
    max_electrons: Count = Field(0, description="Most electrons in RAS3.")

    @model_validator(mode="after")
    def _limits_stated(self) -> Self:
        for part, limit in (("ras1", "max_holes"), ("ras3", "max_electrons")):
            if getattr(self, part) and limit not in self.model_fields_set:
                raise ValueError(f"{part} needs its limit. Add '{limit}: 2', for example.")
        if self.min_holes > self.max_holes:
            fix = "Lower it, or raise max_holes." if self.ras1 else "Add ras1 and max_holes."
            raise ValueError(f"min_holes exceeds max_holes. {fix}")
        return self


class Space(Section):
    """`core` and `active`, a list as `active`, or `electrons` and `orbitals`; and restrictions."""

    core: OrbitalCounts = Field(
        {}, description="Doubly occupied orbitals of each species; 'pi: 1' is one pair."
    )
    active: Annotated[int | dict[str, int] | Picks, BeforeValidator(_active)] | None = Field(
        None,
        description="Active orbitals of each species; or, without core, a list of orbital "
        "numbers, [7, 8, 9], of atomic orbitals, [C 2px, O 2p], or of parts, [pi C1].",
    )
    orbitals_from: Annotated[str, AfterValidator(absolute_path)] | None = Field(
        None, description="A Molden file or a PySCF checkpoint with the orbitals to start from."
    )
    electrons: Count | None = Field(None, description="Short form: active electrons.")
    orbitals: Count | None = Field(None, description="Short form: active orbitals.")
    configurations: (
        Annotated[tuple[Configuration, ...], Field(min_length=1), BeforeValidator(as_list)] | None
    ) = Field(None, description="Keep only these, each written like '4sigma^2 1pi^4'.")
    excitations: Excitations | None = Field(None, description="Restrict the excitation level.")
    paired: bool = Field(False, description="Keep only configurations of electron pairs.")
    ras: Ras | None = Field(None, description="Restrict holes in RAS1 and electrons in RAS3.")

    @property
    def is_auto(self) -> bool:
        return self.active is None and self.orbitals is None

    @property
    def parts(self) -> tuple[str, ...]:
        """The parts of the molecule that `active` lists, if that is what it lists."""
        listed = self.active if isinstance(self.active, tuple) else ()
        return tuple(name for name in map(str, listed) if part_named(name))

    @property
    def guided(self) -> bool:
        """Whether the orbitals may be others than the lowest SCF orbitals of each species."""
        return isinstance(self.active, tuple) or self.orbitals_from is not None

    @field_validator("configurations")
    @classmethod
    def _distinct(cls, texts: tuple[str, ...] | None) -> tuple[str, ...] | None:
        first: dict[frozenset[tuple[int, str, int]], str] = {}
        refuse_repeats(
            first.setdefault(frozenset(term for term in parse_configuration(text) if term[2]), text)
            for text in texts or ()
        )
        return texts

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        forms = "Give either core and active, or electrons and orbitals."
        if self.electrons is None and self.orbitals is None:
            if self.active is None and self.model_dump(exclude_defaults=True):
                raise ValueError(
                    f"the active orbitals are missing. {forms} Or write 'space: auto'."
                )
            if self.parts and self.orbitals_from:
                raise ValueError(
                    "parts are found in the SCF. Remove orbitals_from, or use numbers."
                )
            if isinstance(self.active, tuple) and self.core:
                raise ValueError(
                    "with a list of active orbitals, the other occupied ones are the core. "
                    "Remove 'core'."
                )
        elif self.active is not None or self.core:
            raise ValueError(f"two forms are mixed. {forms}")
        elif self.electrons is None or self.orbitals is None:
            raise ValueError("the short form needs both electrons and orbitals.")
        elif self.electrons > 2 * self.orbitals:
            raise ValueError(
                f"{self.orbitals} orbitals cannot hold {self.electrons} electrons. "
                "Lower electrons or raise orbitals."
            )
        return self

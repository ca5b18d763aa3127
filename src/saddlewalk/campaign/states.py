"""The states wanted, and the optimizers that look for them."""

from __future__ import annotations

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from saddlewalk.campaign.excitation import canonical_excitation
from saddlewalk.campaign.labels import state_irrep
from saddlewalk.errors import suggest
from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.inputs.section import (
    Count,
    PositiveInteger,
    Section,
    absolute_path,
    as_list,
    refuse_repeats,
)
from saddlewalk.inputs.text import quoted

_LONGEST_NAME = 60  # characters; it has to fit in a legend
_LEVELS = "In place of a list: this many lowest excited levels of that spin, of any irrep."
MULTIPLICITIES = (
    "singlet",
    "doublet",
    "triplet",
    "quartet",
    "quintet",
    "sextet",
    "septet",
    "octet",
)


def _gather_options(given: Any) -> Any:
    """Turn a name, or a mapping with the options beside the name, into the model's three keys."""
    if isinstance(given, str):
        given = {"name": given}
    if not isinstance(given, dict):
        return given
    options = dict(given)
    name, label, nested = (options.pop(key, None) for key in ("name", "label", "options"))
    if not isinstance(name, str):
        raise ValueError("the name is missing. Write 'newton' or {name: newton, option: value}.")
    if not isinstance(nested or {}, dict):
        raise ValueError("write options beside the name: {name: newton, option: value}.")
    refuse_repeats([*options, *(nested or {})])
    label = name.strip().lower() if label is None else label
    return {"name": name, "label": label, "options": (nested or {}) | options}


def _distinct_labels(choices: tuple[OptimizerChoice, ...]) -> tuple[OptimizerChoice, ...]:
    refuse_repeats((choice.label for choice in choices), "Give each a 'label' of its own.")
    return choices


def _multiplicity(given: Any) -> Any:
    if not (isinstance(given, str) and given.isalpha()):
        return given
    if given.lower() not in MULTIPLICITIES:
        raise ValueError(f"{quoted(given)} is not 2S+1. {suggest(given, MULTIPLICITIES)}")
    return MULTIPLICITIES.index(given.lower()) + 1


def _roots(given: Any) -> Any:
    if isinstance(given, str) and not given.strip().isdigit():
        raise ValueError(f"{quoted(given)} is not a list of roots. Write [1, 2, 3], for example.")
    if 0 in as_list(given):
        raise ValueError("roots count from 1, the lowest state of this spin and irrep.")
    return as_list(given)


def _name(given: Any) -> str:
    is_text = isinstance(given, str | int | float) and not isinstance(given, bool)
    name = " ".join(str(given).split())
    if not (is_text and 0 < len(name) <= _LONGEST_NAME):
        raise ValueError(f"give a name of 1 to {_LONGEST_NAME} characters, in quotes if need be.")
    if hidden := [letter for letter in name if not letter.isprintable()]:
        raise ValueError(
            f"the name holds the invisible character U+{ord(hidden[0]):04X}. Retype it."
        )
    return name


def _ascending(roots: tuple[int, ...]) -> tuple[int, ...]:
    refuse_repeats(roots)
    return tuple(sorted(roots))


Multiplicity = Annotated[PositiveInteger, BeforeValidator(_multiplicity, int | str)]
Optimizers = Annotated[
    tuple[Annotated[OptimizerChoice, BeforeValidator(_gather_options, str | dict[str, Any])], ...],
    Field(min_length=1),
    BeforeValidator(as_list),
    AfterValidator(_distinct_labels),
]


class States(Section):
    """Some roots of one spin and irrep, or one state by name; or how many states to choose."""

    irrep: Annotated[str, AfterValidator(state_irrep)] | None = Field(
        None, description="Sigma+, Sigma_g-, Pi_u, A1, B2u, ...; left out without symmetry."
    )
    multiplicity: Multiplicity = Field(1, description="2S+1, or singlet, doublet, triplet, ...")
    roots: Annotated[
        tuple[PositiveInteger, ...],
        Field(min_length=1),
        BeforeValidator(_roots, int | list[int]),
        AfterValidator(_ascending),
    ] = Field((1,), description="Which roots, counted from 1 within this spin and irrep.")
    relax: bool = Field(False, description="Find the nearest minimum of each of these states.")
    optimizers: Optimizers | None = Field(
        None, description="Optimizers for these states, in place of the campaign's."
    )
    name: Annotated[str, BeforeValidator(_name, str | int)] | None = Field(
        None, description="In place of roots: what you call the state of `excite` or `like`."
    )
    excite: Annotated[str, BeforeValidator(canonical_excitation)] | None = Field(
        None, description="Electrons to move in the SCF configuration: '2b2 -> 2b1', '1 -> 9'."
    )
    like: Annotated[str, AfterValidator(absolute_path)] | None = Field(
        None, description="A checkpoint of the state, in any geometry, basis or space."
    )

    singlets: Count = Field(0, description=_LEVELS)
    doublets: Count = Field(0, description=_LEVELS)
    triplets: Count = Field(0, description=_LEVELS)
    quartets: Count = Field(0, description=_LEVELS)
    quintets: Count = Field(0, description=_LEVELS)
    sextets: Count = Field(0, description=_LEVELS)
    septets: Count = Field(0, description=_LEVELS)
    octets: Count = Field(0, description=_LEVELS)
    asymptotes: Count = Field(
        0, description="Of a diatomic: all states of this many lowest pairs of atomic terms."
    )

    @property
    def counts(self) -> dict[int, int]:
        """How many excited levels are asked for, by multiplicity."""
        counts = (getattr(self, f"{name}s") for name in MULTIPLICITIES)
        return {spin: count for spin, count in enumerate(counts, start=1) if count}

    @property
    def is_auto(self) -> bool:
        return bool(self.counts or self.asymptotes)

    @model_validator(mode="after")
    def _roots_or_name(self) -> Self:
        if self.counts and self.asymptotes:
            raise ValueError("asymptotes and counts of levels each say which states. Keep one.")
        if self.is_auto and (self.irrep or self.name or (self.multiplicity, *self.roots) != (1, 1)):
            raise ValueError("a count covers every irrep. Keep only it, or list the states.")
        if self.excite and self.like:
            raise ValueError("excite and like each say what the state is. Keep one of them.")
        if (self.excite or self.like) and not self.name:
            raise ValueError("the state needs a name for the tables. Add one, as in 'name: n-pi*'.")
        if self.name and not (self.excite or self.like):
            raise ValueError("say what the named state is, as in 'excite: 2b2 -> 2b1'.")
        if self.name and self.roots != (1,):
            raise ValueError("a named state has no root. Give the roots an entry of their own.")
        return self

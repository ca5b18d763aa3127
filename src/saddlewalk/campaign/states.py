"""The states wanted, and the optimizers that look for them."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from saddlewalk.campaign.labels import state_irrep
from saddlewalk.errors import suggest
from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.inputs.section import PositiveInteger, Section, as_list, refuse_repeats
from saddlewalk.inputs.text import quoted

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
    """Some roots of one spin and irrep."""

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

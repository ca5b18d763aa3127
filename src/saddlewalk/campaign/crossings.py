"""The `crossings` section: pairs of states."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from saddlewalk.campaign.labels import state_irrep
from saddlewalk.campaign.states import Multiplicity
from saddlewalk.inputs.section import PositiveInteger, Section, as_list

_EXAMPLE = "Write [[{multiplicity: 1, root: 1}, {multiplicity: 3, root: 1}]], or use their names."


class StateReference(Section):
    """One of the campaign's states: by its name, or by its symmetry and root."""

    name: str | None = Field(None, description="The name that `states` gives it.")
    irrep: Annotated[str, AfterValidator(state_irrep)] | None = Field(
        None, description="As in `states`; left out without symmetry."
    )
    multiplicity: Multiplicity = Field(1, description="2S+1, or singlet, doublet, triplet, ...")
    root: PositiveInteger = Field(1, description="Counted from 1 within this spin and irrep.")


def _reference(given: Any) -> Any:
    """Read text as a name, and let an entry of `states` with one root be copied here."""
    if not isinstance(given, dict):
        return {"name": str(given)} if isinstance(given, str | int) else given
    if "roots" not in given:
        return given
    root, *more = as_list(given["roots"]) or [None]
    if more or "root" in given:
        raise ValueError("each side of a crossing is one state. Write 'root: 1', for example.")
    return {key: value for key, value in given.items() if key != "roots"} | {"root": root}


def _pair(given: Any) -> Any:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise ValueError(f"a crossing is a list of two states. {_EXAMPLE}")
    return given


def _pairs(given: Any) -> Any:
    """Let one pair stand for a list of one."""
    given = as_list(given)
    return given if not given or isinstance(given[0], list | tuple) else [given]


_Reference = Annotated[StateReference, BeforeValidator(_reference, str | dict[str, Any])]
Crossings = Annotated[
    tuple[Annotated[tuple[_Reference, ...], BeforeValidator(_pair)], ...], BeforeValidator(_pairs)
]

"""The `expected` section: published or known values, and where the results hold ours."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from saddlewalk.inputs.section import Number, Section, as_number

Condition = bool | float | str | tuple[float, float]


def _condition(given: Any) -> Any:
    if isinstance(given, bool | int | float | str):
        return given
    if not (isinstance(given, list | tuple) and len(given) == 2):
        raise ValueError("give one value, or a range of numbers as [low, high].")
    low, high = (as_number(limit) for limit in given)
    if not (isinstance(low, int | float) and isinstance(high, int | float) and low <= high):
        raise ValueError("a range is [low, high]: two numbers, the lower one first.")
    return low, high


Conditions = dict[str, Annotated[Condition, BeforeValidator(_condition)]]


class Expected(Section):
    """A value to compare a result with."""

    quantity: str = Field(min_length=1, description="What is compared, in your own words.")
    value: Number = Field(description="The expected value, in `unit`.")
    tolerance: Annotated[Number, Field(ge=0)] = Field(
        0, description="Largest difference that passes, in `unit`; 0 suits a count."
    )
    must_be: Literal["above", "below"] | None = Field(
        None, description="Makes `value` a limit, on this side of which the result must lie."
    )
    unit: Literal["hartree", "mEh", "eV"] | None = Field(
        None, description="For an energy: the result is converted to this unit from hartree."
    )
    source: str = Field("", description="Where the value comes from.")
    cannot_match: Annotated[str, Field(min_length=1)] | None = Field(
        None, description="Why ours must differ. The two are then shown, but not judged."
    )
    table: str = Field("states", description="The result table, without .csv.")
    column: str = Field("energy_hartree", description="The column that holds the result.")
    where: Conditions = Field(
        {}, description="Picks the row: a value, or [low, high], for each of some columns."
    )
    minus: Conditions | None = Field(
        None, description="Subtract the row that `where` picks after these changes."
    )
    scalar: str | None = Field(None, description="In place of a table: a named result of a study.")

    @model_validator(mode="after")
    def _one_result(self) -> Self:
        fields = type(self).model_fields
        for key in ("table", "column", "where", "minus") if self.scalar else ():
            if getattr(self, key) != fields[key].default:
                raise ValueError(f"'scalar' names the result by itself. Leave out '{key}'.")
        if self.must_be and self.tolerance:
            raise ValueError("'must_be' makes the value a limit. Leave out 'tolerance'.")
        if self.minus is not None and self.where | self.minus == self.where:
            raise ValueError("'minus' picks the same row as 'where'. Change a column's value.")
        return self

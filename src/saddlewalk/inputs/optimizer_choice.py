"""An optimizer as a user names it."""

from __future__ import annotations

from typing import Annotated

from pydantic import AfterValidator, Field, JsonValue

from saddlewalk.inputs.section import Section

Name = Annotated[str, AfterValidator(lambda name: name.strip().lower())]


class OptimizerChoice(Section):
    """An optimizer with its options."""

    name: Name = Field(description="The method, such as trust-region.")
    label: str = Field(min_length=1, description="Its name in the tables; by default `name`.")
    options: dict[str, JsonValue] = Field({}, description="Settings of the method.")

    @classmethod
    def plain(cls, name: str) -> OptimizerChoice:
        """Return a method with its default options, under its own name."""
        return cls(name=name, label=name, options={})

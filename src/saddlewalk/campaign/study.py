"""A campaign that runs one of the model studies, in place of a system, a space and states."""

from __future__ import annotations

from pydantic import ConfigDict, Field, JsonValue

from saddlewalk.campaign.expected import Expected
from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.inputs.optimizer_choice import Name
from saddlewalk.inputs.section import Section


class StudyChoice(Section):
    """A study's name. The keys beside it are its options, which the study itself checks."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, JsonValue]

    name: Name = Field(description="The study, such as rellich.")

    @property
    def options(self) -> dict[str, JsonValue]:
        return self.__pydantic_extra__


class StudyCampaign(Section):
    """A study, the values expected of it, and the look of its figures."""

    title: str | None = Field(None, description="Heading of the report.")
    study: StudyChoice = Field(description="The name of the study, and its options.")
    expected: tuple[Expected, ...] = Field((), description="Values to compare the results with.")
    figures: FigureSettings = Field(
        FigureSettings.model_validate({}), description="How the figures look."
    )

"""The `expected` section."""

from pydantic import Field

from saddlewalk.campaign.section import Number, Section


class Expected(Section):
    """A value to compare a result with."""

    quantity: str = Field(description="What is compared.")
    value: Number = Field(description="The expected value.")

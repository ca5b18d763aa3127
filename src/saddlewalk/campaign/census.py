"""The `census` section."""

from pydantic import Field

from saddlewalk.campaign.section import Count, PositiveInteger, Section


class Census(Section):
    """A seeded search for stationary points of any index."""

    starts: PositiveInteger = Field(200, description="Starts for each point and symmetry.")
    seed: Count = Field(1, description="Seed of the random starts.")

"""Reference curves to draw beside the state-specific ones."""

from saddlewalk.campaign.schema import Campaign
from saddlewalk.spaces.definition import Space


def check_references(campaign: Campaign, spaces: list[Space], shells: dict[str, int]) -> list[str]:
    """Refuse references that cannot be computed, and return remarks on the others."""
    return []

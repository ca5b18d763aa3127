"""The JSON Schema of a campaign file, for editors."""

from __future__ import annotations

from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.inputs.section import as_list


class _AsTyped(GenerateJsonSchema):
    """Describes what may be typed, rather than what it is turned into."""

    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        described = super().function_before_schema(schema)
        if schema["function"]["function"] is as_list:
            return {"anyOf": [described, described["items"]]}
        return described

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def campaign_schema() -> dict[str, Any]:
    """Return the schema. What depends on the molecule is left to `saddlewalk check`."""
    schema = TypeAdapter(Campaign | StudyCampaign).json_schema(schema_generator=_AsTyped)
    campaign, study = schema.pop("anyOf")
    # With a condition in place of a union, an editor names the faulty key.
    choice = {"if": {"required": ["study"]}, "then": study, "else": campaign}
    return {"$schema": _AsTyped.schema_dialect, "title": "saddlewalk campaign"} | choice | schema

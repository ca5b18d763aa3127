"""From a campaign file to a validated `Campaign`, or to one message that names the fix."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from saddlewalk.campaign.scan import iterate_scan
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.campaign.yaml_loader import Keys, dotted, load_yaml
from saddlewalk.errors import InputError, suggest
from saddlewalk.inputs.text import DECIMAL_COMMA, decimal_comma, quoted, read_text

MAX_CAMPAIGN_MB = 1

_Kind = TypeVar("_Kind", Campaign, StudyCampaign)

# Pydantic puts the member of a union into an error's location; it is no key of the file.
_UNION_MEMBER = re.compile(r"<\w+>|[a-z-]+\[.*\]")
_NEEDS_KEYS = "entries of the form 'key: value' are needed, with a space after the colon"
_NEEDED = {
    "model_type": _NEEDS_KEYS,
    "dict_type": _NEEDS_KEYS,
    "string_type": "text is needed (quotes make it so)",
    "bool_parsing": "write true or false",
    "bool_type": "write true or false",
    "int_from_float": "a whole number is needed",
}


def read_campaign(
    path: Path | str, placeholders: Mapping[str, Any] | None = None
) -> Campaign | StudyCampaign:
    """Read and validate a campaign file; the paths in it are relative to its folder.

    Args:
        placeholders: Sections to take where the file has none.
    """
    mapping, lines = load_yaml(read_text(path, "campaign", MAX_CAMPAIGN_MB))
    try:
        if isinstance(mapping, Mapping) and "study" in mapping:
            return _validate(StudyCampaign, mapping, Path(path).parent)
        if isinstance(mapping, Mapping) and placeholders:
            mapping = {**mapping, **{k: v for k, v in placeholders.items() if not mapping.get(k)}}
        return parse_campaign(mapping, Path(path).absolute().parent)
    except InputError as error:
        place = error.place
        while place and place not in lines:
            place = re.sub(r"(^|[.\[])[^.\[]*\Z", "", place)
        if place in ("", "campaign"):
            raise
        raise InputError(error.place, f"{error.problem} (line {lines[place]})") from None


def parse_campaign(mapping: Any, folder: Path | str) -> Campaign:
    """Validate a campaign given as plain values, with paths relative to ``folder``.

    Of the scan, the variables, the size and the first point are checked; `scan_points` checks
    the other points.
    """
    if not isinstance(mapping, Mapping):
        raise InputError(
            "campaign",
            "the sections molecule and states are needed. 'saddlewalk init' writes an example.",
        )
    campaign = _validate(Campaign, mapping, folder)
    states = sum(max(len(entry.roots), sum(entry.counts.values())) for entry in campaign.states)
    campaign.limits.check("states", states, "states", "Split them over several campaigns")
    next(iterate_scan(campaign))
    return campaign


def _validate(model: type[_Kind], mapping: Mapping[str, Any], folder: Path | str) -> _Kind:
    try:
        return model.model_validate(dict(mapping), context={"folder": folder})
    except ValidationError as failure:
        # A misspelt key is also a missing one, and the misspelling is the thing to fix.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        keys = tuple(key for key in error["loc"] if not _UNION_MEMBER.fullmatch(str(key)))
        raise InputError(dotted(keys), _problem(model, error, keys)) from None


def _problem(model: type[BaseModel], error: Mapping[str, Any], keys: Keys) -> str:
    kind, given = error["type"], error["input"]
    if kind == "extra_forbidden":
        return f"unknown key. {_unknown_key_fix(model, keys)}"
    if kind == "missing":
        field = _section_at(model, keys[:-1]).model_fields.get(str(keys[-1]))
        return f"this key is missing. Add it. {field.description if field else ''}".strip()
    if kind == "value_error":
        return str(error["ctx"]["error"])
    if kind == "too_short" and not given:
        return "the list is empty. Give at least one entry."
    if isinstance(given, str) and DECIMAL_COMMA.fullmatch(given):
        return decimal_comma(given)
    needed = _NEEDED.get(kind) or error["msg"].replace("Input should", "it should")
    return f"{needed}; found {'nothing' if given is None else quoted(given)}."


def _unknown_key_fix(model: type[BaseModel], keys: Keys) -> str:
    key, section = str(keys[-1]), _section_at(model, keys[:-1])
    if ":" in key:
        return "Put a space after the colon."
    if section is StudyCampaign and key in Campaign.model_fields:
        return "A study brings its own system and methods. Remove this key, or else 'study'."
    if key == "spin":
        return "Give each entry of states its 'multiplicity', 2S+1."
    if section is not model and key in model.model_fields:
        return "It belongs at the top level: remove its indentation."
    fix = suggest(key, section.model_fields)
    for name in model.model_fields:
        if fix.startswith("Choose") and key in _section_at(model, (name,)).model_fields:
            return f"It belongs under '{name}'. {fix}"
    return fix


def _section_at(section: type[BaseModel], keys: Keys) -> type[BaseModel]:
    """Return the innermost section on the way to ``keys``."""
    for key in keys:
        if field := section.model_fields.get(str(key)):
            section = _section_in(field.annotation) or section
    return section


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if arguments := get_args(annotation):
        return next(filter(None, map(_section_in, arguments)), None)
    is_section = isinstance(annotation, type) and issubclass(annotation, BaseModel)
    return annotation if is_section else None

"""The base of the campaign's sections, and the kinds of value they share."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, field_validator

from saddlewalk.inputs.text import parse_number, quoted


class Section(BaseModel):
    """An immutable part of a campaign that refuses keys it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _has_value(cls, given: Any, info: ValidationInfo) -> Any:
        """Commenting out a section's entries leaves its defaults; an empty `unit:` is a slip."""
        if given is not None:
            return given
        default = cls.model_fields[str(info.field_name)].get_default(call_default_factory=True)
        if default is None or isinstance(default, dict | BaseModel):
            return default
        raise ValueError("nothing follows this key. Give it a value.")


def as_number(given: Any) -> Any:
    """Read text as a number, and refuse true and false, which Python counts as numbers."""
    if isinstance(given, bool):
        raise ValueError(f"a number is needed, not {str(given).lower()}.")
    return parse_number(given) if isinstance(given, str) else given


def as_list(given: Any) -> Any:
    """Let one item stand for a list of one."""
    return given if isinstance(given, list | tuple) else [given]


def refuse_repeats(items: Iterable[Hashable], fix: str = "Keep one.") -> None:
    """Raise ValueError at the first item that came before."""
    seen = set()
    for item in items:
        if item in seen:
            raise ValueError(f"{quoted(item)} is given twice. {fix}")
        seen.add(item)


def renamed(given: dict[Any, Any], canonical: Callable[[str], str]) -> dict[str, Any]:
    """Return a mapping under canonical keys, of which no two may be the same."""
    names = [canonical(str(key)) for key in given]
    refuse_repeats(names)
    return dict(zip(names, given.values(), strict=True))


def absolute_path(text: str, info: ValidationInfo) -> str:
    """Return the file that ``text`` names, seen from the folder of the campaign file."""
    folder = Path((info.context or {}).get("folder", "."))
    path = text.strip().replace("\\", "/")
    if path.startswith("~/"):
        path = f"{Path.home()}{path[1:]}"
    return os.fspath(folder.absolute() / path)


def is_file(path: str) -> bool:
    """Whether there is such a file; false too for text that no file could be named by."""
    return os.path.isfile(path)  # noqa: PTH113 (Path.is_file raises on a name that is too long)


Number = Annotated[float, BeforeValidator(as_number)]
Integer = Annotated[int, BeforeValidator(as_number)]
PositiveNumber = Annotated[float, Field(gt=0), BeforeValidator(as_number)]
PositiveInteger = Annotated[int, Field(ge=1), BeforeValidator(as_number)]
Count = Annotated[int, Field(ge=0), BeforeValidator(as_number)]

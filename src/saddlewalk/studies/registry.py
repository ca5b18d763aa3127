"""The studies by name. A new one is one file and one line here."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from saddlewalk.campaign.yaml_loader import dotted
from saddlewalk.errors import InputError, suggest
from saddlewalk.studies import (
    helium_hylleraas,
    helium_like,
    hydrogen_flipped_root,
    hydrogen_molecule,
    oscillating_roots,
    rellich,
    two_state_model,
)
from saddlewalk.studies.result import StudyOptions, StudyResult


@dataclass(frozen=True)
class Study:
    """A study's options model, and the function that takes an instance of it."""

    options: type[StudyOptions]
    run: Callable[[Any], StudyResult]


STUDIES = {
    "hydrogen-flipped-root": Study(hydrogen_flipped_root.Options, hydrogen_flipped_root.run),
    "helium-hylleraas": Study(helium_hylleraas.Options, helium_hylleraas.run),
    "helium-like": Study(helium_like.Options, helium_like.run),
    "hydrogen-molecule": Study(hydrogen_molecule.Options, hydrogen_molecule.run),
    "rellich": Study(rellich.Options, rellich.run),
    "oscillating-roots": Study(oscillating_roots.Options, oscillating_roots.run),
    "two-state-model": Study(two_state_model.Options, two_state_model.run),
}


def read_options(name: str, options: Mapping[str, object]) -> StudyOptions:
    """Check a campaign's `study` section, given its name and its other keys, without running it."""
    if name not in STUDIES:
        raise InputError("study.name", f"There is no study '{name}'. {suggest(name, STUDIES)}")
    model = STUDIES[name].options
    for key in options:
        if key not in model.model_fields:
            advice = suggest(str(key), model.model_fields)
            raise InputError(f"study.{key}", f"'{name}' has no such option. {advice}")
    try:
        return model.model_validate(options)
    except ValidationError as error:
        first = error.errors()[0]
        place = dotted(("study", *first["loc"]))
        raise InputError(
            place, first["msg"].removeprefix("Value error, ").rstrip(".") + "."
        ) from None


def run_study(name: str, options: Mapping[str, object]) -> StudyResult:
    """Check the options of the study called ``name``, and run it."""
    checked = read_options(name, options)
    return STUDIES[name].run(checked)

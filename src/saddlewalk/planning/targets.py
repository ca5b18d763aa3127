"""Which optimizers go for which roots."""

from __future__ import annotations

from pydantic import ValidationError

from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.states import States
from saddlewalk.errors import InputError, suggest
from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.inputs.section import Section
from saddlewalk.optimizers.registry import OPTIMIZERS
from saddlewalk.search.request import Target
from saddlewalk.search.targets import FOR_NAMED_STATES, NEWTON, may_be_thrifty, portfolio
from saddlewalk.spaces.definition import Space

# Tables whose rows depend on how many runs were made.
_OF_THE_SEARCH = ("runs", "traces", "solutions", "overlaps")


def is_thrifty(campaign: Campaign, entries: list[int], space: Space) -> bool:
    """Tell whether the search for these entries of `states` may stop once nothing is in doubt."""
    named = campaign.optimizers, campaign.starts, *(campaign.states[k].optimizers for k in entries)
    about_runs = any(expected.table in _OF_THE_SEARCH for expected in campaign.expected)
    wants_all = campaign.full_search or campaign.census or about_runs or any(named)
    return may_be_thrifty(space) and not wants_all


def optimizers_for_named(states: States, place: str) -> tuple[OptimizerChoice, ...]:
    """Return a named state's own optimizers, or else the default ones."""
    for n, choice in enumerate(states.optimizers or ()):
        _options(choice, f"{place}.optimizers[{n}]")
        if not (OPTIMIZERS[choice.name].keeps_character or choice.name == NEWTON.name):
            raise InputError(
                f"{place}.optimizers[{n}]",
                f"{choice.name} needs a root, and a named state has none. Use keep-character or "
                "newton, or leave the optimizers out.",
            )
    return states.optimizers or FOR_NAMED_STATES


def plan_targets(
    campaign: Campaign, entries: list[int], thrifty: bool
) -> tuple[dict[int, Target], list[str]]:
    """Return the roots of some entries of `states`, and remarks on optimizers that skip one."""
    requested: dict[int, Target] = {}
    remarks: list[str] = []
    for k in entries:
        states = campaign.states[k]
        given = states.optimizers or campaign.optimizers
        place = f"states[{k}].optimizers" if states.optimizers else "optimizers"
        choices = given or portfolio(thrifty)
        options = [_options(choice, f"{place}[{n}]") for n, choice in enumerate(choices)]
        for root in states.roots:
            objections = {
                choice.label: f"{choice.label} cannot reach root {root}: {why}"
                for choice, settings in zip(choices, options, strict=True)
                if (why := OPTIMIZERS[choice.name].objection(root, settings))
            }
            able = tuple(choice for choice in choices if choice.label not in objections)
            # Root 1 is never out of reach: the ground-state stage finds it in any case.
            if not able and root > 1:
                raise InputError(
                    place, f"{' '.join(objections.values())} Add trust-region, for example."
                )
            remarks += objections.values()
            target = Target(
                root=root, requested=True, optimizers=able, rescue=not (given or campaign.starts)
            )
            requested[root] = target
    return requested, remarks


def _options(choice: OptimizerChoice, place: str) -> Section:
    if choice.name not in OPTIMIZERS:
        raise InputError(
            place, f"'{choice.name}' is not an optimizer. {suggest(choice.name, OPTIMIZERS)}"
        )
    model = OPTIMIZERS[choice.name].options
    try:
        return model.model_validate(choice.options)
    except ValidationError as failure:
        error = failure.errors()[0]
        key = str(error["loc"][0]) if error["loc"] else ""
        problem = error["msg"].removeprefix("Value error, ").rstrip(".") + "."
        if error["type"] == "extra_forbidden":
            problem = f"not an option of {choice.name}. " + suggest(
                key, ["name", "label", *model.model_fields]
            )
        raise InputError(f"{place}.{key}".rstrip("."), problem) from None

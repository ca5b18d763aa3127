"""Which optimizers go for which roots."""

from __future__ import annotations

from pydantic import ValidationError

from saddlewalk.campaign.schema import Campaign
from saddlewalk.errors import InputError, suggest
from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.inputs.section import Section
from saddlewalk.optimizers.registry import OPTIMIZERS
from saddlewalk.search.request import Target
from saddlewalk.search.targets import PORTFOLIO, from_root_one

Symmetry = tuple[int, str | None]  # multiplicity and irrep, as the campaign gives them


def plan_targets(campaign: Campaign) -> tuple[dict[Symmetry, tuple[Target, ...]], list[str]]:
    """Return the targets of each symmetry, and remarks on optimizers that skip a root."""
    requested: dict[Symmetry, dict[int, Target]] = {}
    remarks: list[str] = []
    for k, states in enumerate(campaign.states):
        given = states.optimizers or campaign.optimizers
        place = f"states[{k}].optimizers" if states.optimizers else "optimizers"
        choices = given or PORTFOLIO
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
            requested.setdefault((states.multiplicity, states.irrep), {})[root] = target
    targets = {key: from_root_one(roots) for key, roots in requested.items()}
    return targets, list(dict.fromkeys(remarks))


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

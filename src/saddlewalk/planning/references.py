"""Refusing the reference curves that cannot be computed."""

from __future__ import annotations

from saddlewalk.campaign.schema import Campaign
from saddlewalk.errors import InputError, suggest
from saddlewalk.planning.estimates import FULL_CI_MB, estimate_run
from saddlewalk.spaces.definition import MOST_ACTIVE_ORBITALS, Space, full_ci_space

REFERENCES = ("state-average", "full-ci", "nevpt2")
_NEVPT2_ORBITALS = 14  # beyond this, its vectors for all pairs of orbitals outgrow any memory


def check_references(campaign: Campaign, spaces: list[Space], shells: dict[str, int]) -> list[str]:
    """Refuse references that cannot be computed, and return remarks on the others."""
    for k, name in enumerate(campaign.references):
        problem = ""
        if name not in REFERENCES:
            problem = f"'{name}' is not a reference. {suggest(name, REFERENCES)}"
        elif name in campaign.references[:k]:
            problem = f"'{name}' is listed twice. Remove one."
        elif name == "full-ci":
            problem = max(_against_full_ci(full_ci_space(space, shells)) for space in spaces)
        elif name == "nevpt2":
            problem = _against_nevpt2(spaces[0])
        if problem:
            raise InputError(f"references[{k}]", problem)
    frozen = "full-ci" in campaign.references and spaces[0].n_core
    return ["Full CI correlates all electrons, those of the core too."] if frozen else []


def _against_full_ci(space: Space) -> str:
    orbitals = space.n_active
    if orbitals > MOST_ACTIVE_ORBITALS:
        size = f"is beyond the limit of {MOST_ACTIVE_ORBITALS} orbitals"
    elif (megabytes := estimate_run(space, dict(space.active)).megabytes) > FULL_CI_MB:
        size = f"needs about {megabytes / 1024:.2g} GB; the limit is {FULL_CI_MB // 1024}"
    else:
        return ""
    return (
        f"full CI of {space.electrons} electrons in {orbitals} orbitals {size}. "
        "Take a smaller basis, or nevpt2 in place of full-ci."
    )


def _against_nevpt2(space: Space) -> str:
    if not space.complete:
        return "NEVPT2 needs a complete space. Remove nevpt2, or the restrictions under 'space'."
    if space.n_active > _NEVPT2_ORBITALS:
        return f"NEVPT2 takes at most {_NEVPT2_ORBITALS} active orbitals. Remove it, or some."
    return ""

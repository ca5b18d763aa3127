"""`saddlewalk check`."""

from __future__ import annotations

from collections import Counter

from saddlewalk.campaign.schema import Campaign
from saddlewalk.cli.terminal import out, print_table
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.stages.description import describe
from saddlewalk.stages.planning import Planned, plan_campaign

_SHELLS_AROUND = 5
_MOST_FUNCTIONS = 400  # above this, an SCF is no longer part of a quick check


def print_check(campaign: Campaign) -> None:
    """Validate a campaign, and say what running it would do."""
    planned = plan_campaign(campaign)
    plan = planned.plan
    for label, text in describe(planned).items():
        out.print(f"{label.capitalize()}: {text}")
    out.print(f"Scan points: {len(plan.points)}")
    if planned.resolver.functions <= _MOST_FUNCTIONS:
        _print_orbitals(planned)
    out.print()
    print_table(
        ["multiplicity", "irrep", "CSFs", "root", "optimizers"],
        (
            [
                sector.multiplicity,
                sector.irrep,
                csf_basis(space).size,
                target.root,
                ", ".join(o.label for o in target.optimizers) or "trust-region",
            ]
            for sector, space in zip(plan.sectors, planned.spaces, strict=True)
            for target in sector.targets
        ),
    )
    stages = Counter(job.stage.replace("_", " ") for job in plan.jobs)
    out.print(f"\nStarts: {', '.join(plan.starts)}")
    out.print(
        f"Jobs: {', '.join(f'{n} {stage}' for stage, n in stages.items())}, then tables and figures"
    )
    out.print(f"Memory: about {planned.estimate.megabytes / 1024:.1f} GB per job")
    for remark in planned.remarks:
        out.print(f"Note: {remark}")
    out.print("The campaign is valid.")


def _print_orbitals(planned: Planned) -> None:
    space, points = planned.spaces[0], planned.plan.points
    roles = {(s.number, s.species.name): "core" for s in space.core_shells}
    roles |= {(s.number, s.species.name): "active" for s in space.active_shells}
    shells = planned.resolver.scf_shells
    edge = [k for k, s in enumerate(shells) if roles.get((s.number, s.species)) == "active"]
    edge = edge or [len(space.core_shells)]
    place = "".join(f" at {k} = {v:g}" for k, v in points[len(points) // 2].values.items())
    out.print(f"\nSCF orbitals{place}:")
    print_table(
        ["orbital", "energy / Eh", "occupation", "role"],
        (
            [
                f"{s.number}{s.species.lower()}",
                f"{s.energy:.4f}",
                f"{abs(s.occupation):.1f}",
                roles.get((s.number, s.species), "virtual"),
            ]
            for s in shells[max(edge[0] - _SHELLS_AROUND, 0) : edge[-1] + 1 + _SHELLS_AROUND]
        ),
    )

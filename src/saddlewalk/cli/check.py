"""`saddlewalk check`."""

from __future__ import annotations

from collections import Counter

from saddlewalk.campaign.schema import Campaign
from saddlewalk.cli.check_orbitals import print_axes, print_orbitals, spelt
from saddlewalk.cli.groups import print_groups
from saddlewalk.cli.terminal import out, print_table
from saddlewalk.planning.automatic import GroupsNeededError, chosen_lines
from saddlewalk.planning.description import describe
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.spaces.csf import csf_basis

_MOST_FUNCTIONS = 400  # above this, an SCF is no longer part of a quick check


def print_check(campaign: Campaign, all_orbitals: bool = False) -> None:
    """Validate a campaign, and say what running it would do."""
    try:
        planned = plan_campaign(campaign)
    except GroupsNeededError as needed:
        print_groups(needed.groups)
        for group in needed.groups:
            plan_campaign(group)
        out.print("The campaign is valid.")
        return
    plan = planned.plan
    for label, text in describe(planned, spelt).items():
        out.print(f"{label.capitalize()}: {text}")
    if lines := chosen_lines(plan.campaign, plan.chosen):
        out.print(
            "\nThis was chosen. To change it, paste it into the file:\n", *lines, "", sep="\n"
        )
    print_axes(planned)
    out.print(f"Scan points: {len(plan.points)}")
    if all_orbitals or plan.campaign.space.guided or planned.resolver.functions <= _MOST_FUNCTIONS:
        print_orbitals(planned, all_orbitals)
    out.print()
    print_table(
        ["multiplicity", "irrep", "CSFs", "root" if not plan.names else "state", "optimizers"],
        (
            [
                sector.multiplicity,
                spelt(sector.irrep),
                csf_basis(space).size,
                target.goal.name or target.goal.root,
                ", ".join(o.label for o in target.optimizers) or "trust-region",
            ]
            for sector, space in zip(plan.sectors, planned.spaces, strict=True)
            for target in sector.requests
        ),
    )
    stages = Counter(job.stage.replace("_", " ") for job in plan.jobs)
    when = " (only where the first runs leave doubt)" * all(s.thrifty for s in plan.sectors)
    out.print(f"\nStarts: {', '.join(plan.starts)}{when}")
    out.print(
        f"Jobs: {', '.join(f'{n} {stage}' for stage, n in stages.items())}, then tables and figures"
    )
    if plan.batches:
        count = len(plan.batches)
        out.print(
            f"Batches: {len(plan.batch_of)} short jobs share {count} process{'es' * (count > 1)}"
        )
    out.print(f"Memory: about {planned.estimate.megabytes / 1024:.1f} GB per job")
    for remark in planned.remarks:
        out.print(f"Note: {remark}")
    out.print("The campaign is valid.")

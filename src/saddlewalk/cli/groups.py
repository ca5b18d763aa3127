"""Running a campaign whose states need more orbitals than one space can afford."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.study import StudyCampaign
from saddlewalk.cli.launch import run_campaign
from saddlewalk.cli.terminal import out, print_table, verdict_text
from saddlewalk.jobs.opening import forget_tables, only_prints
from saddlewalk.planning.automatic import GroupsNeededError, space_line, state_lines


def run_whole_or_in_groups(
    campaign: Campaign | StudyCampaign,
    results: Path,
    cores: int | None,
    cluster: str | None,
    arguments: list[str],
) -> bool:
    """Do as ``run_campaign``. Groups run in turn, each in a folder within the results."""
    try:
        return run_campaign(campaign, results, cores, cluster, arguments)
    except GroupsNeededError as needed:
        groups = needed.groups
    assert isinstance(campaign, Campaign)
    print_groups(groups)
    folders = [results / f"group-{number}" for number in range(1, len(groups) + 1)]
    for group, folder in zip(groups, folders, strict=True):
        if not run_campaign(group, folder, cores, cluster, arguments):
            return False
    if not only_prints(arguments) and all((own / "report.html").exists() for own in folders):
        _join(campaign, results, folders)
    return True


def print_groups(groups: Sequence[Campaign]) -> None:
    """Print each group as lines for a campaign file."""
    out.print("One space for all states would cost too much. So they are computed in groups:\n")
    for number, group in enumerate(groups, start=1):
        lines = f"# Group {number}", space_line(group.space.parts), *state_lines(group.states)
        out.print(*lines, "", sep="\n")


def _join(campaign: Campaign, results: Path, folders: list[Path]) -> None:
    from saddlewalk.reporting.groups import join_groups  # Matplotlib is slow to import
    from saddlewalk.reporting.results import term_of

    forget_tables(results)  # of an earlier form of the campaign, with one space
    lines = join_groups(results, folders, campaign.states[0].counts, campaign.figures)
    out.print("\nAll groups, each state above the ground state of its own group:")
    print_table(
        ["state", "above / eV", "f", "character", "identity", "group"],
        (
            [
                term_of(row),
                f"{row['excitation_ev']:.2f}",
                f"{row['oscillator_strength']:.3f}",
                row["character"],
                verdict_text(row["identity"]),
                row["group"],
            ]
            for row in lines.to_dict("records")
        ),
    )
    out.print(f"\nResults are in {results}: tables/groups.csv, figures/spectrum.pdf")

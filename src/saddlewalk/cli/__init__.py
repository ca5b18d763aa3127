"""The `saddlewalk` command. Heavy modules are imported by the commands that need them."""

from __future__ import annotations

import io
import json
import os
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from saddlewalk.cli.terminal import errors, out
from saddlewalk.errors import BusyError, CheckpointError, InputError
from saddlewalk.startup import importing

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

CampaignFile = Annotated[Path, typer.Argument(metavar="FILE", help="A campaign file (YAML).")]
ResultsFolder = Annotated[Path, typer.Argument(metavar="DIR", help="A results folder.")]


@app.callback(invoke_without_command=True)
def options(
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Excited MCSCF states as saddle points, with the evidence for each."""
    if show_version:
        out.print(version("saddlewalk"))


@app.command()
def init(
    example: Annotated[str | None, typer.Argument(help="Leave out to list them.")] = None,
) -> None:
    """Write a commented campaign file, EXAMPLE.yaml, in the current folder."""
    from saddlewalk.cli.examples import list_examples, write_example

    if example is None:
        list_examples()
    else:
        write_example(example)


@app.command()
def check(
    file: CampaignFile,
    all_orbitals: Annotated[
        bool, typer.Option("--all-orbitals", help="Not only those near the active ones.")
    ] = False,
    states: Annotated[
        bool, typer.Option("--states", help="List the low states, as lines for the file.")
    ] = False,
) -> None:
    """Validate a campaign; print its orbitals, CSF counts, jobs and memory."""
    if states:
        from saddlewalk.cli.check_states import print_low_states

        print_low_states(file)
        return

    from saddlewalk.campaign.reading import read_campaign
    from saddlewalk.campaign.study import StudyCampaign

    campaign = read_campaign(file)
    if isinstance(campaign, StudyCampaign):
        from saddlewalk.cli.study import print_study_check

        print_study_check(campaign)
    else:
        from saddlewalk.cli.check import print_check

        print_check(campaign, all_orbitals)


@app.command()
def run(
    file: CampaignFile,
    snakemake_args: Annotated[
        list[str] | None, typer.Argument(metavar="[-- SNAKEMAKE_ARGS]", help="Passed to Snakemake.")
    ] = None,
    folder: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="Default: results/STEM_OF_FILE.")
    ] = None,
    cores: Annotated[int | None, typer.Option(min=1, help="Default: all.")] = None,
    cluster: Annotated[str | None, typer.Option(help="Submit the jobs to: slurm.")] = None,
) -> None:
    """Run a campaign, or carry on with one. Only what is missing is computed."""
    with importing():
        from saddlewalk.campaign.plan import default_folder
        from saddlewalk.campaign.reading import read_campaign

        campaign = read_campaign(file)
        from saddlewalk.cli.groups import run_whole_or_in_groups

    results = folder or default_folder(file)
    finished = run_whole_or_in_groups(campaign, results, cores, cluster, snakemake_args or [])
    raise typer.Exit(0 if finished else 1)


@app.command()
def status(folder: ResultsFolder) -> None:
    """Count the jobs that are done, running, failed and waiting; show how far long ones are."""
    from saddlewalk.cli.status import print_status

    print_status(folder)


@app.command()
def show(
    checkpoint: Annotated[Path, typer.Argument(help="From a table's checkpoint column.")],
    molden: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write its natural orbitals here.")
    ] = None,
) -> None:
    """Print one state: its evidence, leading configurations and occupations."""
    from saddlewalk.cli.show import export_molden, print_state
    from saddlewalk.storage.state import load_state

    print_state(state := load_state(checkpoint))
    if molden:
        export_molden(state, molden)


@app.command()
def characterize(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A PySCF CASSCF checkpoint.")],
    root: Annotated[
        int | None, typer.Option(min=1, help="Within its spin and irrep. Default: its CI root.")
    ] = None,
) -> None:
    """Give the verdict on a state that PySCF computed."""
    from saddlewalk.cli.characterize import print_characterization

    print_characterization(file, root)


@app.command()
def schema() -> None:
    """Print the JSON Schema of a campaign file, for editors."""
    from saddlewalk.campaign.json_schema import campaign_schema

    print(json.dumps(campaign_schema(), indent=1))


@app.command()
def figures(
    folder: ResultsFolder,
    file: Annotated[
        Path | None, typer.Option("--campaign", help="Use this file's figures section.")
    ] = None,
) -> None:
    """Redraw the figures and the report from the tables alone."""
    from saddlewalk.campaign.reading import read_campaign
    from saddlewalk.cli.summary import print_failures
    from saddlewalk.reporting.figures import draw_figures
    from saddlewalk.reporting.report import write_report

    draw_figures(folder, read_campaign(file).figures if file else None)
    write_report(folder)
    print_failures(folder)
    out.print(f"Redrew {folder / 'figures'} and {folder / 'report.html'}.")


def main() -> None:
    """Exit with 0 on success, 2 on bad input, and 1 on anything else."""
    # Small matrices lose time on threads, and one thread gives the same bits every time.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):  # ¹A₁ must not end a run on an ASCII terminal
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app()
    except (InputError, CheckpointError, BusyError, OSError) as error:
        errors.print(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError | CheckpointError) else 1)

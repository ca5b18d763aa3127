"""A campaign after checking, as plain data: its points, its targets and its jobs.

The plan is saved in the results folder, and is all that the Snakefile and the jobs read. Names
end in a digest of whatever the result depends on, so a stale result is never found again.
Paths are relative to the results folder.
"""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from saddlewalk.campaign.expected import Expected
from saddlewalk.campaign.schema import Campaign
from saddlewalk.errors import InputError
from saddlewalk.geometry.request import GeometryRequest
from saddlewalk.inputs.optimizer_choice import OptimizerChoice
from saddlewalk.inputs.settings import OWN, SHARED
from saddlewalk.naming import slug
from saddlewalk.search.request import Guide, Plain, Sector, Settings
from saddlewalk.states import Goal

PLAN_FILE = "plan.json"
ABOUT_FILE = "campaign.json"  # what the tables beside it were computed from
STUDY_FILE = "tables/study.json"  # a finished study's list of tables and plots
STUDY_LOG = "logs/study.log"
TABLES_LOG = "logs/tables.log"
FIGURES_LOG = "logs/figures.log"
CHAIN = 4  # scan points that start one from the other; longer chains would keep a cluster waiting


def default_folder(campaign_file: str | Path) -> Path:
    """Return results/<stem of the file>."""
    return Path("results") / Path(campaign_file).stem


class PlannedPoint(Plain):
    """A scan point. ``geometry`` completes the plan's ``molecule``; a model has none."""

    values: dict[str, float]
    key: str
    geometry: dict[str, Any] | None

    @cached_property
    def folder(self) -> str:
        place = slug(*(f"{name}_{value:.10g}" for name, value in self.values.items()))
        return f"checkpoints/{place or 'point'}-{self.key}"


class Asymptote(Plain):
    """A pair of atomic terms, and its states as multiplicity, irrep and root."""

    name: str
    states: tuple[tuple[int, str, int], ...]


class Chosen(Plain):
    """Why a campaign has the space and the states that it left open, and what it asked for.

    Attributes:
        counts: Of excited levels, by multiplicity. The plan has a margin of further ones.
    """

    reasons: tuple[str, ...]
    counts: dict[int, int]
    asymptotes: tuple[Asymptote, ...]


class Resources(Plain):
    """What a job asks for, and the ``seconds`` that it is expected to take, if that is known."""

    threads: int = 1
    useful_threads: int = 1  # if cores would otherwise be idle
    mem_mb: int
    minutes: int
    seconds: float | None = None

    def at(self, attempt: int) -> Resources:
        """Return the request of an attempt, counted from 1. Each retry doubles it."""
        growth = 2 ** (attempt - 1)
        return Resources(
            threads=self.threads, mem_mb=self.mem_mb * growth, minutes=self.minutes * growth
        )


class JobName(Plain):
    """What the plans of all releases say of a job."""

    stage: str
    name: str

    @property
    def output(self) -> str:
        return job_output(self.stage, self.name)

    @property
    def log(self) -> str:
        return job_log(self.stage, self.name)


class Job(JobName):
    """One stage's work on a pack of scan points. Its output indexes the checkpoints it made."""

    points: tuple[int, int]  # a range of positions in the plan
    sector: int | None = None
    goal: Goal | None = None
    pair: int | None = None  # the position of a crossing among the campaign's
    optimizer: OptimizerChoice | None = None
    share: tuple[int, int] | None = None  # which of how many jobs that split one task
    needs: tuple[str, ...] = ()
    resources: Resources


class Batch(Plain):
    """Short jobs that one process does in turn. Its output is an empty file, a mark.

    Attributes:
        members: The outputs of its jobs, each after those that it needs.
        needs: The outputs of the other jobs that they need.
    """

    name: str
    members: tuple[str, ...]
    needs: tuple[str, ...]
    resources: Resources

    @property
    def output(self) -> str:
        return batch_output(self.name)

    @property
    def log(self) -> str:
        return job_log("batch", self.name)


def batch_output(name: str = "{job}") -> str:
    """Return the mark of a batch, or Snakemake's pattern for all of them."""
    return f"checkpoints/jobs/batch/{name}.done"


def job_output(stage: str, name: str = "{job}") -> str:
    """Return the output of a job, or Snakemake's pattern for all of a stage."""
    return f"checkpoints/jobs/{stage}/{name}.h5"


def job_log(stage: str, name: str = "{job}") -> str:
    """Return the log of a job, or Snakemake's pattern for all of a stage."""
    return f"logs/{stage}/{name}.log"


class _SavedPlan(Plain):
    about: dict[str, Any] = {}  # noqa: RUF012 (pydantic copies it); becomes campaign.json

    @classmethod
    def load(cls, folder: str | Path = ".") -> Self:
        path = Path(folder) / PLAN_FILE
        try:
            return cls.model_validate_json(path.read_bytes())
        except (OSError, ValueError):
            raise InputError(
                str(path), "missing or unreadable. Give a folder that 'saddlewalk run' wrote."
            ) from None


class Plan(_SavedPlan):
    """Everything that a campaign will compute."""

    campaign: Campaign
    molecule: dict[str, Any] | None
    points: tuple[PlannedPoint, ...]
    sectors: tuple[Sector, ...]
    starts: tuple[str, ...]
    guide: Guide | None = None  # for a campaign that chooses its orbitals, or reads them
    chosen: Chosen | None = None
    geometries: GeometryRequest = GeometryRequest()
    ground: int | None = None  # the sector of the ground state, if any state is named
    jobs: tuple[Job, ...] = ()
    batches: tuple[Batch, ...] = ()

    @cached_property
    def by_output(self) -> dict[str, Job]:
        return {job.output: job for job in self.jobs}

    @cached_property
    def batch_of(self) -> dict[str, Batch]:
        """The batch of each job that has one, by the job's output."""
        return {member: batch for batch in self.batches for member in batch.members}

    @property
    def settings(self) -> Settings:
        campaign = self.campaign
        return Settings(
            self.starts,
            named_starts=bool(campaign.starts),
            from_file=bool(campaign.space.orbitals_from),
            picked_orbitals=isinstance(campaign.space.active, tuple),
            convergence=campaign.convergence,
            census=campaign.census,
            ground=None if self.ground is None else self.sectors[self.ground],
        )

    def neighbour_of(self, position: int) -> int | None:
        """Return the scan point whose solutions are the first starts at this one, if any."""
        if position % CHAIN == 0:
            return None
        here, behind = (self.points[k].values for k in (position, position - 1))
        return position - 1 if sum(here[k] != behind[k] for k in here) == 1 else None

    @property
    def names(self) -> list[str]:
        """Those of the named states."""
        return [states.name for states in self.campaign.states if states.name]

    @property
    def shares_orbitals(self) -> bool:
        """Whether correlation needs averaged orbitals. One geometry has no curve to mend."""
        if not (settings := self.campaign.correlation) or settings.method != "nevpt2" or self.names:
            return False
        return settings.orbitals == SHARED or (settings.orbitals != OWN and len(self.points) > 1)

    @property
    def final_outputs(self) -> list[str]:
        """The outputs that no job needs. While they exist, so do all the others."""
        needed = {need for job in self.jobs for need in job.needs}
        return [output for output in self.by_output if output not in needed]

    def local_threads(self, job: Job, cores: int) -> int:
        """Return a job's share of one machine. Jobs side by side use cores better than threads."""
        return max(1, min(job.resources.useful_threads, cores // self._jobs_by_stage[job.stage]))

    @cached_property
    def _jobs_by_stage(self) -> Counter[str]:
        return Counter(job.stage for job in self.jobs)

    def job(self, stage: str, name: str) -> Job:
        return self.by_output[job_output(stage, name)]

    def batch(self, name: str) -> Batch:
        return next(batch for batch in self.batches if batch.name == name)

    def ends_with(self, batch: Batch) -> bool:
        """Tell whether no job is left once a batch is done."""
        return set(self.final_outputs) <= set(batch.members)


class StudyPlan(_SavedPlan):
    """Everything that a study's tables depend on. It is one job."""

    study: str
    options: dict[str, Any]
    expected: tuple[Expected, ...]
    code: str


class Outline(_SavedPlan):
    """The jobs of a plan of any release. A study has none."""

    jobs: tuple[JobName, ...] = ()
    study: str = ""


def load_plan(folder: str | Path) -> Plan | StudyPlan:
    """Return the plan in a results folder, of whichever kind."""
    with suppress(InputError):
        return Plan.load(folder)
    return StudyPlan.load(folder)

"""From a plan's points and targets to its jobs."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

from saddlewalk.analysis.branches import Grid
from saddlewalk.campaign.plan import CHAIN, Job, Plan, Resources
from saddlewalk.fingerprint import (
    AVERAGE,
    CORRELATION,
    JOBS,
    JUDGEMENT,
    PROPERTIES,
    SPIN_ORBIT,
    code_version,
)
from saddlewalk.naming import digest, slug
from saddlewalk.optimizers.registry import OPTIMIZERS
from saddlewalk.planning.correlation import correlation_cost, second_order_cost
from saddlewalk.planning.estimates import FULL_CI_MB, Estimate
from saddlewalk.planning.geometry_jobs import GEOMETRY_MEMORY, Task, add_geometry_jobs
from saddlewalk.search.census import BLOCK, count_blocks
from saddlewalk.search.site import SPARE_MB

# Starting a job costs a second or two here and far more on a cluster, so jobs should last longer.
_SECONDS_PER_JOB = 40
_STRETCHES, _SECONDS_PER_STRETCH = 48, 15  # a scan has so many, if each is then worth its processes
_RUNS_PER_STATE = 8  # at one point, in all stages
_SAFETY = 6  # time asked for, over time expected
_MOST_MINUTES = 360  # on a first attempt: queues refuse much more, and a retry carries on
_SNAKEMAKE_MB = 400  # on a cluster, two Snakemake processes run beside each job
_SECONDS_FOR_MORE_THREADS = 600
_THREADS = 4
_SECONDS_FOR_SPARE_CORES, _MOST_THREADS = 5, 8  # of one run; a shorter one has only small matrices
_RUNS_PER_START = 2  # a census starts far from any stationary point
_RUNS_PER_ROOT = 6  # a few solutions, each carried both ways
_RESCUE_RUNS = 8  # for each root above the first: some long ones, where a chain begins
_FOLLOWING_MEMORY = 3  # it holds the integrals of several geometries


def plan_jobs(plan: Plan, estimate: Estimate) -> tuple[Job, ...]:
    """Return the jobs of all stages, each after those that it needs."""
    builder = _Builder(plan, estimate)
    packs, whole = builder.packs(), (0, len(plan.points))
    for pack in packs:
        integrals = builder.add("integrals", pack, [])
        for sector in sorted(range(len(plan.sectors)), key=lambda k: k != plan.ground):
            builder.search(pack, sector, integrals)
    for sector in range(len(plan.sectors)):
        builder.compare(packs, sector)
    if plan.shares_orbitals:
        builder.add("average", whole, builder.chosen(whole))
    for pack in packs if plan.campaign.correlation else ():
        builder.add("correlation", pack, builder.chosen(pack) + builder.near(pack, "average"))
    for pack in packs:
        builder.add("properties", pack, builder.chosen(pack))
    add_geometry_jobs(plan, estimate, builder.add, builder.chosen)
    for pack in packs if plan.campaign.spin_orbit else ():
        mixing = "correlation" if plan.campaign.correlation else "properties"
        needs = builder.chosen(pack) + builder.near(pack, "average", mixing, "crossing")
        builder.add("spin_orbit", pack, needs)
    return tuple(builder.jobs)


class _Builder:
    def __init__(self, plan: Plan, estimate: Estimate) -> None:
        self.plan, self.estimate = plan, estimate
        self.jobs: list[Job] = []
        self.second_order = {"correlation": correlation_cost(plan)}  # by stage, at one point
        if "nevpt2" in plan.campaign.references:
            self.second_order |= dict.fromkeys(
                ("properties", "relax"), second_order_cost(plan, "nevpt2")
            )
        self._grid = Grid([point.values for point in plan.points])
        self._at: dict[tuple[str, int], list[Job]] = defaultdict(list)  # by stage and position

    def packs(self) -> list[tuple[int, int]]:
        """Cut the scan into stretches. No chain of starts links more than a few of them."""
        plan, estimate, count = self.plan, self.estimate, len(self.plan.points)
        per_point = max(
            estimate.seconds * len(plan.starts), *(c.seconds for c in self.second_order.values())
        )
        states = sum(len(sector.requests) for sector in plan.sectors)
        worthwhile = math.ceil(_SECONDS_PER_STRETCH / (estimate.seconds * _RUNS_PER_STATE * states))
        length = plan.campaign.points_per_job or min(
            max(1, int(_SECONDS_PER_JOB / per_point)), max(count // _STRETCHES, worthwhile, CHAIN)
        )
        if count <= length:
            return [(0, count)]
        block = max(length // CHAIN, 1) * CHAIN
        cuts = [k for k in range(count) if k % block % length == 0]
        return list(pairwise([*cuts, count]))

    def search(self, pack: tuple[int, int], sector: int, integrals: Job) -> None:
        """Add the jobs that search one symmetry on one pack."""
        plan, own = self.plan, self.plan.sectors[sector]
        needs = [integrals]
        if own.named and plan.ground not in (None, sector):
            needs.append(self._latest("ground_state", sector=plan.ground))
        is_chained = own.thrifty and plan.neighbour_of(pack[0]) is not None
        if is_chained and own.targets:
            needs.append(self._latest("ground_state", sector=sector))
        ground = self.add("ground_state", pack, needs, sector=sector)
        runs = [ground]
        for target in own.requests:
            lower = list(runs)
            for optimizer in target.optimizers:
                part: dict[str, Any] = {
                    "sector": sector,
                    "goal": target.goal,
                    "optimizer": optimizer,
                }
                method = OPTIMIZERS[optimizer.name]
                needs = lower if method.needs_lower_states else [ground]
                if is_chained and target.goal.root > 1 and not method.keeps_character:
                    needs = [*needs, self._latest("optimize", **part)]
                runs.append(self.add("optimize", pack, needs, **part))
        count = self._census_shares(pack)
        shares = [
            self.add("census", pack, runs, sector=sector, share=(k, count)) for k in range(count)
        ]
        if is_chained and plan.campaign.follow:
            runs.append(self._latest("characterize", sector=sector))
        self.add("characterize", pack, runs + shares, sector=sector)

    def compare(self, packs: list[tuple[int, int]], sector: int) -> None:
        """Add the jobs that follow one symmetry along the scan, and choose its states."""

        def own(pack: tuple[int, int], *stages: str) -> list[Job]:
            return [job for job in self.near(pack, *stages) if job.sector == sector]

        if (count := len(self.plan.points)) > 1:
            for pack in packs if self.plan.campaign.follow else ():
                self.add("follow", pack, own(pack, "characterize"), sector=sector)
            self.add("join", (0, count), own((0, count), "characterize", "follow"), sector=sector)
        for pack in packs:  # the points keep their own results if the join fails
            self.add("compare", pack, own(pack, "characterize", "join"), sector=sector)

    def chosen(self, pack: tuple[int, int]) -> list[Job]:
        """Return the jobs that know the states of a pack, and the ground state of the scan."""
        return self.near(pack, "compare", "join")

    def near(self, pack: tuple[int, int], *stages: str) -> list[Job]:
        """Return the jobs so far of these stages that have a pack's points or their neighbours."""
        inside = range(*pack)
        positions = sorted({*inside, *(k for own in inside for k in self._grid.neighbours[own])})
        found = (job for stage in stages for k in positions for job in self._at[stage, k])
        return list({job.output: job for job in found}.values())

    def _latest(self, stage: str, **part: Any) -> Job:
        """Return the last job so far of this stage and part."""
        own = (job for job in reversed(self.jobs) if job.stage == stage)
        return next(job for job in own if all(getattr(job, k) == v for k, v in part.items()))

    def _census_shares(self, pack: tuple[int, int]) -> int:
        """Return how many jobs share the census of one symmetry on one pack."""
        if not (census := self.plan.campaign.census):
            return 0
        seconds = _RUNS_PER_START * census.starts * (pack[1] - pack[0]) * self.estimate.seconds
        return min(math.ceil(seconds / _SECONDS_PER_JOB), count_blocks(census))

    def _runs(self, stage: str, pack: tuple[int, int], sector: int | None) -> int:
        """Return a job's work at each point, in optimizer runs."""
        if stage == "census" and (census := self.plan.campaign.census):
            blocks = math.ceil(count_blocks(census) / self._census_shares(pack))
            return _RUNS_PER_START * BLOCK * blocks
        if stage == "characterize" and sector is not None and self.plan.sectors[sector].thrifty:
            return len(self.plan.starts) + _RESCUE_RUNS * (
                len(self.plan.sectors[sector].requests) - 1
            )
        if stage == "follow" and sector is not None:
            roots = len(self.plan.sectors[sector].requests)
            return _RUNS_PER_ROOT * roots * len(self.plan.points[0].values)
        if stage in ("average", "correlation", "properties", "spin_orbit"):
            return _RUNS_PER_ROOT * sum(len(sector.requests) for sector in self.plan.sectors)
        return 1 if stage in ("integrals", "join", "compare") else len(self.plan.starts)

    def add(
        self,
        stage: str,
        pack: tuple[int, int],
        needs: list[Job],
        task: Task | None = None,
        **part: Any,
    ) -> Job:
        """Add a job, named by a digest of its points, its part of the campaign and its needs."""
        plan, words = self.plan, [f"points{pack[0] + 1}to{pack[1]}"]
        identity: list[object] = [pack, [point.folder for point in plan.points[slice(*pack)]]]
        identity.append(code_version(JOBS))
        if "sector" in part:
            sector = plan.sectors[part["sector"]]
            words.append(sector.name)
            campaign = plan.campaign.model_dump(mode="json", exclude=_NOT_CHEMISTRY)
            # A named state's key stands for its orbitals, whose last digits may vary.
            request = sector.model_dump(
                mode="json", exclude={"named": {"__all__": {"configuration"}}}
            )
            identity += [request, plan.starts, campaign]
        if optimizer := part.get("optimizer"):
            words += [part["goal"].label(plan.names), optimizer.label]
        if stage == "integrals":
            identity.append(sorted({sector.multiplicity for sector in plan.sectors}))
        if stage == "properties":
            identity += [plan.campaign.references, code_version(PROPERTIES)]
        if stage == "average":
            identity.append(code_version(AVERAGE))
        if stage == "correlation" and (settings := plan.campaign.correlation):
            identity += [settings.model_dump(), code_version((*CORRELATION, *PROPERTIES))]
        if stage == "spin_orbit":
            identity.append(code_version(SPIN_ORBIT))
        if stage == "characterize":  # the first that judges; all later ones need it
            identity.append(code_version(JUDGEMENT))
        if stage == "census":
            words.append(f"share{part['share'][0] + 1}of{part['share'][1]}")
        if task:
            words, identity = [*words, task.label], [*identity, task.depends_on]
        outputs = tuple(need.output for need in needs)
        name = f"{slug(*words)}-{digest(words, identity, outputs)}"
        runs = task.runs if task else self._runs(stage, pack, part.get("sector"))
        resources = self._resources(stage, pack[1] - pack[0], runs)
        self.jobs.append(
            Job(stage=stage, name=name, points=pack, needs=outputs, resources=resources, **part)
        )
        for position in range(*pack):
            self._at[stage, position].append(self.jobs[-1])
        return self.jobs[-1]

    def _resources(self, stage: str, points: int, runs: float) -> Resources:
        estimate = self.estimate
        seconds = estimate.seconds * runs
        megabytes = estimate.megabytes * (
            _FOLLOWING_MEMORY if stage in ("follow", "join", "average") else 1
        )
        megabytes *= GEOMETRY_MEMORY.get(stage, 1)
        if stage in ("properties", "relax") and "full-ci" in self.plan.campaign.references:
            megabytes += FULL_CI_MB
        if second_order := self.second_order.get(stage):
            seconds, megabytes = seconds + second_order.seconds, megabytes + second_order.megabytes
        return Resources(
            useful_threads=_MOST_THREADS if estimate.seconds > _SECONDS_FOR_SPARE_CORES else 1,
            threads=_THREADS if seconds > _SECONDS_FOR_MORE_THREADS else 1,
            mem_mb=megabytes + SPARE_MB + _SNAKEMAKE_MB,
            minutes=min(10 + math.ceil(_SAFETY * points * seconds / 60), _MOST_MINUTES),
            seconds=points * seconds,
        )


# Keys that do not change a job, or only through its points and its sector.
_NOT_CHEMISTRY = {
    "expected", "title", "figures", "limits", "points_per_job", "molecule", "fcidump",
    "ppp", "hydrogenic", "scan", "space", "states", "optimizers", "references", "gradients",
    "vibrations", "crossings", "correlation", "isotopes", "spin_orbit",
}  # fmt: skip

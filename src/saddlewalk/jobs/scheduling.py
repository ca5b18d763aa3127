"""What Snakemake is asked to make: the index of a job, or the mark of the batch that writes it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

from saddlewalk.campaign.plan import Batch, Plan

_PRESENTED = ["tables/states.csv", "report.html"]


class Schedule:
    """A plan as one Snakemake sees it. Ask only while that builds its graph of jobs."""

    def __init__(self, plan: Plan, results: Path, workflow: Any) -> None:
        self._plan, self._results, self._workflow = plan, results, workflow

    def awaited(self, outputs: Iterable[str]) -> list[str]:
        """Return the files that stand for these jobs."""
        batches = self._batches
        return list(dict.fromkeys(batches[o].output if o in batches else o for o in outputs))

    def targets(self) -> list[str]:
        """Return the files that stand for the whole campaign."""
        last = self.awaited(self._plan.final_outputs)
        if any(self._plan.ends_with(b) and [b.output] == last for b in self._plan.batches):
            return last
        return [*last, *_PRESENTED]

    @cached_property
    def _batches(self) -> dict[str, Batch]:
        """The batch of each unfinished job that has one."""
        if self._names_a_rule():
            return {}
        return {
            output: batch
            for output, batch in self._plan.batch_of.items()
            if not (self._results / output).exists()
        }

    def _names_a_rule(self) -> bool:
        """Tell whether an option, such as --until, needs each job to be under its own rule."""
        graph, resources = self._workflow.dag_settings, self._workflow.resource_settings
        named = {*resources.overwrite_threads, *resources.overwrite_resources} - {"batch"}
        chosen = graph.until or graph.omit_from or graph.forcerun or graph.allowed_rules
        targets = set(graph.targets) - {"all"}
        return bool(named or chosen or targets or graph.forceall)

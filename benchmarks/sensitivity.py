"""What each rule of the search, and each threshold of identity, decides.

    python benchmarks/sensitivity.py

Every rule is switched off in turn, and every threshold moved by a fifth either way. The cases are
the tuned part of the identity benchmark, and each search that the tests of hard cases make. A
state *changes* if its identity, its verdict or its count of skipped states does, or its energy by
over 1e-6 hartree. All variants share their runs, so each costs little more than its judgement.
"""

from pathlib import Path
from unittest.mock import patch

import pytest
from identity import runner_of
from identity_cases import TUNED_ON
from markdown_table import print_table

from saddlewalk.analysis import thresholds
from saddlewalk.search import loop, rules
from saddlewalk.search.runs import Runner
from saddlewalk.search.site import Site
from saddlewalk.storage.store import MemoryStore

TESTS = Path(__file__).parents[1] / "tests" / "search"
HARD = ("identity", "components", "hard_cases", "named", "reference_states", "rounding")
OF_IDENTITY = (
    "SAME_STATE", "ALIKE", "GROUND_STATE", "ALIGNED", "PURE", "RECOGNIZABLE", "AS_PURE", "MOSTLY",
    "SHARP", "SURE_NAME", "CLEAR_NAME", "GONE", "RESOLUTION", "AS_LOW", "BOUND_MARGIN", "MAY_SINK",
)  # fmt: skip
SAME_ENERGY = 1e-6


class Recorder:
    """A pytest plugin that keeps the runner of each search, with all its calculations in memory."""

    def __init__(self) -> None:
        self.runners: dict[str, Runner] = {}

    @pytest.fixture(autouse=True)
    def _record(self, request: pytest.FixtureRequest, monkeypatch: pytest.MonkeyPatch) -> None:
        assess = loop._assess

        def recording(collector: loop.Collector) -> rules.Assessment:
            if collector.runner not in self.runners.values():
                name = f"{request.node.name.removeprefix('test_')} ({len(self.runners)})"
                self.runners[name] = collector.runner
            return assess(collector)

        monkeypatch.setattr(loop, "_assess", recording)


def in_memory(runner: Runner) -> Runner:
    """Return a runner that takes what it lacks from another one's store."""
    old, store = runner.site, MemoryStore()
    read = store._read
    store._read = lambda name, kind: (
        read(name, kind) or store._write(name, kind, old.store._read(name, kind))
    )
    site = Site(old.system, store, old.values, old.guide)
    site.given_orbitals, site.given_state, site.hamiltonian = (
        old.given_orbitals,
        old.given_state,
        old.hamiltonian,
    )
    return Runner(site, runner.sector, runner.settings)


def outcome(runner: Runner) -> tuple[list[tuple], int]:
    """Return each state's energy and judgement, and the number of runs."""
    collector, chosen = loop.search_here(runner)
    states = [
        (c.solution.energy, c.identity, c.judgement.verdict, len(c.skipped))
        for c in chosen.values()
    ]
    return states, len(collector.made)


def main() -> None:
    """Print the states that each variant changes, and then the table."""
    recorder = Recorder()
    pytest.main(["-q", "-m", "", *(str(TESTS / f"test_{name}.py") for name in HARD)], [recorder])
    runners = {name: in_memory(runner) for name, runner in recorder.runners.items()}
    runners |= {case.name: runner_of(case) for case in TUNED_ON}
    usual = {name: outcome(runner) for name, runner in runners.items()}
    variants = {
        f"without `{rule.__name__}`": patch.object(
            rules, "RULES", [r for r in rules.RULES if r is not rule]
        )
        for rule in rules.RULES
    } | {
        f"`{name}` × {factor}": patch.object(thresholds, name, getattr(thresholds, name) * factor)
        for name in OF_IDENTITY
        for factor in (0.8, 1.2)
    }
    rows = []
    for variant, change in variants.items():
        energies = judgements = runs = 0
        for name, runner in runners.items():
            with change:
                states, count = outcome(runner)
            runs += count - usual[name][1]
            for old, new in zip(
                usual[name][0], states + [(0.0,)] * len(usual[name][0]), strict=False
            ):
                moved = abs(new[0] - old[0]) > SAME_ENERGY
                energies, judgements = energies + moved, judgements + (new[1:] != old[1:])
                if moved or new[1:] != old[1:]:
                    print(
                        f"{variant}: {name}, {new[0] - old[0]:+.6f}",
                        *old[1:],
                        "to",
                        *new[1:],
                        flush=True,
                    )
        rows.append([variant, energies, judgements, f"{runs:+d}"])
    states, runs = sum(len(s) for s, _ in usual.values()), sum(n for _, n in usual.values())
    print(f"{len(runners)} searches, {states} states, {runs} runs")
    print_table(["variant", "energies changed", "judgements changed", "runs"], rows)


if __name__ == "__main__":
    main()

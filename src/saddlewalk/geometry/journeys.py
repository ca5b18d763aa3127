"""A chosen state on its way to a minimum or a crossing, as checkpoints, rows and files."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from saddlewalk.analysis.doubts import Identity, recorded
from saddlewalk.analysis.verdict import judge_as
from saddlewalk.fingerprint import GEOMETRY, JUDGEMENT, code_version
from saddlewalk.geometry.account import ENDINGS, Account, Event, account_of, ending_sentences
from saddlewalk.geometry.descent import Descent, Ending
from saddlewalk.geometry.files import FOLDER, xyz_frame
from saddlewalk.geometry.structure import structure_rows
from saddlewalk.geometry.tracking import Step, Tracker
from saddlewalk.inputs.settings import STATIONARY_BELOW
from saddlewalk.naming import digest, name_at
from saddlewalk.properties.chosen import Judged
from saddlewalk.search.site import Site
from saddlewalk.storage.state import State
from saddlewalk.tables import Row, Rows


def file_stem(site: Site, *words: str) -> str:
    """Return a file's path within the results, without its ending."""
    return f"{FOLDER}/{name_at(site.values, *words)}"


def tracker_of(state: Judged, purpose: str, depends_on: object = None) -> Tracker:
    """Return a tracker whose steps are kept with the state's scan point."""
    point = state.point  # first, since reading it tells the store whether it is provisional
    key = digest(state.site.store.origin(state.solution), depends_on, code_version(GEOMETRY))
    return Tracker(point, state.site.store, f"{state.sector.name}-{purpose}-{key}")


def without_result(ending: Ending) -> Row:
    """Return the row of a state that went nowhere."""
    verdict = "failed" if ending == Ending.FAILED else ""
    row = {"identity": str(Identity.MISSING), "outcome": str(ending), "verdict": verdict}
    return row | {"description": ENDINGS[ending], "checkpoint": ""}


@dataclass(frozen=True, eq=False)
class Journey:
    """One state's part in a finished geometry optimization.

    Attributes:
        doubted: Whether the search had doubts about the state at the start.
        stem: Of its files.
    """

    state: Judged
    doubted: bool
    tracker: Tracker
    descent: Descent
    steps: list[Step]
    stem: str

    @cached_property
    def account(self) -> Account:
        account = account_of(
            self.tracker, self.steps, self.descent.ending, bool(self.state.goal.name)
        )
        if self.doubted:
            return account.adding(Event.DOUBTFUL_START, 0, "It was doubtful at the start.")
        return account

    def ending_row(self, account: Account) -> tuple[Row, str]:
        """Keep the last step as a state. Return its row, and its name in the store."""
        goal, store, last = self.state.goal, self.state.site.store, self.steps[-1]
        evidence = account.evidence
        judgement = judge_as(evidence, goal, STATIONARY_BELOW)
        verdict = {"root": goal.root, "identity": str(account.identity), "found_by": ""}
        verdict |= {"state": goal.name} if goal.name else {}
        end = digest(last.molecule.coordinates, verdict, code_version(JUDGEMENT))
        verdict |= judgement.notes()
        notes = {"evidence": vars(evidence), "verdict": verdict, "scan": self.state.site.values}
        name = f"{self.tracker.name}-end-{end}.h5"
        store.state(name, lambda: State(last.energy, last.molecule, last.wavefunction, notes))
        row = {
            "energy_hartree": last.energy, "identity": str(account.identity),
            "verdict": str(judgement.verdict), "_reason": recorded(judgement.remarks),
            "outcome": str(self.descent.ending), "doubts": " ".join(account.doubts),
            "description": " ".join([*ending_sentences(self.descent), *account.sentences]),
            "geometry": f"{self.stem}.xyz", "path": f"{self.stem}-path.xyz",
            "checkpoint": store.path(name), "steps": len(self.steps) - 1,
            "start_overlap": last.start_overlap, "start_energy_hartree": self.steps[0].energy,
        }  # fmt: skip
        if evidence.settled:
            row |= {key: getattr(evidence, key) for key in ("index_real", "index_imag", "ci_root")}
        return row, name

    def step_rows(self, account: Account) -> Rows:
        """Yield the energy and the overlaps along the way."""
        for number, step in enumerate(self.steps):
            yield "geometry_steps", {
                "step": number, "energy_hartree": step.energy,
                "overlap": step.overlap, "start_overlap": step.start_overlap,
                "largest_force_au": np.linalg.norm(step.gradient, axis=1).max(),
                "event": " ".join(event for event, at, _ in account.events if at == number),
            }  # fmt: skip

    def geometry_rows(self) -> Rows:
        """Yield the change of the structure, and the XYZ files of the end and of the whole way."""
        first, last = self.steps[0], self.steps[-1]
        symbols = first.molecule.symbols
        for row in structure_rows(symbols, first.positions, last.positions):
            yield "structures", row
        frames = [
            xyz_frame(symbols, step.positions, f"step {number}, {step.energy:.9f} hartree")
            for number, step in enumerate(self.steps)
        ]
        title = f"{self.descent.ending}, {last.energy:.9f} hartree"
        yield (
            "_files",
            {"name": f"{self.stem}.xyz", "text": xyz_frame(symbols, last.positions, title)},
        )
        yield "_files", {"name": f"{self.stem}-path.xyz", "text": "".join(frames)}

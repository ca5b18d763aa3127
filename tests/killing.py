"""A process that runs a campaign in forks of itself, and kills each at a given moment.

A fork imports nothing, so a kill costs little more than the work up to it. A moment is a job and
a count of the files that it has put in place or deleted. Only those steps change what a run finds.

Each line of input is a folder, a campaign and a moment. Without a moment the campaign runs to its
end, and the answer lists the moments that it had; with one, the answer is the fork's exit code.
"""

import json
import os
import signal
import sys
from pathlib import Path

from cases import run_tables

from saddlewalk.campaign.plan import Plan
from saddlewalk.geometry import stepping  # noqa: F401 (so that no fork imports geomeTRIC)
from saddlewalk.planning import geometry_jobs

OPENING, CLOSING = "planning", "tables"  # what comes before and after the jobs


class Observer:
    """Follows a campaign through Python's audit events, so that it needs to know no stage."""

    def __init__(self):
        self.begin(None, None)

    def begin(self, folder, deadly):
        self.folder, self.deadly, self.place, self.moments = folder, deadly, OPENING, []
        self.logs = {}

    def __call__(self, event, arguments):
        if not self.folder or event not in ("open", "os.rename", "os.remove"):
            return
        path = str(arguments[event == "os.rename"])
        name = path.removeprefix(f"{self.folder}/")
        if name == path:
            return
        if name.startswith("logs/"):
            self.logs = self.logs or {job.log: job.output for job in Plan.load(self.folder).jobs}
            self.leave()
            self.place = self.logs.get(name, CLOSING)
        elif event == "os.rename" or (event == "os.remove" and Path(path).exists()):
            if self.place == OPENING and name.startswith(("tables/", "checkpoints/")):
                self.place = OPENING if self.jobs_remain() else CLOSING
            self.step(name)

    def jobs_remain(self):
        has_plan = (self.folder / "plan.json").exists()
        outputs = Plan.load(self.folder).final_outputs if has_plan else ["none yet"]
        return not all((self.folder / output).exists() for output in outputs)

    def step(self, name):
        moment = [self.place, sum(place == self.place for place, _ in self.moments)]
        if moment == self.deadly:
            die()
        self.moments.append(moment)
        if name == self.place:  # the job's output
            self.leave()
            self.place = CLOSING if name == [*self.logs.values()][-1] else self.place

    def leave(self):
        """Die at the last chance, if less was left to do here than the moment supposed."""
        if self.deadly and self.deadly[0] == self.place:
            die()


def die():
    os.kill(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    geometry_jobs._SECONDS_PER_JOB = 1e-3  # so that even cheap displacements get jobs
    sys.addaudithook(observer := Observer())
    for line in sys.stdin:
        folder, mapping, moment = json.loads(line)
        if moment and (fork := os.fork()):
            print(os.waitstatus_to_exitcode(os.waitpid(fork, 0)[1]), flush=True)
            continue
        observer.begin(Path(folder), moment)
        run_tables(mapping, Path(folder))
        if moment:
            observer.leave()
            os._exit(0)
        print(json.dumps(observer.moments), flush=True)
        observer.begin(None, None)

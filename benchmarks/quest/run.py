"""Vertical excitation energies against the QUEST database, from default campaigns.

    python benchmarks/quest/run.py [--cluster slurm] [--out DIR] [NAME ...] [-- SNAKEMAKE_ARGS]

Each molecule and active space is one campaign, so the same command carries on after any stop.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from campaigns import SPACES, campaign
from errors import write_errors
from matching import matched, roots_to_ask

from saddlewalk.planning import machine


def compute(space: dict[str, Any], out: Path, arguments: list[str]) -> bool:
    """Run one campaign, again if it needs more roots, and tell whether it finished."""
    file, folder, last = out / f"{space['name']}.yaml", out / space["name"], None
    while (counts := roots_to_ask(space, folder)) != last:
        file.write_text(yaml.safe_dump(campaign(space, counts), sort_keys=False), encoding="utf-8")
        words = [sys.executable, "-m", "saddlewalk", "run", file, "--out", folder]
        done, last = subprocess.run([*words, *arguments], capture_output=True, text=True), counts
        print(f"{space['name']}: {done.stderr.strip() if done.returncode else 'done'}", flush=True)
        if done.returncode:
            return False
    return True


def main() -> None:
    """Run the campaigns side by side, then compare."""
    words = sys.argv[1:]
    end = words.index("--") if "--" in words else len(words)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="campaigns, such as furan-3; by default all")
    parser.add_argument("--cluster", help="submit the jobs to: slurm")
    parser.add_argument("--cores", type=int, default=machine.cores(), help="campaigns at once")
    parser.add_argument("--out", type=Path, default=Path("results/quest"))
    given = parser.parse_args(words[:end])
    if unknown := set(given.names) - {space["name"] for space in SPACES}:
        parser.error(f"transitions.json has no {', '.join(sorted(unknown))}.")
    spaces = [space for space in SPACES if space["name"] in (given.names or [space["name"]])]
    given.out.mkdir(parents=True, exist_ok=True)
    arguments = ["--cluster", given.cluster] if given.cluster else ["--cores", "1"]
    with ThreadPoolExecutor(len(spaces) if given.cluster else given.cores) as pool:
        finished = list(pool.map(lambda s: compute(s, given.out, arguments + words[end:]), spaces))
    if not all(finished):
        sys.exit("Some campaigns did not finish. The same command carries on.")
    rows = [row for space in spaces for row in matched(space, given.out / space["name"])]
    write_errors(pd.DataFrame(rows), given.out)


if __name__ == "__main__":
    main()

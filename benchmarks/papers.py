"""Count the expected values of the papers' campaigns: how many are judged, and how many displayed.

`make papers` runs the campaigns, and then this. It fails if a judged value does not pass.

    python benchmarks/papers.py [FOLDER]     # the folder of the results folders; results by default
"""

from __future__ import annotations

import sys
from collections import Counter
from pathlib import Path

import yaml

from saddlewalk.reporting.files import read_table

CAMPAIGNS = Path(__file__).parents[1] / "config" / "papers"
HEADINGS = ("Judged", "Pass", "Fail", "Missing", "Only displayed")


def count(campaign: Path, results: Path) -> Counter[str]:
    """Count one campaign's values. Those of a campaign that has not run are missing."""
    listed = yaml.safe_load(campaign.read_text("utf-8")).get("expected", [])
    table = results / campaign.stem / "tables" / "comparison.csv"
    statuses = list(read_table(table)["status"]) if table.exists() else []
    displayed, passed, failed = (statuses.count(s) for s in ("cannot match", "pass", "fail"))
    judged = len(listed) - displayed
    numbers = judged, passed, failed, judged - passed - failed, displayed
    return Counter(dict(zip(HEADINGS, numbers, strict=True)))


def main(results: Path) -> int:
    """Print a row for each campaign and the total, and return the exit code."""
    counts = {path.stem: count(path, results) for path in sorted(CAMPAIGNS.glob("*.yaml"))}
    counts["Total"] = total = sum(counts.values(), Counter[str]())
    print(f"| Campaign | {' | '.join(HEADINGS)} |\n|{'---|' * (len(HEADINGS) + 1)}")
    for name, numbers in counts.items():
        print(f"| {name} | {' | '.join(str(numbers[heading]) for heading in HEADINGS)} |")
    return int(total["Pass"] != total["Judged"])


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1] if sys.argv[1:] else "results")))

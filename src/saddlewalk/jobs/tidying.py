"""Keeping each scan point's folder to a few files, since clusters ration them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from saddlewalk.campaign.plan import Plan
from saddlewalk.search.site import INTEGRALS_FILE
from saddlewalk.storage.archive import arrange, pack
from saddlewalk.storage.records import MODEL_FILE

MOST_FILES = 12  # at a point: a usual quota of a million files then holds many long scans


def pack_crowded(written: Iterable[Path]) -> None:
    """Pack the checkpoints that a job has written, in those folders that have too many files."""
    for folder, names in _by_folder(written).items():
        if sum(1 for _ in folder.iterdir()) > MOST_FILES:
            pack(folder, names)


def tidy_points(plan: Plan, results: Path, chosen: Iterable[object]) -> None:
    """Once no job is left, pack all but as many of the ``chosen`` checkpoints as have room.

    Args:
        chosen: The ``checkpoint`` column of the states; a failed row has no text there.
    """
    wanted = _by_folder(results / path for path in chosen if isinstance(path, str) and path)
    for point in plan.points:
        folder = results / point.folder
        (folder / INTEGRALS_FILE).unlink(missing_ok=True)
        model = [MODEL_FILE] * (folder / MODEL_FILE).exists()  # plain states refer to it
        arrange(folder, [*model, *wanted[folder]][: MOST_FILES - 1])


def _by_folder(paths: Iterable[Path]) -> dict[Path, list[str]]:
    names = defaultdict(list)
    for path in dict.fromkeys(paths):
        names[path.parent].append(path.name)
    return names

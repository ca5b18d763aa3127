"""Where one geometry's calculations are kept by name: in memory, or as checkpoints in a folder.

A calculation that is not there is computed and kept. One that met a numerical error, or that rests
on one which did, is *provisional*: it serves the current run, and the next run computes it again.
"""

from __future__ import annotations

import logging
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from saddlewalk.errors import CheckpointError, NewerFormatError
from saddlewalk.logs import RUN_VARIABLE
from saddlewalk.storage.archive import Entry, locate, pack
from saddlewalk.storage.checkpoint import Tree, read_checkpoint, write_checkpoint
from saddlewalk.storage.state import State, load_state

_STATE = "state"
_RECENT_BYTES = 2**25
_PROVISIONAL = "provisional_in_run"

log = logging.getLogger(__name__)


class RecentlyRead:
    """The contents of the last few checkpoints. Opening a small one takes longer than using it."""

    def __init__(self) -> None:
        self._contents: dict[Path, tuple[Entry, Any]] = {}
        self._bytes = 0

    def of(self, path: Path, entry: Entry, read: Callable[[], Any]) -> Any:
        if (kept := self._contents.get(path)) and kept[0].stamp == entry.stamp:
            return kept[1]
        self.forget(path)
        self._contents[path] = entry, (content := read())
        self._bytes += entry.size
        while self._bytes > _RECENT_BYTES:
            self.forget(path if entry.size > _RECENT_BYTES / 16 else next(iter(self._contents)))
        return content

    def forget(self, path: Path) -> None:
        if kept := self._contents.pop(path, None):
            self._bytes -= kept[0].size


@dataclass
class Ledger:
    """What the stores of one job have handed out.

    Attributes:
        used: The checkpoints that were read or written.
        written: Those of them that were written.
        failures: How many numerical errors and provisional results were met.
        recent: What was read last, which may have been for an earlier job of the process.
    """

    used: set[Path] = field(default_factory=set)
    failures: int = 0
    written: set[Path] = field(default_factory=set)
    recent: RecentlyRead = field(default_factory=RecentlyRead)


class Store(ABC):
    """Named trees of plain values, and named states."""

    def __init__(self, ledger: Ledger | None = None) -> None:
        self.ledger = ledger or Ledger()
        self._run = os.environ.get(RUN_VARIABLE, "unnamed")
        self._provisional: set[str] = set()
        self._computes = True

    def tree(self, name: str, kind: str, compute: Callable[[], Tree]) -> Tree:
        """Return plain values, computing them if need be."""
        if (tree := self._find(name, kind)) is None:
            before = self.ledger.failures
            tree = self._computed(name, compute)
            tree = self._write(name, kind, tree | self._mark(name, before))
        return dict(tree)

    def state(self, name: str, compute: Callable[[], State]) -> State:
        """Return a state, computing it if need be."""
        if state := self.find_state(name):
            return state
        before = self.ledger.failures
        state = self._computed(name, compute)
        return self.keep(name, replace(state, notes=state.notes | self._mark(name, before)))

    def find_state(self, name: str) -> State | None:
        """Return a state, if it is there and whole."""
        return self._find(name, _STATE)

    def read_state(self, name: str) -> State:
        """Return a state that an earlier stage has kept."""
        if state := self.find_state(name):
            return state
        raise self._absent(name)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Refuse to compute, for as long as the caller only reads what earlier stages kept."""
        self._computes = False
        try:
            yield
        finally:
            self._computes = True

    def _absent(self, name: str) -> CheckpointError:
        return CheckpointError(f"{self.path(name)}: missing or damaged. Run the campaign again.")

    def _computed(self, name: str, compute: Callable[[], Any]) -> Any:
        if not self._computes:
            raise self._absent(name)
        return compute()

    def keep(self, name: str, state: State) -> State:
        """Keep a state in place of any of this name."""
        return self._write(name, _STATE, state)

    def note_failure(self) -> None:
        """Make the calculations that are under way provisional."""
        self.ledger.failures += 1

    def origin(self, name: str) -> str:
        """Identify something that was handed out, for the names of what is derived from it."""
        return f"{name} in {self._run}" if name in self._provisional else name

    def _mark(self, name: str, earlier_failures: int) -> Tree:
        if self.ledger.failures == earlier_failures:
            return {}
        self._provisional.add(name)
        return {_PROVISIONAL: self._run}

    def _find(self, name: str, kind: str) -> Any:
        found = self._read(name, kind)
        marks = found.notes if isinstance(found, State) else found or {}
        if _PROVISIONAL in marks:
            if marks[_PROVISIONAL] != self._run:
                return None
            self._provisional.add(name)
            self.note_failure()
        return found

    def path(self, name: str) -> str:
        """Return what the tables call a checkpoint."""
        return name

    @abstractmethod
    def discard(self, name: str) -> None:
        """Forget a calculation, if it is there."""

    def scratch(self, name: str, kind: str, compute: Callable[[], Tree]) -> Tree:
        """Do as ``tree`` for a file that may be discarded while its job counts as finished."""
        return self.tree(name, kind, compute)

    @abstractmethod
    def _read(self, name: str, kind: str) -> Any: ...

    @abstractmethod
    def _write(self, name: str, kind: str, content: Any) -> Any: ...


class MemoryStore(Store):
    """Keeps everything for as long as it lives."""

    def __init__(self) -> None:
        super().__init__()
        self._contents: dict[str, Any] = {}

    def discard(self, name: str) -> None:
        self._contents.pop(name, None)

    def _read(self, name: str, kind: str) -> Any:
        return self._contents.get(name)

    def _write(self, name: str, kind: str, content: Any) -> Any:
        self._contents[name] = content
        return content


class DiskStore(Store):
    """One checkpoint for each calculation, in a folder within the results."""

    def __init__(self, results: Path, folder: str, ledger: Ledger | None = None) -> None:
        super().__init__(ledger)
        self._relative, self.folder = folder, results / folder

    def path(self, name: str) -> str:
        return f"{self._relative}/{name}"

    def discard(self, name: str) -> None:
        self._strike(name)
        (self.folder / name).unlink(missing_ok=True)
        if locate(self.folder / name):
            pack(self.folder, (), leave_out=[name])

    def scratch(self, name: str, kind: str, compute: Callable[[], Tree]) -> Tree:
        tree = self.tree(name, kind, compute)
        self._strike(name)
        return tree

    def _strike(self, name: str) -> None:
        self.ledger.used.discard(self.folder / name)
        self.ledger.written.discard(self.folder / name)

    def _read(self, name: str, kind: str) -> Any:
        path = self.folder / name
        if not (entry := locate(path)):
            return None
        try:
            read = load_state if kind == _STATE else partial(read_checkpoint, kind=kind)
            content = self.ledger.recent.of(path, entry, partial(read, path))
        except NewerFormatError:
            raise
        except CheckpointError as damage:
            log.warning("%s It will be computed again.", damage)
            # So that the next run looks into it, if this job cannot replace it.
            with suppress(FileNotFoundError):
                os.utime(entry.file)
            return None
        self.ledger.used.add(path)
        return content

    def _write(self, name: str, kind: str, content: Any) -> Any:
        path = self.folder / name
        self.ledger.recent.forget(path)
        if kind == _STATE:
            content.save(path)
            content = self._read(name, kind)  # so that a resumed campaign sees the same digits
            if content is None:
                raise self._absent(name)
        else:
            write_checkpoint(path, kind, content)
        self.ledger.used.add(path)
        self.ledger.written.add(path)
        return content

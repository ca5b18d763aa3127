"""What a campaign hands to an optimizer, and what it gets back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from saddlewalk.inputs.section import Section
from saddlewalk.optimizers.machinery.walk import Controls, Walk
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction
from saddlewalk.tables import Table


@dataclass(frozen=True)
class Task:
    """Find root N, counted from 1.

    Attributes:
        start: CI root N in the starting orbitals, or the last iterate of an interrupted run.
        lower_states: The states of roots 1 to N−1, if the optimizer asks for them.
    """

    start: McscfPoint
    root: int
    controls: Controls
    lower_states: tuple[Wavefunction, ...] = ()


@dataclass(frozen=True)
class Result:
    """How a run ended.

    Attributes:
        unpolished: Where the method itself ended, if that is not stationary for the pure state.
        tables: Rows for further result tables, by table name.
    """

    walk: Walk[McscfPoint]
    unpolished: Walk[McscfPoint] | None = None
    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)


class NoOptions(Section):
    """This optimizer has no options."""


@dataclass(frozen=True)
class Optimizer:
    """A method that campaigns can name.

    Attributes:
        run: Takes a task and an instance of ``options``.
        description: What the report's methods paragraph calls it.
        tables: Those that it fills through ``Result.tables``.
        resumable: Whether the last iterate can stand in for the start.
        keeps_character: Whether it aims at its start's state, and not at an index.
        objection: Says why the method cannot reach a root with these options, or returns None.
    """

    run: Callable[[Task, Any], Result]
    options: type[Section] = NoOptions
    _: KW_ONLY
    description: str
    citation: str | None = None
    tables: tuple[Table, ...] = ()
    max_iterations: int = Controls.max_iterations
    resumable: bool = False
    keeps_character: bool = False
    needs_lower_states: bool = False
    objection: Callable[[int, Any], str | None] = lambda root, options: None

"""The ``figures:`` section: how results are drawn. Nothing here changes a computed number."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from saddlewalk.campaign.crossings import StateReference
from saddlewalk.errors import InputError, suggest
from saddlewalk.inputs.section import Number, Section, as_list


def _ascending(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[0] >= limits[1]:
        raise ValueError(f"give [low, high] with low below high, not {list(limits)}.")
    return limits


def _known_style(name: str) -> str:
    """Check the name against Matplotlib's style folder, which is faster than importing it."""
    package = find_spec("matplotlib")
    folders = package.submodule_search_locations if package else None
    files = (f for folder in folders or () for f in Path(folder).glob("mpl-data/stylelib/[!_]*"))
    names = sorted(file.stem for file in files)
    if name not in names:
        raise ValueError(f"Matplotlib has no style '{name}'. {suggest(name, names)}")
    return name


Range = Annotated[tuple[Number, Number], AfterValidator(_ascending)]
Centimetres = Annotated[Number, Field(ge=5, le=60)]


class ShownState(StateReference):
    """A state to draw among the potential curves."""

    label: str | None = Field(None, description="What stands before its term, such as X.")


def _name_alone(given: Any) -> Any:
    return {"name": str(given)} if isinstance(given, str | int) else given


_Shown = Annotated[ShownState, BeforeValidator(_name_alone, str | ShownState)]
_State = tuple[int, str, int, str]  # multiplicity, irrep, and a root or a name


class FigureSettings(Section):
    """Units, ranges, size and style of the figures."""

    energy_unit: Literal["hartree", "eV", "kcal/mol", "kJ/mol", "cm-1"] = Field(
        "hartree", description="Unit of the energy axes. Tables stay in hartree."
    )
    energy_zero: Literal["absolute", "minimum", "asymptote"] | Number = Field(
        "absolute",
        description="Zero of the energy axes: absolute (total energies), minimum (the lowest "
        "chosen energy), asymptote (the lowest chosen energy at the largest scan value), or a "
        "total energy in hartree.",
    )
    energy_range: Range | None = Field(
        None,
        description="[low, high] of the energy axes, in energy_unit from energy_zero. "
        "By default they cover the chosen states.",
    )
    scan_range: dict[str, Range] = Field(
        default_factory=dict,
        description="[low, high] by scan variable, such as {R: [2.5, 6]}. By default all.",
    )
    size: Literal["single", "double"] | tuple[Centimetres, Centimetres] = Field(
        "single",
        description="A single (8.5 cm) or double (17.5 cm) journal column, or [width, height] in "
        "cm. Figures with several panels take the room that they need.",
    )
    line_width_ev: Annotated[Number, Field(ge=0.001, le=10)] = Field(
        0.4, description="Full width at half height of each line of the spectrum, in eV."
    )
    style: Annotated[str, AfterValidator(_known_style)] | None = Field(
        None, description="Name of a Matplotlib style, such as ggplot or grayscale."
    )

    states: Annotated[tuple[_Shown, ...], BeforeValidator(as_list)] = Field(
        (), description="The states of the potential curves, each perhaps with a label; or all."
    )
    levels: bool = Field(False, description="Draw the vibrational levels in the potential curves.")

    def pick_states(self, states: Sequence[_State]) -> dict[_State, str]:
        """Return the states to draw with their labels, or raise InputError for an unknown one."""
        picked = {} if self.states else dict.fromkeys(states, "")
        for k, shown in enumerate(self.states):
            fitting = [
                state
                for state in states
                if (
                    state[3] == shown.name
                    if shown.name
                    else state[:3] == (shown.multiplicity, shown.irrep or state[1], shown.root)
                )
            ]
            if len(fitting) != 1:
                known = (
                    s[3] or f"{{multiplicity: {s[0]}, irrep: {s[1]}, root: {s[2]}}}" for s in states
                )
                problem = "fits several states" if fitting else "is none of the campaign's states"
                raise InputError(
                    f"figures.states[{k}]", f"{problem}. Take one of {', '.join(known)}."
                )
            picked[fitting[0]] = shown.label or ""
        return picked

    def check_scan(self, scan: Mapping[str, Collection[float]]) -> None:
        """Raise InputError unless each `scan_range` holds a value of one of these variables."""
        for name, (low, high) in self.scan_range.items():
            place = f"figures.scan_range.{name}"
            if name not in scan:
                hint = suggest(name, scan) if scan else "The campaign has no scan."
                raise InputError(place, f"not a scan variable. {hint}")
            if not any(low <= value <= high for value in scan[name]):
                extent = f"{min(scan[name]):g} to {max(scan[name]):g}"
                raise InputError(place, f"holds no point of the scan, which runs from {extent}.")

"""The `scan` section: named variables and their values."""

from __future__ import annotations

import keyword
import unicodedata
from fractions import Fraction
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from saddlewalk.campaign.formula import FUNCTIONS
from saddlewalk.inputs.section import Number, Section, as_list, refuse_repeats, renamed
from saddlewalk.inputs.text import quoted

# Scan variables become columns of the tables, beside these. The list is closed: a name that a
# released version accepted must stay valid, so any later column gives way to the variable.
RESULT_COLUMNS = frozenset(
    {"multiplicity", "irrep", "root", "energy_hartree", "verdict", "reason", "gradient_norm"}
    | {"index_real", "index_imag", "zero_modes", "instabilities", "negative_excitations"}
    | {"ci_root", "optimizer", "checkpoint", "overlap", "outcome", "iterations", "seconds"}
    | {"quantity", "expected", "computed", "tolerance", "status", "source", "start", "point"}
    | {"solution", "found_by", "chosen", "branch", "message", "iteration", "phase", "ratio"}
    | {"radius", "accepted", "kind", "number", "event", "description", "method", "converged"}
    | {"hits", "label", "starts", "converged_starts", "solutions", "seen_once", "saturated"}
    | {"series", "note", "unit", "weights"}
    | {"solution_a", "solution_b", "root_a", "root_b", "value_hartree", "imaginary_hartree"}
    | {"irrep_a", "irrep_b", "towards", "orbital", "occupation", "configuration", "weight"}
    | {"dipole_x_au", "dipole_y_au", "dipole_z_au", "dipole_debye", "oscillator_strength"}
    | {"excitation_ev", "continuous", "shift_hartree", "coupling_hartree", "nevpt2_hartree"}
    | {"functional_hartree", "mean_energy_hartree", "energy_a_hartree", "energy_b_hartree"}
    | {"amplitude", "orbital_a", "orbital_b", "level_shift", "step_norm", "newton_norm"}
    | {"curvature", "slope", "evaluations", "stage", "backtracks", "updates", "cancelled_updates"}
    | {"position", "variable", "component_1", "component_2", "component_3", "path_energy_hartree"}
    | {"polish_iterations", "unpolished_energy_hartree", "unpolished_gradient_norm"}
    | {"functional_gradient_norm", "polished_energy_hartree"}
)


class ScanRange(Section):
    """Evenly spaced values."""

    start: Number = Field(description="First value.")
    stop: Number = Field(description="Last value, included if a step lands on it.")
    step: Number = Field(description="Spacing.")

    @model_validator(mode="after")
    def _moves(self) -> Self:
        if self.step == 0:
            raise ValueError("step is zero. Give the spacing of the points.")
        if self.step < 0 and self.stop > self.start:
            raise ValueError("a negative step leads away from stop. Make it positive.")
        return self

    @property
    def count(self) -> int:
        """Number of values."""
        return abs(_exact(self.stop) - _exact(self.start)) // abs(_exact(self.step)) + 1

    def values(self) -> tuple[float, ...]:
        """Return the values in ascending order, in decimal arithmetic: 2.0 + 0.1 is 2.1."""
        start = _exact(self.start)
        step = abs(_exact(self.step)) * (1 if self.stop >= self.start else -1)
        return _ascending(tuple(float(start + i * step) for i in range(self.count)))


def _exact(number: float) -> Fraction:
    return Fraction(repr(number))


def _ascending(values: tuple[float, ...]) -> tuple[float, ...]:
    refuse_repeats(values)
    return tuple(sorted(value + 0.0 for value in values))


def _name(given: str) -> str:
    name = unicodedata.normalize("NFKC", given)  # as Python's parser does within a placeholder
    if not name.isidentifier() or keyword.iskeyword(name) or name in FUNCTIONS:
        raise ValueError(f"{quoted(name)} cannot name a variable. Use one such as R or theta.")
    if name.lower() in RESULT_COLUMNS:
        raise ValueError(f"'{name}' is a column of the result tables. Rename the variable.")
    return name


def _named(given: Any) -> Any:
    if isinstance(given, dict) and {"start", "stop"} <= given.keys():
        raise ValueError("name the variable first, as in 'R: {start: 2, stop: 4, step: 0.1}'.")
    return renamed(given, _name) if isinstance(given, dict) else given


_List = Annotated[
    tuple[Number, ...], Field(min_length=1), BeforeValidator(as_list), AfterValidator(_ascending)
]
_Values = Annotated[
    Annotated[ScanRange, Tag("<range>")] | Annotated[_List, Tag("<list>")],
    Discriminator(lambda given: "<range>" if isinstance(given, dict | ScanRange) else "<list>"),
]
Scan = Annotated[dict[str, _Values], BeforeValidator(_named)]

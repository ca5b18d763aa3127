"""The campaign: everything that one YAML file says."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from saddlewalk.campaign.crossings import Crossings
from saddlewalk.campaign.expected import Expected
from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.campaign.space import Space
from saddlewalk.campaign.states import Optimizers, States
from saddlewalk.campaign.systems import Fcidump, Hydrogenic, Molecule, PariserParrPople
from saddlewalk.campaign.variables import Scan
from saddlewalk.inputs.isotopes import Isotope
from saddlewalk.inputs.optimizer_choice import Name
from saddlewalk.inputs.section import PositiveInteger, Section, as_list, refuse_repeats
from saddlewalk.inputs.settings import Census, Convergence, Correlation, Limits
from saddlewalk.inputs.text import quoted

_SYSTEMS = ("molecule", "fcidump", "ppp", "hydrogenic")


def _file_alone(given: Any) -> Any:
    return {"file": given} if isinstance(given, str) else given


def _auto_as_empty(given: Any) -> Any:
    if isinstance(given, str) and given.lower() != "auto":
        raise ValueError(
            f"write 'auto', or entries of the form 'key: value'; found {quoted(given)}."
        )
    return {} if isinstance(given, str) else given


def _method_alone(given: Any) -> Any:
    """Let a method stand for the mapping, and be written in capitals, as in a paper."""
    given = {"method": given} if isinstance(given, str) else given
    if isinstance(given, dict) and isinstance(given.get("method"), str):
        return given | {"method": given["method"].lower()}
    return given


class Campaign(Section):
    """A system, a scan, an orbital space and the states to find in it."""

    title: str | None = Field(None, description="Heading of the report.")
    molecule: Molecule | None = Field(None, description="A molecule in a Gaussian basis.")
    fcidump: Annotated[Fcidump, BeforeValidator(_file_alone, Fcidump | str)] | None = Field(
        None, description="In place of molecule: integrals from an FCIDUMP file."
    )
    ppp: PariserParrPople | None = Field(
        None, description="In place of molecule: a Pariser-Parr-Pople π-electron model."
    )
    hydrogenic: Hydrogenic | None = Field(
        None, description="In place of molecule: an atom in hydrogenic s functions."
    )
    scan: Scan = Field(
        {}, description="For each variable {start, stop, step} or a list; several make a grid."
    )
    space: Annotated[Space, BeforeValidator(_auto_as_empty, Space | Literal["auto"])] = Field(
        Space.model_validate({}), description="Core and active orbitals; by default auto."
    )
    states: Annotated[tuple[States, ...], Field(min_length=1), BeforeValidator(as_list)] = Field(
        description="The states to find."
    )
    correlation: (
        Annotated[Correlation, BeforeValidator(_method_alone, Correlation | str)] | None
    ) = Field(None, description="nevpt2, caspt2, or {method, orbitals, frozen_core}.")
    spin_orbit: bool = Field(False, description="Couple the states by the spin-orbit operator.")
    isotopes: Annotated[tuple[Isotope, ...], BeforeValidator(as_list)] = Field(
        (), description="For a diatomic's levels and constants, such as [D] or [13C, 18O]."
    )
    optimizers: Optimizers | None = Field(
        None, description="Names, or mappings {name, label, options...}; by default a portfolio."
    )
    starts: Annotated[tuple[Name, ...], Field(min_length=1), BeforeValidator(as_list)] | None = (
        Field(None, description="Starting guesses; by default several.")
    )
    full_search: bool = Field(
        False, description="Run every default optimizer from every start, even without a doubt."
    )
    convergence: Convergence = Field(
        Convergence.model_validate({}), description="Thresholds that end an optimizer's run."
    )
    follow: bool = Field(True, description="Carry each solution to the neighbouring scan points.")
    census: Census | None = Field(None, description="Look for every stationary point.")
    references: Annotated[tuple[Name, ...], BeforeValidator(as_list)] = Field(
        (), description="Curves to draw beside ours: state-average, full-ci, nevpt2."
    )
    gradients: bool = Field(False, description="Tabulate the nuclear gradient of each state.")
    vibrations: bool = Field(True, description="Find the harmonic vibrations of relaxed states.")
    crossings: Crossings = Field((), description="Pairs of states whose lowest crossing to find.")
    expected: tuple[Expected, ...] = Field((), description="Values to compare the results with.")
    points_per_job: PositiveInteger | None = Field(
        None, description="Scan points that one job handles; by default from their cost."
    )
    figures: FigureSettings = Field(
        FigureSettings.model_validate({}), description="How the figures look."
    )
    limits: Limits = Field(
        Limits.model_validate({}), description="Sizes past which the campaign is refused."
    )

    @field_validator("states")
    @classmethod
    def _distinct_states(cls, states: tuple[States, ...]) -> tuple[States, ...]:
        if len(states) > 1 and any(entry.is_auto for entry in states):
            raise ValueError("counts stand alone, as in 'states: {singlets: 3, triplets: 2}'.")
        refuse_repeats(
            f"root {root} of multiplicity {entry.multiplicity} {entry.irrep or ''}"
            for entry in states
            for root in entry.roots
            if not entry.name
        )
        refuse_repeats((entry.name for entry in states if entry.name), "Give each its own name.")
        return states

    @field_validator("starts")
    @classmethod
    def _distinct_starts(cls, starts: tuple[str, ...] | None) -> tuple[str, ...] | None:
        refuse_repeats(starts or ())
        return starts

    @model_validator(mode="after")
    def _one_system(self) -> Self:
        given = [name for name in _SYSTEMS if getattr(self, name) is not None]
        if len(given) != 1:
            found = " and ".join(given) or "none"
            raise ValueError(f"give exactly one of {', '.join(_SYSTEMS)}; found {found}.")
        return self

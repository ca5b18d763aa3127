"""Helium-like ions in hydrogenic s functions: table 1 of Cancès, Galicher and Lewin."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from saddlewalk.hamiltonian.hydrogenic import hydrogenic_integrals
from saddlewalk.hamiltonian.operator import build_hamiltonian
from saddlewalk.inputs.section import Number, PositiveInteger
from saddlewalk.studies.result import StudyResult
from saddlewalk.studies.two_electron_paths import Series, TwoElectronOptions, study_series


class Options(TwoElectronOptions):
    """The nuclear charges, and the number of s functions."""

    charges: tuple[Annotated[Number, Field(ge=2, le=20)], ...] = Field((2, 3, 4), min_length=1)
    functions: PositiveInteger = Field(6, le=10)
    continuation: Literal["none", "interaction"] = "none"

    @model_validator(mode="after")
    def _enough_functions(self) -> Self:
        self.check_orbitals(self.functions)
        return self


def run(options: Options) -> StudyResult:
    """Find the first excited state of each ion."""
    hamiltonians = {
        charge: build_hamiltonian(hydrogenic_integrals(charge, options.functions, 2))
        for charge in sorted(options.charges)
    }
    return study_series(Series("Z", "Z", hamiltonians), options, options.continuation)

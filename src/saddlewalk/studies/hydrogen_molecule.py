"""H₂ without symmetry: figures 2 to 7 of Cancès, Galicher and Lewin."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from pyscf import gto

from saddlewalk.arrays import BOHR_IN_ANGSTROM
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import build_hamiltonian
from saddlewalk.inputs.section import Number
from saddlewalk.studies.result import StudyResult
from saddlewalk.studies.two_electron_paths import Series, TwoElectronOptions, study_series


class Options(TwoElectronOptions):
    """The bond lengths in ångström, and the basis."""

    distances: tuple[Annotated[Number, Field(ge=0.3, le=5)], ...] = Field((0.5,), min_length=1)
    basis: Literal["sto-3g", "6-31g", "cc-pvdz"] = "cc-pvdz"
    continuation: Literal["none", "interaction", "geometry"] = "none"

    @model_validator(mode="after")
    def _enough_functions(self) -> Self:
        self.check_orbitals(_molecule(self.distances[0], self.basis).to_pyscf().nao)
        return self


def run(options: Options) -> StudyResult:
    """Find the first excited state at each bond length, the shortest first."""
    hamiltonians = {
        distance: build_hamiltonian(_molecule(distance, options.basis))
        for distance in sorted(options.distances)
    }
    return study_series(Series("R", "R / Å", hamiltonians), options, options.continuation)


def _molecule(distance: float, basis: str) -> Molecule:
    coordinates = (0.0, 0.0, 0.0), (0.0, 0.0, distance / BOHR_IN_ANGSTROM)
    return Molecule(("H", "H"), coordinates, {"H": gto.basis.load(basis, "H")})

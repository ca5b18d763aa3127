"""Bacalis's table 1: helium's 1s2s ¹S state from the second root and from the minimum of F_1."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd
import scipy.linalg
import scipy.optimize
from pydantic import Field

from saddlewalk.arrays import Array
from saddlewalk.studies.hylleraas import HylleraasBasis, Powers, matrices, powers_up_to
from saddlewalk.studies.result import StudyOptions, StudyResult
from saddlewalk.surfaces.functional import FunctionalValue, bacalis_functional, recognize_root

SCREENED_EXPONENT = 27 / 16  # the best one-term ground state
# Both objectives have several minima, with and without a node in the outer orbital.
EXCITED_STARTS = ((2.0, 0.75, 0.0), (2.0, 0.75, 0.5))
EXPONENT_BOUNDS = (0.1, 5.0)
SLOPE_BOUNDS = (-5.0, 5.0)


class Options(StudyOptions):
    """Exponent ζ of each one-term ground state exp(−ζ s) to use in F_1.

    The defaults have the two energies that the paper lists, −2.848 and −2.842 hartree.
    """

    lower_exponents: tuple[Annotated[float, Field(ge=1.4, le=2.0)], ...] = Field(
        default=(SCREENED_EXPONENT, 1.7625), min_length=1
    )


@dataclass(frozen=True)
class Wavefunction:
    """A normalised expansion, its energy, and all roots of its basis (hartree)."""

    basis: HylleraasBasis
    coefficients: Array
    energy: float
    roots: Array

    def overlap(self, other: Wavefunction) -> float:
        """Return |⟨self|other⟩|."""
        overlaps, _ = matrices(self.basis, other.basis)
        return abs(float(self.coefficients @ overlaps @ other.coefficients))


def run(options: Options) -> StudyResult:
    """Optimise 27-term references and 8-term approximants, and project the latter on the former."""
    large, small = powers_up_to(2), powers_up_to(1)
    references = ground_state(large), second_root(large)
    states = {
        "reference_ground": references[0],
        "reference_excited": references[1],
        "first_root": ground_state(small),
        "second_root": second_root(small),
    }
    rows = {name: _describe(state, *references) for name, state in states.items()}
    for number, exponent in enumerate(options.lower_exponents, start=1):
        lower = eigenstate(HylleraasBasis(powers_up_to(0), exponent, exponent), 0)
        value, state = functional_minimum(small, lower)
        rows[f"functional_{number}"] = _describe(state, *references) | {
            "value": value,
            "lower_energy": lower.energy,
        }
    quantities = {
        f"{name}_{key}": float(value) for name, row in rows.items() for key, value in row.items()
    }
    energies = ("energy", "root_1", "root_2", "value", "lower_energy")
    table = pd.DataFrame([{"function": name, **row} for name, row in rows.items()])
    table = table.rename(columns={key: f"{key}_hartree" for key in energies})
    return StudyResult(quantities, {"wavefunctions": table}, ())


def eigenstate(basis: HylleraasBasis, root: int) -> Wavefunction:
    """Return the root at position ``root`` in a fixed basis."""
    energies, vectors = _diagonalize(basis)
    return Wavefunction(basis, vectors[:, root], float(energies[root]), energies)


def ground_state(powers: Powers) -> Wavefunction:
    """Minimise the lowest root over the exponent of a doubly occupied 1s orbital."""

    def state(x: Array) -> Wavefunction:
        return eigenstate(HylleraasBasis(powers, x[0], x[0]), 0)

    return state(_minimize(lambda x: state(x).energy, ((SCREENED_EXPONENT,),), (EXPONENT_BOUNDS,)))


def second_root(powers: Powers) -> Wavefunction:
    """Minimise the second root, an upper bound to the excited state, over both orbitals."""
    basis = _optimize_orbitals(powers, lambda basis: eigenstate(basis, 1).energy)
    return eigenstate(basis, 1)


def functional_minimum(powers: Powers, lower: Wavefunction) -> tuple[float, Wavefunction]:
    """Minimise F_1 over both orbitals and the coefficients; return F_1 and the function."""
    basis = _optimize_orbitals(powers, lambda basis: _optimize_coefficients(basis, lower)[0])
    return _optimize_coefficients(basis, lower)


def _optimize_coefficients(
    basis: HylleraasBasis, lower: Wavefunction
) -> tuple[float, Wavefunction]:
    """Minimise F_1 in a fixed basis, from the root that it recognises, as a mixture of roots."""
    energies, vectors = _diagonalize(basis)
    overlaps, couplings = (lower.coefficients @ m @ vectors for m in matrices(lower.basis, basis))
    lower_energies = np.array([lower.energy])

    def functional(unit: Array) -> FunctionalValue:
        return bacalis_functional(
            float(unit**2 @ energies), lower_energies, [overlaps @ unit], [couplings @ unit]
        )

    def value_and_gradient(mixture: Array) -> tuple[float, Array]:
        norm = np.linalg.norm(mixture)
        unit = mixture / norm
        f = functional(unit)
        gradient = 2.0 * f.d_energy * energies * unit
        gradient += f.d_overlaps * overlaps + f.d_couplings * couplings
        return f.value, (gradient - unit * (unit @ gradient)) / norm

    root = recognize_root(energies, lower_energies, overlaps[:, None], couplings[:, None])
    found = scipy.optimize.minimize(
        value_and_gradient, np.eye(len(energies))[root], jac=True, options={"gtol": 1e-7}
    )
    unit = found.x / np.linalg.norm(found.x)
    energy = float(unit**2 @ energies)
    if energy <= lower.energy:
        raise RuntimeError("The minimisation of F_1 crossed its pole at the lower state's energy.")
    return float(found.fun), Wavefunction(basis, vectors @ unit, energy, energies)


def _optimize_orbitals(
    powers: Powers, objective: Callable[[HylleraasBasis], float]
) -> HylleraasBasis:
    bounds = (EXPONENT_BOUNDS, EXPONENT_BOUNDS, SLOPE_BOUNDS)
    best = _minimize(lambda x: objective(HylleraasBasis(powers, *x)), EXCITED_STARTS, bounds)
    return HylleraasBasis(powers, *best)


def _minimize(
    objective: Callable[[Array], float],
    starts: tuple[tuple[float, ...], ...],
    bounds: tuple[tuple[float, float], ...],
) -> Array:
    """Return the lowest minimum reached from ``starts``; a root has kinks, so use no gradient."""
    tolerances = {"xatol": 1e-4, "fatol": 1e-10, "maxfev": 2000}
    results = [
        scipy.optimize.minimize(
            objective, start, method="Nelder-Mead", bounds=bounds, options=tolerances
        )
        for start in starts
    ]
    best = min(results, key=lambda result: result.fun)
    if not best.success:
        raise RuntimeError(f"Helium's orbitals did not converge: {best.message}")
    return best.x


def _diagonalize(basis: HylleraasBasis) -> tuple[Array, Array]:
    overlap, hamiltonian = matrices(basis, basis)
    return scipy.linalg.eigh(hamiltonian, overlap)


def _describe(state: Wavefunction, ground: Wavefunction, excited: Wavefunction) -> dict[str, float]:
    return {
        "terms": len(state.basis.powers),
        "energy": state.energy,
        "overlap_ground": state.overlap(ground),
        "overlap_excited": state.overlap(excited),
        "root_1": state.roots[0],
        "root_2": state.roots[1],
        "alpha": state.basis.inner,
        "beta": state.basis.outer,
        "gamma": state.basis.slope,
    }

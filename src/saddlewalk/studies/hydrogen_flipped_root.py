"""Bacalis's table 2: F_1 recognises hydrogen's 2s state after the two roots have flipped.

The basis is ψ₀ = exp(−z₀ r) and ψ₁ = exp(−z₁ r/2)(1 − g r/2), with parameters p = (z₀, z₁, g).
Newton's method seeks a stationary point of one root with respect to p.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd
import scipy.linalg
import scipy.special
from pydantic import Field, field_validator

from saddlewalk.arrays import Array
from saddlewalk.studies.result import Plot, StudyOptions, StudyResult
from saddlewalk.surfaces.functional import bacalis_functional, recognize_root

EXACT_2S = -0.125
LOWER_EXPONENT = 0.95  # the paper's deliberately inexact ground state
GRADIENT_TOLERANCE = 1e-6
MAX_ITERATIONS = 200
MIN_INDEPENDENCE = 1e-8  # of 1 − ⟨ψ₀|ψ₁⟩²; below it the upper root is lost in rounding
COMPLEX_STEP = 1e-20
HESSIAN_STEP = 1e-5

Exponent = Annotated[float, Field(ge=0.01, le=100)]
Start = tuple[Exponent, Exponent, Annotated[float, Field(ge=-100, le=100)]]


class Options(StudyOptions):
    """Starting points (z₀, z₁, g), and the fraction of each Newton step to take."""

    starts: tuple[Start, ...] = Field(
        default=((2.70, 0.95, 0.80), (2.70, 1.20, 1.10), (1.77, 0.89, 1.08)), min_length=1
    )
    step_fraction: float = Field(default=1.0, gt=0, le=1)

    @field_validator("starts")
    @classmethod
    def _span_two_functions(cls, starts: tuple[Start, ...]) -> tuple[Start, ...]:
        for start in starts:
            if defect := _defect(np.array(start)):
                raise ValueError(f"the basis at {list(start)} is {defect}; change z0 or g")
        return starts


@dataclass(frozen=True)
class Roots:
    """Both roots at one p, with their vectors in columns and their F_1 values.

    `recognized` is the position of the root that F_1 takes for the excited state.
    """

    energies: Array
    vectors: Array
    functionals: Array
    recognized: int | None


def run(options: Options) -> StudyResult:
    """From each start, follow the root with the lowest F_1, and follow the second root."""
    quantities: dict[str, float] = {}
    traces, outcomes = [], []
    for number, start in enumerate(options.starts, start=1):
        roots = solve(np.array(start))
        for root in (1, 2):
            quantities[f"start_{number}_root_{root}"] = float(roots.energies[root - 1])
            quantities[f"start_{number}_functional_{root}"] = float(roots.functionals[root - 1])
        for rule, blind in (("guided", False), ("blind", True)):
            trace, outcome = _follow(np.array(start), blind, options.step_fraction)
            name, energy = f"start {number}, {rule}", float(trace["energy_hartree"].iloc[-1])
            trace.insert(0, "run", name)
            traces.append(trace)
            outcomes.append((name, outcome, len(trace) - 1, energy))
            quantities[f"start_{number}_{rule}_converged"] = float(outcome == "converged")
            quantities[f"start_{number}_{rule}_last_energy"] = energy
    tables = {
        "iterations": pd.concat(traces, ignore_index=True),
        "outcomes": pd.DataFrame(
            outcomes, columns=["run", "outcome", "iterations", "last_energy_hartree"]
        ),
    }
    plot = Plot(
        name="convergence",
        table="iterations",
        x="iteration",
        y=("error_hartree",),
        x_label="Newton step",
        y_label="Distance from the 2s energy / hartree",
        group="run",
        log_y=True,
    )
    return StudyResult(quantities, tables, (plot,))


def solve(parameters: Array) -> Roots:
    """Diagonalise the Hamiltonian in the span of ψ₀ and ψ₁, and evaluate F_1 for both roots."""
    overlap, hamiltonian = _matrices(parameters)
    energies, vectors = scipy.linalg.eigh(hamiltonian[:2, :2], overlap[:2, :2])
    lower = hamiltonian[2, 2:]
    overlaps, couplings = vectors.T @ overlap[:2, 2:], vectors.T @ hamiltonian[:2, 2:]
    functionals = [
        bacalis_functional(energies[k], lower, overlaps[k], couplings[k]).value for k in (0, 1)
    ]
    recognized = recognize_root(energies, lower, overlaps, couplings)
    return Roots(energies, vectors, np.array(functionals), recognized)


def root_gradient(parameters: Array, root: int) -> Array:
    """Return ∂E/∂p = cᵀ(∂H/∂p − E ∂S/∂p)c for the root at position ``root``."""
    roots = solve(parameters)
    energy, vector = roots.energies[root], roots.vectors[:, root]
    shifted = (_matrices(parameters + 1j * COMPLEX_STEP * axis) for axis in np.eye(3))
    slopes = [(h - energy * s)[:2, :2].imag / COMPLEX_STEP for s, h in shifted]
    return np.array([vector @ slope @ vector for slope in slopes])


def _follow(parameters: Array, blind: bool, fraction: float) -> tuple[pd.DataFrame, str]:
    """Take Newton steps on the second root if ``blind``, else on the root that F_1 recognises."""
    rows, outcome = [], "iteration limit"
    for iteration in range(MAX_ITERATIONS + 1):
        roots = solve(parameters)
        root = 1 if blind or roots.recognized is None else roots.recognized
        gradient = root_gradient(parameters, root)
        gradient_norm = np.linalg.norm(gradient)
        rows.append(
            {
                "iteration": iteration,
                **dict(zip(("z0", "z1", "g"), parameters, strict=True)),
                "ci_root": root + 1,
                "energy_hartree": roots.energies[root],
                "error_hartree": abs(roots.energies[root] - EXACT_2S),
                "gradient_norm": gradient_norm,
                "functional_1_hartree": roots.functionals[0],
                "functional_2_hartree": roots.functionals[1],
            }
        )
        if gradient_norm < GRADIENT_TOLERANCE:
            outcome = "converged"
            break
        parameters = (
            parameters - fraction * np.linalg.lstsq(_hessian(parameters, root), gradient)[0]
        )
        if defect := _defect(parameters):
            outcome = f"next basis is {defect}"
            break
    return pd.DataFrame(rows), outcome


def _hessian(parameters: Array, root: int) -> Array:
    differences = [
        root_gradient(parameters + step, root) - root_gradient(parameters - step, root)
        for step in HESSIAN_STEP * np.eye(3)
    ]
    return np.array(differences) / (2.0 * HESSIAN_STEP)


def _defect(parameters: Array) -> str | None:
    """Say why these parameters give no usable basis, if they do not."""
    if parameters[:2].min() <= HESSIAN_STEP:
        return "not normalisable"
    if 1.0 - _matrices(parameters)[0][0, 1] ** 2 < MIN_INDEPENDENCE:
        return "linearly dependent"
    return None


def _matrices(parameters: Array) -> tuple[Array, Array]:
    """Return S and H over normalised ψ₀, ψ₁ and the lower approximant; p may be complex."""
    z0, z1, g = parameters
    exponents = np.array([z0, z1 / 2.0, LOWER_EXPONENT])
    # Each row holds (a, b) of a function, or of its radial derivative, (a + b r) exp(−ζ r).
    values = np.array([[1.0, 0.0], [1.0, -g / 2.0], [1.0, 0.0]])
    slopes = -exponents[:, None] * values
    slopes[:, 0] += values[:, 1]

    def integrals(factors: Array, power: int) -> Array:
        n = power + np.add.outer([0, 1], [0, 1])
        sums = np.add.outer(exponents, exponents)[:, :, None, None]
        moments = scipy.special.factorial(n) / sums ** (n + 1)
        return np.einsum("ik,jl,ijkl->ij", factors, factors, moments)

    overlap = integrals(values, 2)
    hamiltonian = 0.5 * integrals(slopes, 2) - integrals(values, 1)
    norms = np.sqrt(np.outer(overlap.diagonal(), overlap.diagonal()))
    return overlap / norms, hamiltonian / norms

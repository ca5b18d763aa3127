"""The two-state, one-parameter model of Hoffmann, Sherrill, Leininger and Schaefer (figure 2).

The paper gives no formula. Here the diabatic states are x² and gap + (x − 1)², in arbitrary units.
They stand for the MCSCF roots, and a constant coupling for the correlation that MCSCF leaves out.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
import scipy.optimize
from pydantic import Field, NonNegativeFloat, PositiveFloat, field_validator

from saddlewalk.arrays import Array
from saddlewalk.studies.result import Plot, StudyOptions, StudyResult

UPPER_ROOT = np.array([0.0, 1.0])
EXCITED_MINIMUM = 1.0
SIDE_STEP = 1e-9  # far enough from a kink to see the slope on one side of it


class Options(StudyOptions):
    """The model's two constants, and the unnormalised weights of the lower and upper root.

    A gap below 1 puts the excited diabatic state's minimum beyond the crossing.
    """

    gap: float = Field(default=0.5, gt=0, lt=1)
    coupling: float = Field(default=0.05, ge=1e-4, le=10)
    weights: tuple[NonNegativeFloat, PositiveFloat] = (0.01, 1.0)

    @field_validator("weights")
    @classmethod
    def _favour_upper_root(cls, weights: tuple[float, float]) -> tuple[float, float]:
        if weights[0] > weights[1]:
            raise ValueError("give the upper root, which comes second, the larger weight")
        return weights


def run(options: Options) -> StudyResult:
    """Minimise the upper root and the weighted average, without and with the coupling."""
    gap, coupling = options.gap, options.coupling
    weights = np.array(options.weights) / sum(options.weights)
    located = {
        "a": (_minimum(gap, 0.0, UPPER_ROOT), 0.0, 1),
        "d": (EXCITED_MINIMUM, 0.0, 0),
        "weighted": (_minimum(gap, 0.0, weights), 0.0, 1),
        "coupled": (_minimum(gap, coupling, UPPER_ROOT), coupling, 1),
        "coupled_weighted": (_minimum(gap, coupling, weights), coupling, 1),
    }
    quantities: dict[str, float] = {}
    rows = []
    for name, (x, strength, root) in located.items():
        left, right = (_roots(x + side, gap, strength)[1][root] for side in (-SIDE_STEP, SIDE_STEP))
        energy = _roots(x, gap, strength)[0][root]
        row = {"x": x, "energy": energy, "slope_left": left, "slope_right": right}
        rows.append({"point": name, "ci_root": root + 1, **row})
        quantities |= {f"{name}_{key}": float(value) for key, value in row.items()}

    crossing = quantities["a_x"]
    before, after = (_roots(crossing + side, gap, 0.0)[1] for side in (-SIDE_STEP, SIDE_STEP))
    quantities["kink_upper_root"] = float(UPPER_ROOT @ (after - before))
    quantities["kink_weighted"] = float(weights @ (after - before))

    columns = {
        "diabatic": ("ground_diabatic", "excited_diabatic"),
        "adiabatic": ("lower_adiabatic", "upper_adiabatic"),
        "objectives": ("upper_root", "weighted", "coupled_weighted"),
    }
    plots = tuple(
        Plot(name, "curves", "x", y, "Parameter", "Energy") for name, y in columns.items()
    )
    tables = {"curves": _curves(gap, coupling, weights), "points": pd.DataFrame(rows)}
    return StudyResult(quantities, tables, plots)


def _diabatic(x: float, gap: float) -> tuple[Array, Array]:
    """Return the energies and slopes of the ground and excited diabatic states."""
    displacements = x - np.array([0.0, EXCITED_MINIMUM])
    return displacements**2 + [0.0, gap], 2.0 * displacements


def _roots(x: float, gap: float, coupling: float) -> tuple[Array, Array]:
    """Return both eigenvalues, ascending, and their slopes by the Hellmann–Feynman theorem."""
    diagonal, slopes = _diabatic(x, gap)
    energies, vectors = np.linalg.eigh([[diagonal[0], coupling], [coupling, diagonal[1]]])
    return energies, slopes @ vectors**2


def _minimum(gap: float, coupling: float, weights: Array) -> float:
    """Bisect on the slope of the average, which is convex; this also finds a minimum at a kink."""
    return scipy.optimize.bisect(
        lambda x: weights @ _roots(x, gap, coupling)[1], 0.0, EXCITED_MINIMUM, xtol=1e-14
    )


def _curves(gap: float, coupling: float, weights: Array) -> pd.DataFrame:
    rows = []
    for x in np.linspace(-0.25, 1.5, 351):
        diabatic = _diabatic(x, gap)[0]
        uncoupled, coupled = np.sort(diabatic), _roots(x, gap, coupling)[0]
        rows.append(
            {
                "x": x,
                "ground_diabatic": diabatic[0],
                "excited_diabatic": diabatic[1],
                "lower_adiabatic": coupled[0],
                "upper_adiabatic": coupled[1],
                "upper_root": uncoupled[1],
                "weighted": weights @ uncoupled,
                "coupled_weighted": weights @ coupled,
            }
        )
    return pd.DataFrame(rows)

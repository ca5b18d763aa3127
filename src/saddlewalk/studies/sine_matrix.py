"""The form shared by the toy problems of Cancès, Galicher and Lewin.

The energy is E(θ, p) = cᵀ A(p) c, with A(p) = Σ_k M_k sin p_k and c = (cos θ, sin θ). The
parameters p stand for the orbitals, and c for the CI vector. A point is the array (θ, p₁, …).
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy.optimize

from saddlewalk.arrays import Array
from saddlewalk.studies.result import Plot, StudyResult

ALTERNATIONS = 10
PATH_NODES = 181
GRID_NODES = 21
ZERO = 1e-10


@dataclass(frozen=True)
class SineMatrix:
    """The names of the parameters, and their symmetric matrices M_k, shape (parameters, 2, 2)."""

    names: tuple[str, ...]
    terms: Array

    def matrix(self, parameters: Array) -> Array:
        return np.tensordot(np.sin(parameters), self.terms, axes=1)

    def energy(self, point: Array) -> float:
        return float(np.sin(point[1:]) @ self._weights(point[0])[0])

    def gradient(self, point: Array) -> Array:
        weights, slopes, _ = self._weights(point[0])
        return np.r_[np.sin(point[1:]) @ slopes, np.cos(point[1:]) * weights]

    def hessian(self, point: Array) -> Array:
        weights, slopes, curvatures = self._weights(point[0])
        sines = np.sin(point[1:])
        hessian = np.diag(np.r_[sines @ curvatures, -sines * weights])
        hessian[0, 1:] = hessian[1:, 0] = np.cos(point[1:]) * slopes
        return hessian

    def relax(self, point: Array) -> Array:
        """Minimise over p at fixed θ. A parameter that does not affect E stays where it is."""
        weights = self._weights(point[0])[0]
        lowest = np.where(abs(weights) > ZERO, -np.sign(weights) * np.pi / 2, point[1:])
        return np.r_[point[0], lowest]

    def second_root(self, parameters: Array) -> Array:
        """Return the point at ``parameters`` whose c is the upper eigenvector."""
        c = np.linalg.eigh(self.matrix(parameters))[1][:, 1]
        return np.r_[np.arctan2(c[1], c[0]) % np.pi, parameters]

    def _weights(self, angle: float) -> tuple[Array, Array, Array]:
        """Return cᵀ M_k c for every k, and its first and second derivatives in θ."""
        c, turned = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        weights = self.terms @ c @ c
        slopes = 2.0 * self.terms @ c @ turned
        return weights, slopes, 2.0 * (self.terms @ turned @ turned - weights)


def compare_schemes(model: SineMatrix, start: Sequence[float]) -> StudyResult:
    """Set the alternating scheme from ``start`` beside the mountain pass and the lowest root 2."""
    steps = _alternate(model, np.array(start))
    path = [
        model.relax(np.r_[angle, np.zeros(len(start))])
        for angle in np.linspace(0.0, np.pi, PATH_NODES)
    ]
    saddle = _highest_pass(model, path)
    lowest = _lowest_second_root(model)

    alternation = _tabulate(model, steps)
    alternation.insert(0, "step", range(len(steps)))
    alternation["pass_energy"] = model.energy(saddle)
    profile = _tabulate(model, path)
    profile["lowest_second_root"] = lowest

    last_cycle = alternation.tail(4)
    quantities = {
        "alternation_high": last_cycle["energy"].max(),
        "alternation_low": last_cycle["energy"].min(),
        "pass_energy": model.energy(saddle),
        "pass_gradient_norm": np.linalg.norm(model.gradient(saddle)),
        "pass_index": np.sum(np.linalg.eigvalsh(model.hessian(saddle)) < -ZERO),
        "lowest_second_root": lowest,
    }
    plots = (
        Plot(
            "alternation", "alternation", "step", ("energy", "pass_energy"), "Half-step", "Energy"
        ),
        Plot("path", "path", "theta", ("energy", "lowest_second_root"), "θ / rad", "Energy"),
    )
    tables = {"alternation": alternation, "path": profile, "pass": _tabulate(model, [saddle])}
    return StudyResult({key: float(value) for key, value in quantities.items()}, tables, plots)


def _alternate(model: SineMatrix, parameters: Array) -> list[Array]:
    """Take the second root, minimise over p with c fixed, and repeat; return every half-step."""
    steps = []
    for _ in range(ALTERNATIONS):
        root = model.second_root(parameters)
        steps += [root, model.relax(root)]
        parameters = steps[-1][1:]
    return steps


def _highest_pass(model: SineMatrix, path: list[Array]) -> Array:
    """Polish the top of the path that minimises E at each θ.

    Every path from c to −c meets every θ, so none has a lower top than this one.
    """
    top = max(path, key=model.energy)
    found = scipy.optimize.root(model.gradient, top, jac=model.hessian)
    if np.linalg.norm(found.fun) > ZERO:
        raise RuntimeError(f"No stationary point lies at the top of the path: {found.message}")
    return found.x


def _lowest_second_root(model: SineMatrix) -> float:
    """Search a grid over the whole range of sin p: the minimum is a cusp, with no gradient."""
    axis = np.linspace(-np.pi / 2, np.pi / 2, GRID_NODES)
    grid = itertools.product(axis, repeat=len(model.names))
    return min(model.energy(model.second_root(np.array(node))) for node in grid)


def _tabulate(model: SineMatrix, points: list[Array]) -> pd.DataFrame:
    table = pd.DataFrame(points, columns=["theta", *model.names])
    table["energy"] = [model.energy(point) for point in points]
    table["gradient_norm"] = [np.linalg.norm(model.gradient(point)) for point in points]
    return table

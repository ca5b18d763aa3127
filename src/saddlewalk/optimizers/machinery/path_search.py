"""The lowest path between two minima, by deforming a chain of nodes.

After Cancès, Galicher and Lewin, "Computing Electronic Structures: a New Multiconfiguration
Approach for Excited States", sections 2.4 and 3.2. Their steps follow the plain gradient. Ours are
preconditioned and cross the path, which has the same fixed points and copes with core orbitals.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Generic

import numpy as np
from pydantic import Field

from saddlewalk.arrays import Array
from saddlewalk.inputs.section import Number, PositiveInteger, Section
from saddlewalk.linalg.conventions import TINY
from saddlewalk.optimizers.machinery.walk import Controls, P
from saddlewalk.optimizers.trust_region import trust_region

# Logarithmic up to 0.1 and then linear, as the paper advises.
INTERACTION_STRENGTHS = (0.01, 0.03, 0.1, 0.4, 0.7, 1.0)

_QUIET_ITERATIONS = 5  # the paper's M
_PERTURBATION = 0.2  # the paper's ε
_SOFTEST = 0.05  # hartree; added to each curvature
_TRIAL_POSITIONS = np.arange(1, 6) / 3
_HALVINGS = 4  # a node that still does not fall waits for the next iteration
_AT_REST = 1e-8  # a curve of less extent is rounding, and has no components
_RIPPLE = 0.2  # nodes below this share of the top barely move, so their maxima mean nothing
_NEGLIGIBLE = 1e-12  # keeps divisions finite on a flat path, or where nodes coincide
_REACH = 0.25  # of the distance between a node's neighbours; longer steps would kink the path
_SUFFICIENT_DECREASE = 0.25  # Armijo's share; strict, so that no node overshoots its valley


class PathOptions(Section):
    """How a path is sampled, started and stopped."""

    nodes: PositiveInteger = Field(21, ge=5, le=1000, description="Points along the path.")
    trial_paths: PositiveInteger = Field(
        4, le=1000, description="Initial paths; all but the first are perturbed at random."
    )
    seed: int = Field(0, ge=0, strict=True, description="Of the random perturbations.")
    path_tolerance: Number = Field(
        1e-4, gt=0, description="The path is final once its top changes by less, in hartree."
    )
    path_iterations: PositiveInteger = Field(60, description="Most deformations of one path.")


@dataclass(frozen=True)
class Path(Generic[P]):
    """The last nodes, and the energies of the nodes at every iteration."""

    nodes: list[P]
    profiles: list[Array]
    settled: bool

    def humps(self) -> list[int]:
        """Return the positions of the local maxima, the highest first."""
        e = self.profiles[-1]
        floor = e.min() + _RIPPLE * np.ptp(e)
        tops = [k for k in range(1, len(e) - 1) if max(floor, e[k - 1]) < e[k] >= e[k + 1]]
        return sorted(tops, key=lambda k: -e[k])

    def profile_rows(self) -> list[dict[str, Any]]:
        """List every node's energy, with its position from 0 to 1 along the path."""
        return [
            {"iteration": iteration, "position": k / (len(profile) - 1), "energy_hartree": energy}
            for iteration, profile in enumerate(self.profiles)
            for k, energy in enumerate(profile.tolist())
        ]


@dataclass(frozen=True)
class PathSearch(Generic[P]):
    """Paths over any kind of point, given two facts about the shape of its surface.

    Attributes:
        between: Gives the point a fraction of the way from one point to another.
        displacement: Gives the tangent vector at one point that leads to a nearby one.
    """

    between: Callable[[P, P, float], P]
    displacement: Callable[[P, P], Array]
    options: PathOptions

    def initial_nodes(self, start: P, middle: P, end: P) -> list[P]:
        """Return the lowest of several paths through ``middle`` or a random point near it."""
        rng, model = np.random.default_rng(self.options.seed), middle.preconditioner()
        noise = rng.normal(size=(self.options.trial_paths - 1, len(middle.gradient)))
        kicks = model.from_modes(model.to_modes(noise) / (abs(model.eigenvalues) + _SOFTEST))
        middles = [middle, *(middle.step(_PERTURBATION * k / np.linalg.norm(k)) for k in kicks)]
        trials = (self._sample([start, m, end], _TRIAL_POSITIONS) for m in middles)
        return self._redistribute(min(trials, key=lambda nodes: _energies(nodes).max()))

    def relax(self, nodes: Sequence[P]) -> Path[P]:
        """Deform a path with fixed ends until its highest energy stops changing."""
        nodes, profiles, quiet = list(nodes), [_energies(nodes)], 0
        while quiet < _QUIET_ITERATIONS and len(profiles) <= self.options.path_iterations:
            heights = (profiles[-1] - profiles[-1].min()) / max(np.ptp(profiles[-1]), _NEGLIGIBLE)
            triples = zip(nodes, nodes[1:], nodes[2:], heights[1:], strict=False)
            nodes = self._redistribute([nodes[0], *(self._lower(*t) for t in triples), nodes[-1]])
            profiles.append(_energies(nodes))
            change = abs(profiles[-1].max() - profiles[-2].max())
            quiet = quiet + 1 if change < self.options.path_tolerance else 0
        return Path(nodes, profiles, quiet == _QUIET_ITERATIONS)

    def continued(self, path: Path[P], changes: Iterable[Callable[[P], P]]) -> Path[P]:
        """Take a relaxed path through a series of surfaces; each change carries one node on.

        The series may be in geometry or in the strength of the interaction. The result has the
        profiles of the last surface.
        """
        for carry in changes:
            first, *inner, last = map(carry, path.nodes)
            first, last = (trust_region(end, 0, Controls()).point for end in (first, last))
            path = self.relax(self._redistribute([first, *inner, last]))
        return path

    def _lower(self, before: P, node: P, after: P, height: float) -> P:
        """Step downhill across the path: the lower the node, the less far."""
        back, ahead = self.displacement(node, before), self.displacement(node, after)
        # Taking the direction from the higher neighbour keeps kinks from growing.
        rises = np.array([before.energy, after.energy]) - node.energy
        weights = np.sort(abs(rises))[:: 1 if rises[1] > rises[0] else -1]
        if rises.prod() < 0:
            weights = (rises > 0).astype(float)
        model = node.preconditioner()
        slope, along = model.to_modes(np.array([node.gradient, weights @ [-back, ahead]]))
        softness = 1 / (abs(model.eigenvalues) + _SOFTEST)
        slope = slope - along * (softness * along @ slope) / max(softness @ along**2, TINY)
        step = -height * model.from_modes((softness * slope)[None])[0]
        reach = float(np.linalg.norm(ahead - back)) * _REACH
        step *= min(1.0, reach / max(float(np.linalg.norm(step)), TINY))
        for halvings in range(_HALVINGS):
            trial = node.step(step / 2**halvings)
            if (
                trial.energy - node.energy
                <= _SUFFICIENT_DECREASE * (node.gradient @ step) / 2**halvings
            ):
                return trial
        return node

    def _redistribute(self, nodes: list[P]) -> list[P]:
        """Space the nodes evenly on each side of the top, so that one of them measures it."""
        lengths = (
            np.linalg.norm([self.displacement(*p) for p in pairwise(nodes)], axis=1) + _NEGLIGIBLE
        )
        places, last = np.append(0, lengths.cumsum()), self.options.nodes - 1
        k = 1 + int(np.argmax(_energies(nodes[1:-1])))
        top = places[k] + self._distance_to_top(nodes[k - 1 : k + 2], lengths[k - 1 : k + 1])
        middle = np.clip(round(last * top / places[-1]), 1, last - 1)
        wanted = np.interp(range(1, last), [0, middle, last], [0, top, places[-1]])
        return self._sample(nodes, np.interp(wanted, places, range(len(nodes))))

    def _distance_to_top(self, triple: list[P], lengths: Array) -> float:
        """Take a Newton step along the path, no further than halfway to a neighbour."""
        before, node, after = triple
        along = self.displacement(node, after) - self.displacement(node, before)
        falls = node.energy - _energies([before, after])
        bend = max(2 * float((falls / lengths).sum()), _NEGLIGIBLE)
        return float(np.clip(node.gradient @ along / bend, -lengths[0] / 2, lengths[1] / 2))

    def _sample(self, nodes: list[P], positions: Array) -> list[P]:
        """Return both ends, and the points between at fractional positions in the list."""
        inner = [self.between(nodes[int(x)], nodes[int(x) + 1], x % 1) for x in positions]
        return [nodes[0], *inner, nodes[-1]]


def component_rows(curves: dict[str, Array]) -> list[dict[str, Any]]:
    """Project each curve that moves, shape (nodes, coordinates), on three principal components."""
    rows = []
    for name, curve in curves.items():
        u, values, _ = np.linalg.svd(curve - curve.mean(axis=0), full_matrices=False)
        if values[0] < _AT_REST:
            continue
        components = np.pad(u * values, ((0, 0), (0, 3)))[:, :3]
        components *= np.where(components[0] > 0, -1, 1)
        for position, row in zip(np.linspace(0, 1, len(curve)), components, strict=True):
            named = {f"component_{k}": float(value) for k, value in enumerate(row, start=1)}
            rows.append({"variable": name, "position": float(position), **named})
    return rows


def _energies(nodes: Sequence[P]) -> Array:
    return np.array([node.energy for node in nodes])

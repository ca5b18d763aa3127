"""Averaged orbitals for a whole scan, each point's carried from its neighbour's.

A *sheet* is what one start at one point, its *anchor*, leads to. The average has several minima,
so a sheet may end at a fold and fall to another, or may not hold the states that the search found.
Then further anchors are tried, and the sheet with the fewest such points is kept.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from saddlewalk.analysis.solutions import energy_order
from saddlewalk.arrays import Array
from saddlewalk.correlation.ensemble import (
    NO_WEIGHT,
    WIDTH,
    Ensemble,
    minimised,
    with_common_rotations,
)
from saddlewalk.fingerprint import AVERAGE, code_version
from saddlewalk.naming import digest
from saddlewalk.optimizers.machinery.walk import Outcome
from saddlewalk.progress import begin_point
from saddlewalk.properties.chosen import PointStates
from saddlewalk.search.site import Site
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.surfaces.carrying import carried_from
from saddlewalk.surfaces.frame import Frame
from saddlewalk.surfaces.nearest import density_matrix, natural_orbitals_of, with_roles
from saddlewalk.surfaces.wavefunction import Wavefunction, projection
from saddlewalk.tables import Row

_HELD = 0.5  # weight of a found state in the roots of the average, if it is one of them
_SMALL_TURN = 0.9  # least overlap of old and new active orbitals; such a step cannot have jumped
_SAME_MINIMUM = 1e-6  # hartree
_MOST_ANCHORS = 4  # each costs a pass over the scan


@dataclass(frozen=True, eq=False)
class Average:
    """One point of a sheet.

    Attributes:
        name: Of its checkpoint.
        roots: For each sector, the CI roots that have any weight, as rows.
        weights: For each sector, theirs.
        jumped: Whether the way back leads elsewhere than to the point that it came from.
        lost: For each sector, the found roots that it does not hold.
    """

    name: str
    orbitals: Array
    energy: float
    converged: bool
    roots: list[Array]
    weights: list[Array]
    jumped: bool
    lost: tuple[list[int], ...] = ()

    @classmethod
    def of(cls, site: Site, name: str, compute: Callable[[], Tree] | None = None) -> Average:
        """Return the average of this name. Without ``compute``, an earlier stage has kept it."""
        if compute is None:
            with site.store.reading():
                return cls.of(site, name, dict)
        tree = site.store.tree(name, "average", compute)
        shares = [tree["sectors"][str(k)] for k in range(len(tree["sectors"]))]
        roots, weights = (
            [np.array(share[key]) for share in shares] for key in ("roots", "weights")
        )
        return cls(
            name,
            tree["orbitals"],
            tree["energy"],
            tree["converged"],
            roots,
            weights,
            tree["jumped"],
        )

    @property
    def is_sound(self) -> bool:
        return self.converged and not self.jumped and not any(self.lost)

    def summary(self, sector: int) -> Row:
        """Return what later stages need to know of it."""
        lost = " ".join(map(str, self.lost[sector]))
        return {"name": self.name, "converged": self.converged, "jumped": self.jumped, "lost": lost}


Sheet = dict[int, Average]  # by position in the scan


def best_sheet(start: PointStates) -> Sheet:
    """Return the soundest sheet, or the lowest of equally sound ones. ``start`` is tried first."""
    anchors, sheets = [start.position], list[Sheet]()
    while len(sheets) < min(len(anchors), _MOST_ANCHORS):
        position = anchors[len(sheets)]
        # Beyond a jump lies another sheet, which may reach further back than the first went on.
        beyond = next((s[position] for s in sheets if s[position].jumped), None)
        here = start.at(position)
        first = replace(beyond, jumped=False) if beyond else _anchor(here)
        sheets.append(sheet := _spread(here, first))
        if not (unsound := [k for k, average in sheet.items() if not average.is_sound]):
            break
        further = [k for k in unsound if sheet[k].jumped] + [unsound[-1], unsound[0]]
        anchors = list(dict.fromkeys(anchors + [k for k in further if _found(start.at(k))]))
    return min(sheets, key=lambda sheet: _rank(list(sheet.values())))


def _rank(averages: list[Average]) -> tuple[int, object]:
    mean = float(np.mean([average.energy for average in averages]))
    return sum(not average.is_sound for average in averages), energy_order(mean)


def _found(here: PointStates) -> list[Wavefunction]:
    """Return the states that the search found, the lowest first."""
    states = sorted((s for s in here.chosen if s.found), key=lambda s: energy_order(s.energy))
    return [state.wavefunction for state in states]


def _anchor(here: PointStates) -> Average:
    """Start from the natural orbitals of all found states, and from those of the outer two."""
    states, surface = _found(here), here.site.surface(here.sectors[0])
    density = with_roles(np.mean([density_matrix(state) for state in states], 0), states[0])
    starts = [surface.layout.arrange(natural_orbitals_of(surface, density))]
    starts += [state.orbitals for state in dict.fromkeys([states[0], states[-1]])]
    keys = [state.key for state in here.chosen]
    averages = [
        _kept(here, (keys, k), partial(_minimum, here, start)) for k, start in enumerate(starts)
    ]
    return min(averages, key=lambda average: _rank([average]))


def _spread(anchor: PointStates, first: Average) -> Sheet:
    """Go outwards from the anchor. The sheet lists the points as they are reached."""
    grid, sheet, reached = anchor.grid, {anchor.position: first}, [anchor.position]
    for position in reached:
        ahead = [k for k in grid.neighbours[position] if k not in sheet]
        for k in sorted(ahead, key=grid.rank.__getitem__):
            behind, here, origin = anchor.at(position), anchor.at(k), sheet[position]
            source = behind.site.store.path(origin.name)
            sheet[k] = _kept(here, source, partial(_step, behind, origin, here))
            reached.append(k)
            begin_point(len(reached), len(grid.values))
    return sheet


def _step(behind: PointStates, origin: Average, here: PointStates) -> Tree:
    start = _carried(behind, origin.orbitals, here)
    tree, active = _minimum(here, start), here.site.surface(here.sectors[0]).layout.active
    kept = start[:, active].T @ here.site.basis_overlap @ tree["orbitals"][:, active]
    if np.linalg.svd(kept, compute_uv=False).min(initial=1) < _SMALL_TURN:
        back = _minimum(behind, _carried(here, tree["orbitals"], behind))
        tree["jumped"] = bool(abs(back["energy"] - origin.energy) > _SAME_MINIMUM)
    return tree


def _carried(old: PointStates, orbitals: Array, new: PointStates) -> Array:
    surface = new.site.surface(new.sectors[0])
    state = Wavefunction(surface.space, orbitals, np.eye(1, surface.basis.size)[0])
    return carried_from(old.site.system, state, surface).frame.orbitals


def _minimum(here: PointStates, orbitals: Array) -> Tree:
    counts = {here.site.surface(sector): len(sector.targets) for sector in here.sectors}
    members = with_common_rotations(counts)
    start = Ensemble(Frame(next(iter(members)), orbitals), members, WIDTH)
    walk = minimised(start)
    shares = [
        {name: getattr(share, name)[share.weights >= NO_WEIGHT] for name in ("roots", "weights")}
        for share in walk.point.shares
    ]
    return {
        "orbitals": walk.point.frame.orbitals,
        "energy": walk.point.energy,
        "converged": walk.outcome == Outcome.CONVERGED,
        "sectors": {str(k): share for k, share in enumerate(shares)},
        "jumped": False,
    }


def _kept(here: PointStates, source: object, compute: Callable[[], Tree]) -> Average:
    members = [(sector.space, len(sector.targets)) for sector in here.sectors]
    name = f"ensemble-{digest(source, members, code_version(AVERAGE))}.h5"
    average, lost = Average.of(here.site, name, compute), tuple[list[int], ...]([] for _ in members)
    for state in (state for state in here.chosen if state.found):
        own, k = state.wavefunction, here.sectors.index(state.sector)
        parts = projection(own, own.space, average.orbitals, here.site.basis_overlap)
        if np.square(average.roots[k] @ parts).sum() < _HELD:
            lost[k].append(state.goal.root)
    return replace(average, lost=lost)

"""What a campaign asks of the geometries, as plain data. It imports no PySCF."""

from __future__ import annotations

from saddlewalk.search.request import Plain
from saddlewalk.states import StateId

Held = tuple[tuple[int, ...], ...]  # bonds, angles and dihedrals, each by its atoms, from 0


class GeometryRequest(Plain):
    """The states to relax, the pairs to bring to a crossing, and what a scan holds meanwhile."""

    relaxed: tuple[StateId, ...] = ()
    crossings: tuple[tuple[StateId, StateId], ...] = ()
    held: Held = ()

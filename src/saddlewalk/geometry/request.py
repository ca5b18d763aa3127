"""What a campaign asks of the geometries, as plain data. It imports no PySCF."""

from __future__ import annotations

from saddlewalk.naming import slug
from saddlewalk.search.request import Named, Plain, Sector

Held = tuple[tuple[int, ...], ...]  # bonds, angles and dihedrals, each by its atoms, from 0
Wanted = tuple[int, int]  # a state, by the position of its sector in the plan, and its root


class GeometryRequest(Plain):
    """The states to relax, the pairs to bring to a crossing, and what a scan holds meanwhile."""

    relaxed: tuple[Wanted, ...] = ()
    crossings: tuple[tuple[Wanted, Wanted], ...] = ()
    held: Held = ()


def state_label(sector: Sector, root: int) -> str:
    """Return what the names of files call a state within its sector."""
    request = sector.request(root)
    # The number tells names apart that differ only in letters which a file's name cannot have.
    return (
        f"named{-root}-{slug(request.name)[:30]}" if isinstance(request, Named) else f"root{root}"
    )

"""Which state is the ground state. Whatever is measured from it asks here."""

from __future__ import annotations

from collections.abc import Iterable

from saddlewalk.analysis.solutions import energy_order
from saddlewalk.tables import Row


def ground_state(found: Iterable[Row], energy: str = "energy_hartree") -> Row | None:
    """Return the row of the state that lies lowest anywhere in the scan, requested or not.

    It is the ground state at every geometry, even where another one has dipped below it. A name
    gives way to the root that it repeats; otherwise the first of equal energies counts.

    Args:
        found: The rows of all chosen states that are not missing.
    """
    return min(found, key=lambda row: (energy_order(row[energy]), not row["root"]), default=None)

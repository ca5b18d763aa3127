"""The rows of a chosen state's nuclear gradient."""

from __future__ import annotations

from saddlewalk.failures import NotConvergedError
from saddlewalk.geometry.journeys import tracker_of
from saddlewalk.geometry.tracking import StateLostError
from saddlewalk.properties.chosen import Judged
from saddlewalk.tables import Rows


def gradient_rows(state: Judged) -> Rows:
    """Yield a row for each atom."""
    try:
        step = tracker_of(state, "gradient").first()
    except StateLostError:
        raise NotConvergedError("The state could not be converged as a gradient needs.") from None
    atoms = zip(step.molecule.symbols, step.gradient + 0.0, strict=True)
    for number, (symbol, (x, y, z)) in enumerate(atoms, start=1):
        row = {"atom_number": number, "element": symbol}
        yield "gradients", row | {"x_au": x, "y_au": y, "z_au": z}

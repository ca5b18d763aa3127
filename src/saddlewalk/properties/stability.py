"""Whether each state is stable towards the other irreps, and its response energies to them."""

from __future__ import annotations

import numpy as np

from saddlewalk.analysis.lower_symmetry import EXCITATIONS, NotComputedError, examine_other_irreps
from saddlewalk.properties.chosen import Judged
from saddlewalk.properties.declaration import Property
from saddlewalk.tables import OF_STATE, Rows, Table, counts, numbers, texts

_STABILITY = Table(
    "stability",
    (
        *OF_STATE,
        *texts("towards", "status"),
        *counts("index_real", "index_imag", "instabilities", "negative_excitations"),
        *texts("reason"),
        *counts("breaking_directions"),
    ),
)
_RESPONSES = Table(
    "responses",
    (
        *OF_STATE,
        *texts("towards"),
        *counts("number"),
        *numbers("value_hartree", "imaginary_hartree"),
    ),
)


def _rows(state: Judged) -> Rows:
    if state.sector.space["group"] == "C1":
        return
    try:
        if not state.found:
            raise NotComputedError("The state is missing.")
        blocks = examine_other_irreps(state.point)
    except NotComputedError as why:
        outcome = {"towards": "all", "status": "not computed", "reason": str(why)}
        yield "stability", outcome
        return
    for irrep, block in blocks.items():
        which = {"towards": irrep}
        status, reason = block.judged()
        found = {"index_real": block.index_real, "index_imag": block.index_imag}
        found |= {"instabilities": block.instabilities}
        found |= {"negative_excitations": len(block.lower_states)}
        found |= {"breaking_directions": block.breaking}
        known = found if block.settled else {}
        yield "stability", which | {"status": status, "reason": reason} | known
        if block.settled:
            positive = (block.frequencies.imag == 0) & (block.frequencies.real > 0)
            listed = ~positive | (np.cumsum(positive) <= EXCITATIONS)
            for k, w in enumerate(block.frequencies[listed], start=1):
                values = {"number": k, "value_hartree": w.real, "imaginary_hartree": w.imag}
                yield "responses", which | values


PROPERTY = Property((_STABILITY, _RESPONSES), of_state=_rows)

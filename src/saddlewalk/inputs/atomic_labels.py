"""Names of atomic orbitals, such as ``O 2p`` or ``C1 2px``."""

from __future__ import annotations

import re
from typing import NamedTuple

from saddlewalk.inputs.elements import element
from saddlewalk.inputs.text import quoted

_LABEL = re.compile(r"([a-z]{1,2})([1-9][0-9]{0,3})? ([1-7][spdf])_?([-+^xyz0-9]{0,6})")


class AtomicLabel(NamedTuple):
    """Atomic orbitals of one shell.

    Attributes:
        atom: The atom's place in the geometry, from 1; empty for every atom of the element.
        component: Such as ``x`` or ``z^2``; empty for the whole shell.
    """

    element: str
    atom: str
    shell: str
    component: str

    def __str__(self) -> str:
        return f"{self.element}{self.atom} {self.shell}{self.component}"

    def covers(self, other: AtomicLabel) -> bool:
        """Whether ``other`` is one of the orbitals that this label names."""
        return all(
            own.replace("^", "") in ("", its.replace("^", ""))
            for own, its in zip(self, other, strict=True)
        )


def parse_atomic_label(text: str) -> AtomicLabel:
    """Read a label. It is never a pattern."""
    if not (match := _LABEL.fullmatch(" ".join(text.lower().split()))):
        raise ValueError(
            f"{quoted(text)} is not an atomic orbital. Write the element and the shell, as in "
            "'O 2p' or 'O 2px'; 'C3 2p' is on the third atom of the geometry alone."
        )
    return AtomicLabel(element(match[1]), match[2] or "", match[3], match[4])

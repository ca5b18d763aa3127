"""The text of XYZ files, in ångström, and of Molden files of vibrations."""

from __future__ import annotations

from collections.abc import Sequence

from saddlewalk.arrays import BOHR_IN_ANGSTROM, Array
from saddlewalk.geometry.vibrations import Mode
from saddlewalk.inputs.elements import SYMBOLS

FOLDER = "geometries"


def xyz_frame(symbols: Sequence[str], positions: Array, title: str) -> str:
    """Return one geometry, given in bohr. Ten decimals keep its symmetry for the next run."""
    atoms = _lines(BOHR_IN_ANGSTROM * positions, symbols)
    return f"{len(symbols)}\n{' '.join(title.split())}\n{atoms}"


def molden_modes(symbols: Sequence[str], positions: Array, modes: Sequence[Mode]) -> str:
    """Return the sections from which Molden, Jmol and Avogadro animate vibrations, in bohr."""
    wavenumbers = "".join(f"{mode.wavenumber:12.4f}\n" for mode in modes)
    motions = "".join(f"vibration {k}\n{_lines(m.motion)}" for k, m in enumerate(modes, start=1))
    atoms = [f"{s:2} {k:4} {SYMBOLS.index(s) + 1:3}" for k, s in enumerate(symbols, start=1)]
    return (
        f"[Molden Format]\n[Atoms] AU\n{_lines(positions, atoms)}[FREQ]\n{wavenumbers}"
        f"[FR-COORD]\n{_lines(positions, symbols)}[FR-NORM-COORD]\n{motions}"
    )


def _lines(vectors: Array, symbols: Sequence[str] = ()) -> str:
    labels = [f"{symbol:2}" for symbol in symbols] or [""] * len(vectors)
    rounded = vectors.round(10) + 0.0  # no -0.0
    return "".join(
        f"{label} {x:16.10f} {y:16.10f} {z:16.10f}\n"
        for label, (x, y, z) in zip(labels, rounded, strict=True)
    )

"""Contour pictures of active orbitals, each on the plane that shows most of it."""

from __future__ import annotations

import io
import itertools
import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pyscf.data.radii import COVALENT
from pyscf.gto import charge

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.reporting.files import write_atomically
from saddlewalk.reporting.plots.style import FAINT, INK, house_style

_POINTS = 90  # along each side
_MARGIN = 3.5  # bohr around the atoms
_RADII = 1.9  # or this many root-mean-square radii of the most diffuse orbital, if that is more
_HEIGHT = 1.0  # bohr, of the cut that lies above a plane of atoms
_LEVELS = np.array([0.02, 0.04, 0.08, 0.16, 0.32])  # bohr^(−3/2)
_SHADES = ["#005A8D", "#2F8BC0", "#73B2D6", "#AED2E7", "#DCECF5", "white"]
_SHADES += ["#FAE8DA", "#F3C9A8", "#E9A36C", "#DC772B", "#AA4B00"]
_PER_ROW = 6
_PANEL = 1.45  # inches
_FIXED_AXES = ("C2v", "D2", "D2h", "Coov", "Dooh")


class _Cut(NamedTuple):
    """A plane along two of the molecule's axes, at some height on the third."""

    name: str
    axes: tuple[int, int, int]
    height: float = 0.0


_CUTS = (
    _Cut("face on", (0, 1, 2)),
    _Cut("edge on", (0, 2, 1)),
    _Cut("1 bohr above", (0, 1, 2), _HEIGHT),
)


def draw_orbitals(
    path: Path, molecule: Molecule, orbitals: Array, titles: list[str], caption: str
) -> None:
    """Write a PNG with one panel for each column, and keep the caption beside it."""
    frame, centre = _frame(molecule)
    atoms = (np.array(molecule.coordinates) - centre) @ frame.T
    mol = molecule.to_pyscf()
    with mol.with_common_origin(centre):
        radii = np.sqrt((orbitals * (mol.intor("int1e_r2") @ orbitals)).sum(axis=0))
    reach = np.maximum(abs(atoms).max(axis=0)[:2] + _MARGIN, _RADII * radii.max())
    x, y = np.meshgrid(*(np.linspace(-side, side, _POINTS) for side in reach))
    values = []
    for cut in _CUTS:
        grid = np.stack([x, y, np.full_like(x, cut.height)], axis=-1) @ frame[list(cut.axes)]
        values.append(mol.eval_gto("GTOval", grid.reshape(-1, 3) + centre) @ orbitals)
    # Earlier cuts are easier to read, and win a tie.
    best = np.argmax([(v**2).sum(axis=0) * 0.95**k for k, v in enumerate(values)], axis=0)
    with house_style(None):
        figure, panels = _panels(len(titles), y.max() / x.max())
        for k, (panel, title) in enumerate(zip(panels, titles, strict=True)):
            _contours(panel, x, y, values[best[k]][:, k].reshape(x.shape))
            _skeleton(panel, molecule.symbols, atoms[:, _CUTS[best[k]].axes])
            panel.set_title(f"{title}\n{_CUTS[best[k]].name}", y=1, pad=3)
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=170)
    write_atomically(path, image.getvalue())
    write_atomically(path.with_suffix(".txt"), caption)


def _frame(molecule: Molecule) -> tuple[Array, Array]:
    """Return the axes as rows, the longest first, and an origin that lies among the heavy atoms."""
    positions = np.array(molecule.coordinates)
    weights = np.array([charge(symbol) ** 2 for symbol in molecule.symbols])
    centre = np.average(positions, axis=0, weights=weights)
    spread = np.sqrt(weights)[:, None] * (positions - centre)
    fixed = molecule.group in _FIXED_AXES
    axes = np.array(molecule.axes) if fixed else np.linalg.svd(spread)[2]
    axes = axes[np.argsort(-((spread @ axes.T) ** 2).sum(axis=0).round(4), kind="stable")]
    along = (positions - centre) @ axes[0]
    return axes, centre + axes[0] * (along.min() + along.max()) / 2


def _panels(count: int, aspect: float) -> tuple[Figure, list[Axes]]:
    rows = math.ceil(count / _PER_ROW)
    columns = math.ceil(count / rows)
    height = _PANEL * aspect + 0.4
    figure = Figure(figsize=(_PANEL * columns, height * rows))
    share = 0.96 * _PANEL * aspect / height
    panels = []
    for row, column in (divmod(k, columns) for k in range(count)):
        box = (column + 0.02) / columns, (rows - row - 0.98) / rows, 0.96 / columns, share / rows
        panels.append(figure.add_axes(box))
        panels[-1].set_axis_off()
    return figure, panels


def _contours(panel: Axes, x: Array, y: Array, values: Array) -> None:
    levels = _LEVELS * min(1, abs(values).max() / _LEVELS[-1])  # so that a diffuse orbital shows
    edges = [-1e6, *-levels[::-1], *levels, 1e6]
    panel.contourf(x, y, values, levels=np.unique(edges), colors=_SHADES)


def _skeleton(panel: Axes, symbols: tuple[str, ...], atoms: Array) -> None:
    radii = [COVALENT[min(charge(symbol), len(COVALENT) - 1)] for symbol in symbols]
    for a, b in itertools.combinations(range(len(atoms)), 2):
        if np.linalg.norm(atoms[a] - atoms[b]) < 1.4 * (radii[a] + radii[b]):
            panel.plot(*atoms[[a, b], :2].T, color=FAINT, linewidth=0.8)
    disc = {"boxstyle": "circle,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.8}
    for symbol, (x, y, _) in zip(symbols, atoms, strict=True):
        panel.text(x, y, symbol, size=6, color=INK, ha="center", va="center", bbox=disc)

"""The look of the figures: type sizes for print, the palette, and the identities' markers."""

from __future__ import annotations

import logging
from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
import matplotlib.style
from fontTools import subset  # which Matplotlib requires
from matplotlib.lines import Line2D
from matplotlib.rcsetup import cycler

INK = "0.15"
FAINT = "0.7"
# Okabe and Ito's palette, with a wine red in place of the yellow, which fades on white.
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#882255"]
MARKERS = {"confirmed": "o", "doubtful": "^", "missing": "x"}
MARKER_SIZE = 4.0

_LAYOUT_TABLES = ("GDEF", "GPOS", "GSUB", "MATH")  # of a font
_DEFAULTS: dict[str, Any] = {
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.1,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
}
# What a chosen style may not change: type that fits the column, and reproducible files.
_FIXED: dict[str, Any] = {
    **dict.fromkeys(["font.size", "axes.labelsize", "axes.titlesize", "figure.labelsize"], 8),
    **dict.fromkeys(["xtick.labelsize", "ytick.labelsize", "legend.fontsize"], 7),
    "font.family": "DejaVu Sans",  # ships with Matplotlib, so it is the same everywhere
    "axes.formatter.useoffset": False,
    "axes.titley": 1.0,  # or else every drawing measures the ticks to place the title there
    "figure.constrained_layout.hspace": 0.05,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "pdf.fonttype": 42,
    "svg.fonttype": "path",
    "svg.hashsalt": "saddlewalk",
    "savefig.dpi": 300,
}


def house_style(name: str | None) -> AbstractContextManager[None]:
    """Apply the style for a block of drawing, whatever the user's matplotlibrc says."""
    # fontTools warns about the dates in Matplotlib's own fonts whenever it embeds one.
    logging.getLogger("fontTools.ttLib.tables._h_e_a_d").setLevel(logging.ERROR)
    # Matplotlib places each glyph itself, and subsetting these tables is a quarter of all drawing.
    dropped = getattr(subset.Options, "_drop_tables_default", [])
    dropped += [table for table in _LAYOUT_TABLES if table not in dropped]
    return mpl.style.context(["default", _DEFAULTS, name or {}, _FIXED])


def colour(position: int) -> Any:
    """Return the colour of the series at this position; the style's colours repeat."""
    colours = mpl.rcParams["axes.prop_cycle"].by_key()["color"]
    return colours[position % len(colours)]


def identity_marker(identity: str, ink: Any = INK, size: float = MARKER_SIZE) -> dict[str, Any]:
    """Return the keywords of ``plot`` for an identity. Only a confirmed point is filled."""
    return {
        "linestyle": "none",
        "marker": MARKERS[identity],
        "markersize": size * (0.9 if identity == "confirmed" else 1.2),
        "markeredgewidth": min(0.8, size / 5) * (1.5 if identity == "missing" else 1),
        "markeredgecolor": ink,
        "markerfacecolor": ink if identity == "confirmed" else "white",
        "zorder": 3 if identity == "confirmed" else 4,
    }


def key(**look: Any) -> Line2D:
    """Return a sample line or marker for a legend."""
    return Line2D([], [], **look)

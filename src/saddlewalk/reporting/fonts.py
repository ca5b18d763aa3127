"""Letters that the figures' font lacks, such as Chinese ones, and other fonts that have them."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

_OWN = str(Path(mpl.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))


def lend_fonts(drawing: Artist) -> None:
    """Set each label that needs it in another font. Mathtext takes no list to fall back on."""
    for label in drawing.findobj(Text):
        if _lacking(text := label.get_text()) and (font := _font_for(text)):
            label.get_fontproperties().set_file(font)


def can_draw(text: str) -> bool:
    """Tell whether some font on this machine has a text's letters."""
    return not _lacking(text) or _font_for(text) is not None


def _lacking(text: str) -> set[str]:
    return set() if text.isascii() else set("".join(text.split())) - _letters(_OWN)


def _font_for(text: str) -> str | None:
    """Return the file that has all the letters that we lack, and the most of the others."""
    lacking = _lacking(text)
    able = [file for file in _installed() if lacking <= _letters(file)]
    return max(able, key=lambda file: len(_letters(file) & set(text)), default=None)


@cache
def _installed() -> list[str]:
    """List the fonts, upright ones first. Matplotlib's own list misses those added since."""
    return sorted(font_manager.findSystemFonts(), key=lambda file: ("Regular" not in file, file))


@cache
def _letters(file: str) -> frozenset[str]:
    try:
        font = FT2Font(file)
    except (OSError, RuntimeError):
        return frozenset()
    return frozenset(map(chr, font.get_charmap()) if font.scalable else ())

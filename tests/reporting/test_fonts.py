"""A name in a script that the figures' own font lacks."""

import re
import string

import pytest
from cases import campaign, diatomic, run_tables
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from saddlewalk.cli.summary import print_summary
from saddlewalk.reporting import figures
from saddlewalk.reporting.plots import curves
from saddlewalk.reporting.report import write_report

NAME = "激发态"


def write_font(path):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 700))
    pen.lineTo((800, 0))
    pen.closePath()
    letters = {ord(letter): f"g{ord(letter)}" for letter in NAME + string.ascii_letters + " ()"}
    glyphs = dict.fromkeys([".notdef", *letters.values()], pen.glyph())
    font = FontBuilder(1000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap(letters)
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (900, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Tents", "styleName": "Regular", "psName": "Tents"})
    font.setupOS2(sTypoAscender=800, sTypoDescender=-200, sxHeight=500, sCapHeight=700)
    font.setupPost()
    font.save(path)
    return str(path)


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("installed", [True, False])
def test_it_is_drawn_in_another_font_or_else_reported(installed, tmp_path, monkeypatch, capsys):
    mapping = campaign(diatomic("H", "H", 1.4), "sto-3g", {}, {"A1": 2})
    run_tables(mapping | {"states": [{"name": NAME, "excite": "1 -> 2"}]}, tmp_path)
    files = [write_font(tmp_path / "tents.ttf")] * installed
    monkeypatch.setattr("saddlewalk.reporting.fonts._installed", lambda: files)
    monkeypatch.setattr(figures, "kinds", lambda: [curves])
    figures.draw_figures(tmp_path)
    drawing = (tmp_path / "figures" / f"{curves.NAME}.svg").read_text("utf-8")
    assert (len(set(re.findall(r"#Tents-\w+", drawing))) >= len(NAME)) == installed
    print_summary(tmp_path)
    for text in (capsys.readouterr().out, write_report(tmp_path).read_text("utf-8")):
        assert ("No font on this machine" in text) != installed

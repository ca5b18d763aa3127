import base64
import json
from html.parser import HTMLParser

import pandas as pd
import pytest

from saddlewalk.reporting.files import read_table, write_table
from saddlewalk.reporting.methods import describe_methods
from saddlewalk.reporting.report import write_report
from saddlewalk.reporting.results import Results
from saddlewalk.reporting.terms import Term
from saddlewalk.reporting.trust import assess

EXCITED = Term(1, "Sigma+", 2)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)

    def values(self, name):
        return [attrs[name] for _, attrs in self.tags if name in attrs]


def edit(folder, name, change):
    path = folder / "tables" / f"{name}.csv"
    write_table(change(read_table(path)), path)


def test_the_title_stays_text_and_links_stay_inside(make_results, awkward_title):
    page = Page(write_report(make_results(title=awkward_title)))
    assert "script" not in dict(page.tags)
    assert page.texts.count(awkward_title) >= 2
    assert set(page.values("href")) <= {"data:,", *(f"#{name}" for name in page.values("id"))}


def test_figures_and_orbitals_are_embedded(make_results):
    folder = make_results(scan={})
    files = {"curves.svg": b"<svg/>", "orbitals/1_Sigma+_2.png": b"orbitals", "mine.png": b"mine"}
    (folder / "figures" / "orbitals").mkdir(parents=True)
    for name, content in files.items():
        (folder / "figures" / name).write_bytes(content)
    sources = Page(write_report(folder)).values("src")
    assert [base64.b64decode(source.partition(",")[2]) for source in sources] == [*files.values()]


def test_the_states_table_alone_is_enough(make_results):
    folder = make_results()
    for path in (folder / "tables").iterdir():
        if path.stem != "states":
            path.unlink()
    assert "At some points" in Page(write_report(folder)).texts


@pytest.mark.parametrize(
    ("verdicts", "answer"),
    [
        (["proper", "proper"], "Yes"),
        (["proper", "partial"], "With care"),
        (["proper", "improper"], "At some points"),
        (["unconverged", "failed"], "No"),
    ],
)
def test_the_answer_follows_the_verdicts(make_results, verdicts, answer):
    folder = make_results(scan={"R": [3.0, 4.0]}, verdicts=verdicts)
    assert assess(Results(folder), EXCITED).answer == answer


def test_every_doubtful_point_has_its_reason(make_results):
    doubts = {doubt.kind: doubt for doubt in assess(Results(make_results()), EXCITED).doubts}
    assert list(doubts) == ["not-found", "unsurveyed"]
    assert doubts["unsurveyed"].where == "2 of 10 points: R = 3.5 to 4 bohr"
    assert [row[1] for row in doubts["unsurveyed"].reasons.rows] == 2 * [
        "The point is partial. LiH"
    ]


@pytest.mark.parametrize("scan", [{}, {"R": [3.0, 4.0]}])
def test_a_recorded_doubt_is_shown_where_it_arose(make_results, scan):
    folder = make_results(scan=scan, verdicts=[])
    assert assess(Results(folder), EXCITED).answer == "Yes"
    row = {"R": 4.0} if scan else {}
    row |= EXCITED._asdict() | {"kind": "order", "description": "It lies 2 mEh too low."}
    write_table(pd.DataFrame([row]), folder / "tables" / "doubts.csv")
    trust = assess(Results(folder), EXCITED)
    (doubt,) = trust.doubts
    assert (trust.answer, doubt.kind) == ("With care", "order")
    assert doubt.where == ("1 of 2 points: R = 4 bohr" if scan else "")
    assert doubt.reasons.rows[0][-1] == "It lies 2 mEh too low."


def test_the_first_release_kept_its_doubts_in_the_reason(make_results):
    folder = make_results(scan={}, verdicts=[])
    reason = "Stable. Ambiguous: a solution 1.5 mEh below fits too. One zero mode."
    edit(folder, "states", lambda table: table.assign(reason=reason))
    (doubt,) = assess(Results(folder), EXCITED).doubts
    assert doubt.reasons.rows[0][-1] == "Ambiguous: a solution 1.5 mEh below fits too."


def test_a_jump_is_a_doubt_but_the_next_cut_is_not_a_jump(make_results):
    folder = make_results(scan={"R": [3.0, 4.0, 5.0], "angle": [90.0, 100.0]}, verdicts=[])
    edit(folder, "states", lambda t: t.assign(branch=((t["R"] == 5) & (t["angle"] == 90)) * 1))
    (doubt,) = assess(Results(folder), EXCITED).doubts
    reason = "Not a continuation of the solution at R = 4 bohr, angle = 90°."
    assert [list(map(str, row)) for row in doubt.reasons.rows] == [["5", "90", reason]]


def test_competitors_are_capped_and_the_report_says_so(make_results):
    folder = make_results(scan={})
    edit(folder, "solutions", lambda table: pd.concat([table, *9 * [table[~table["chosen"]]]]))
    assert "the best 3 of 10" in "".join(Page(write_report(folder)).texts)


@pytest.mark.parametrize(
    ("optimizers", "authors"),
    [
        (["trust-region"], []),
        (["bfgs", "mountain-pass"], ["Hoffmann", "Cancès"]),
        (["fixed-point-a1", "descent-lowdin", "bacalis"], ["Mukherjee", "Bacalis"]),
    ],
)
def test_methods_cite_what_was_used_and_nothing_else(make_results, optimizers, authors):
    path = make_results(scan={}) / "campaign.json"
    edit(path.parent, "runs", lambda _: pd.DataFrame({"optimizer": optimizers, "start": "mp2"}))
    campaign = {"states": [{"optimizers": [{"name": "line-search", "label": "bfgs"}]}]}
    path.write_text(json.dumps(json.loads(path.read_text()) | {"campaign": campaign}))
    paragraph, references = describe_methods(Results(path.parent))
    assert "starting guess mp2." in paragraph
    assert len(references) == len(authors) + 2
    for author in ["Sun", "Golab", *authors]:
        (position,) = (i for i, reference in enumerate(references, 1) if author in reference)
        assert f"[{position}]" in paragraph

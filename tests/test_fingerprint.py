"""Which edits of the package make a campaign compute again."""

import shutil

import pytest

from saddlewalk.fingerprint import PACKAGE, PROPERTIES, SEARCH, STUDIES, code_version

KINDS = {"search": SEARCH, "properties": PROPERTIES, "studies": STUDIES}


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.mark.parametrize("damage", ["", "[1, 2]", "3", "{}"])
def test_the_cache_changes_no_fingerprint(damage, tmp_path):
    first, again = (code_version.__wrapped__(("linalg",)) for _ in range(2))
    (file,) = tmp_path.glob("cache/saddlewalk/*")
    file.write_text(damage)
    assert first == again == code_version.__wrapped__(("linalg",))


@pytest.mark.parametrize(
    ("file", "old", "new", "changed"),
    [
        ("optimizers/newton.py", "Walk to a nearby", "Go to a nearby", set()),
        ("optimizers/newton.py", "import annotations\n", "import annotations  # why\n\n", set()),
        ("optimizers/newton.py", "Newton’s method", "the Newton–Raphson method", set()),
        ("optimizers/newton.py", "controls: Controls) -> Walk[P]", "controls) -> Walk", set()),
        ("optimizers/trust_region.py", "shrank to nothing", "vanished", set()),
        ("search/runs.py", "Resuming %s", "Carrying on with %s", set()),
        ("reporting/sheets.py", "STATES_PER_SHEET = 4", "STATES_PER_SHEET = 3", set()),
        (
            "studies/hylleraas.py",
            "import annotations\n",
            "import annotations\nX = 1\n",
            {"studies"},
        ),
        ("properties/listed_configurations.py", "weight**0.5", "weight", {"properties"}),
        (
            "optimizers/newton.py",
            "abs(modes.curvatures))",
            "modes.curvatures)",
            {"search", "studies"},
        ),
        ("linalg/subspace.py", "DENSE_LIMIT = 200", "DENSE_LIMIT = 201", {"search", "studies"}),
    ],
)
def test_only_a_change_to_the_numbers_counts(file, old, new, changed, tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "copy", ignore=shutil.ignore_patterns("*.pyc"))
    text = (copy / file).read_text("utf-8")
    assert old in text
    (copy / file).write_text(text.replace(old, new), "utf-8")
    assert {k for k, v in KINDS.items() if code_version(v, copy) != code_version(v)} == changed

"""Which edits of the package make a campaign compute again."""

import os
import re
import shutil

import pytest
from running import H2, calculations, run_words, succeed

from saddlewalk.fingerprint import (
    JUDGEMENT,
    NUMERICS,
    PACKAGE,
    PROPERTIES,
    STUDIES,
    WORDING,
    code_version,
    sources,
)

KINDS = {"search": NUMERICS, "judgement": JUDGEMENT, "properties": PROPERTIES, "studies": STUDIES}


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
        ("search/walking.py", "Resuming %s", "Carrying on with %s", set()),
        ("wording.py", "is one state", "is a single state", set()),
        ("analysis/thresholds.py", "PURE = 0.7", "PURE = 0.8", {"judgement", "studies"}),
        ("search/rules.py", "    align_components,\n", "", {"judgement", "studies"}),
        ("analysis/start_thresholds.py", "SHAKE = 0.25", "SHAKE = 0.3", {"search", "studies"}),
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


def test_the_numerics_import_nothing_that_they_leave_out():
    left_out = {*JUDGEMENT, *WORDING, *PROPERTIES}
    assert all(sources((part,)) for part in left_out)
    for path in sources(NUMERICS):
        found = re.findall(r"from saddlewalk\.([\w.]+) import (\w*)", path.read_text("utf-8"))
        modules = {name for module, first in found for name in (module, f"{module}.{first}")}
        assert not {name.replace(".", "/") for name in modules} & left_out, path


@pytest.mark.slow
def test_new_words_recompute_nothing_and_a_new_judgement_no_run(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "src" / "saddlewalk")
    for name in ("Snakefile", "workflow", "envs"):
        (tmp_path / name).symlink_to(PACKAGE.parents[1] / name)
    folder, environment = tmp_path / "h2", os.environ | {"PYTHONPATH": str(copy.parent)}

    def computed_after(file, old, new):
        (copy / file).write_text((copy / file).read_text("utf-8").replace(old, new), "utf-8")
        before = calculations(folder)
        succeed(run_words(folder, "--cores", 1, mapping=H2), env=environment)
        return [name for name, mark in calculations(folder).items() if before.get(name) != mark]

    assert computed_after("__init__.py", "", "")
    jobs = {path: path.stat().st_mtime_ns for path in folder.glob("checkpoints/jobs/*/*.h5")}
    assert computed_after("wording.py", "Both indices", "The two indices") == []
    assert jobs == {
        path: path.stat().st_mtime_ns for path in folder.glob("checkpoints/jobs/*/*.h5")
    }
    assert "The two indices" in (folder / "tables" / "states.csv").read_text("utf-8")
    verdicts = computed_after("analysis/thresholds.py", "PURE = 0.7", "PURE = 0.71")
    assert verdicts
    assert all(re.search(r"-root\d-\w{12}\.h5$", name) for name in verdicts)

"""The benchmark on QUEST matches states by symmetry, character and order, whatever their energy."""

import pandas as pd
import pytest

from saddlewalk.bundle import ROOT


def roots_matched(name, characters, folder, monkeypatch):
    """Return the root that each transition gets, if the singlets of its irrep have these words."""
    monkeypatch.syspath_prepend(ROOT / "benchmarks" / "quest")
    from campaigns import SPACES, ground_symmetry
    from matching import matched

    (space,) = (space for space in SPACES if space["name"] == name)
    ground, irrep = ground_symmetry(space)[1], space["transitions"][0]["irrep"]
    table = pd.DataFrame(
        [(ground, 1, "ground state")]
        + [(irrep, root, words) for root, words in enumerate(characters, 1 + (irrep == ground))],
        columns=["irrep", "root", "character"],
    ).assign(multiplicity=1)
    (folder / "tables").mkdir()
    table.assign(extent_change_bohr2=0.0).to_csv(folder / "tables/properties.csv", index=False)
    states = table.drop(columns="character").assign(identity="confirmed", doubts="")
    states.to_csv(folder / "tables/states.csv", index=False)  # with no energy to go by
    return [row.get("root") for row in matched(space, folder)]


@pytest.mark.parametrize(
    ("name", "characters", "roots"),
    [
        ("furan-1", ["π→Rydberg", "π→Rydberg", "π→Rydberg"], [1, 2]),
        ("furan-1", ["σ→π*", "π→Rydberg"], [2, None]),
        ("furan-2", ["π→Rydberg", "π→π*/Rydberg mixture"], [2, 1]),
        ("acrolein-3", ["n→Rydberg", "π→π*", "π→π*"], [4]),  # acrolein-2 has the first π→π*
        ("acrolein-3", ["π→π*", "n→Rydberg"], [None]),
        ("acrolein-3", ["n→Rydberg", "n→Rydberg", "π→π*"], [None]),
    ],
)
def test_character_and_then_order_decide(name, characters, roots, tmp_path, monkeypatch):
    assert roots_matched(name, characters, tmp_path, monkeypatch) == roots

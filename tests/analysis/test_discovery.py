import pytest

from saddlewalk.analysis.discovery import discovery_curve, saturation
from saddlewalk.wording import in_words


def test_the_curve_rises_at_each_new_solution_and_runs_to_the_last_start():
    assert discovery_curve(["a", None, "a", "b", "a"]) == [(0, 0), (1, 1), (4, 2), (5, 2)]


@pytest.mark.parametrize(
    ("ends", "missed", "doubt"),
    [
        ("ab" * 20, 0, None),
        ("ab" * 20 + "cc", 0, "start 41 still found a new solution"),
        ("c" + "ab" * 20, 0, "1 of the solutions turned up only once"),
        ("ab" * 20, 2, "missed 2"),
        ("aaaa", 0, "only 4 starts converged"),
        ([None] * 50, 0, "only 0 starts converged"),
    ],
)
def test_a_census_is_saturated_only_without_any_doubt(ends, missed, doubt):
    result = saturation(ends, missed)
    assert result.saturated == (doubt is None)
    assert (doubt or "Saturated") in in_words([result.finding])

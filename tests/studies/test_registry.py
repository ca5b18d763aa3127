import math

import pytest

from saddlewalk.errors import InputError
from saddlewalk.studies.registry import STUDIES, read_options, run_study


@pytest.mark.parametrize("name", [name for name in STUDIES if name != "helium-hylleraas"])
def test_plots_name_existing_columns_and_quantities_are_finite(name):
    result = run_study(name, {})
    assert all(
        type(value) is float and math.isfinite(value) for value in result.quantities.values()
    )
    assert result.plots
    for plot in result.plots:
        assert {plot.x, *plot.y, plot.group} - {None} <= set(result.tables[plot.table].columns)


@pytest.mark.parametrize(
    ("name", "options", "place", "advice"),
    [
        ("relich", {}, "study.name", "Did you mean 'rellich'"),
        ("two-state-model", {"weight": [1, 1]}, "study.weight", "Did you mean 'weights'"),
        ("two-state-model", {"weights": [1, 0.01]}, "study.weights", "larger weight"),
        ("two-state-model", {"gap": 2}, "study.gap", "less than 1"),
        ("rellich", {"start": [0.1, math.nan]}, "study.start[1]", "finite"),
        ("helium-hylleraas", {"lower_exponents": [0.3]}, "study.lower_exponents[0]", "1.4"),
        ("hydrogen-flipped-root", {"starts": [[-1, 1, 1]]}, "study.starts[0][0]", "0.01"),
        ("hydrogen-flipped-root", {"starts": [[0.5, 1, 0]]}, "study.starts", "linearly dependent"),
    ],
)
def test_bad_options_name_the_key_and_the_fix(name, options, place, advice):
    with pytest.raises(InputError, match=advice) as raised:
        read_options(name, options)
    assert raised.value.place == place

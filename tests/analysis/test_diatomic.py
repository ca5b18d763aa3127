import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.analysis.diatomic import fit_constants

MASS, DEPTH, BOND = 1606.0, 0.09, 3.0


def morse(distances, steepness):
    energies = DEPTH * (1 - np.exp(-steepness * (distances - BOND))) ** 2 - 8
    exact = BOND, -8, steepness * np.sqrt(2 * DEPTH / MASS), steepness**2 / (2 * MASS)
    return fit_constants(distances, energies, int(energies.argmin()), MASS), exact


def test_a_fine_scan_gives_morses_constants():
    (constants, errors, _), exact = morse(np.arange(2.03, 4, 0.1), 0.6)
    assert constants == pytest.approx(exact, rel=1e-5)
    assert errors.anharmonicity < 1e-2 * constants.anharmonicity


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.floats(0.4, 1.4), st.floats(0.05, 0.4), st.floats(-0.4, 0.4), st.integers(5, 12), st.data()
)
def test_the_uncertainty_covers_the_error(steepness, step, offset, count, data):
    before = data.draw(st.integers(1, min(count - 2, 4)))
    fit, exact = morse(BOND + step * (np.arange(count) - before + offset), steepness)
    if fit:  # declining to answer is honest too
        assert (abs(np.subtract(fit[0], exact)) <= np.add(fit[1], 1e-12)).all()


@pytest.mark.parametrize("jump", [1e-7, 1e-6, 1e-5, 1e-4, 1e-3])
@pytest.mark.parametrize("place", [2.9, 3.0, 3.1, 3.2])
def test_a_hidden_jump_shows_in_the_uncertainty(jump, place):
    distances = np.arange(2.63, 3.5, 0.1)
    energies = 0.03 * (distances - BOND) ** 2 + jump * (distances > place)
    fit = fit_constants(distances, energies, int(energies.argmin()), MASS)
    assert fit or jump > 1e-5
    assert not fit or abs(fit.values.frequency - (0.06 / MASS) ** 0.5) < fit.errors.frequency

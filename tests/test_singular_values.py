"""What is built on the singular values agrees with SciPy, also when LAPACK's fast driver fails."""

from unittest import mock

import numpy as np
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.linalg.singular_values import null_space


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 5), st.integers(1, 5), st.integers(0, 5), st.booleans())
def test_the_null_space_is_scipys(rows, columns, rank, fails):
    kept = min(rows, columns, rank)
    matrix = np.zeros((rows, columns))
    matrix[:kept] = np.random.default_rng(rank).normal(size=(kept, columns))
    driver = mock.Mock(side_effect=np.linalg.LinAlgError) if fails else np.linalg.svd
    with mock.patch.object(np.linalg, "svd", driver):
        found = null_space(matrix)
    expected = scipy.linalg.null_space(matrix)
    assert found.shape == (columns, columns - kept)
    np.testing.assert_allclose(found @ found.T, expected @ expected.T, atol=1e-10)

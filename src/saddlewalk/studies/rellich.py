"""Rellich's matrix (Cancès, Galicher and Lewin, eq. 12): the lowest root 2 is not stationary."""

import numpy as np

from saddlewalk.studies.result import StudyOptions, StudyResult
from saddlewalk.studies.sine_matrix import SineMatrix, compare_schemes

MODEL = SineMatrix(("x", "y"), np.array([[[-1.0, 0.0], [0.0, 1.0]], [[0.0, 1.0], [1.0, 0.0]]]))


class Options(StudyOptions):
    """The (x, y), in radians, at which the alternating scheme starts."""

    start: tuple[float, float] = (0.4, 0.3)


def run(options: Options) -> StudyResult:
    """Study A = [[−sin x, sin y], [sin y, sin x]]."""
    return compare_schemes(MODEL, options.start)

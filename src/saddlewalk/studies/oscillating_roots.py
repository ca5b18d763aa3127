"""The example of Cancès, Galicher and Lewin (section 2.1) on which root following oscillates."""

import numpy as np

from saddlewalk.studies.result import StudyOptions, StudyResult
from saddlewalk.studies.sine_matrix import SineMatrix, compare_schemes

MODEL = SineMatrix(("phi",), np.array([[[-1.0, 0.0], [0.0, 1.0]]]))


class Options(StudyOptions):
    """The Φ, in radians, at which the alternating scheme starts."""

    start: float = 0.4


def run(options: Options) -> StudyResult:
    """Study A = diag(−sin Φ, sin Φ)."""
    return compare_schemes(MODEL, [options.start])

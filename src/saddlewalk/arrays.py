"""Array types and unit conversions shared by every layer."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# The precise scalar type is left open: NumPy's stubs lose it in most arithmetic.
Array = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]

HARTREE_IN_EV = 27.211386245988  # CODATA 2018
HARTREE_IN_WAVENUMBERS = 219474.63136314  # per cm; CODATA 2022
BOHR_IN_ANGSTROM = 0.52917721092  # PySCF's value, so that both place atoms alike

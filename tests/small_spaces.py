"""One small space of each kind, for the tests of derivatives."""

from functools import cache

import numpy as np
from cases import CH2, GOLAB_BEO, H2O, campaign, diatomic, surface_of

LINEAR = {"core": {"sigma": 3}, "active": {"sigma": 2, "pi": 2}, "symmetry": "auto"}
BEO = diatomic("Be", "O", 2.5)
SPACES = {
    "complete": campaign(H2O, "6-31g", {"A1": 2, "B1": 1}, {"A1": 2, "B2": 2}),
    "triplet": campaign(CH2, "6-31g", {"A1": 1}, {"A1": 3, "B1": 1, "B2": 2}, "B1", multiplicity=3),
    "no symmetry": campaign(H2O, "sto-3g", 3, 3, None, symmetry="none"),
    "listed": campaign(BEO, "6-31g", irrep="Sigma+", configurations=GOLAB_BEO, **LINEAR),
    "Pi": campaign(BEO, "6-31g", irrep="Pi", **LINEAR),
    "Delta doubles": campaign(BEO, "6-31g", irrep="Delta", excitations={"max_level": 2}, **LINEAR),
    "paired": campaign(H2O, "6-31g", {"A1": 2}, {"A1": 3, "B1": 1, "B2": 2}, paired=True),
    "doublet": campaign(
        H2O, "6-31g", {"A1": 2}, {"A1": 2, "B1": 1, "B2": 2}, "B1", multiplicity=2,
        molecule={"charge": 1},
    ),
    "one determinant": campaign(H2O, "6-31g", {"A1": 3, "B1": 1, "B2": 1}, {}),
}  # fmt: skip


@cache
def surface(name):
    return surface_of(SPACES[name])


def along(point, direction, h=2e-3):
    """First and second derivatives of the energy by five-point differences."""
    e = [point.step(k * h * direction).energy for k in (-2, -1, 0, 1, 2)]
    return np.dot([1, -8, 0, 8, -1], e) / (12 * h), np.dot([-1, 16, -30, 16, -1], e) / (12 * h * h)

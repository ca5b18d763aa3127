"""Scans small enough for full CI, each in its valence space. Lengths are in bohr.

The width of the average and the thresholds of the doubts were chosen on ``TUNED_ON``. The others
were listed before that, and not looked at until it was done.
"""

from typing import Any

import numpy as np


def _steps(start: float, dense_until: float, stop: float) -> list[float]:
    """Return steps of 0.25, at which kinks are measured, and then of 0.5."""
    near, far = np.arange(start, dense_until, 0.25), np.arange(dense_until, stop + 0.1, 0.5)
    return [*near.tolist(), *far.tolist()]


def _scan(
    geometry: str, basis: str, charge: int, steps: list[float], space: dict, *states: tuple
) -> dict[str, Any]:
    return {
        "molecule": {"geometry": geometry, "unit": "bohr", "basis": basis, "charge": charge},
        "scan": {"R": steps},
        "space": space,
        "states": [
            {"multiplicity": spin, "irrep": irrep, "roots": list(range(1, count + 1))}
            for spin, irrep, count in states
        ],
        "references": ["full-ci"],
    }


def _hydride(atom: str, basis: str, charge: int, steps: list[float], *states: tuple) -> dict:
    space = {"core": {"sigma": 1}, "active": {"sigma": 3, "pi": 1}}
    return _scan(f"{atom} 0 0 0; H 0 0 {{R}}", basis, charge, steps, space, *states)


_SHORT, _USUAL, _LONG = _steps(1.5, 4, 6), _steps(1.75, 4.5, 7), _steps(2.25, 6, 10)

TUNED_ON = {
    "BH": _hydride("B", "6-31g", 0, _USUAL, (1, "Sigma+", 3)),
    "LiH": _hydride("Li", "cc-pvdz", 0, _LONG, (1, "Sigma+", 3)),
    "BeH": _hydride("Be", "6-31g", 0, _USUAL, (2, "Sigma+", 2), (2, "Pi", 1)),
    "CH+": _hydride("C", "6-31g", 1, _USUAL, (1, "Sigma+", 2), (1, "Pi", 1), (3, "Pi", 1)),
    "NH": _hydride("N", "6-31g", 0, _SHORT, (3, "Sigma-", 1), (1, "Delta", 1), (3, "Pi", 1)),
    "OH": _hydride("O", "6-31g", 0, _SHORT, (2, "Pi", 1), (2, "Sigma+", 1)),
    "HF": _hydride("F", "6-31g", 0, _SHORT, (1, "Sigma+", 2), (3, "Sigma+", 1)),
    "H4": _scan(
        "H 0 0 0; H 0 0 1.6; H 0 {R} 0; H 0 {R} 1.6",
        "6-31g",
        0,
        _steps(1.85, 3.6, 5.1),
        {"core": {}, "active": {"Ag": 1, "B1u": 1, "B2u": 1, "B3g": 1}},
        (1, "Ag", 2),
        (3, "B3g", 1),
    ),
}
SET_ASIDE = {
    "CH": _hydride("C", "6-31g", 0, _USUAL, (2, "Pi", 2), (2, "Delta", 1), (4, "Sigma-", 1)),
    "BeH+": _hydride("Be", "cc-pvdz", 1, _USUAL, (1, "Sigma+", 3), (3, "Sigma+", 1)),
    "BH+": _hydride("B", "6-31g", 1, _USUAL, (2, "Sigma+", 2), (2, "Pi", 1)),
    "OH+": _hydride("O", "6-31g", 1, _SHORT, (3, "Sigma-", 2), (3, "Pi", 1)),
    "H3": _scan(
        "H 0 0 0; H 0 0 1.7; H 0 0 -{R}",
        "cc-pvdz",
        0,
        _steps(1.5, 4, 6),
        {"core": {}, "active": {"sigma": 3}},
        (2, "Sigma+", 2),
    ),
}

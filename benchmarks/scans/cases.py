"""The scans of the speed benchmark, as campaigns. Lengths are in bohr."""

from __future__ import annotations

from typing import Any

_TRIPLE_BOND = [1.7, 1.9, 2.1, 2.3, 2.5, 2.7, 2.9, 3.1, 3.3, 3.5, 4, 4.5, 5, 5.5, 6]
_FIRST_ROW = {"core": {"sigma": 2}, "active": {"sigma": 4, "pi": 2}}


def _scan(
    atoms: str,
    basis: str,
    distances: list[float],
    space: dict[str, Any],
    *states: tuple[int, str, int],
) -> dict[str, Any]:
    first, second = atoms.split()
    geometry = f"{first} 0 0 0; {second} 0 0 {{R}}"
    return {
        "molecule": {"geometry": geometry, "unit": "bohr", "basis": basis},
        "scan": {"R": distances},
        "space": space,
        "states": [
            {"multiplicity": spin, "irrep": irrep, "roots": list(range(1, count + 1))}
            for spin, irrep, count in states
        ],
    }


SCANS = {
    "N2": _scan(
        "N N", "6-31g", _TRIPLE_BOND,
        {"core": {"sigma_g": 1, "sigma_u": 1},
         "active": {"sigma_g": 2, "sigma_u": 2, "pi_u": 1, "pi_g": 1}},
        (1, "Sigma_g+", 2), (3, "Sigma_u+", 1), (3, "Pi_g", 1), (1, "Pi_g", 1), (3, "Pi_u", 2),
    ),
    "CO": _scan(
        "C O", "6-31g", _TRIPLE_BOND, _FIRST_ROW, (1, "Sigma+", 2), (3, "Pi", 1), (1, "Pi", 2)
    ),
    "BF": _scan(
        "B F", "cc-pvtz", [2 + 0.15 * k for k in range(12)], _FIRST_ROW,
        (1, "Sigma+", 1), (3, "Pi", 1), (1, "Pi", 1),
    ),
}  # fmt: skip
LIF = _scan(
    "Li F", "aug-cc-pvdz", [2.5 + 0.75 * k for k in range(19)],
    {"core": {"sigma": 3}, "active": {"sigma": 2, "pi": 1}}, (1, "Sigma+", 2),
)  # fmt: skip
LONG = SCANS["CO"] | {"scan": {"R": {"start": 1.8, "stop": 3.79, "step": 0.01}}}

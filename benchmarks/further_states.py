"""Excited states beyond the twelve of the tests: other spins, irreps, charges and stretches."""

from cases import CH2, H2O, campaign, diatomic

_FORMALDEHYDE = "C 0 0 0\nO 0 0 2.283\nH 0 1.772 -1.097\nH 0 -1.772 -1.097"
_ETHYLENE = (
    "C 0 0 1.26\nC 0 0 -1.26\nH 0 1.75 2.33\nH 0 -1.75 2.33\nH 0 1.75 -2.33\nH 0 -1.75 -2.33"
)
_OZONE = "O 0 0 0\nO 0 2.045 1.263\nO 0 -2.045 1.263"
_AMMONIA = "N 0 0 0\nH 1.772 0 0.72\nH -0.886 1.5346 0.72\nH -0.886 -1.5346 0.72"
_STRETCHED_WATER = "O 0 0 0\nH 0 2.6 2.0\nH 0 -2.6 2.0"
_H4 = "H 0 0 0\nH 0 0.2 1.9\nH 0.3 0 4.3\nH 0 0.5 6.1"
_HOMONUCLEAR = (
    {"sigma_g": 2, "sigma_u": 2},
    dict.fromkeys(("sigma_g", "sigma_u", "pi_u", "pi_g"), 1),
)


def _linear(
    first, second, distance, basis, core, active, irrep="Sigma+", root=2, multiplicity=1, charge=0
):
    if isinstance(core, list):
        core, active = (dict(zip(("sigma", "pi"), n, strict=False)) for n in (core, active))
    geometry = diatomic(first, second, distance)
    return campaign(
        geometry, basis, core, active, irrep, [root], "auto", multiplicity, {"charge": charge}
    )


FURTHER = {
    "H2 1.4, 2 Σg+": _linear(
        "H", "H", 1.4, "cc-pvdz", {}, {"sigma_g": 2, "sigma_u": 1}, "Sigma_g+"
    ),
    "H2 4.0, 2 Σg+": _linear(
        "H", "H", 4.0, "cc-pvdz", {}, {"sigma_g": 1, "sigma_u": 1}, "Sigma_g+"
    ),
    "HeH+ 2.0, 3 Σ+": _linear("He", "H", 2.0, "cc-pvdz", [], [3], root=3, charge=1),
    "LiH 9.0, 2 Σ+": _linear("Li", "H", 9.0, "cc-pvdz", [1], [2]),
    "LiH 3.0, 2 ³Σ+": _linear("Li", "H", 3.0, "cc-pvdz", [1], [3], multiplicity=3),
    "LiH 4.0, 3 Σ+": _linear("Li", "H", 4.0, "6-31g", [1], [4], root=3),
    "NaH 6.0, 2 Σ+": _linear("Na", "H", 6.0, "6-31g", [3, 1], [2]),
    "LiF 11.0, 2 Σ+": _linear("Li", "F", 11.0, "6-31g", [3, 1], [2]),
    "LiCl 7.0, 2 Σ+": _linear("Li", "Cl", 7.0, "6-31g", [5, 2], [2]),
    "BeH 2.54, 2 ²Σ+": _linear("Be", "H", 2.54, "cc-pvdz", [1], [3, 1], multiplicity=2),
    "CH+ 2.14, 2 Σ+": _linear("C", "H", 2.14, "cc-pvdz", [1], [3, 1], charge=1),
    "OH 1.83, 2 ²Π": _linear("O", "H", 1.83, "6-31g", [2], [2, 1], "Pi", multiplicity=2),
    "HF 3.5, 2 Σ+": _linear("H", "F", 3.5, "cc-pvdz", [2, 1], [2]),
    "CN 2.21, 2 ²Σ+": _linear("C", "N", 2.21, "6-31g", [3], [3, 2], multiplicity=2),
    "CO 2.4, 2 Σ+": _linear("C", "O", 2.4, "6-31g", [4], [2, 2]),
    "MgO 3.3, 2 Σ+": _linear("Mg", "O", 3.3, "6-31g", [5, 1], [2, 2]),
    "N2 3.0, 2 Σg+": _linear("N", "N", 3.0, "6-31g", *_HOMONUCLEAR, "Sigma_g+"),
    "O2 2.3, 2 ³Σu−": _linear("O", "O", 2.3, "6-31g", *_HOMONUCLEAR, "Sigma_u-", multiplicity=3),
    "CH2, 2 ³B1": campaign(
        CH2, "6-31g", {"A1": 1}, {"A1": 3, "B1": 1, "B2": 2}, "B1", [2], multiplicity=3
    ),
    "H2O, 2 B1": campaign(H2O, "6-31g", {"A1": 2}, {"A1": 2, "B1": 1, "B2": 2}, "B1", [2]),
    "H2O stretched, 2 A1": campaign(
        _STRETCHED_WATER, "6-31g", {"A1": 2, "B1": 1}, {"A1": 2, "B2": 2}, roots=[2]
    ),
    "H2CO, 2 A1": campaign(
        _FORMALDEHYDE, "6-31g", {"A1": 5, "B2": 1}, {"B1": 2, "B2": 1}, roots=[2]
    ),
    "C2H4, 2 Ag": campaign(
        _ETHYLENE,
        "6-31g",
        {"Ag": 3, "B1u": 2, "B2u": 1, "B3g": 1},
        {"B3u": 1, "B2g": 1},
        "Ag",
        [2],
        "D2h",
    ),
    "O3, 2 A1": campaign(_OZONE, "6-31g", {"A1": 6, "B2": 4}, {"B1": 2, "A2": 1}, roots=[2]),
    "NH3, 2 A": campaign(_AMMONIA, "6-31g", 4, 2, None, [2], "none"),
    "H4, 3 A": campaign(_H4, "6-31g", 0, 4, None, [3], "none"),
}

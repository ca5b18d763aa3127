"""Small systems whose full CI is affordable. Lengths are in bohr.

Every third system is set aside: nothing in the search was tuned on those.
"""

from math import cos, pi, sin
from typing import Any, NamedTuple


class Case(NamedTuple):
    """Roots 1 to ``roots`` of one spin and irrep, in the group that the irrep's counts imply."""

    name: str
    geometry: str
    basis: str
    group: str
    core: dict[str, int]
    active: dict[str, int]
    irrep: str
    multiplicity: int
    roots: int
    charge: int = 0

    def campaign(self) -> dict[str, Any]:
        molecule = {"geometry": self.geometry, "unit": "bohr", "basis": self.basis}
        states = {"irrep": self.irrep, "multiplicity": self.multiplicity}
        return {
            "molecule": molecule | {"symmetry": self.group, "charge": self.charge},
            "space": {"core": self.core, "active": self.active},
            "states": [states | {"roots": list(range(1, self.roots + 1))}],
        }


def _line(symbols: str, spacing: float) -> str:
    names = symbols.split()
    middle = (len(names) - 1) / 2
    return "; ".join(f"{s} 0 0 {(k - middle) * spacing:.10f}" for k, s in enumerate(names))


def _ring(count: int, radius: float, height: float = 0.0) -> str:
    angles = (2 * pi * k / count for k in range(count))
    return "; ".join(f"H {radius * cos(a):.10f} {radius * sin(a):.10f} {height}" for a in angles)


def _bent(symbol: str, y: float, z: float) -> str:
    return f"{symbol} 0 0 0; H 0 {y} {z}; H 0 {-y} {z}"


def _c1(name: str, geometry: str, basis: str, core: int, active: int, *state: int) -> Case:
    return Case(name, geometry, basis, "C1", {"A": core}, {"A": active}, "A", *state)


def _c2v(name: str, geometry: str, basis: str, core: int, active: tuple, *state: Any) -> Case:
    counts = dict(zip(("A1", "B1", "B2"), active, strict=False))
    return Case(name, geometry, basis, "C2v", {"A1": core}, counts, *state)


def _d2h(name: str, geometry: str, basis: str, core: tuple, active: tuple, *state: Any) -> Case:
    irreps = ("Ag", "B1u", "B2u", "B3u", "B2g", "B3g", "B1g")
    counts = (dict(zip(irreps, numbers, strict=False)) for numbers in (core, active))
    return Case(name, geometry, basis, "D2h", *counts, *state)


_S_P = (1, 1, 1, 1)
_VALENCE = (2, 2, 1, 1, 1, 1)
_TETRAHEDRON = "H {0} {0} {0}; H {0} -{0} -{0}; H -{0} {0} -{0}; H -{0} -{0} {0}"

CASES = [
    _d2h("H2 1.4", _line("H H", 1.4), "aug-cc-pvdz", (), (3, 2, 1, 1), "Ag", 1, 4),
    _c1("H2 4.0", _line("H H", 4.0), "cc-pvdz", 0, 4, 1, 5),
    _d2h("H2 2.0, triplet", _line("H H", 2.0), "aug-cc-pvdz", (), (2, 3), "B1u", 3, 4),
    _c1("He", "He 0 0 0", "aug-cc-pvdz", 0, 5, 1, 5),
    _c2v("HeH+", _line("He H", 1.46), "cc-pvdz", 0, (4,), "A1", 1, 5, 1),
    _c1("H3+ triangle", _ring(3, 0.95), "6-31++g", 0, 4, 1, 5, 1),
    _c1("H3 line", _line("H H H", 1.8), "6-31g", 0, 4, 2, 4),
    _c1("H4 square", _ring(4, 1.6), "6-31g", 0, 4, 1, 4),
    _d2h("H4 line 3.0", _line("H H H H", 3.0), "6-31g", (), (2, 2), "Ag", 1, 5),
    _c1("H4 tetrahedron, triplet", _TETRAHEDRON.format(0.9), "6-31g", 0, 4, 3, 6),
    _d2h("H5 line", _line("H H H H H", 2.2), "6-31g", (), (3, 2), "Ag", 2, 4),
    _d2h("H6 line", _line("H H H H H H", 2.5), "6-31g", (), (3, 3), "Ag", 1, 5),
    _d2h("Li", "Li 0 0 0", "cc-pvdz", (1,), (4,), "Ag", 2, 4),
    _c1("Li, no symmetry", "Li 0 0 0", "6-31+g", 1, 5, 2, 5),
    _d2h("Be", "Be 0 0 0", "6-31+g", (1,), (2, 1, 1, 1), "Ag", 1, 5),
    _c1("Be, triplet", "Be 0 0 0", "6-31g", 1, 4, 3, 6),
    _d2h("B", "B 0 0 0", "6-31g", (1,), (1, 2, 1, 1), "B1u", 2, 4),
    _d2h("C, singlet", "C 0 0 0", "6-31g", (1,), _S_P, "Ag", 1, 5),
    _c1("C, triplet", "C 0 0 0", "6-31g", 1, 4, 3, 6),
    _c1("N, doublet", "N 0 0 0", "6-31g", 1, 4, 2, 6),
    _c1("B+", "B 0 0 0", "6-31g", 1, 4, 1, 4, 1),
    _c2v("LiH 3.0", _line("Li H", 3.0), "cc-pvdz", 1, (3, 1, 1), "A1", 1, 4),
    _c2v("LiH 6.0", _line("Li H", 6.0), "6-31g", 1, (4, 1, 1), "A1", 1, 6),
    _c2v("LiH 4.0, diffuse", _line("Li H", 4.0), "6-31+g", 1, (5,), "A1", 1, 5),
    _c2v("LiH, triplet", _line("Li H", 3.5), "6-31g", 1, (4,), "A1", 3, 4),
    _c2v("LiH, Pi", _line("Li H", 3.0), "6-31+g", 1, (3, 2, 1), "B1", 1, 3),
    _c2v("LiH+", _line("Li H", 4.0), "6-31g", 1, (4,), "A1", 2, 4, 1),
    _c2v("BeH", _line("Be H", 2.54), "6-31g", 1, (4, 1, 1), "A1", 2, 5),
    _c2v("BeH+", _line("Be H", 2.5), "6-31g", 1, (3, 1, 1), "A1", 1, 5, 1),
    _c2v("BeH 4.5", _line("Be H", 4.5), "6-31g", 1, (3, 1, 1), "A1", 2, 5),
    _c2v("BH", _line("B H", 2.33), "6-31g", 1, (4, 1, 1), "A1", 1, 5),
    _c2v("BH 4.5", _line("B H", 4.5), "6-31g", 1, (3, 1, 1), "A1", 1, 5),
    _c2v("CH+", _line("C H", 2.14), "6-31g", 1, (3, 1, 1), "A1", 1, 5, 1),
    _c2v("CH", _line("C H", 2.12), "6-31g", 1, (3, 1, 1), "B1", 2, 4),
    _c2v("BH, triplet", _line("B H", 2.6), "6-31g", 1, (4, 1, 1), "B1", 3, 3),
    _d2h("BeH2", _line("H Be H", 2.52), "6-31g", (1,), (2, 2, 1, 1), "Ag", 1, 4),
    _c2v("BeH2 insertion", _bent("Be", 1.275, 2.75), "6-31g", 1, (3, 1, 2), "A1", 1, 4),
    _d2h("Li2", _line("Li Li", 5.05), "sto-3g", (1, 1), _VALENCE, "Ag", 1, 6),
    _d2h("He2", _line("He He", 2.0), "aug-cc-pvdz", (), (2, 2, 1, 1), "Ag", 1, 3),
    _c2v("HeLi", _line("He Li", 3.5), "6-31g", 2, (4,), "A1", 2, 4),
    _c2v("H2O", _bent("O", 1.43, 1.11), "sto-3g", 2, (2, 1, 2), "A1", 1, 4),
    _c2v("H2O stretched", _bent("O", 2.6, 2.0), "sto-3g", 1, (3, 1, 2), "A1", 1, 6),
    _c1("CH2, no symmetry", _bent("C", 1.65, 1.3), "sto-3g", 1, 6, 1, 5),
    _d2h("N2 3.2", _line("N N", 3.2), "sto-3g", (2, 2), (1,) * 6, "Ag", 1, 5),
    _d2h("C2", _line("C C", 2.35), "sto-3g", (1, 1), _VALENCE, "Ag", 1, 5),
    _c1("NH3", f"N 0 0 0; {_ring(3, 1.77, 0.72)}", "sto-3g", 2, 6, 1, 4),
    _d2h("O2, singlet", _line("O O", 2.28), "sto-3g", (2, 2), (1,) * 6, "Ag", 1, 4),
    _c2v("LiF", _line("Li F", 3.0), "sto-3g", 3, (2, 2, 2), "A1", 1, 4),
]
SET_ASIDE = CASES[2::3]
TUNED_ON = [case for case in CASES if case not in SET_ASIDE]

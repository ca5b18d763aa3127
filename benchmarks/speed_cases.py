"""The molecules of the speed benchmark, as PySCF objects at their SCF orbitals. Lengths in bohr."""

from __future__ import annotations

from math import cos, pi, sin
from pathlib import Path
from typing import Any, NamedTuple

from pyscf import gto, mcscf, scf
from pyscf.mcscf import avas

GEOMETRIES = Path(__file__).parent / "geometries"  # from QUEST; see the README there


class Case(NamedTuple):
    """A singlet of the symmetric irrep. ``energy`` is a reference value, if there is one.

    With ``avas``, the active orbitals are those that resemble these atomic ones.
    """

    atoms: Any
    basis: str
    group: str
    core: dict[str, int]
    active: dict[str, int]
    root: int
    energy: float | None = None
    fitted: bool = False
    avas: tuple[str, ...] = ()

    def mean_field(self) -> scf.hf.SCF:
        symmetry = self.group != "C1" and self.group
        mol = gto.M(atom=self.atoms, unit="bohr", basis=self.basis, symmetry=symmetry, verbose=0)
        solver = scf.RHF(mol).density_fit() if self.fitted else scf.RHF(mol)
        return solver.run(conv_tol=1e-10, chkfile=None)

    def casscf(self, field: scf.hf.SCF) -> mcscf.mc1step.CASSCF:
        electrons = field.mol.nelectron - 2 * sum(self.core.values())
        casscf = mcscf.CASSCF(field, sum(self.active.values()), electrons)
        casscf.chkfile = None
        if self.avas:
            *sizes, casscf.mo_coeff = avas.avas(field, list(self.avas))
            assert sizes == [casscf.ncas, electrons]
        elif field.mol.symmetry:
            casscf.fcisolver.wfnsym = field.mol.irrep_name[0]
            casscf.mo_coeff = casscf.sort_mo_by_irrep(self.active, self.core)
        return casscf


def from_xyz(name: str) -> list[tuple[str, list[float]]]:
    """Return the atoms of one of ``GEOMETRIES``, in bohr."""
    return gto.format_atom(gto.fromfile(str(GEOMETRIES / f"{name}.xyz")), unit="angstrom")


def _ring(symbol: str, radius: float) -> list[tuple[str, tuple[float, float, float]]]:
    return [(symbol, (radius * cos(k * pi / 3), radius * sin(k * pi / 3), 0.0)) for k in range(6)]


def _mirrored(symbol: str, x: float, y: float) -> list[tuple[str, tuple[float, float, float]]]:
    return [(symbol, p) for p in sorted({(i * x, j * y, 0.0) for i in (1, -1) for j in (1, -1)})]


N2 = "N 0 0 -1.037; N 0 0 1.037"
_N2_CORE = {"Ag": 1, "B1u": 1}
_PI = ("B2u", "B3u", "B2g", "B3g")
_NAPHTHALENE = [
    *_mirrored("C", 0.0, 1.3505),
    *_mirrored("C", 2.3495, 2.6480),
    *_mirrored("C", 4.5934, 1.3373),
    *_mirrored("H", 2.3469, 4.7003),
    *_mirrored("H", 6.3757, 2.3527),
]

CASES = {
    "N2, 10 in 8": Case(
        N2,
        "cc-pvtz",
        "D2h",
        _N2_CORE,
        {"Ag": 2, "B1u": 2} | dict.fromkeys(_PI, 1),
        1,
        -109.131733077,
    ),
    # This and the next are Dalton's tests geoopt_exci and geoopt_prop3_ex.
    "water, root 2": Case(
        "O 0 0 -0.2249058930; H 0 1.45235 0.899623; H 0 -1.45235 0.899623",
        "aug-cc-pvdz",
        "C2v",
        {"A1": 1},
        {"A1": 4, "B1": 2, "B2": 2},
        2,
        -75.793931722,
    ),
    "ozone, root 2": Case(
        "O 0 0 0; O 0 2.04490191 1.26345025; O 0 -2.04490191 1.26345025",
        "aug-cc-pvdz",
        "C2v",
        {"A1": 4, "B2": 2},
        {"A1": 3, "B2": 3, "B1": 2, "A2": 1},
        2,
        -224.347735417,
    ),
    "benzene, 6 in 6": Case(
        _ring("C", 2.6396) + _ring("H", 4.6945),
        "cc-pvdz",
        "D2h",
        {"Ag": 6, "B1g": 3, "B2u": 4, "B3u": 5},
        {"B1u": 2, "B2g": 2, "B3g": 1, "Au": 1},
        1,
        -230.794187190,
    ),
    "N2, 10 in 12": Case(
        N2, "cc-pvdz", "D2h", _N2_CORE, dict.fromkeys(("Ag", "B1u", *_PI), 2), 1, -109.138480814
    ),
}

# No symmetry, density fitting, and the π space.
URACIL = {
    "uracil, 10 in 8": Case(
        from_xyz("uracil"),
        "aug-cc-pvdz",
        "C1",
        {"A": 24},
        {"A": 8},
        1,
        fitted=True,
        avas=("C 2pz", "N 2pz", "O 2pz"),
    )
}

LARGE_CASES = {
    "formaldehyde, 12 in 12, root 2": Case(
        "C 0 0 0; O 0 0 2.283; H 0 1.772 -1.097; H 0 -1.772 -1.097",
        "cc-pvdz",
        "C2v",
        {"A1": 2},
        {"A1": 6, "B1": 2, "B2": 4},
        2,
    ),
    "naphthalene, 10 in 10, root 2": Case(
        _NAPHTHALENE,
        "cc-pvdz",
        "D2h",
        {"Ag": 9, "B1g": 6, "B2u": 7, "B3u": 7},
        {"B1u": 3, "B2g": 2, "B3g": 3, "Au": 2},
        2,
        fitted=True,
    ),
}

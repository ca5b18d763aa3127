"""Point groups: D2h and its subgroups, and the two linear groups.

A linear molecule is handled in real orbitals of its largest abelian subgroup. A degenerate
species (π, δ, ...) then has two components, cos(mφ) and sin(mφ), and a degenerate state is
represented by its cos(Λφ) component.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from pyscf.symm.param import IRREP_ID_TABLE

ABELIAN_SUBGROUP = {"Coov": "C2v", "Dooh": "D2h"}
_MOMENTUM_NAMES = ("sigma", "pi", "delta", "phi", "gamma", "eta", "iota", "kappa")
_HIGHEST_STATE_MOMENTUM = 4

# (cos, sin) components by parity under inversion, for even and for odd momentum.
_COMPONENTS = {
    "": (("A1", "A2"), ("B1", "B2")),
    "_g": (("Ag", "B1g"), ("B2g", "B3g")),
    "_u": (("B1u", "Au"), ("B3u", "B2u")),
}


@dataclass(frozen=True)
class Species:
    """The symmetry of an orbital shell or of a state.

    Attributes:
        name: For example ``pi_u``, ``Sigma_g-`` or ``B1``.
        irreps: PySCF's number for the abelian irrep of each component. XOR multiplies them.
        momentum: Size of the angular momentum about the axis; None in an abelian group.
    """

    name: str
    irreps: tuple[int, ...]
    momentum: int | None = None


@dataclass(frozen=True, eq=False)
class PointGroup:
    """A group with its orbital species and its state symmetries, each by name."""

    name: str
    abelian: str
    species: dict[str, Species]
    states: dict[str, Species]

    @property
    def linear(self) -> bool:
        return self.name != self.abelian

    def irrep_name(self, irrep: int) -> str:
        """Return PySCF's name for an irrep of the abelian subgroup."""
        return next(k for k, v in IRREP_ID_TABLE[self.abelian].items() if v == irrep)


@cache
def point_group(name: str) -> PointGroup:
    """Return the group that PySCF calls ``name``."""
    abelian = ABELIAN_SUBGROUP.get(name, name)
    numbers = IRREP_ID_TABLE[abelian]
    if name == abelian:
        irreps = {label: Species(label, (number,)) for label, number in numbers.items()}
        return PointGroup(name, abelian, irreps, irreps)

    orbitals, states = [], []
    for momentum, letter in enumerate(_MOMENTUM_NAMES):
        for parity in ("_g", "_u") if name == "Dooh" else ("",):
            cos, sin = (numbers[label] for label in _COMPONENTS[parity][momentum % 2])
            orbitals.append(Species(letter + parity, (cos, sin) if momentum else (cos,), momentum))
            term = letter.capitalize() + parity
            if momentum == 0:
                states += [Species(term + "+", (cos,), 0), Species(term + "-", (sin,), 0)]
            elif momentum <= _HIGHEST_STATE_MOMENTUM:
                states.append(Species(term, (cos,), momentum))
    return PointGroup(name, abelian, {s.name: s for s in orbitals}, {s.name: s for s in states})

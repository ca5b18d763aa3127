"""Calling an orbital σ, π or n, where the molecule's shape defines those words, or a metal's d."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from pyscf import gto
from pyscf.lib.exceptions import BasisNotFoundError

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.orbitals import LINEAR_DEPENDENCE

_FLAT = 0.25  # bohr from a line or a plane, within which an atom lies on it
_PARITY = 0.6  # overlap with its mirror image, from which an orbital is even or odd
_LONE = 0.5  # weight on atoms with lone pairs, from which a σ hole is a lone pair
_ON_SKELETON = 0.7  # weight on the heavy atoms, for an orbital to be one of their π system
_WITH_LONE_PAIRS = {7, 8, 9, 15, 16, 17, 33, 34, 35, 51, 52, 53}
_MINIMAL_BASES = ("minao", "sto-3g")  # the second has the p shell of lithium or magnesium too
_METALS = [*range(21, 31), *range(39, 49), *range(57, 81), *range(89, 113)]  # the d and f blocks
ON_METAL = 0.5  # weight on metal atoms, from which an orbital is theirs and not the ligands'


class OrbitalKinds:
    """Names for orbitals, each given as coefficients over the basis of ``mol``."""

    def __init__(self, molecule: Molecule, mol: gto.Mole, overlap: Array) -> None:
        self._mol, self._overlap = mol, overlap
        self._charges = np.array([gto.charge(symbol) for symbol in molecule.symbols])
        self._positions = mol.atom_coords()
        self._dimensions, self._axes, self._centre = _shape(self._positions)
        heavy = self._positions[self._charges > 1]
        skeleton = _shape(heavy) if len(heavy) > 2 else None
        self._is_cumulene = bool(skeleton and skeleton[0] == 1)
        if self._dimensions == 3 and skeleton and skeleton[0] == 2:  # as with a methyl group
            self._dimensions, self._axes, self._centre = skeleton
        self._chain = skeleton[1][0] if skeleton else np.zeros(3)
        self._momenta = np.repeat(mol._bas[:, gto.ANG_OF], np.diff(mol.ao_loc))
        is_metal = np.isin(self._charges, _METALS)
        is_metal &= not is_metal.all()  # without ligands, σ and δ say more
        self._on_metal = np.repeat(is_metal, np.diff(mol.aoslice_by_atom()[:, 2:]).ravel())
        self._undefined = "ligand" if is_metal.any() else "valence"

    def of_hole(self, orbital: Array) -> str:
        """Return n, σ, π, δ, an atom's or a metal's s, p, d or f, ``ligand`` or ``valence``."""
        if self.metal_weight(orbital) > ON_METAL:
            return self._by_momentum(orbital, self._on_metal)
        name = self._by_symmetry(orbital)
        if self._dimensions != 2:
            return name
        is_lone = self._weight_on(orbital, np.isin(self._charges, list(_WITH_LONE_PAIRS))) > _LONE
        has_no_partner = (self._charges > 1).sum() == 1  # as the out-of-plane pair of water
        return "n" if is_lone and (name == "σ" or has_no_partner) else name

    def of_particle(self, orbital: Array) -> str:
        """Return σ*, π*, δ*, an atom's or a metal's s, p, d or f, ``ligand`` or ``valence``."""
        if self.metal_weight(orbital) > ON_METAL:
            return self._by_momentum(orbital, self._on_metal)
        name = self._by_symmetry(orbital)
        if name == "σ" and self._dimensions == 2 and self._is_cumulene:  # it has π in the plane too
            is_odd = self._parity(orbital, np.cross(self._chain, self._axes[2])) < -_PARITY
            name = (
                "π"
                if is_odd and self._weight_on(orbital, self._charges > 1) > _ON_SKELETON
                else name
            )
        return f"{name}*" if name in "σπδφ" else name

    def metal_weight(self, orbital: Array) -> float:
        """Return Mulliken's weight on the metal atoms of a complex; 0 in any other molecule."""
        return float((orbital * (self._overlap @ orbital))[self._on_metal].sum())

    def valence_weight(self, orbital: Array) -> float:
        """Return the weight in the span of the free atoms' core and valence orbitals."""
        return max((float(orbital @ span @ orbital) for span in self._valence_spans), default=1.0)

    @cached_property
    def _valence_spans(self) -> list[Array]:
        spans, mol = [], self._mol
        for name in _MINIMAL_BASES:
            with suppress(BasisNotFoundError):
                options = {"unit": "bohr", "cart": mol.cart, "spin": None, "verbose": 0}
                minimal = gto.M(atom=mol._atom, basis=name, **options)
                cross = gto.intor_cross("int1e_ovlp", mol, minimal)
                inverse = np.linalg.pinv(minimal.intor("int1e_ovlp"), LINEAR_DEPENDENCE)
                spans.append(cross @ inverse @ cross.T)
        return spans

    def _by_momentum(self, orbital: Array, functions: NDArray[np.bool_] | bool = True) -> str:
        shares = orbital * (self._overlap @ orbital) * functions
        return "spdfghi"[np.bincount(self._momenta, shares).argmax()]

    def _by_symmetry(self, orbital: Array) -> str:
        if self._dimensions == 0:
            return self._by_momentum(orbital)
        if self._dimensions == 1:
            with self._mol.with_common_origin(self._centre):
                turned = np.tensordot(self._axes[0], self._mol.intor("int1e_cg_irxp"), 1) @ orbital
            squared = turned @ np.linalg.lstsq(self._overlap, turned, rcond=None)[0]
            return "σπδφ"[min(round(abs(squared) ** 0.5), 3)]
        parity = self._parity(orbital, self._axes[2]) if self._dimensions == 2 else 0.0
        return "σ" if parity > _PARITY else "π" if parity < -_PARITY else self._undefined

    def _parity(self, orbital: Array, normal: Array) -> float:
        """Return an orbital's overlap with its image in a plane through the skeleton."""
        mol, normal = self._mol, normal / np.linalg.norm(normal)
        mirror = np.eye(3) - 2 * np.outer(normal, normal)
        image = mol.copy()
        image.symmetry = False
        image.set_geom_((self._positions - self._centre) @ mirror + self._centre, "bohr", False)
        signs = (-1.0) ** self._momenta
        mirrored = gto.mole.ao_rotation_matrix(mol, -mirror) @ (signs * orbital)
        return float(orbital @ gto.intor_cross("int1e_ovlp", mol, image) @ mirrored)

    def _weight_on(self, orbital: Array, atoms: NDArray[np.bool_]) -> float:
        """Return Mulliken's weight; Löwdin's spreads a lone pair over a diffuse basis."""
        shares = orbital * (self._overlap @ orbital)
        return float(sum(shares[a:b].sum() for *_, a, b in self._mol.aoslice_by_atom()[atoms]))


def _shape(positions: Array) -> tuple[int, Array, Array]:
    """Return in how many dimensions atoms extend, their axes from the longest, and their centre."""
    centre = positions.mean(axis=0)
    axes = np.linalg.svd(np.vstack([positions - centre, np.zeros((2, 3))]))[2]
    return int((abs((positions - centre) @ axes.T).max(axis=0) > _FLAT).sum()), axes, centre

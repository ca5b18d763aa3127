"""What the numbers of a Molden file mean, which differs from program to program.

A file seldom names its program. But only the right reading makes its orbitals orthonormal.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import prod
from typing import NamedTuple

import numpy as np
from pyscf import gto

from saddlewalk.arrays import Array
from saddlewalk.exchange.foreign_orbitals import orthonormality_error
from saddlewalk.exchange.molden_text import MoldenError, MoldenText, Shell

# The format's order of Cartesian functions. It gives none beyond g.
_CARTESIAN = (
    "s",
    "x y z",
    "xx yy zz xy xz yz",
    "xxx yyy zzz xyy xxy xxz xzz yzz yyz xyz",
    "xxxx yyyy zzzz xxxy xxxz yyyx yyyz zzzx zzzy xxyy xxzz yyzz xxyz yyxz zzxy",
)
_BEYOND_P = frozenset(range(2, 7))
# A later reading must be this much better than an earlier one, and that one worse than rounding.
_CLEARLY_BETTER, _ROUNDING = 0.5, 1e-8


class _Dialect(NamedTuple):
    """How a program departs from the format, in which every function is normalized.

    Attributes:
        bare_primitives: The contraction coefficients include the primitives' normalization.
        unnormalized: The contracted functions have whatever norm their coefficients give them.
        negated: The |m| of the spherical functions that have the opposite sign.
        like_axial: All Cartesian functions of a shell take the factor that normalizes x^l.
        enlarged: Cartesian functions are larger by √(2l−1)!!.
    """

    bare_primitives: bool = False
    unnormalized: bool = False
    negated: tuple[int, ...] = ()
    like_axial: bool = False
    enlarged: bool = False


_ORCA = _Dialect(bare_primitives=True, negated=(3, 4))
_DIALECTS = (
    _Dialect(),
    _Dialect(bare_primitives=True),  # Psi4 before 1.0
    _ORCA,
    _Dialect(negated=(3, 4)),  # ORCA's, after a converter has mended only the contractions
    _Dialect(enlarged=True),  # Turbomole
    _Dialect(like_axial=True),  # Psi4 up to 1.3
    _Dialect(like_axial=True, enlarged=True),  # CFOUR
    _Dialect(unnormalized=True),
)


def interpret(file: MoldenText) -> tuple[gto.Mole, Array]:
    """Return PySCF's molecule and coefficients, by the reading that is nearest to orthonormal."""
    best, least = None, np.inf
    with np.errstate(all="ignore"):
        for mol, overlap, coefficients in _readings(file):
            error = orthonormality_error(coefficients, overlap, file.occupations)
            if best is None or error < _CLEARLY_BETTER * least:
                best, least = (mol, coefficients), np.nan_to_num(error, nan=np.inf)
            if least < _ROUNDING:
                break
    if best is None:
        raise MoldenError(
            "has Cartesian functions beyond g, whose order the format leaves open. "
            "Write it with spherical functions."
        )
    return best


def _readings(file: MoldenText) -> Iterator[tuple[gto.Mole, Array, Array]]:
    """Yield each molecule, its overlap matrix and the coefficients; the likeliest first."""
    # On an atom or along z, ORCA's signs leave the orbitals orthonormal. Only its title tells.
    dialects = dict.fromkeys([_ORCA, *_DIALECTS] if "orca" in file.title else _DIALECTS)
    momenta = {shell.momentum for shell in file.shells}
    # Several programs leave out the marks [5D] and [9G].
    for spherical in dict.fromkeys(s & momenta for s in (file.spherical, _BEYOND_P, frozenset())):
        cartesian = momenta & _BEYOND_P - spherical
        sizes = [_size(shell.momentum, shell.momentum in cartesian) for shell in file.shells]
        if sum(sizes) < len(file.coefficients) or max(cartesian, default=0) >= len(_CARTESIAN):
            continue
        padded = np.pad(file.coefficients, ((0, sum(sizes) - len(file.coefficients)), (0, 0)))
        blocks = np.split(padded, np.cumsum(sizes)[:-1])
        # PySCF keeps the shells by atom, and then by angular momentum.
        pairs = sorted(zip(file.shells, blocks, strict=True), key=lambda pair: pair[0][:2])
        bases: dict[bool, tuple[gto.Mole, Array]] = {}
        for dialect in dialects:
            if (bare := dialect.bare_primitives) not in bases:
                mol = _molecule(file, bare, bool(cartesian))
                bases[bare] = mol, mol.intor_symmetric("int1e_ovlp")
            rows = [_functions(shell, dialect, cartesian) @ block for shell, block in pairs]
            yield *bases[bare], np.vstack(rows)


def _size(momentum: int, cartesian: bool) -> int:
    return (momentum + 1) * (momentum + 2) // 2 if cartesian else 2 * momentum + 1


def _molecule(file: MoldenText, bare_primitives: bool, cartesian: bool) -> gto.Mole:
    """Build the atoms that have functions, each with a basis of its own."""
    labels = [f"{symbol}{k + 1}" for k, (symbol, _) in enumerate(file.atoms)]
    basis: dict[str, list] = {}
    for atom, momentum, exponents, contraction in sorted(file.shells, key=lambda s: s[:2]):
        factors = gto.gto_norm(momentum, exponents) if bare_primitives else 1
        primitives = np.column_stack([exponents, contraction / factors]).tolist()
        basis.setdefault(labels[atom], []).append([momentum, *primitives])
    atoms = [(name, at) for name, (_, at) in zip(labels, file.atoms, strict=True) if name in basis]
    return gto.M(atom=atoms, unit="bohr", basis=basis, cart=cartesian, spin=None, verbose=0)


def _functions(shell: Shell, dialect: _Dialect, cartesian: set[int]) -> Array:
    """Return a shell's functions as columns over PySCF's, which are Cartesian if any shell is."""
    momentum = shell.momentum
    if momentum < 2:
        columns: Array = np.eye(2 * momentum + 1)
    elif momentum in cartesian:
        columns = _cartesian_functions(momentum, dialect)
    else:
        order = np.array(sorted(range(-momentum, momentum + 1), key=lambda m: (abs(m), -m)))
        signs = np.where(np.isin(abs(order), dialect.negated), -1, 1)
        own = gto.cart2sph(momentum, normalized="sp") if cartesian else np.eye(len(order))
        columns = own[:, order + momentum] * signs
    return columns * _norm(shell) if dialect.unnormalized else columns


def _cartesian_functions(momentum: int, dialect: _Dialect) -> Array:
    written = [tuple(map(word.count, "xyz")) for word in _CARTESIAN[momentum].split()]
    pyscfs = sorted(written, reverse=True)
    powers = [(momentum,)] * len(written) if dialect.like_axial else written
    # PySCF normalizes the radial part alone, which leaves ∫ x^2a y^2b z^2c over the unit sphere.
    squares = np.array([prod(map(_odd_product, each)) for each in powers])
    squares = 4 * np.pi * squares / _odd_product(momentum + 1)
    factors = np.sqrt((_odd_product(momentum) if dialect.enlarged else 1) / squares)
    return np.eye(len(written))[:, [pyscfs.index(each) for each in written]] * factors


def _odd_product(n: int) -> int:
    """Return (2n−1)!!."""
    return prod(range(1, 2 * n, 2))


def _norm(shell: Shell) -> float:
    """Return the norm of a contraction of normalized primitives."""
    a, b = np.meshgrid(shell.exponents, shell.exponents)
    overlap = (2 * np.sqrt(a * b) / (a + b)) ** (shell.momentum + 1.5)
    return float(np.sqrt(shell.contraction @ overlap @ shell.contraction))

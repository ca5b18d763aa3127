"""Molden files as other programs write them.

Each file is made here from the definition of its program's functions, evaluated in space.
"""

from math import factorial, gamma, pi, sqrt

import numpy as np
import pytest
from cases import campaign, run_tables
from pyscf import gto, scf
from pyscf.tools import molden
from scipy.special import lpmv

from saddlewalk.errors import InputError
from saddlewalk.exchange.molden import read_molden

ATOMS = [("O", (0.1, -0.2, 0.0)), ("H", (0.7, 0.9, 1.2))]
CARTESIAN = {
    1: "x y z",
    2: "xx yy zz xy xz yz",
    3: "xxx yyy zzz xyy xxy xxz xzz yzz yyz xyz",
    4: "xxxx yyyy zzzz xxxy xxxz yyyx yyyz zzzx zzzy xxyy xxzz yyzz xxyz yyxz zzxy",
}
EXPONENTS, CONTRACTION = np.array([1.3, 0.4]), np.array([0.5, 0.8])
POINTS = np.random.default_rng(0).normal(size=(400, 3))


def radial_norms(momentum):
    return np.sqrt(2 * (2 * EXPONENTS) ** (momentum + 1.5) / gamma(momentum + 1.5))


def contraction_norm(momentum):
    r = np.linspace(0, 12, 2001)[:, None]
    radial = (r**momentum * np.exp(-EXPONENTS * r**2)) @ (CONTRACTION * radial_norms(momentum))
    return sqrt(np.trapezoid((radial * r[:, 0]) ** 2, r[:, 0]))


def harmonics(momentum, at, negated):
    r, phi = np.linalg.norm(at, axis=1), np.arctan2(at[:, 1], at[:, 0])
    for m in range(momentum + 1):
        square = (2 * momentum + 1) / (4 * pi) * factorial(momentum - m) / factorial(momentum + m)
        polar = (-1) ** m * sqrt(square) * lpmv(m, momentum, at[:, 2] / r) * r**momentum
        polar *= -1 if m in negated else 1
        yield from [sqrt(2) * polar * f(m * phi) for f in (np.cos, np.sin)] if m else [polar]


def monomials(momentum, at, unit_norm):
    """`unit_norm` names the function of the shell that is normalized; by default each."""
    for word in CARTESIAN[momentum].split() if momentum else [""]:
        powers = [unit_norm(word).count(axis) for axis in "xyz"]
        square = 2 * np.prod([gamma(p + 0.5) for p in powers]) / gamma(momentum + 1.5)
        yield np.prod(at ** [word.count(axis) for axis in "xyz"], axis=1) / sqrt(square)


def written(
    highest, spherical, marks, title="", bare=False, negated=(), unit_norm=str, larger=False,
    normalized=True, atoms=ATOMS,
):  # fmt: skip
    """Return a file's text, and the values of its orbitals at the points."""
    shells = [(a, k) for a in range(len(atoms)) for k in (2, 0, 1, *range(3, highest + 1))]
    lines = ["[Molden Format]", "[Title]", title, "[Atoms] AU"]
    lines += [f"{s} {a + 1} {gto.charge(s)} {x} {y} {z}" for a, (s, (x, y, z)) in enumerate(atoms)]
    lines.append("[GTO]")
    functions = []
    for atom, momentum in shells:
        lines += [f"{atom + 1} 0"] if momentum == 2 else []
        given = CONTRACTION / (contraction_norm(momentum) if normalized else 1)
        lines.append(f"{'spdfgh'[momentum]} 2 1.00")
        pairs = zip(EXPONENTS, given * (radial_norms(momentum) if bare else 1), strict=True)
        lines += [f"{a} {c:.14e}" for a, c in pairs]
        at = POINTS - atoms[atom][1]
        radial = np.exp(-EXPONENTS * (at**2).sum(axis=1)[:, None]) @ (
            given * radial_norms(momentum)
        )
        if momentum in spherical:
            functions += [radial * part for part in harmonics(momentum, at, negated)]
        else:
            factor = sqrt([1, 1, 3, 15, 105][momentum]) if larger else 1
            functions += [factor * radial * part for part in monomials(momentum, at, unit_norm)]

    basis = [[k, *np.column_stack([EXPONENTS, CONTRACTION]).tolist()] for k in range(highest + 1)]
    mol = gto.M(atom=atoms, unit="bohr", basis=basis, spin=None, verbose=0)
    random = np.random.default_rng(1).normal(size=(mol.nao, 5))
    orbitals = random @ np.linalg.inv(
        np.linalg.cholesky(random.T @ mol.intor("int1e_ovlp") @ random).T
    )
    values = mol.eval_gto("GTOval", POINTS) @ orbitals
    lines += [*marks, "[MO]"]
    for column in np.linalg.lstsq(np.transpose(functions), values)[0].T:
        lines += ["Sym= 1a", "Ene= -1.0", "Spin= Alpha", "Occup= 2.0"]
        lines += [f"{k} {c:.12f}" for k, c in enumerate(column, start=1)]
    return "\n".join(lines), values


def read(text, folder):
    (folder / "a.molden").write_text(text)
    return read_molden(folder / "a.molden", "key")


PURE, MARKS = (2, 3, 4, 5), ["[5D]", "[9G]"]
ORCA = {"bare": True, "negated": (3, 4)}
DIALECTS = {
    "spherical": (5, PURE, MARKS, {}),
    "cartesian": (4, (), [], {}),
    "no marks": (4, PURE, [], {}),
    "5d 10f": (3, (2,), ["[5D10F]"], {}),
    "6d 7f": (3, (3,), ["[7F]"], {}),
    "5d 7f 15g": (4, (2, 3), ["[5D]"], {}),
    "orca": (5, PURE, MARKS, ORCA),
    "orca, an atom": (5, PURE, MARKS, ORCA | {"title": "by orca_2mkl", "atoms": ATOMS[:1]}),
    "early psi4": (3, PURE, MARKS, {"bare": True}),
    "psi4, cartesian": (4, (), [], {"unit_norm": lambda word: "x" * len(word)}),
    "turbomole": (4, (), [], {"larger": True}),
    "cfour": (3, (), [], {"unit_norm": lambda word: "xyz"[: len(word)]}),
    "unnormalized": (3, PURE, MARKS, {"normalized": False}),
}


@pytest.mark.parametrize("name", DIALECTS)
def test_the_orbitals_have_the_writers_values_in_space(name, tmp_path):
    *shape, options = DIALECTS[name]
    text, values = written(*shape, **options)
    found = read(text, tmp_path)
    assert found.mol.eval_gto("GTOval", POINTS) @ found.coefficients == pytest.approx(
        values, abs=1e-9
    )


@pytest.mark.parametrize(
    ("label", "charge", "symbol"),
    [
        ("OW", 8, "O"), ("HA", 1, "H"), ("CA", 6, "C"), ("HG1", 1, "H"), ("atom", 7, "N"),
        ("CA", 20, "Ca"), ("Ca", 10, "Ca"), ("I", 25, "I"), ("Bi", 5, "Bi"), ("o1", "8.0", "O"),
    ],
)  # fmt: skip
def test_free_labels_and_charges_without_a_core(label, charge, symbol, tmp_path):
    text = written(2, PURE, MARKS)[0].replace("O 1 8", f"{label} 1 {charge}")
    assert read(text, tmp_path).mol.elements == [symbol, "H"]


def test_zeros_may_be_left_out_and_numbers_may_touch(tmp_path):
    head = "[Atoms] AU\nHe 1 2 0 0 0\n[GTO]\n1 0\ns 1\n1.0 1.0\np 1\n1.0 1.0\n[MO]\nOccup= 2\n"
    found = read(head + "1-0.6\n***  0.8", tmp_path)
    assert found.coefficients[:, 0] == pytest.approx([-0.6, 0.8, 0, 0])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("\n2 0\n", "\n3 0\n", "line 18, '3 0', should hold the number of an atom"),
        ("d 2 1.00", "k 2 1.00", "line 9.*a shell up to i"),
        ("\n1.3 ", "\n-1.3 ", "line 10.*positive exponent"),
        ("\n18 ", "\n999 ", "number of a basis function"),
        ("Ene= -1.0", "Ene= -1,0", "a number after"),
        ("d 2 1.00", "d 2 1.10", "not orthonormal"),
    ],
)
def test_damage_is_named_by_its_line(old, new, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(written(2, PURE, MARKS)[0].replace(old, new), tmp_path)


@pytest.mark.slow
def test_a_campaign_starts_from_a_file_that_lost_its_h_functions(tmp_path):
    basis = [*gto.basis.load("6-31g", "H"), [5, [0.5, 1.0]]]
    geometry = "H 0 0 0; H 0 0 1.4"
    field = scf.RHF(gto.M(atom=geometry, unit="bohr", basis=basis, verbose=0)).run()
    molden.from_scf(field, tmp_path / "a.molden")
    given = campaign(geometry, "6-31g", {}, {"A1": 1}) | {"starts": ["file"]}
    given["space"]["orbitals_from"] = "a.molden"
    exact = scf.RHF(gto.M(atom=geometry, unit="bohr", basis="6-31g", verbose=0)).kernel()
    assert run_tables(given, tmp_path)["states"]["energy_hartree"].item() == pytest.approx(
        exact, abs=1e-8
    )

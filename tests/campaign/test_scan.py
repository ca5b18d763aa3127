import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyscf import gto

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.campaign.scan import fcidump_path, scan_points
from saddlewalk.errors import InputError

REST = {"space": {"active": 2}, "states": [{}]}
WATER = "O 0 0 0.1\nH 0 0.75 -0.5\nH 0 -0.75 -0.5"


def points(geometry, scan=None, unit="bohr", folder="."):
    molecule = {"geometry": geometry, "basis": "sto-3g", "unit": unit}
    return scan_points(parse_campaign({"molecule": molecule, "scan": scan, **REST}, folder))


def positions(geometry, **options):
    return np.array(points(geometry, **options)[0].atoms.coordinates)


def test_angstroms_are_those_of_pyscf():
    expected = gto.M(atom=WATER, verbose=0).atom_coords()
    assert positions(WATER, unit="angstrom") == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize(
    "typed",
    [
        "o\t0\t0\t.1\n\nh1 0 7.5D-1 −0.5 # one\nH2, 0., -0.75, -0.5",
        "8 0 0 0.1; 1 0 0.75 -0.5; 1 0 -0.75 -0.5;",
        f"3\n\n{WATER}\n\n",
        f"3\nHe 0 0 0; {{R}} # a title\n{WATER}",
        "3\n17\n" + WATER.replace("\n", " 1 2 3\n") + " 1 2 3",
        f"X 0 0 5\n{WATER}",
        [["O", 0, 0, 0.1], "H 0 0.75 -0.5", "H 0 -0.75 -0.5"],
    ],
)
def test_however_a_geometry_is_typed(typed):
    assert points(typed) == points(WATER)


@pytest.mark.parametrize(
    ("geometry", "hint"),
    [
        ("", "no atoms"),
        ("Q 0 0 0", "not an element"),
        ("H 0 0", "x, y and z"),
        ("H 0 0 0 H 0 0 1", "line of its own"),
        ("H 0 0 0; H 0 0 0.0", "atoms 1 .* and 2 .* coincide"),
        ("O H 1 1.0", "line of its own"),
        ("0 1\nH 0 0 0", "keys of their own"),
        ("H 0 0 1e308", "exponent"),
        ("H 0 0 R", "braces"),
        ("H 0 0 1e999", "not a number"),
        ("H 0 0 {1/0}", "no finite value"),
        ("H 0 0 {9^9^9^9}", "no finite value"),
        ("H 0 0 {print(1)}", "cannot be read"),
        ("H 0 0 {R.real}", "cannot be read"),
        ("H 0 0 {1,5}", "cannot be read"),
        (f"4\n\n{WATER}", "fewer than the 4"),
        (f"3\n{WATER}", "title line"),
        (f"2\n\n{WATER}", "follows the last atom"),
        ("1\n\nO 8.0 0 0 1", "nuclear charge"),
        ("1\n\nH 0 0 0\n1\n\nHe 0 0 0", "atoms of frame 1"),
        ("O\nH 2 1.0", "earlier atom"),
        ("O\nH 1 1.0\nH 1 1.0", "atom length atom angle"),
        ("O\nH 1 -1.0", "positive"),
        ("C\nO 1 2\nO 1 2 2 180\nH 1 2 2 90 3 0", "on a line"),
        ("absent.xyz", "does not exist"),
    ],
)
def test_bad_geometries(geometry, hint):
    with pytest.raises(InputError, match=rf"molecule\.geometry: .*{hint}"):
        points(geometry)


def test_a_fault_names_its_scan_point():
    with pytest.raises(InputError, match=r"at R = 2, atoms 1 .* coincide"):
        points("H 0 0 2; H 0 0 {R}", {"R": [1, 2]})


def test_placeholders_and_a_zmatrix_describe_the_same_grid():
    scan = {"R": [2.0, 1.8], "theta": {"start": 120, "stop": 100, "step": 10}}
    y, z = "{R * sin(theta/2)}", "{R*cos(theta / 2)}"
    cartesian = points(f"O 0 0 0; H 0 {y} {z}; H 0 -{y} {z}", scan)
    internal = points("O; H1 O {R}; H 1 {R} H1 {theta}", scan)
    grid = [(r, theta) for r in (1.8, 2.0) for theta in (100, 110, 120)]
    for (r, theta), *pair in zip(grid, cartesian, internal, strict=True):
        for point in pair:
            assert point.values == {"R": r, "theta": theta}
            _, first, second = point.atoms.coordinates
            assert math.dist(first, second) == pytest.approx(2 * r * math.sin(theta * np.pi / 360))
    _, on_z, in_yz = internal[0].atoms.coordinates
    assert on_z == (0, 0, 1.8)
    assert in_yz[0] == 0


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.floats(1, 3), st.floats(40, 170), st.floats(40, 170), st.floats(-180, 180))
def test_a_zmatrix_has_the_shape_and_handedness_of_pyscfs(length, first, second, dihedral):
    text = f"O\nO 1 2.7\nH 1 1.8 2 {first}\nH 2 {length} 1 {second} 3 {dihedral}"
    ours = positions(text)
    theirs = np.array([position for _, position in gto.mole.from_zmatrix(text)])
    assert ours @ ours.T == pytest.approx(theirs @ theirs.T, abs=1e-6)
    assert np.linalg.det(ours[1:]) == pytest.approx(np.linalg.det(theirs[1:]), abs=1e-6)


def test_a_linear_zmatrix_is_exactly_linear():
    assert not positions("H\nC 1 2\nC 2 2.3 1 180\nH 3 2 2 180 1 0")[:, :2].any()


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.integers(100, 900), st.integers(1, 70), st.integers(0, 40), st.booleans())
def test_a_range_holds_the_decimals_one_would_type(start, step, steps, backwards):
    expected = [(start + i * step) / 100 for i in range(steps + 1)]
    ends = sorted((expected[0], expected[-1]), reverse=backwards)
    scan = {"R": {"start": ends[0], "stop": ends[1], "step": step / 100}}
    assert [point.values["R"] for point in points("H 0 0 0; H 0 0 {R}", scan)] == expected


def test_frames_are_a_scan(tmp_path):
    frames = "".join(f"2\nR = {r} Å\n1 0 0 0\n1 0 0 {r}\n" for r in (3, 1, 2))
    (tmp_path / "path.xyz").write_bytes(frames.encode("cp1252"))

    def lengths(scan):
        found = points("path.xyz", scan, folder=tmp_path)
        return [(point.values["frame"], point.atoms.coordinates[1][2]) for point in found]

    assert lengths(None) == [(1, 3), (2, 1), (3, 2)]
    assert lengths({"frame": [3, 1]}) == [(1, 3), (3, 2)]
    with pytest.raises(InputError, match="from 1 to 3"):
        lengths({"frame": [0]})


def test_each_point_finds_its_fcidump(tmp_path):
    def names(pattern, values):
        campaign = parse_campaign({"fcidump": pattern, "scan": {"R": values}, **REST}, tmp_path)
        return [fcidump_path(campaign.fcidump, p.values).name for p in scan_points(campaign)]

    for name in ("r2", "r2.50", "r3.0", "r3.00"):
        (tmp_path / name).touch()
    assert names("r{R}", [2, 2.5]) == ["r2", "r2.50"]
    assert names("r{R:.2f}", [3]) == ["r3.00"]
    with pytest.raises(InputError, match="both"):
        names("r{R}", [3])
    with pytest.raises(InputError, match="at R = 4, there is no file"):
        names("r{R}", [2, 4])

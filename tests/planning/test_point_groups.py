"""Which group `auto` gives, and what is said when its axes are not the user's."""

import itertools

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.campaign.scan import scan_points
from saddlewalk.errors import InputError
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.planning.systems import resolve_systems

MIRROR_Z, MIRROR_X, FLIP = np.diag([1, 1, -1]), np.diag([-1, 1, 1]), np.diag([1, -1, -1])
BY_NUMBERS = {"space": {"active": [1, 2]}, "states": [{"name": "a", "excite": "none"}]}


def turn(n):
    return Rotation.from_rotvec([0, 0, 2 * np.pi / n]).as_matrix()


def generators():
    """Yield every kind of point group up to sixfold axes, by its name."""
    for n in range(1, 7):
        more = {"C{}": [], "C{}v": [MIRROR_X], "C{}h": [MIRROR_Z], "D{}": [FLIP]}
        more |= {"D{}h": [FLIP, MIRROR_Z], "D{}d": [FLIP, MIRROR_Z @ turn(2 * n)]}
        yield from ((name.format(n), [turn(n), *rest]) for name, rest in more.items())
        yield f"S{2 * n}", [MIRROR_Z @ turn(2 * n)]
    for name in "TOI":
        proper = list(Rotation.create_group(name).as_matrix())
        yield from [(name, proper), (f"{name}h", [*proper, -np.eye(3)])]
    yield "Td", [*Rotation.create_group("T").as_matrix(), MIRROR_Z @ turn(4)]


def closure(matrices):
    group = [np.eye(3)]
    for known in group:
        for product in (known @ matrix for matrix in matrices):
            if abs(np.array(group) - product).max(axis=(1, 2)).min() > 1e-6:
                group.append(product)
    return group


def order_within_d2h(group):
    """Count the most operations that are their own inverses and commute."""
    twofold = [r for r in group if np.allclose(r @ r, np.eye(3))]
    commuting = [
        (a, b) for a, b in itertools.combinations(twofold[1:], 2) if np.allclose(a @ b, b @ a)
    ]
    inversion = any(np.allclose(r, -np.eye(3)) for r in group)
    proper = any(np.linalg.det(a) > 0 < np.linalg.det(b) for a, b in commuting)
    return 8 if inversion and proper else 4 if commuting else min(len(twofold), 2)


def molecule(atoms, **keys):
    lines = (f"{symbol} {x:.12f} {y:.12f} {z:.12f}" for symbol, (x, y, z) in atoms)
    return {"molecule": {"geometry": "\n".join(lines), "basis": "sto-3g"} | keys}


def system_of(mapping):
    campaign = parse_campaign(mapping, ".")
    return resolve_systems(campaign, scan_points(campaign))[0]


@pytest.mark.parametrize(
    "matrices",
    [
        pytest.param(m, id=name, marks=[pytest.mark.slow] * ("I" in name))
        for name, m in generators()
    ],
)
def test_auto_gives_the_largest_group(matrices):
    group, tilt = closure(matrices), Rotation.from_rotvec([0.3, -0.5, 0.8]).as_matrix()
    seeds = [
        ("H", [3.1, 0.9, 1.7]),
        ("He", [-1.2, 4.3, 0.6]),
        ("Li", [2, -2.9, 5]),
        ("B", [6, 1, -3]),
    ]
    atoms = [(s, tilt @ r @ at) for s, at in seeds[: 1 if len(group) > 40 else 4] for r in group]
    system = system_of(molecule(atoms) | BY_NUMBERS)
    assert len(system.to_pyscf().symm_orb) == order_within_d2h(group)


PAIRS = [np.roll([a, b, 0], k) for k in range(3) for a in (2, -2) for b in (0.4, -0.4)]
SIX_H2 = [("H", at) for at in PAIRS]  # the group Th


@pytest.mark.parametrize(
    ("keys", "group"),
    [
        ({"states": [{"irrep": "B1g"}]}, "D2h"),
        ({"states": [{"irrep": "B1"}]}, "D2"),
        ({"states": [{"name": "a", "excite": "1b1 -> 2b1"}]}, "D2"),
        ({"states": [{"name": "a", "like": "earlier.h5"}]}, "D2"),
        ({"space": {"active": {"A": 1, "B3": 1}}}, "D2"),
        ({"space": {"active": [1, 2], "configurations": ["1a 1b2"]}}, "D2"),
    ],
)
def test_a_file_with_the_smaller_groups_names_keeps_that_group(keys, group):
    assert system_of(molecule(SIX_H2) | BY_NUMBERS | keys).group == group


def test_the_larger_group_is_pointed_out():
    mapping = molecule(SIX_H2) | {"space": {"electrons": 0, "orbitals": 0}}
    for irrep, notes in {"A": 1, "Ag": 0}.items():
        planned = plan_campaign(parse_campaign(mapping | {"states": [{"irrep": irrep}]}, "."))
        assert sum("symmetry: D2h" in remark for remark in planned.remarks) == notes


RING = [
    ("H", [x, y, 0]) for x, y in [(1, 0), (-1, 0), *itertools.product((0.5, -0.5), (0.9, -0.9))]
]


@pytest.mark.parametrize(
    "keys",
    [
        {"states": [{"irrep": "B1g"}]},
        {"states": [{"irrep": "Ag"}], "space": {"active": {"Ag": 2, "B1g": 1, "B2u": 1}}},
    ],
)
def test_a_name_that_fits_the_users_axes_is_refused_with_that_cause(keys):
    """In the ring's plane, xy, lie all its orbitals. PySCF makes that plane yz."""
    mapping = {"space": {"electrons": 6, "orbitals": 6}} | keys
    cause = "axes were turned.* B1g in your axes is B3g here.* 'symmetry: D2h'"
    with pytest.raises(InputError, match=cause) as caught:
        plan_campaign(parse_campaign(molecule(RING) | mapping, "."))
    assert "enlarge" not in caught.value.problem
    plan_campaign(parse_campaign(molecule(RING, symmetry="D2h") | mapping, "."))

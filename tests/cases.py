"""Molecules and reference values that several tests share. Energies in hartree, lengths in bohr.

The excited states come from a finite-difference MCSCF program that was written for this project,
and is not published. test_reference_values.py regenerates three of them.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.campaign.scan import scan_points
from saddlewalk.hamiltonian.mean_field import scf_orbitals, solve_mean_field
from saddlewalk.hamiltonian.operator import build_hamiltonian
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.planning.space_resolver import SpaceResolver
from saddlewalk.planning.systems import resolve_systems
from saddlewalk.search.loop import search_here
from saddlewalk.search.runs import Runner
from saddlewalk.search.site import Site
from saddlewalk.stages.direct import run_in_process
from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint

CH2 = "C 0 0 0\nH 0 1.877830 0.797092\nH 0 -1.877830 0.797092"
H2O = "O 0 0 0\nH 0 1.4305 1.1093\nH 0 -1.4305 1.1093"
GOLAB_BEO = ["4sigma^2 1pi^4", "4sigma 5sigma 1pi^4", "4sigma^2 1pi^3 2pi", "5sigma^2 1pi^4"]


def diatomic(first, second, distance):
    return f"{first} 0 0 0\n{second} 0 0 {distance}"


def campaign(
    geometry, basis, core, active, irrep="A1", roots=(1,), symmetry="C2v", multiplicity=1,
    molecule=None, **restrictions,
):  # fmt: skip
    """A campaign file's contents."""
    return {
        "molecule": {"geometry": geometry, "unit": "bohr", "basis": basis, "symmetry": symmetry}
        | (molecule or {}),
        "space": {"core": core, "active": active, **restrictions},
        "states": [{"irrep": irrep, "multiplicity": multiplicity, "roots": list(roots)}],
    }


def surface_of(mapping, **options):
    parsed = parse_campaign(mapping, ".")
    system = resolve_systems(parsed, scan_points(parsed))[0]
    space = SpaceResolver(parsed, system).space(parsed.states[0], "states[0]")
    return McscfSurface(build_hamiltonian(system), space, **options)


@cache
def mean_field(hamiltonian):
    return solve_mean_field(hamiltonian)


def scf_point(surface, root=1):
    orbitals = scf_orbitals(surface.hamiltonian, mean_field(surface.hamiltonian))
    return McscfPoint.at_root(surface.frame(orbitals), root)


def random_point(surface, seed, angle=0.2):
    """A point far from stationary, with every CSF present."""
    rng = np.random.default_rng(seed)
    frame = scf_point(surface).frame.rotated(angle * rng.normal(size=surface.rotations.size))
    return McscfPoint(frame, rng.normal(size=surface.basis.size))


def shaken(frame, seed):
    """The same orbitals, as another processor might have rounded them."""
    noise = np.random.default_rng(seed).normal(size=frame.surface.rotations.size)
    return frame.rotated(1e-13 * noise)


class Expected(NamedTuple):
    campaign: dict
    energy: float
    verdict: str
    ci_root: int
    negative_ev: tuple = ()
    instabilities: int = 0


def _state(geometry, basis, core, active, *expected, root=2):
    core, active = (dict(zip(("A1", "B1", "B2"), n, strict=False)) for n in (core, active))
    return Expected(campaign(geometry, basis, core, active, roots=[root]), *expected)


TWELVE = {
    "LiH 5.0": _state(
        diatomic("Li", "H", 5.0), "cc-pvdz", [1], [2], -7.897267804, "proper", 1, (-1.8174,)
    ),
    "LiH 7.0": _state(
        diatomic("Li", "H", 7.0), "cc-pvdz", [1], [2], -7.886150574, "proper", 1, (-1.4067,)
    ),
    "LiH 4.9": _state(
        diatomic("Li", "H", 4.9), "cc-pvdz", [1], [4], -7.898998314, "proper", 2, (-1.9165,)
    ),
    "LiF 4.0": _state(
        diatomic("Li", "F", 4.0), "6-31g", [3, 1, 1], [2], -106.761341868, "proper", 1, (-2.9159,)
    ),
    "LiF 8.0": _state(
        diatomic("Li", "F", 8.0), "6-31g", [3, 1, 1], [2], -106.733817829, "proper", 1, (-1.4944,)
    ),
    "BeO 2.5": _state(
        diatomic("Be", "O", 2.5), "cc-pvdz", [3], [2, 2, 2], -89.424472168, "proper", 2, (-2.9208,)
    ),
    "BeO 3.2": _state(
        diatomic("Be", "O", 3.2), "cc-pvdz", [3], [2, 2, 2], -89.366814082, "partial", 1, (), 2
    ),
    "CH2": _state(CH2, "cc-pvdz", [1], [3, 1, 2], -38.821022582, "proper", 2, (-2.4188,)),
    "H2O 4 in 4": _state(
        H2O, "cc-pvdz", [2, 1], [2, 0, 2], -75.666273009, "proper", 2, (-10.7385,)
    ),
    "H2O 8 in 6": _state(H2O, "cc-pvdz", [1], [3, 1, 2], -75.672804692, "proper", 2, (-10.5947,)),
    "HF": _state(
        diatomic("H", "F", 1.733), "cc-pvdz", [2, 1, 1], [2], -99.465456581, "partial", 2, (), 2
    ),
    "BH": _state(
        diatomic("B", "H", 2.33),
        "cc-pvdz",
        [1],
        [3, 1, 1],
        -24.894541565,
        "partial",
        3,
        (-1.3954,),
        2,
        root=3,
    ),
}


def beo(roots, **restrictions):
    """BeO at 2.5 bohr in linear symmetry."""
    return campaign(
        diatomic("Be", "O", 2.5), "cc-pvdz", {"sigma": 3}, {"sigma": 2, "pi": 2}, "Sigma+", roots,
        "auto", **restrictions,
    )  # fmt: skip


def run_tables(mapping, folder):
    """Run a campaign without Snakemake, and return its tables by name."""
    return run_in_process(parse_campaign(mapping, folder), folder)


def searched(mapping):
    """Search a campaign's first point and symmetry in memory. Return the runner and the roots."""
    planned = plan_campaign(parse_campaign(mapping, "."))
    site = Site.in_memory(build_hamiltonian(planned.systems[0]))
    site.guide = planned.plan.guide
    runner = Runner(site, planned.plan.sectors[0], planned.plan.settings)
    return runner, list(search_here(runner)[1].values())

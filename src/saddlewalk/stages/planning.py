"""Checking a campaign against its molecule, and turning it into a plan."""

from __future__ import annotations

import hashlib
from dataclasses import asdict, dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

import psutil

from saddlewalk.campaign.plan import Plan, PlannedPoint, Sector, digest
from saddlewalk.campaign.scan import ScanPoint, scan_points
from saddlewalk.campaign.schema import Campaign
from saddlewalk.errors import InputError, suggest
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import System
from saddlewalk.optimizers.starts import DEFAULT_STARTS, STARTS
from saddlewalk.spaces.definition import Space
from saddlewalk.stages.estimates import Estimate, estimate_run, fitting_functions
from saddlewalk.stages.guide import FILE_START, make_guide
from saddlewalk.stages.orbital_choice import read_orbitals, reference_point
from saddlewalk.stages.packing import plan_jobs
from saddlewalk.stages.references import check_references
from saddlewalk.stages.space_resolver import SpaceResolver
from saddlewalk.stages.systems import resolve_systems
from saddlewalk.stages.targets import plan_targets

_GEOMETRY = ("coordinates", "axes")
_NUMERICAL_CODE = (
    "hamiltonian", "spaces", "surfaces", "optimizers", "analysis", "studies", "storage", "stages",
)  # fmt: skip


@dataclass(frozen=True)
class Planned:
    """A plan, and what was learnt in making it.

    Attributes:
        reference: The scan point at which the resolver chose the orbitals.
    """

    plan: Plan
    systems: list[System]
    reference: int
    resolver: SpaceResolver
    spaces: list[Space]
    estimate: Estimate
    remarks: list[str]


def plan_campaign(campaign: Campaign, on_cluster: bool = False) -> Planned:
    """Check everything that can be checked without computing. Nothing is written.

    Args:
        on_cluster: Whether the jobs run elsewhere, so that this machine's memory is no limit.

    Raises:
        InputError: With the key and the fix.
    """
    starts = _starts(campaign)
    points = scan_points(campaign)
    systems = resolve_systems(campaign, points)
    campaign.figures.check_scan({k: [p.values[k] for p in points] for k in points[0].values})
    foreign = read_orbitals(campaign)
    reference = reference_point(systems, foreign)
    system = systems[reference]
    resolver = SpaceResolver(campaign, system, foreign)
    spaces = {}
    for k, states in enumerate(campaign.states):
        space = resolver.space(states, f"states[{k}]")
        spaces[states.multiplicity, states.irrep] = space
    if len(set(spaces.values())) < len(spaces):
        raise InputError("states", "without symmetry, leave the irrep out of every entry.")
    targets, remarks = plan_targets(campaign)
    sizes = resolver.functions, fitting_functions(system)
    estimate = max(estimate_run(space, *sizes) for space in spaces.values())
    if campaign.limits.memory_gb or not on_cluster:
        _check_memory(campaign, estimate)
    remarks += check_references(campaign, list(spaces.values()), resolver.available)
    if resolver.dropped:
        remarks.append(
            f"The basis is nearly linearly dependent: {resolver.dropped} functions are dropped."
        )

    shared = {k: v for k, v in vars(system).items() if k not in _GEOMETRY}
    molecule = shared if isinstance(system, Molecule) else None
    common = digest(molecule, numerical_code_version())
    guide = None
    if campaign.space.guided:
        guide = make_guide(system, resolver.listed.basis, resolver.orbitals, space)
        # What the choice rests on, rather than its coefficients, whose last digits may vary.
        chosen_at = _planned_point(points[reference], system, common).key
        section = campaign.space.model_dump(include={"active"})
        common = digest(
            chosen_at, section, space.core, space.active, foreign and foreign.fingerprint
        )
    plan = Plan(
        campaign=campaign,
        molecule=molecule,
        points=tuple(_planned_point(*pair, common) for pair in zip(points, systems, strict=True)),
        sectors=tuple(
            Sector(
                multiplicity=s.multiplicity, irrep=s.irrep, space=asdict(s), targets=targets[key]
            )
            for key, s in spaces.items()
        ),
        starts=starts,
        guide=guide,
    )
    plan = plan.model_copy(update={"jobs": plan_jobs(plan, estimate)})
    return Planned(plan, systems, reference, resolver, list(spaces.values()), estimate, remarks)


@cache
def numerical_code_version() -> str:
    """Return a digest of the code that numbers depend on; it is part of every result's name."""
    package = Path(__file__).parents[1]
    sources = sorted(path for name in _NUMERICAL_CODE for path in (package / name).glob("*.py"))
    code = hashlib.sha256(b"".join(path.read_bytes() for path in sources))
    return digest(code.hexdigest(), version("pyscf"))


def _starts(campaign: Campaign) -> tuple[str, ...]:
    from_file = (FILE_START,) * bool(campaign.space.orbitals_from)
    for k, name in enumerate(campaign.starts or ()):
        if name not in (known := from_file + STARTS):
            fix = "Add space.orbitals_from." if name == FILE_START else suggest(name, known)
            raise InputError(f"starts[{k}]", f"'{name}' is not a start. {fix}")
    turned = ("turned",) * bool(campaign.space.configurations)
    return campaign.starts or from_file + DEFAULT_STARTS + turned


def _planned_point(point: ScanPoint, system: System, common: str) -> PlannedPoint:
    if isinstance(system, Molecule):
        geometry = {name: getattr(system, name) for name in _GEOMETRY}
        return PlannedPoint(values=point.values, key=digest(common, geometry), geometry=geometry)
    integrals = hashlib.sha256(system.one_electron.tobytes() + system.two_electron.tobytes())
    rest = system.constant, system.electrons, system.group, system.irreps
    return PlannedPoint(
        values=point.values, key=digest(common, integrals.hexdigest(), rest), geometry=None
    )


def _check_memory(campaign: Campaign, estimate: Estimate) -> None:
    needed = estimate.megabytes / 1024
    limit = campaign.limits.memory_gb or psutil.virtual_memory().total / 2**30
    if needed > limit:
        raise InputError(
            "limits.memory_gb",
            f"a job needs about {needed:.1f} GB; the limit is {limit:.1f} (by default, this "
            "machine's memory). Shrink the basis or the space, set 'density_fitting: true', or "
            f"add 'limits: {{memory_gb: {needed + 1:.0f}}}'.",
        )

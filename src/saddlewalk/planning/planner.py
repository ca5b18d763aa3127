"""Checking a campaign against its molecule, and turning it into a plan."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

from saddlewalk.campaign.plan import Plan, PlannedPoint
from saddlewalk.campaign.scan import ScanPoint, scan_points
from saddlewalk.campaign.schema import Campaign
from saddlewalk.errors import InputError, suggest
from saddlewalk.fingerprint import CHOICE_OF_ORBITALS, NUMERICS, code_version
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import System
from saddlewalk.naming import digest
from saddlewalk.planning import machine
from saddlewalk.planning.automatic import completed
from saddlewalk.planning.batching import plan_batches
from saddlewalk.planning.correlation import check_correlation, check_correlation_memory
from saddlewalk.planning.estimates import (
    Estimate,
    estimate_run,
    fitted_megabytes,
    fitting_functions,
)
from saddlewalk.planning.geometries import geometry_request, require_molecule
from saddlewalk.planning.isotopes import check_isotopes
from saddlewalk.planning.named import NamedResolver
from saddlewalk.planning.orbital_choice import read_orbitals, reference_point
from saddlewalk.planning.packing import plan_jobs
from saddlewalk.planning.point_groups import remarks_on_group
from saddlewalk.planning.references import check_references
from saddlewalk.planning.sectors import plan_sectors
from saddlewalk.planning.space_resolver import SpaceResolver
from saddlewalk.planning.spin_orbit import check_spin_orbit
from saddlewalk.planning.systems import resolve_systems
from saddlewalk.search.guide import make_guide
from saddlewalk.search.request import FILE_START
from saddlewalk.search.starts import STARTS, default_starts
from saddlewalk.spaces.definition import Space

_GEOMETRY = ("coordinates", "axes")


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


def plan_campaign(campaign: Campaign, on_cluster: bool = False, one_core: bool = False) -> Planned:
    """Check everything that can be checked without computing. Nothing is written.

    Args:
        on_cluster: Whether the jobs run elsewhere, so that this machine's memory is no limit.
        one_core: Whether the jobs can only run one after another.

    Raises:
        InputError: With the key and the fix.
    """
    starts = _starts(campaign)
    points = scan_points(campaign)
    require_molecule(campaign, points[0])
    systems = resolve_systems(campaign, points)
    campaign.figures.check_scan({k: [p.values[k] for p in points] for k in points[0].values})
    campaign, chosen, earlier = completed(campaign, systems)
    foreign = read_orbitals(campaign)
    reference = reference_point(campaign, systems, foreign)
    system = systems[reference]
    has_memory_limit = campaign.limits.memory_gb or not on_cluster
    if has_memory_limit:  # before the SCF that chooses the orbitals would run out of it
        _check_memory(campaign, fitted_megabytes(system))
    resolver = SpaceResolver(campaign, system, foreign)
    resolver.take_scf_from(earlier)
    shared = {k: v for k, v in vars(system).items() if k not in _GEOMETRY}
    molecule = shared if isinstance(system, Molecule) else None
    common = digest(molecule, code_version(NUMERICS))
    # What a choice of orbitals rests on, rather than its coefficients, whose last digits may vary.
    choice = digest(
        _planned_point(points[reference], system, common).key,
        campaign.space.model_dump(include={"active"}),
        resolver.base.core,
        resolver.base.active,
        foreign and foreign.fingerprint,
        code_version(CHOICE_OF_ORBITALS),
    )
    by_name = NamedResolver(campaign, resolver, system, choice)
    sectors, ground, remarks = plan_sectors(campaign, resolver, by_name)
    spaces = list(sectors)
    campaign.figures.pick_states(
        [
            (sector.multiplicity, sector.irrep, request.goal.root, request.goal.name)
            for sector in sectors.values()
            for request in sector.requests
            if request.requested
        ]
    )
    sizes = resolver.available, fitting_functions(system)
    estimates = [
        estimate_run(space, *sizes, excited=len(sector.targets) > 1 or bool(sector.named))
        for space, sector in sectors.items()
    ]
    estimate = Estimate(*map(max, zip(*estimates, strict=True)))
    if has_memory_limit:
        _check_memory(campaign, estimate.megabytes)
    remarks += check_references(campaign, spaces, resolver.available)
    remarks += remarks_on_group(campaign, points, system.group) + resolver.remarks
    if resolver.dropped:
        remarks.append(
            f"The basis is nearly linearly dependent: {resolver.dropped} functions are dropped."
        )
    guide = None
    if campaign.space.guided:
        guide = make_guide(system, resolver.listed.basis, resolver.orbitals, resolver.base)
        common = choice
    plan = Plan(
        campaign=campaign,
        molecule=molecule,
        points=tuple(_planned_point(*pair, common) for pair in zip(points, systems, strict=True)),
        sectors=tuple(sectors.values()),
        ground=ground,
        starts=starts,
        guide=guide,
        chosen=chosen,
    )
    plan = plan.model_copy(update={"geometries": geometry_request(plan)})
    remarks += check_correlation(plan, spaces) + check_spin_orbit(plan, spaces)
    check_isotopes(plan)
    if has_memory_limit:
        check_correlation_memory(plan, estimate.megabytes, _memory_limit(campaign))
    jobs = plan_jobs(plan, estimate)
    batches = () if campaign.points_per_job else plan_batches(jobs, one_core)
    plan = plan.model_copy(update={"jobs": jobs, "batches": batches})
    return Planned(plan, systems, reference, resolver, spaces, estimate, remarks)


def _starts(campaign: Campaign) -> tuple[str, ...]:
    from_file = (FILE_START,) * bool(campaign.space.orbitals_from)
    for k, name in enumerate(campaign.starts or ()):
        if name not in (known := from_file + STARTS):
            fix = "Add space.orbitals_from." if name == FILE_START else suggest(name, known)
            raise InputError(f"starts[{k}]", f"'{name}' is not a start. {fix}")
    return campaign.starts or default_starts(bool(from_file), bool(campaign.space.configurations))


def _planned_point(point: ScanPoint, system: System, common: str) -> PlannedPoint:
    if isinstance(system, Molecule):
        geometry = {name: getattr(system, name) for name in _GEOMETRY}
        return PlannedPoint(values=point.values, key=digest(common, geometry), geometry=geometry)
    integrals = hashlib.sha256(system.one_electron.tobytes() + system.two_electron.tobytes())
    rest = system.constant, system.electrons, system.group, system.irreps
    return PlannedPoint(
        values=point.values, key=digest(common, integrals.hexdigest(), rest), geometry=None
    )


def _memory_limit(campaign: Campaign) -> float:
    return campaign.limits.memory_gb or machine.memory_bytes() / 2**30


def _check_memory(campaign: Campaign, megabytes: int) -> None:
    needed, limit = megabytes / 1024, _memory_limit(campaign)
    if needed > limit:
        raise InputError(
            "limits.memory_gb",
            f"a job needs about {needed:.1f} GB; the limit is {limit:.1f} (by default, this "
            "machine's memory). Shrink the basis or the space, set 'density_fitting: true', or "
            f"add 'limits: {{memory_gb: {needed + 1:.0f}}}'.",
        )

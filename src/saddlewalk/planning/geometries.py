"""Checking what a campaign asks of gradients, minima and crossings."""

from __future__ import annotations

import numpy as np

from saddlewalk.campaign.crossings import StateReference
from saddlewalk.campaign.plan import Plan
from saddlewalk.campaign.scan import ScanPoint, held_coordinates
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.states import States
from saddlewalk.errors import InputError, suggest
from saddlewalk.geometry.request import GeometryRequest, Held
from saddlewalk.geometry.structure import has_planes
from saddlewalk.inputs.text import quoted
from saddlewalk.states import Goal, StateId


def require_molecule(campaign: Campaign, point: ScanPoint) -> None:
    """Refuse to move nuclei where there are none, or only one."""
    asked = [f"states[{k}].relax" for k, states in enumerate(campaign.states) if states.relax]
    asked += [key for key in ("crossings", "gradients") if getattr(campaign, key)]
    if asked and not campaign.molecule:
        raise InputError(
            asked[0],
            "a model Hamiltonian has no derivatives by the positions of atoms. Remove this key, "
            "or describe the system under 'molecule'.",
        )
    if asked and point.atoms and len(point.atoms.symbols) < 2:
        raise InputError(asked[0], "a single atom has no geometry and no forces. Remove this key.")


def geometry_request(plan: Plan) -> GeometryRequest:
    """Return the states to relax and the pairs to cross."""
    campaign = plan.campaign
    relaxed = [
        _wanted(plan, states, root, f"states[{k}]")
        for k, states in enumerate(campaign.states)
        if states.relax
        for root in states.roots
    ]
    crossings = []
    for k, pair in enumerate(campaign.crossings):
        a, b = (_wanted(plan, one, one.root, f"crossings[{k}][{n}]") for n, one in enumerate(pair))
        if a.sector == b.sector:
            raise InputError(
                f"crossings[{k}]",
                "both states have the same spin and irrep. Such states meet in a cone, but with "
                "separate orbitals for each the two surfaces form no true cone, and their crossing "
                "would be an artefact. Choose states of different spin or irrep, or use a "
                "state-averaged method for this conical intersection.",
            )
        crossings.append((a, b))
    held = _held(plan) if relaxed or crossings else ()
    return GeometryRequest(relaxed=tuple(relaxed), crossings=tuple(crossings), held=held)


def _wanted(plan: Plan, given: States | StateReference, root: int, place: str) -> StateId:
    if given.name is not None:
        names = {
            n.name: StateId(k, n.goal)
            for k, sector in enumerate(plan.sectors)
            for n in sector.named
        }
        if given.name not in names:
            fix = suggest(given.name, names) if names else "Write {irrep, multiplicity, root}."
            raise InputError(place, f"no state has the name {quoted(given.name)}. {fix}")
        return names[given.name]
    for k, sector in enumerate(plan.sectors):
        requested = [target.root for target in sector.targets if target.requested]
        irrep = given.irrep or (sector.irrep if sector.space["group"] == "C1" else None)
        alike = (given.multiplicity, irrep) == (sector.multiplicity, sector.irrep)
        if alike and root in requested:
            return StateId(k, Goal(root))
    irrep = f"irrep {given.irrep}" if given.irrep else "no irrep"
    raise InputError(
        place,
        f"root {root} of multiplicity {given.multiplicity}, with {irrep}, is not among the "
        "states. Add it under 'states', or name one that is there.",
    )


def _held(plan: Plan) -> Held:
    held = held_coordinates(plan.campaign)
    for point in plan.points:
        assert point.geometry is not None
        positions = np.array(point.geometry["coordinates"])
        for atoms in held:
            if len(atoms) == 4 and not has_planes(atoms, positions):
                where = ", ".join(f"{name} = {value:g}" for name, value in point.values.items())
                raise InputError(
                    "molecule.geometry",
                    f"at {where}, three of the atoms {', '.join(str(k + 1) for k in atoms)} are "
                    "nearly in line, so their dihedral angle cannot be held. Scan another one.",
                )
    return held

"""The point group of a campaign: the largest, unless the file is written for a smaller one."""

from __future__ import annotations

from saddlewalk.campaign.excitation import parse_excitation
from saddlewalk.campaign.labels import parse_configuration
from saddlewalk.campaign.scan import ScanPoint
from saddlewalk.campaign.schema import Campaign
from saddlewalk.errors import InputError
from saddlewalk.hamiltonian.axes import (
    MissingSymmetryError,
    Symmetry,
    common_symmetry,
    larger_symmetry,
)
from saddlewalk.hamiltonian.symmetry import point_group


def campaign_symmetry(campaign: Campaign, points: list[ScanPoint]) -> Symmetry:
    """Return the group and the axes of a campaign's molecule.

    Where PySCF's choice is not the largest group, a file with its names keeps it, and its axes.
    """
    assert campaign.molecule is not None
    geometries, wanted = [p.atoms for p in points if p.atoms], campaign.molecule.symmetry
    try:
        usual = common_symmetry(geometries, wanted)
    except MissingSymmetryError as error:
        where = "".join(f" at {k} = {v:g}" for k, v in points[error.position].values.items())
        raise InputError(
            "molecule.symmetry",
            f"the geometry{where} has the symmetry {error.found}, not {wanted}. "
            "Write 'auto', or give the coordinates more exactly.",
        ) from None
    if wanted != "auto" or _is_written_for(campaign, usual[0]):
        return usual
    return larger_symmetry(geometries, usual[0]) or usual


def remarks_on_group(campaign: Campaign, points: list[ScanPoint], group: str) -> list[str]:
    """Say so if `auto` has left a larger group unused."""
    is_auto = campaign.molecule and campaign.molecule.symmetry == "auto"
    if not (is_auto and (larger := larger_symmetry([p.atoms for p in points if p.atoms], group))):
        return []
    return [
        f"The group in use is {group}, since the file is written for it. The molecule has "
        f"{larger[0]}, which tells more states apart: write 'symmetry: {larger[0]}' to use it."
    ]


def _is_written_for(campaign: Campaign, group: str) -> bool:
    """Tell whether a file depends on its group, and has only names of this one."""
    names = _names(campaign)
    if not names and any(entry.like for entry in campaign.states):
        return True  # a checkpoint gives the irrep only in its own group
    return bool(names) and names <= {*point_group(group).states, *point_group(group).species}


def _names(campaign: Campaign) -> set[str]:
    """Return the irreps and species in a file. Roots without one are of A, in the group C1."""
    space, names = campaign.space, set[str]()
    for entry in campaign.states:
        names.add(entry.irrep or ("" if entry.name or entry.is_auto else "A"))
        for side in parse_excitation(entry.excite) if entry.excite else ():
            names |= {orbital.species for orbital in side}
    names |= {state.irrep or "" for pair in campaign.crossings for state in pair}
    for counts in (
        space.core,
        space.active,
        *((space.ras.ras1, space.ras.ras3) if space.ras else ()),
    ):
        if isinstance(counts, dict):
            names |= counts.keys()
        elif isinstance(counts, int) and counts:
            names.add("A")
    reference = space.excitations.reference if space.excitations else None
    for text in filter(None, (*(space.configurations or ()), reference)):
        names |= {species for _, species, _ in parse_configuration(text)}
    return names - {""}

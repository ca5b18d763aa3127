"""The Hamiltonians that a campaign can give in place of a molecule."""

from __future__ import annotations

from saddlewalk.campaign.scan import ScanPoint, fcidump_path, nuclear_charge
from saddlewalk.campaign.schema import Campaign
from saddlewalk.errors import InputError
from saddlewalk.exchange.fcidump import read_fcidump
from saddlewalk.hamiltonian.hydrogenic import hydrogenic_integrals
from saddlewalk.hamiltonian.model import ModelIntegrals
from saddlewalk.hamiltonian.ppp import ppp_integrals
from saddlewalk.inputs.text import past_limit, raised

_MOST_CARBONS = 200  # the integrals grow with the fourth power, and these fill 1.6 GB


def model_integrals(campaign: Campaign, scan_point: ScanPoint) -> ModelIntegrals:
    """Return the integrals of an `fcidump`, `ppp` or `hydrogenic` campaign at one point."""
    if dump := campaign.fcidump:
        return read_fcidump(fcidump_path(dump, scan_point.values), dump.symmetry, dump.numbering)
    if campaign.ppp and scan_point.atoms:
        if (carbons := scan_point.atoms.symbols.count("C")) > raised(_MOST_CARBONS):
            problem = past_limit("there are", carbons, _MOST_CARBONS, "carbon atoms")
            raise InputError("ppp.geometry", problem)
        return ppp_integrals(campaign.ppp, scan_point.atoms)
    if atom := campaign.hydrogenic:
        if atom.electrons > 2 * atom.functions:
            problem = f"{atom.functions} functions cannot hold {atom.electrons}. Add functions."
            raise InputError("hydrogenic.electrons", problem)
        charge = nuclear_charge(atom, scan_point.values)
        return hydrogenic_integrals(charge, atom.functions, atom.electrons)
    raise ValueError("a molecule's integrals come from its basis, not from a model")

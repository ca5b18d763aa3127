"""Checking the named states against the molecule, and finding the ground state's symmetry."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import cached_property

import numpy as np

from saddlewalk.analysis.character import CORE_DEPTH
from saddlewalk.campaign.excitation import parse_excitation
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.states import States
from saddlewalk.errors import CheckpointError, InputError
from saddlewalk.hamiltonian.operator import System
from saddlewalk.naming import digest
from saddlewalk.planning.excitations import Excitations
from saddlewalk.planning.scf_configuration import Excited
from saddlewalk.planning.space_resolver import SpaceResolver
from saddlewalk.planning.targets import optimizers_for_named
from saddlewalk.search.guide import make_guide
from saddlewalk.search.likeness import check_likeness, key_of_state
from saddlewalk.search.request import Configuration, Named
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.definition import Space
from saddlewalk.spaces.rotations import OrbitalLayout
from saddlewalk.storage.state import load_state
from saddlewalk.surfaces.nearest import density_matrix
from saddlewalk.surfaces.transfer import transferred
from saddlewalk.surfaces.wavefunction import Wavefunction

_HOLE = 0.5  # electrons missing from the deep orbitals, in a state with a core hole


class NamedResolver:
    """Turns the entries of `states` that have a name into requests.

    Args:
        origin: Identifies the geometry at which the orbitals are named, and how.
    """

    def __init__(
        self, campaign: Campaign, resolver: SpaceResolver, system: System, origin: object
    ) -> None:
        self._campaign, self._resolver = campaign, resolver
        self._system, self._origin = system, origin

    @cached_property
    def _excitations(self) -> Excitations:
        return Excitations(self._resolver, self._campaign.space)

    def ground_space(self) -> Space | None:
        """Return the space of the ground state, unless the active orbitals cannot hold it."""
        multiplicity, irrep = self._excitations.scf.ground_symmetry()
        space = replace(self._resolver.base, multiplicity=multiplicity, irrep=irrep)
        return space if multiplicity in space.multiplicities and csf_basis(space).size else None

    def resolve(self, states: States, place: str) -> tuple[Space, Named]:
        """Return a named state's space and its request."""
        assert states.name is not None
        optimizers = optimizers_for_named(states, place)
        if states.like:
            irrep, likeness, fields = self._from_checkpoint(states, states.like, place)
        else:
            irrep, likeness, fields = self._from_excitation(states, str(states.excite), place)
        space = self._resolver.space(states.model_copy(update={"irrep": irrep}), place)
        fields |= {"optimizers": optimizers, "core_hole": self._has_core_hole(likeness)}
        return space, Named(name=states.name, **fields)

    def remarks(self) -> Iterator[str]:
        """Tell of each excitation that has a far lower one of its kind, which is not named too."""
        named = {s.name: parse_excitation(s.excite) for s in self._campaign.states if s.excite}
        for name, excitation in named.items():
            if not (shell := self._excitations.far_lower(excitation)):
                continue
            (hole,) = excitation.holes
            spellings = str(self._excitations.scf.numbers[shell][0]), shell.label
            if not {f"{hole} -> {word}" for word in spellings} & {*map(str, named.values())}:
                yield (
                    f"'{name}' is not the lowest state with its hole and irrep: "
                    f"'{hole} -> {self._excitations.spelling(shell)}' lies far below it. If you "
                    "mean that one, name it and make its orbital active."
                )

    def _from_excitation(
        self, states: States, text: str, place: str
    ) -> tuple[str | None, Wavefunction, dict]:
        excitation = parse_excitation(text)
        excited = self._excitations.apply(excitation, f"{place}.excite")
        irrep = self._irrep_of(excited, states, place)
        space = replace(excited.space, multiplicity=states.multiplicity, irrep=irrep)
        guide = make_guide(self._system, self._resolver.listed.basis, excited.orbitals, space)
        orbitals = OrbitalLayout(space, space.occupied_counts).arrange(excited.orbitals)
        likeness = Wavefunction(space, orbitals, np.eye(csf_basis(space).size)[0])
        fields = {
            "key": digest(text, asdict(space), self._origin),
            "configuration": Configuration(space=asdict(space), guide=guide),
            "excited": bool(excitation.holes),
        }
        return irrep, likeness, fields

    def _irrep_of(self, excited: Excited, states: States, place: str) -> str:
        subject = f"'{states.excite}'" if states.excite != "none" else "the SCF configuration"
        if not (irreps := excited.irreps(states.multiplicity)):
            spins = " or ".join(str(m) for m in excited.space.multiplicities if excited.irreps(m))
            raise InputError(
                f"{place}.multiplicity",
                f"{subject} cannot have multiplicity {states.multiplicity}. Write {spins}.",
            )
        if states.irrep in irreps or (states.irrep is None and len(irreps) == 1):
            return states.irrep or irreps[0]
        if irreps == ["A"] and excited.space.group == "C1":
            raise InputError(f"{place}.irrep", "there is no symmetry in use. Leave the irrep out.")
        wrong = f", not {states.irrep}" if states.irrep else ""
        raise InputError(
            f"{place}.irrep",
            f"{subject} gives {' or '.join(irreps)}{wrong}. Write 'irrep: {irreps[0]}', or "
            "choose other orbitals.",
        )

    def _from_checkpoint(
        self, states: States, path: str, place: str
    ) -> tuple[str | None, Wavefunction, dict]:
        try:
            state = load_state(path)
        except CheckpointError as error:
            fix = "Give a file from a table's checkpoint column, from the campaign's folder."
            raise InputError(f"{place}.like", f"{error} {fix}") from None
        own, base = state.wavefunction.space, self._resolver.base
        check_likeness(state, self._system, base, f"{place}.like")
        if own.multiplicity != states.multiplicity:
            problem = f"the checkpoint has another spin. Write 'multiplicity: {own.multiplicity}'."
            raise InputError(f"{place}.multiplicity", problem)
        irrep = states.irrep
        if own.group == base.group != "C1":
            if irrep not in (None, own.irrep):
                problem = f"the checkpoint is {own.irrep}, not {irrep}. Write 'irrep: {own.irrep}'."
                raise InputError(f"{place}.irrep", problem)
            irrep = own.irrep
        likeness = transferred(state.wavefunction, state.system, self._system)
        return irrep, likeness, {"key": key_of_state(state), "like": path}

    def _has_core_hole(self, likeness: Wavefunction) -> bool:
        listed, occupations = self._resolver.listed, self._excitations.scf.occupations
        is_deep = listed.energies < listed.energies[occupations > 0].max() - CORE_DEPTH
        held = np.vdot(listed.projector(listed.coefficients[:, is_deep]), density_matrix(likeness))
        return bool(occupations[is_deep].sum() - held > _HOLE)

"""From `excite` to a configuration: which orbitals are meant, and whether the space holds them."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from saddlewalk.arrays import HARTREE_IN_EV, Array
from saddlewalk.campaign.excitation import Excitation, Orbital
from saddlewalk.campaign.space import Space as SpaceSection
from saddlewalk.errors import InputError, suggest
from saddlewalk.planning.scf_configuration import Excited, Member, ScfConfiguration
from saddlewalk.planning.space_resolver import SpaceResolver
from saddlewalk.spaces.definition import Shell, ordered_counts

_FAR_LOWER = 3 / HARTREE_IN_EV  # more than a series of Rydberg states spans
_ACTIVE = 0.2  # weight in the active space; AVAS spreads a π* orbital over several of the SCF's


class Excitations:
    """Applies excitations to the SCF configuration, within a campaign's space."""

    def __init__(self, resolver: SpaceResolver, section: SpaceSection) -> None:
        self._resolver, self._listed, active = resolver, resolver.listed, section.active
        self.scf = ScfConfiguration(resolver, section, isinstance(active, tuple))
        self._by_atoms = isinstance(active, tuple) and isinstance(active[0], str)

    def apply(self, excitation: Excitation, place: str) -> Excited:
        """Return the configuration that an excitation leads to."""
        holes, particles = (Counter(self._find(o, place) for o in side) for side in excitation)
        members = {}
        for key in holes | particles:
            shell, is_own = key
            own = self._resolver.orbitals[shell.species.name][:, :, shell.number - 1]
            columns = own if is_own else self.scf.columns(shell)
            (before,) = self.scf.electrons_in(columns[..., None])
            members[key] = Member(
                shell.species.name, columns, before, before - holes[key] + particles[key]
            )
            self._check(shell, members[key], key in holes and key in particles, place)
        self._check_restrictions(list(members.values()), place)
        for (shell, is_own), member in members.items():
            if member.before == 0 and not is_own:
                emptied = np.vstack([members[key].columns for key in holes])
                columns = self.scf.stand_ins(emptied, member.species)[shell.number]
                members[shell, is_own] = member._replace(columns=columns)
        return self.scf.with_changes(list(members.values()))

    def far_lower(self, excitation: Excitation) -> Shell | None:
        """Return an empty shell of the particle's species that lies far below it, if any does.

        Both are taken in the field of the hole. Only a single excitation is looked at.
        """
        if len(excitation.holes) != 1:
            return None
        (hole, _), (particle, is_own) = (self._find(side[0], "") for side in excitation)
        emptied = self.scf.columns(hole)
        stand_ins = self.scf.stand_ins(emptied, particle.species.name)
        if is_own or particle.number not in stand_ins:
            return None
        field = self.scf.fock - self.scf.coulomb(emptied)
        energies = {number: float(own[0] @ field @ own[0]) for number, own in stand_ins.items()}
        lowest = min(energies, key=lambda number: round(energies[number], 8))
        gap = energies[particle.number] - energies[lowest]
        return Shell(lowest, particle.species) if gap > _FAR_LOWER else None

    def _find(self, orbital: Orbital, place: str) -> tuple[Shell, bool]:
        """Return a shell, and whether it is one of AVAS's own active ones, and not the SCF's."""
        active = self._resolver.base.active_shells
        for shell, numbers in self.scf.numbers.items():
            if orbital == (shell.number, shell.species.name):
                return shell, self._by_atoms and shell in active
            if not orbital.species and orbital.number in numbers:
                return shell, False
        fix = f"They run from 1 to {max(self._listed.numbers)}."
        if orbital.species:
            fix = suggest(str(orbital), [shell.label for shell in active])
            fix += self._resolver.axes_hint(orbital.species)
        raise InputError(place, f"there is no orbital {orbital} in {self.scf.group.name}. {fix}")

    def _in_active(self, species: str, columns: Array) -> dict[Shell, float]:
        """Return an orbital's weight in each active shell of its species."""
        own = [s for s in self._resolver.base.active_shells if s.species.name == species]
        overlaps = columns[0] @ self._listed.overlap @ self._resolver.orbitals[species][0]
        return {shell: float(overlaps[shell.number - 1] ** 2) for shell in own}

    def is_active(self, shell: Shell, least: float = _ACTIVE) -> bool:
        """Tell whether an SCF shell lies in the active space."""
        return sum(self._in_active(shell.species.name, self.scf.columns(shell)).values()) >= least

    def spelling(self, shell: Shell) -> str:
        """Return how to write an SCF shell in an excitation."""
        by_number = self._by_atoms or self.scf.group.name == "C1"
        return str(self.scf.numbers[shell][0]) if by_number else shell.label

    def space_with(self, shell: Shell) -> str:
        """Write the `space` section with a further active shell, in the form that it has."""
        base, name = self._resolver.base, shell.species.name
        if self.scf.is_picked:
            inside = [s for s in self.scf.numbers if s == shell or self.is_active(s, 0.5)]
            return f"{{active: {sorted(n for s in inside for n in self.scf.numbers[s])}}}"
        core = dict(base.core) | {name: min(dict(base.core).get(name, 0), shell.number - 1)}
        top = base.occupied_counts | {name: max(base.occupied_counts.get(name, 0), shell.number)}
        active = {species: count - core.get(species, 0) for species, count in top.items()}
        parts = (
            ", ".join(f"{k}: {n}" for k, n in ordered_counts(base.group, part))
            for part in (core, active)
        )
        return f"{{core: {{{next(parts)}}}, active: {{{next(parts)}}}}}"

    def _check(self, shell: Shell, member: Member, is_on_both_sides: bool, place: str) -> None:
        name = f"orbital {self.scf.numbers[shell][0]} ({shell.label})"
        if is_on_both_sides:
            raise InputError(place, f"{name} stands on both sides. Remove it from one.")
        if not 0 <= member.after <= 2 * shell.size:
            held = {0: "is empty", 2 * shell.size: "is full"}.get(
                member.before, f"holds {member.before}"
            )
            change = f"{'lose' if member.after < 0 else 'gain'} {abs(member.after - member.before)}"
            raise InputError(
                place,
                f"{name} {held} in the SCF, and cannot {change}. Choose another, by the "
                "occupations that 'saddlewalk check' prints.",
            )
        if sum(self._in_active(member.species, member.columns).values()) < _ACTIVE:
            fix = f"Add it: 'space: {self.space_with(shell)}'"
            if not self.scf.is_picked:
                fix += ", or list the active orbitals by number"
            hint = self._resolver.axes_hint(member.species)
            raise InputError(place, f"{name} is outside the active space. {fix}.{hint}")

    def _check_restrictions(self, members: list[Member], place: str) -> None:
        space, orbitals = self._resolver.base, self._resolver.orbitals
        if space.complete:
            return
        filled = {
            s: self.scf.electrons_in(orbitals[s.species.name])[s.number - 1]
            for s in space.active_shells
        }
        for member in members:
            weights = self._in_active(member.species, member.columns)
            filled[max(weights, key=weights.__getitem__)] += member.after - member.before
        wanted = tuple(filled.values())
        is_listed = space.configurations is None or wanted in space.configurations
        alone = Excited(replace(space, configurations=(wanted,)), {})
        if not (is_listed and any(map(alone.irreps, space.multiplicities))):
            problem = f"the space does not allow {space.describe(wanted)}. Loosen its restrictions."
            raise InputError(place, problem)

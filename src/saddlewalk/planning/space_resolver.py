"""From a campaign's `space` and `states` to checked MCSCF spaces."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from pyscf.lib.exceptions import PointGroupSymmetryError

from saddlewalk.campaign.labels import parse_configuration
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.states import States
from saddlewalk.errors import InputError, suggest
from saddlewalk.exchange.foreign_orbitals import ForeignOrbitals
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operations import FullSymmetry
from saddlewalk.hamiltonian.operator import (
    Hamiltonian,
    System,
    build_hamiltonian,
    one_particle_basis,
)
from saddlewalk.hamiltonian.orbital_list import OrbitalList, lowest_scf_list
from saddlewalk.hamiltonian.orbitals import SpeciesOrbitals, expectation_values
from saddlewalk.hamiltonian.symmetry import point_group
from saddlewalk.planning.orbital_choice import (
    FILE_KEY,
    Choice,
    choose,
    whole_shells,
)
from saddlewalk.planning.parts import Parts
from saddlewalk.planning.turned_axes import axes_hint, renamed_irrep
from saddlewalk.properties.singles import is_closed_shell
from saddlewalk.spaces.configurations import SpaceTooLargeError, count_determinants
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.definition import (
    MOST_ACTIVE_ORBITALS,
    Limit,
    Occupations,
    Space,
    ordered_counts,
)

_ONE_SHELL = 1e-4  # hartree; rounded coordinates split degenerate orbitals by less
_WHOLE = 0.9  # share of a shell in the space; four of the five d orbitals have 0.8


class SpaceResolver:
    """Checks a campaign's space against the system at one point of the scan."""

    def __init__(
        self, campaign: Campaign, system: System, foreign: ForeignOrbitals | None = None
    ) -> None:
        self._foreign = foreign
        self._multiplicities = [states.multiplicity for states in campaign.states]
        self.remarks: list[str] = []
        self._section, self._limits, self._system = campaign.space, campaign.limits, system
        self._group = point_group(system.group)
        try:
            mol, overlap, basis = one_particle_basis(system)
        except PointGroupSymmetryError as error:
            raise InputError(
                "molecule.symmetry", f"PySCF cannot use it ({error}). Write 'none'."
            ) from None
        except (RuntimeError, AssertionError):  # PySCF's answer to too few electrons
            mol = None
        if mol is None or mol.nelectron < 1:
            raise InputError("molecule.charge", "no electrons are left. Lower the charge.")
        molecule = system if isinstance(system, Molecule) else None
        whole = FullSymmetry.of(molecule, mol) if molecule else None
        # A linear group keeps its degenerate pairs together by itself.
        can_split = whole and whole.has_degenerate_levels and not self._group.linear
        self._degenerate = whole if can_split else None
        self.electrons: int = mol.nelectron
        self.available = {name: shells.shape[2] for name, shells in basis.items()}
        self.functions = len(overlap)
        self.dropped = self.functions - sum(s.shape[0] * s.shape[2] for s in basis.values())

    @cached_property
    def base(self) -> Space:
        """The space, without a spin or an irrep."""
        return self._restricted(self._complete())

    @cached_property
    def hamiltonian(self) -> Hamiltonian:
        return build_hamiltonian(self._system)

    @cached_property
    def listed(self) -> OrbitalList:
        """The file's orbitals, or else the SCF's. Counts by species do not need them."""
        if self._foreign and isinstance(self._system, Molecule):
            return self._foreign.projected(self._system)
        return lowest_scf_list(self.hamiltonian, self._multiplicities)

    def take_scf_from(self, other: SpaceResolver | None) -> None:
        """Spare a second SCF. Only a closed shell is sure to be the lowest for both."""
        if other and other._system is self._system and not self._foreign:
            self.hamiltonian = other.hamiltonian
            if is_closed_shell(other.listed):
                self.listed = other.listed

    @cached_property
    def parts(self) -> Parts:
        if not isinstance(self._system, Molecule):
            raise InputError("space.active", "a model has no parts. Choose by number.")
        return Parts(self.hamiltonian, self.listed)

    @cached_property
    def _choice(self) -> Choice | None:
        active = self._section.active
        if self._section.parts:
            return self.parts.choose(self._section.parts)
        return choose(self.listed, active) if isinstance(active, tuple) else None

    @cached_property
    def orbitals(self) -> SpeciesOrbitals:
        """The starting orbitals of each species: core, active, and then the others."""
        columns = np.hstack(self._choice) if self._choice else self.listed.coefficients
        return self.listed.symmetrized(columns)

    def space(self, states: States, place: str) -> Space:
        """Return the space of one entry of `states`, which is sure to hold its roots."""
        base, multiplicity = self.base, states.multiplicity
        if multiplicity not in base.multiplicities:
            raise InputError(
                f"{place}.multiplicity",
                f"{self.electrons} electrons, {base.electrons} of them in {base.n_active} active "
                f"orbitals, cannot have multiplicity {multiplicity}. Choose from "
                f"{', '.join(map(str, base.multiplicities))}, or change the charge or the active "
                "space.",
            )
        space = replace(base, multiplicity=multiplicity, irrep=self.irrep(states.irrep, place))
        self._check_size(space)
        size, root = csf_basis(space).size, max(states.roots)
        if root > size:
            fix = f"Ask for roots up to {size}" if size else "Choose another irrep or multiplicity"
            fix = f" {fix}, or enlarge space.active."
            meant = renamed_irrep(self._system, space.irrep)
            if meant and csf_basis(replace(space, irrep=meant)).size >= root:
                fix = self.axes_hint(space.irrep)
            raise InputError(
                f"{place}.roots" if size else f"{place}.irrep",
                f"the space has {size} CSFs of multiplicity {multiplicity} and irrep "
                f"{space.irrep}, so no root {root}.{fix}",
            )
        fix = "The roots below one are computed too. Name a high state by its excitation"
        self._limits.check("states", root, f"{place}.roots", fix)
        return space

    def axes_hint(self, name: str | None) -> str:
        """Return what to add to the refusal of an irrep or species, if the axes were turned."""
        return axes_hint(self._system, name)

    def irrep(self, name: str | None, place: str) -> str:
        """Return the irrep that an entry of `states` means."""
        group = self._group
        if name in group.states or (name is None and group.name == "C1"):
            return name or "A"
        if group.name == "C1":
            raise InputError(f"{place}.irrep", "there is no symmetry in use. Leave the irrep out.")
        problem = f"'{name}' is not an irrep of" if name else "an irrep is needed in"
        fix = suggest(name or "", group.states)
        raise InputError(f"{place}.irrep", f"{problem} {group.name}. {fix}{self._subgroup_hint}")

    @property
    def _subgroup_hint(self) -> str:
        group = self._group
        return f" For the names of {group.abelian}, set 'symmetry: {group.abelian}'." * group.linear

    def _check_size(self, space: Space) -> None:
        most = self._limits.determinants
        try:
            count = count_determinants(space, most)
        except SpaceTooLargeError:
            count = 10 * most
        if count > most:
            raise InputError(
                "space",
                f"it has about {count:.1e} determinants; the limit is {most}. Shrink or restrict "
                f"it, or add 'limits: {{determinants: {count}}}'.",
            )

    def _counts(self, given: int | dict[str, int], place: str) -> dict[str, int]:
        group = self._group
        if isinstance(given, int):
            if given and group.name != "C1":
                example = ", ".join(f"{name}: 1" for name in list(self.available)[:2])
                raise InputError(
                    place,
                    f"in {group.name}, count the orbitals of each species, as in "
                    f"{{{example}}}; or give 'electrons' and 'orbitals' in place of "
                    "core and active.",
                )
            return {"A": given} if given else {}
        for name in given.keys() - group.species.keys():
            fix = suggest(name, self.available) + self._subgroup_hint
            raise InputError(f"{place}.{name}", f"not an orbital species of {group.name}. {fix}")
        return given

    def _complete(self) -> Space:
        section, group = self._section, self._group.name
        if section.active is None:
            core, active = self._around_fermi_level(section.electrons or 0, section.orbitals or 0)
        elif isinstance(section.active, tuple):
            core, active = (whole_shells(self.listed, part) for part in self._choice or ())
            self._note_split_choice()
        else:
            core = self._counts(section.core, "space.core")
            active = self._counts(section.active, "space.active")
        space = Space(group, ordered_counts(group, core), ordered_counts(group, active), 0, 1, "")
        for name, count in space.occupied_counts.items():
            if count > (most := self.available.get(name, 0)):
                raise InputError(
                    f"space.{'active' if active.get(name) else 'core'}.{name}",
                    f"core and active need {count} {name} orbitals, but the basis has {most}. "
                    f"Ask for fewer, or take a larger basis.{self.axes_hint(name)}",
                )
        if self._foreign:
            self._check_file_holds(space)
        electrons = self.electrons - 2 * space.n_core
        if not 0 <= electrons <= 2 * space.n_active:
            raise InputError(
                "space.core" if electrons < 0 else "space.active",
                f"of {self.electrons} electrons, the core takes {2 * space.n_core}, which leaves "
                f"{electrons} for {space.n_active} active orbitals. Change core or active.",
            )
        if space.n_active > MOST_ACTIVE_ORBITALS:
            raise InputError("space.active", f"use at most {MOST_ACTIVE_ORBITALS} orbitals.")
        return replace(space, electrons=electrons)

    def _check_file_holds(self, space: Space) -> None:
        held = self.listed.shell_counts(self.listed.coefficients)
        for name, count in space.occupied_counts.items():
            if count > round(held[name]):
                raise InputError(
                    FILE_KEY,
                    f"core and active need {count} {name} orbitals, but the file has "
                    f"{round(held[name])}. Write more orbitals to it, or ask for fewer.",
                )

    def _around_fermi_level(
        self, electrons: int, orbitals: int
    ) -> tuple[dict[str, int], dict[str, int]]:
        n_core, odd = divmod(self.electrons - electrons, 2)
        if odd or n_core < 0:
            raise InputError(
                "space.electrons",
                f"{electrons} active electrons out of {self.electrons} do not leave whole pairs "
                "for the core. Change electrons or the charge.",
            )
        size = {name: len(self._group.species[name].irreps) for name in self.available}
        total = sum(size[name] * count for name, count in self.available.items())
        if n_core + orbitals > total:
            raise InputError(
                "space.orbitals", f"the basis leaves only {total - n_core}. Ask for fewer."
            )
        if self._degenerate:
            self._note_split_shells({"electrons": n_core, "orbitals": n_core + orbitals})
        if self._group.name == "C1":
            return {"A": n_core}, {"A": orbitals}
        shells, end = self.listed.shells, n_core + orbitals
        if end > len(shells):
            raise InputError(FILE_KEY, f"the space needs {end} orbitals. Write more to the file.")
        for key, edge in (("electrons", n_core), ("orbitals", end)):
            for number, name in sorted(set(shells[:edge]) & set(shells[edge:])):
                raise InputError(
                    f"space.{key}",
                    f"this splits the degenerate pair {number}{name}. Take in "
                    "or leave out both orbitals, or give core and active by species.",
                )
        parts = np.split(self.listed.coefficients[:, :end], [n_core], axis=1)
        core, active = (whole_shells(self.listed, part, "space.orbitals") for part in parts)
        return core, active

    def _note_split_shells(self, edges: dict[str, int]) -> None:
        listed = self.listed
        for key, edge in edges.items():
            if 0 < edge < len(listed.energies):
                shell = np.flatnonzero(abs(listed.energies - listed.energies[edge]) < _ONE_SHELL)
                if shell[0] < edge:
                    numbers = ", ".join(map(str, sorted(listed.numbers[k] for k in shell)))
                    self.remarks.append(
                        f"space.{key} splits the degenerate orbitals {numbers}, so the components "
                        "of a level will differ. Take in or leave out all of them."
                    )

    def _note_split_choice(self) -> None:
        """Remark on picked orbitals that the molecule's symmetry takes out of the active space."""
        if self._degenerate and self._choice:
            active, overlap = self._choice[1], self.listed.overlap
            mean = overlap @ self._degenerate.averaged(active @ active.T) @ overlap
            if (kept := np.linalg.eigvalsh(active.T @ mean @ active)).size and kept[0] < _WHOLE:
                self.remarks.append(
                    "space.active has only some of a set of equivalent orbitals, so the components "
                    "of a level will differ. Unless you mean that, list all of them by number."
                )

    def _restricted(self, space: Space) -> Space:
        section = self._section
        holes, particles, listed = [], [], None
        held: tuple[int, ...] = ()
        if section.configurations:
            listed = tuple(
                _occupations(space, text, f"space.configurations[{k}]")
                for k, text in enumerate(section.configurations)
            )
        if excitations := section.excitations:
            reference = (
                _occupations(space, excitations.reference, "space.excitations.reference")
                if excitations.reference
                else self._lowest_configuration(space)
            )
            holes.append(Limit(reference, excitations.max_level))
        if ras := section.ras:
            first, last = (
                self._counts(getattr(ras, k), f"space.ras.{k}") for k in ("ras1", "ras3")
            )
            for name in first.keys() | last.keys():
                if first.get(name, 0) + last.get(name, 0) > dict(space.active).get(name, 0):
                    raise InputError(
                        "space.ras",
                        f"ras1 and ras3 take more {name} orbitals than are active. "
                        f"Count them in space.active too.{self.axes_hint(name)}",
                    )
            core, top = dict(space.core), space.occupied_counts
            ras1 = _filled(space, lambda n, s: n <= core.get(s, 0) + first.get(s, 0))
            holes.append(Limit(ras1, ras.max_holes))
            particles.append(
                Limit(_filled(space, lambda n, s: n <= top[s] - last.get(s, 0)), ras.max_electrons)
            )
            if ras.min_holes > sum(ras1):
                problem = f"ras1 holds {sum(ras1)} electrons. Ask for fewer holes, or enlarge it."
                raise InputError("space.ras.min_holes", problem)
            if ras.min_holes:  # the fewest holes in RAS1 are the most electrons there
                others = _filled(space, lambda n, s: n > core.get(s, 0) + first.get(s, 0))
                particles.append(Limit(others, sum(ras1) - ras.min_holes))
                held = tuple(np.flatnonzero(ras1).tolist())
        return replace(
            space,
            configurations=listed,
            hole_limits=tuple(holes),
            particle_limits=tuple(particles),
            paired=section.paired,
            held=held,
        )

    def _lowest_configuration(self, space: Space) -> Occupations:
        columns = self.listed.coefficients
        order = self.listed.projector(columns, np.arange(-columns.shape[1], 0))
        ranks = {name: expectation_values(s, order) for name, s in self.orbitals.items()}
        filled, left = {}, space.electrons
        for shell in sorted(space.active_shells, key=lambda s: ranks[s.species.name][s.number - 1]):
            filled[shell] = min(left, 2 * shell.size)
            left -= filled[shell]
        return tuple(filled[shell] for shell in space.active_shells)


def _filled(space: Space, is_full: Callable[[int, str], bool]) -> Occupations:
    return tuple(2 * s.size * is_full(s.number, s.species.name) for s in space.active_shells)


def _occupations(space: Space, text: str, place: str) -> Occupations:
    """Read a configuration. It may name core shells too, if it fills them."""
    core, active = ({s.label: s for s in part} for part in (space.core_shells, space.active_shells))
    given = {f"{number}{name.lower()}": n for number, name, n in parse_configuration(text)}
    for label, count in given.items():
        if not (shell := active.get(label) or core.get(label)):
            numbering = "Orbitals are numbered within their species, core included."
            raise InputError(place, f"{label} is not active. {numbering} {suggest(label, active)}")
        if count > 2 * shell.size or (label in core and count < 2 * shell.size):
            kind = "is in the core, and holds" if label in core else "holds at most"
            raise InputError(place, f"{label} {kind} {2 * shell.size} electrons, not {count}.")
    occupations = tuple(given.get(label, 0) for label in active)
    if sum(occupations) != space.electrons:
        raise InputError(
            place,
            f"it has {sum(occupations)} active electrons, but the core leaves "
            f"{space.electrons}. List every occupied active orbital.",
        )
    return occupations

"""Choosing the space and the states that a campaign leaves open.

The result is a campaign that says everything, in lines that the user could have written.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from saddlewalk.arrays import HARTREE_IN_EV, Array
from saddlewalk.campaign.plan import Asymptote, Chosen
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.space import Space as SpaceSection
from saddlewalk.campaign.states import States
from saddlewalk.errors import InputError
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import System
from saddlewalk.inputs.parts import BOND, D_SHELL, LONE_PAIR, PI, VALENCE
from saddlewalk.planning.asymptotes import asymptotes_of
from saddlewalk.planning.low_states import LowState, LowStates
from saddlewalk.planning.orbital_choice import most_bonded
from saddlewalk.planning.scf_configuration import ScfConfiguration
from saddlewalk.planning.space_resolver import SpaceResolver
from saddlewalk.properties.valence import bonds_of, valence_of
from saddlewalk.wording import RAISED

# Active orbitals. Each further one costs four times as much, and CASPT2's memory doubles.
_SMALL, _MOST = 8, 10
_BREAKS = 1.4  # times a bond's length where the molecule is most nearly at rest
_TWISTS = 0.2  # change of a dihedral angle's squared cosine; about 30° from the plane
_HELD = 0.5  # share of a state's hole, and of its particle, that the space must hold
_CONJUGATED = 0.2  # share from which a π system is needed, whatever else is
_ALIKE = 0.02  # shares that differ by less are those of equivalent parts
_REORDERED = 1 / HARTREE_IN_EV  # MCSCF errs by so much more for one kind of state than for another
_ONE_LEVEL = 5e-4  # hartree, between its surveyed components


class Completed(NamedTuple):
    """A campaign that says everything. If anything was chosen: why, and from which SCF."""

    campaign: Campaign
    chosen: Chosen | None = None
    resolver: SpaceResolver | None = None


class GroupsNeededError(InputError):
    """No one space is affordable, but each of the ``groups`` is a campaign that is."""

    groups: tuple[Campaign, ...] = ()


def completed(campaign: Campaign, systems: list[System]) -> Completed:
    """Return the campaign with a space and listed states, and what was chosen if anything was."""
    if not (campaign.space.is_auto or campaign.states[0].is_auto):
        return Completed(campaign)
    if not isinstance(systems[0], Molecule):
        raise InputError("space", "nothing can be chosen for a model. Give its space and states.")
    if campaign.space.is_auto and any(states.name for states in campaign.states):
        raise InputError(
            "space", "a named state refers to orbitals, so it needs a space. 'saddlewalk check "
            "--states' suggests one.",
        )  # fmt: skip
    return Choosing(campaign, systems).result(campaign.states[0])


class Choosing:
    """The choice for one molecule, made where its bonds have their most usual lengths."""

    def __init__(self, campaign: Campaign, systems: list[System]) -> None:
        self._campaign, self._asked = campaign, campaign.states[0]
        self._molecules = molecules = [s for s in systems if isinstance(s, Molecule)]
        self._molecule = molecules[most_bonded(molecules)]
        self._reasons: list[str] = []
        shells = [valence_of(symbol) for symbol in self._molecule.symbols]
        self._size = sum(2 * m + 1 for own in shells for _, m in own.shells)
        # The ground state's spin is open in a small molecule, such as O2, and at a metal.
        highest = 7 if any(s.is_transition_metal for s in shells) else 4 * (self._size <= _MOST)
        spins = {*range(1, highest + 1), *self._asked.counts}
        spins |= {states.multiplicity for states in campaign.states if not states.is_auto}
        placeholders = tuple(
            States.model_validate({"multiplicity": spin}) for spin in sorted(spins)
        )
        self._resolver = SpaceResolver(
            campaign.model_copy(update={"states": placeholders}), self._molecule
        )

    def result(self, asked: States) -> Completed:
        """Choose for some counts, or else for the campaign's listed states."""
        campaign, limits, self._asked, self._reasons = self._campaign, list[Asymptote](), asked, []
        needed, margin, surveyed = list[LowState](), list[LowState](), list[LowState]()
        if asked.asymptotes:
            limits = asymptotes_of(self._molecule, asked.asymptotes)
            self._reasons += [f"{len(a.states)} states dissociate to {a.name}." for a in limits]
        elif asked.counts:
            needed, margin, surveyed = self._lowest_levels()
        elif not (self._broken and self._size <= _MOST):
            needed = self._listed_states()
        space = campaign.space
        if space.is_auto:
            try:
                space, margin = self._space(needed, margin)
            except InputError as refusal:
                raise self._with_groups(refusal, needed, margin, surveyed) from None
        states = campaign.states
        if asked.asymptotes:
            states = self._entries([state[:2] for limit in limits for state in limit.states])
        elif asked.counts:
            margin += self._rivals(needed + margin, surveyed, space.parts) if space.parts else []
            states = self._roots(needed + margin)
            self._reasons.append(
                f"A survey puts {len(needed)} states in these levels. A margin of "
                f"{len(margin)} more is computed, and the final energies decide."
            )
        chosen = Chosen(reasons=tuple(self._reasons), counts=asked.counts, asymptotes=tuple(limits))
        campaign = campaign.model_copy(update={"space": space, "states": states})
        return Completed(campaign, chosen, self._resolver)

    def _entries(self, symmetries: list[tuple[int, str]]) -> tuple[States, ...]:
        has_irreps = self._molecule.group != "C1"
        common = {"optimizers": self._asked.optimizers, "relax": self._asked.relax}
        return tuple(
            States.model_validate(
                {"irrep": irrep if has_irreps else None, "multiplicity": multiplicity}
                | {"roots": [*range(1, count + 1)], **common}
            )
            for (multiplicity, irrep), count in Counter(symmetries).items()
        )

    @cached_property
    def _scf(self) -> ScfConfiguration:
        return ScfConfiguration(self._resolver, self._campaign.space, True)

    @cached_property
    def survey(self) -> LowStates:
        return LowStates(self._resolver, self._scf)

    def _listed_states(self) -> list[LowState]:
        """Return the surveyed states that the campaign's roots stand for."""
        needed, ground = list[LowState](), self._scf.ground_symmetry()
        for k, states in enumerate(self._campaign.states):
            irrep = self._resolver.irrep(states.irrep, f"states[{k}]")
            count = max(states.roots) - ((states.multiplicity, irrep) == ground)
            if count and states.multiplicity % 2 == ground[0] % 2:
                needed += self.survey.lowest(states.multiplicity, count, irrep)[:count]
        return needed

    def _lowest_levels(self) -> tuple[list[LowState], list[LowState], list[LowState]]:
        """Return the states of the levels asked for, those that may come below, and all."""
        needed, margin, surveyed = [], [], []
        for spin, count in self._asked.counts.items():
            if spin % 2 != self.survey.multiplicity % 2:
                electrons = self._resolver.electrons
                problem = f"{electrons} electrons cannot have multiplicity {spin}."
                raise InputError("states", f"{problem} Ask for another spin, or change the charge.")
            found = self.survey.lowest(spin, count)
            if self._broken and self._size <= _MOST:  # a valence space does not hold the others
                found = [s for s in found if not s.character.endswith("→Rydberg")] or found
            levels = levels_of(found)
            surveyed += found
            if len(levels) < count:
                problem = f"the survey finds {len(levels)} levels of multiplicity {spin}."
                raise InputError("states", f"{problem} Ask for fewer.")
            sure = [state for level in levels[:count] for state in level]
            top = max(state.excitation_energy + state.uncertainty for state in sure)
            needed += sure
            margin += [s for own in levels[count:] for s in own if _least_energy(own[0]) < top]
        return needed, sorted(margin, key=_least_energy), surveyed

    def _rivals(
        self, wanted: list[LowState], surveyed: list[LowState], parts: tuple[str, ...]
    ) -> list[LowState]:
        """Return the other states of the space that MCSCF may put below a wanted one.

        Each takes a root, so the wanted state would be passed over.
        """
        active, listed = self._resolver.parts.choose(parts).active, {id(s) for s in wanted}

        def may_pass(state: LowState) -> bool:
            return any(
                other[:2] == state[:2]
                and other.character != state.character
                and state.excitation_energy - other.excitation_energy < _REORDERED
                for other in wanted
            )

        return [
            state
            for state in surveyed
            if id(state) not in listed
            and may_pass(state)
            and min(self._share(side, active) for side in self.survey.sides(state)) > _HELD
        ]

    @property
    def _broken(self) -> list[tuple[int, int]]:
        """The bonds that the scan breaks. Asymptotes need the bond of a diatomic broken."""
        rest, *shapes = (np.array(m.coordinates) for m in (self._molecule, *self._molecules))
        if len(rest) == 2 and (self._asked.asymptotes or len(shapes) > 1):
            return [(0, 1)]
        return [
            (a, b)
            for a, b in bonds_of(self._molecule.symbols, rest)
            if max(np.linalg.norm(x[a] - x[b]) for x in shapes)
            > _BREAKS * np.linalg.norm(rest[a] - rest[b])
        ]

    @cached_property
    def _twisted(self) -> list[tuple[int, int]]:
        """The bonds of π systems about which the scan turns the neighbouring atoms."""
        shapes = np.array([m.coordinates for m in self._molecules])
        bonds = [*bonds_of(self._molecule.symbols, np.array(self._molecule.coordinates))]
        both = bonds + [bond[::-1] for bond in bonds]

        def turns(a: int, b: int) -> bool:
            ends = [
                [shapes[:, k] - shapes[:, j] for j, k in both if j == own and k not in (a, b)]
                for own in (a, b)
            ]
            axis = shapes[:, b] - shapes[:, a]
            for pair in itertools.product(*ends):
                left, right = (np.cross(axis, arm) for arm in pair)
                sizes = np.linalg.norm(left, axis=1) * np.linalg.norm(right, axis=1)
                if (
                    sizes.min() > 1
                    and np.ptp(np.square((left * right).sum(axis=1) / sizes)) > _TWISTS
                ):
                    return True
            return False

        return [
            bond for bond in bonds if set(bond) <= self._resolver.parts.conjugated and turns(*bond)
        ]

    def _space(
        self, needed: list[LowState], margin: list[LowState]
    ) -> tuple[SpaceSection, list[LowState]]:
        """Return an affordable space of parts, and what it holds of the margin.

        The ``margin`` shrinks until there is one, and never makes a small space a large one.
        """
        parts = self._resolver.parts
        least = parts.choose(self._parts_for(needed, {})).active.shape[1]
        while True:
            options = [self._parts_for(needed + margin, {})]
            if self._size <= (_MOST if self._broken else _SMALL):
                why = "the scan breaks a bond" if self._broken else "the molecule is small"
                options.insert(0, self._parts_for(needed + margin, {VALENCE: why}))
            for reasons in filter(None, options):
                most = max(least, _SMALL) if margin and VALENCE not in reasons else _MOST
                if (size := parts.choose(reasons).active.shape[1]) <= min(most, _MOST):
                    self._reasons += [f"{name}: {why}." for name, why in reasons.items()]
                    return SpaceSection.model_validate({"active": tuple(reasons)}), margin
            if not margin:
                break
            last = margin[-1].excitation_energy
            margin = [state for state in margin if abs(state.excitation_energy - last) > _ONE_LEVEL]
        if not options[-1]:
            raise InputError(
                "space", "the states need no active orbital. Write 'space: {active: {}}'."
            )
        raise InputError(
            "space",
            f"no sound space is affordable: the states need {size} active orbitals, and at most "
            f"{_MOST} are chosen. Ask for fewer states, or to run it anyway write "
            f"'{space_line(options[-1])}'.",
        )

    def _with_groups(
        self,
        refusal: InputError,
        needed: list[LowState],
        margin: list[LowState],
        surveyed: list[LowState],
    ) -> InputError:
        """Add to a refusal the campaigns, each with its own ground state, that share the states."""
        groups, campaigns, texts = self._groups(needed), [], []
        for group in groups:
            others = {state[:2] for other in groups if other is not group for state in other}
            space, own = self._space(group, [state for state in margin if state[:2] not in others])
            own += self._rivals(group + own, surveyed, space.parts)
            margin = [state for state in margin if state[:2] not in {s[:2] for s in own}]
            states = self._roots(group + own)
            campaigns.append(self._campaign.model_copy(update={"space": space, "states": states}))
            texts.append("\n".join([space_line(space.parts), *state_lines(states)]))
        if not groups:
            return refusal
        problem = "\n\n".join(
            [f"{refusal.problem} Or run each of these in a file of its own:", *texts]
        )
        if len(self._molecules) > 1 or not self._asked.counts:  # curves need one scale of energy
            return InputError(refusal.place, problem)
        error = GroupsNeededError(refusal.place, problem)
        error.groups = tuple(campaigns)
        return error

    def _groups(self, needed: list[LowState]) -> list[list[LowState]]:
        """Share out the states among affordable spaces; none, if that cannot be done.

        The roots of one symmetry stay together, and so do the components of a level.
        """

        def fits(states: list[LowState]) -> bool:
            return self._resolver.parts.choose(self._parts_for(states, {})).active.shape[1] <= _MOST

        linked: list[set[tuple[int, str]]] = []
        for _, of_spin in itertools.groupby(needed, lambda state: state.multiplicity):
            for level in levels_of(sorted(of_spin, key=lambda state: state.excitation_energy)):
                own = {state[:2] for state in level}
                joined = own.union(*(other for other in linked if other & own))
                linked = [*(other for other in linked if not other & own), joined]
        groups: list[list[LowState]] = []
        for symmetries in linked:
            states = [state for state in needed if state[:2] in symmetries]
            if not fits(states):
                return []
            if (group := next((g for g in groups if fits(g + states)), None)) is None:
                groups.append(group := [])
            group += states
        return groups

    def _roots(self, states: list[LowState]) -> tuple[States, ...]:
        return self._entries([self._scf.ground_symmetry(), *(state[:2] for state in states)])

    def _parts_for(self, states: list[LowState], reasons: dict[str, str]) -> dict[str, str]:
        """Add the parts that the molecule, the scan and some states need, each with its reason."""
        parts = self._resolver.parts
        inner = {} if VALENCE in reasons else {n: p for n, p in parts.parts.items() if n != VALENCE}
        reasons = dict(self._always_needed(inner)) | reasons
        changes = [(self._name(state), *self.survey.sides(state)) for state in states]
        for name, hole, particle in changes:
            for side, density in (("hole", hole), ("particle", particle)):
                shares = {part: self._share(density, own) for part, own in inner.items()}
                taken = [p for p, w in shares.items() if p.startswith(PI) and w > _CONJUGATED]
                if side == "hole" or sum(shares.values()) > 1.5 * _HELD:
                    taken += _covering(shares, set(taken) | set(reasons))
                reasons |= {p: f"the {side} of {name}" for p in taken if p not in reasons}
        if not states:
            return reasons
        active = parts.choose(reasons).active
        outer = parts.rydberg(active)
        for name, _, particle in () if self._broken and VALENCE in reasons else changes:
            shares = {part: self._share(particle, own) for part, own in outer.items()}
            shares[VALENCE] = self._share(particle, active)
            taken = _covering(shares, {VALENCE, *reasons})
            reasons |= {p: f"the particle of {name}" for p in taken if p not in reasons}
        return reasons

    def _always_needed(self, parts: dict[str, Array]) -> Iterator[tuple[str, str]]:
        labels = [f"{symbol}{k}" for k, symbol in enumerate(self._molecule.symbols, start=1)]
        ends = {labels[atom] for bond in self._broken for atom in bond}
        for name in parts:
            if name.startswith(D_SHELL):
                yield name, "a metal's states differ in it"
            elif name in (f"{BOND} {labels[a]}-{labels[b]}" for a, b in self._broken):
                yield name, "the scan breaks it"
            elif name in (f"{BOND} {labels[a]}-{labels[b]}" for a, b in self._twisted):
                yield name, "the scan twists it, which makes a state ionic"
            elif name in (f"{LONE_PAIR} {atom}" for atom in ends):
                yield name, "the fragment's electron may sit there"
            elif name.startswith(PI) and len(self._molecules) > 1:
                yield name, "the scan may twist or break it"

    def _share(self, density: Array, orbitals: Array) -> float:
        return float(np.vdot(density, self._resolver.listed.projector(orbitals)))

    def _name(self, state: LowState) -> str:
        return f"{str(state.multiplicity).translate(RAISED)}{state.irrep} ({state.character})"


def chosen_lines(campaign: Campaign, chosen: Chosen | None) -> list[str]:
    """Return what was chosen as lines for a campaign file, and why as comments."""
    if not chosen:
        return []
    lines = [f"# {reason}" for reason in chosen.reasons]
    lines += [space_line(campaign.space.parts)] * bool(campaign.space.parts)
    return lines + state_lines(campaign.states) * bool(chosen.counts or chosen.asymptotes)


def space_line(parts: Iterable[str]) -> str:
    """Write a space of parts as a campaign file has it."""
    return f"space: {{active: [{', '.join(parts)}]}}"


def state_lines(entries: tuple[States, ...]) -> list[str]:
    """Write roots as a campaign file has them."""
    return ["states:"] + [
        f"  - {{{f'irrep: {s.irrep}, ' if s.irrep else ''}multiplicity: {s.multiplicity}, "
        f"roots: {list(s.roots)}}}"
        for s in entries
    ]


def _covering(shares: dict[str, float], present: set[str]) -> list[str]:
    """Return the fewest further parts that hold enough, and any that are equivalent to those."""
    held, least = sum(shares.get(name, 0) for name in present), np.inf
    others = sorted(shares.keys() - present, key=lambda name: (-round(shares[name], 6), name))
    for name in others:
        if held < _HELD and shares[name] > 5 * _ALIKE:
            held, least = held + shares[name], shares[name]
    return [name for name in others if shares[name] > least - _ALIKE]


def _least_energy(state: LowState) -> float:
    return round(state.excitation_energy - state.uncertainty, 6)


def levels_of(states: list[LowState]) -> list[list[LowState]]:
    """Group the components of each level."""
    levels: list[list[LowState]] = []
    for state in states:
        if not levels or state.excitation_energy - levels[-1][0].excitation_energy > _ONE_LEVEL:
            levels.append([])
        levels[-1].append(state)
    return levels

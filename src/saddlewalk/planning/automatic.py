"""Choosing the space and the states that a campaign leaves open.

The result is a campaign that says everything, in lines that the user could have written.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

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
_HELD = 0.5  # share of a state's hole, and of its particle, that the space must hold
_CONJUGATED = 0.2  # share from which a π system is needed, whatever else is
_ALIKE = 0.02  # shares that differ by less are those of equivalent parts
_ONE_LEVEL = 5e-4  # hartree, between its surveyed components
_BRIGHT = 0.1  # oscillator strength; no Rydberg state has more
# How much too high the survey usually puts a state, and how much that varies. In hartree.
_SMALL_ERROR, _ERROR, _MARGIN = np.array([0.3, 1.2, 0.5]) / HARTREE_IN_EV


def completed(campaign: Campaign, systems: list[System]) -> tuple[Campaign, Chosen | None]:
    """Return the campaign with a space and listed states, and what was chosen if anything was."""
    if not (campaign.space.is_auto or campaign.states[0].is_auto):
        return campaign, None
    if not isinstance(systems[0], Molecule):
        raise InputError("space", "nothing can be chosen for a model. Give its space and states.")
    if campaign.space.is_auto and any(states.name for states in campaign.states):
        raise InputError(
            "space", "a named state refers to orbitals, so it needs a space. 'saddlewalk check "
            "--states' suggests one.",
        )  # fmt: skip
    choosing = _Choosing(campaign, [s for s in systems if isinstance(s, Molecule)])
    return choosing.result()


class _Choosing:
    def __init__(self, campaign: Campaign, molecules: list[Molecule]) -> None:
        self._campaign, self._asked = campaign, campaign.states[0]
        self._molecules, self._molecule = molecules, molecules[most_bonded(molecules)]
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

    def result(self) -> tuple[Campaign, Chosen]:
        campaign, asked, limits = self._campaign, self._asked, list[Asymptote]()
        needed, margin = list[LowState](), list[LowState]()
        if asked.asymptotes:
            limits = asymptotes_of(self._molecule, asked.asymptotes)
            self._reasons += [f"{len(a.states)} states dissociate to {a.name}." for a in limits]
        elif asked.counts:
            needed, margin = self._lowest_levels()
        elif not (self._broken and self._size <= _MOST):
            needed = self._listed_states()
        space = campaign.space
        if space.is_auto:
            space = SpaceSection.model_validate({"active": self._active(needed, margin)})
        states = campaign.states
        if asked.is_auto:
            symmetries = [state[:2] for limit in limits for state in limit.states]
            if asked.counts:
                symmetries = [self._scf.ground_symmetry(), *(s[:2] for s in needed + margin)]
                self._reasons.append(
                    f"A survey puts {len(needed)} states in these levels. A margin of "
                    f"{len(margin)} more is computed, and the final energies decide."
                )
            states = tuple(self._entries(Counter(symmetries)))
        chosen = Chosen(reasons=tuple(self._reasons), counts=asked.counts, asymptotes=tuple(limits))
        return campaign.model_copy(update={"space": space, "states": states}), chosen

    def _entries(self, counts: Counter[tuple[int, str]]) -> Iterator[States]:
        has_irreps = self._molecule.group != "C1"
        for (multiplicity, irrep), count in counts.items():
            entry: dict[str, object] = {
                "irrep": irrep if has_irreps else None,
                "multiplicity": multiplicity,
            }
            entry |= {"roots": [*range(1, count + 1)], "optimizers": self._asked.optimizers}
            yield States.model_validate(entry | {"relax": self._asked.relax})

    @cached_property
    def _scf(self) -> ScfConfiguration:
        return ScfConfiguration(self._resolver, self._campaign.space, True)

    @cached_property
    def _survey(self) -> LowStates:
        return LowStates(self._resolver, self._scf)

    def _listed_states(self) -> list[LowState]:
        """Return the surveyed states that the campaign's roots stand for."""
        needed, ground = list[LowState](), self._scf.ground_symmetry()
        for k, states in enumerate(self._campaign.states):
            irrep = self._resolver.irrep(states.irrep, f"states[{k}]")
            count = max(states.roots) - ((states.multiplicity, irrep) == ground)
            if count and states.multiplicity % 2 == ground[0] % 2:
                needed += self._survey.of_symmetry(states.multiplicity, irrep, count)
        return needed

    def _lowest_levels(self) -> tuple[list[LowState], list[LowState]]:
        """Return the states of the levels that were asked for, and those that may come below."""
        needed, margin = [], []
        for spin, count in self._asked.counts.items():
            if spin % 2 != self._survey.multiplicity % 2:
                electrons = self._resolver.electrons
                problem = f"{electrons} electrons cannot have multiplicity {spin}."
                raise InputError("states", f"{problem} Ask for another spin, or change the charge.")
            irreps = self._resolver.hamiltonian.group.states
            found = [s for g in irreps for s in self._survey.of_symmetry(spin, g, 2 * count + 2)]
            if self._broken and self._size <= _MOST:  # a valence space does not hold the others
                found = [s for s in found if not s.character.endswith("→Rydberg")] or found
            levels = _levels(found)
            if len(levels) < count:
                problem = f"the survey finds {len(levels)} levels of multiplicity {spin}."
                raise InputError("states", f"{problem} Ask for fewer.")
            top = _expected(levels[count - 1][0]) + _MARGIN
            needed += [state for level in levels[:count] for state in level]
            margin += [s for level in levels[count:] for s in level if _expected(level[0]) < top]
        return needed, sorted(margin, key=_expected)

    @cached_property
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

    def _active(self, needed: list[LowState], margin: list[LowState]) -> tuple[str, ...]:
        """Return the parts of an affordable space. The ``margin`` shrinks until there is one."""
        parts = self._resolver.parts
        while True:
            options = [self._parts_for(needed + margin, {})]
            if self._size <= (_MOST if self._broken else _SMALL):
                why = "the scan breaks a bond" if self._broken else "the molecule is small"
                options.insert(0, self._parts_for(needed + margin, {VALENCE: why}))
            for reasons in filter(None, options):
                if (size := parts.choose(reasons).active.shape[1]) <= _MOST:
                    self._reasons += [f"{name}: {why}." for name, why in reasons.items()]
                    return tuple(reasons)
            if not margin:
                break
            last = margin[-1].excitation_energy
            margin[:] = [
                state for state in margin if abs(state.excitation_energy - last) > _ONE_LEVEL
            ]
        if not options[-1]:
            raise InputError(
                "space", "the states need no active orbital. Write 'space: {active: {}}'."
            )
        raise InputError(
            "space",
            f"no sound space is affordable: the states need {size} active orbitals, and at most "
            f"{_MOST} are chosen. Ask for fewer states, or to run it anyway write "
            f"'space: {{active: [{', '.join(options[-1])}]}}'.",
        )

    def _parts_for(self, states: list[LowState], reasons: dict[str, str]) -> dict[str, str]:
        """Add the parts that the molecule, the scan and some states need, each with its reason."""
        parts = self._resolver.parts
        inner = {} if VALENCE in reasons else {n: p for n, p in parts.parts.items() if n != VALENCE}
        reasons = dict(self._always_needed(inner)) | reasons
        changes = [(self._name(state), *self._survey.change(state)) for state in states]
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
            elif name in (f"{LONE_PAIR} {atom}" for atom in ends):
                yield name, "the fragment's electron may sit there"
            elif name.startswith(PI) and len(self._molecules) > 1:
                yield name, "the scan may twist or break it"

    def _share(self, density: Array, orbitals: Array) -> float:
        return float(np.vdot(density, self._resolver.listed.projector(orbitals)))

    def _name(self, state: LowState) -> str:
        return f"{str(state.multiplicity).translate(RAISED)}{state.irrep} ({state.character})"


def _covering(shares: dict[str, float], present: set[str]) -> list[str]:
    """Return the fewest further parts that hold enough, and any that are equivalent to those."""
    held, least = sum(shares.get(name, 0) for name in present), np.inf
    others = sorted(shares.keys() - present, key=lambda name: (-round(shares[name], 6), name))
    for name in others:
        if held < _HELD and shares[name] > 5 * _ALIKE:
            held, least = held + shares[name], shares[name]
    return [name for name in others if shares[name] > least - _ALIKE]


def _expected(state: LowState) -> float:
    """Return the excitation energy, less the survey's usual error for its kind of state."""
    is_rydberg = state.character.endswith("→Rydberg") and not state.oscillator_strength > _BRIGHT
    is_covalent = state.character == "π→π*" and state.multiplicity > 2
    return float(state.excitation_energy - (_SMALL_ERROR if is_rydberg or is_covalent else _ERROR))


def _levels(states: list[LowState]) -> list[list[LowState]]:
    """Group the components of each level, and put the levels in their expected order."""
    levels: list[list[LowState]] = []
    for state in sorted(states, key=lambda state: round(state.excitation_energy, 6)):
        if not levels or state.excitation_energy - levels[-1][0].excitation_energy > _ONE_LEVEL:
            levels.append([])
        levels[-1].append(state)
    return sorted(levels, key=lambda level: round(_expected(level[0]), 6))

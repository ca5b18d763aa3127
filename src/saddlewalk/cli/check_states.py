"""`saddlewalk check --states`: the low states, as lines that can be pasted into the file."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.campaign.reading import read_campaign
from saddlewalk.campaign.scan import scan_points
from saddlewalk.campaign.schema import Campaign
from saddlewalk.campaign.space import Space
from saddlewalk.campaign.states import MULTIPLICITIES, States
from saddlewalk.cli.terminal import out
from saddlewalk.errors import InputError
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import System
from saddlewalk.planning.automatic import Choosing, Completed, chosen_lines, levels_of
from saddlewalk.planning.excitations import Excitations
from saddlewalk.planning.low_states import LowState, LowStates
from saddlewalk.planning.orbital_choice import read_orbitals, reference_point
from saddlewalk.planning.scf_configuration import ScfConfiguration
from saddlewalk.planning.space_resolver import SpaceResolver
from saddlewalk.planning.systems import resolve_systems
from saddlewalk.properties.valence import has_valence
from saddlewalk.spaces.definition import Shell

# What a file may leave out, since it is what this command helps to write.
_PLACEHOLDERS = {"states": [{"name": m, "multiplicity": m, "excite": "none"} for m in range(1, 5)]}
_LEVELS = 3  # of the ground state's spin; a singlet gets one triplet less
_LISTED = 5  # levels of each spin that get a line, whether the space holds them or not
_SUGGESTED_ORBITALS = 6  # where nothing can be chosen
_ASCII = {"→": "-", "σ": "sigma", "π": "pi", "δ": "delta", "φ": "phi", ", charge transfer": " CT"}


def print_low_states(file: Path) -> None:
    """Survey the molecule of a campaign file, which needs no space or states yet."""
    campaign = read_campaign(file, _PLACEHOLDERS)
    if not isinstance(campaign, Campaign):
        raise InputError("--states", "a study has no states to survey. Leave this out.")
    points = scan_points(campaign)
    systems, first = resolve_systems(campaign, points), campaign.states[0]
    if campaign.space.active == {} and not campaign.space.core:
        campaign = campaign.model_copy(update={"space": Space.model_validate({})})
    is_open, is_scan = campaign.space.is_auto, len(points) > 1
    can_choose = isinstance(systems[0], Molecule) and has_valence(systems[0].symbols)
    if not (can_choose and (is_open or is_scan)):
        _print_named(campaign, systems)
        return
    choosing = Choosing(campaign, systems)
    found = choosing.result(first) if first.is_auto else _most_that_fits(choosing, systems)
    for line in chosen_lines(found.campaign, found.chosen):
        if is_scan or not line.startswith(("states", " ", "# A survey")):
            out.print(line if out.encoding.startswith("utf") else _plain(line))
    if not is_scan:  # along a scan, orbitals change their names and their meaning
        _print_named(found.campaign, systems, found.resolver, choosing.survey)


def _most_that_fits(choosing: Choosing, systems: list[System]) -> Completed:
    """Choose for a diatomic's lowest limit, or for as many levels as an affordable space holds."""
    first, spin = systems[0], choosing.survey.multiplicity
    wishes = [
        {f"{MULTIPLICITIES[spin - 1]}s": count} | ({"triplets": count - 1} if spin == 1 else {})
        for count in range(_LEVELS, 0, -1)
    ]
    if isinstance(first, Molecule) and len(first.symbols) == 2 and len(systems) > 1:
        wishes.insert(0, {"asymptotes": 1})
    for wish in wishes[:-1]:
        with suppress(InputError):
            return choosing.result(States.model_validate(wish))
    return choosing.result(States.model_validate(wishes[-1]))


def _print_named(
    campaign: Campaign,
    systems: list[System],
    earlier: SpaceResolver | None = None,
    survey: LowStates | None = None,
) -> None:
    if not (has_space := not campaign.space.is_auto):
        campaign = campaign.model_copy(update={"space": Space.model_validate({"active": {}})})
    foreign = read_orbitals(campaign)
    reference = reference_point(campaign, systems, foreign)
    resolver = SpaceResolver(campaign, systems[reference], foreign)
    resolver.take_scf_from(earlier)
    within = Excitations(resolver, campaign.space)
    within.scf.is_picked |= not has_space
    survey = survey or LowStates(resolver, within.scf)
    spins = {s.multiplicity for s in campaign.states if not s.is_auto} | {survey.multiplicity}
    spins |= {3} if survey.multiplicity == 1 else set()
    states = [
        state
        for spin in sorted(spin for spin in spins if spin % 2 == survey.multiplicity % 2)
        for level in levels_of(survey.lowest(spin, _LISTED))[:_LISTED]
        for state in level
    ]
    is_active: Callable[[Shell], bool] = within.is_active
    if not has_space:
        active = _suggested(within.scf, states, survey.multiplicity)
        numbers = sorted(number for shell in active for number in within.scf.numbers[shell])
        out.print(f"space: {{active: {numbers}}}")
        is_active = active.__contains__
    ground = _symmetry(within, survey.multiplicity, survey.irrep)
    out.print("# The energies are those of a quick survey. f is the oscillator strength.")
    out.print("states:")
    out.print(f"  - {{{ground}, roots: [1]}}  # the ground state")
    _print_lines(states, survey.multiplicity, within, is_active)


def _suggested(scf: ScfConfiguration, states: list[LowState], multiplicity: int) -> set[Shell]:
    """Return the open shells, and those of as many of the lowest states as a small space holds."""
    active = {
        s for s in scf.numbers if 0 < scf.electrons_in(scf.columns(s)[..., None])[0] < 2 * s.size
    }
    for k, state in enumerate(sorted(states, key=lambda state: state.multiplicity != multiplicity)):
        wider = active | {*state.holes, *state.particles}
        if k == 0 or sum(shell.size for shell in wider) <= _SUGGESTED_ORBITALS:
            active = wider
    return active


def _symmetry(within: Excitations, multiplicity: int, irrep: str) -> str:
    return f"irrep: {irrep}, " * (within.scf.group.name != "C1") + f"multiplicity: {multiplicity}"


def _print_lines(
    states: list[LowState],
    ground_spin: int,
    within: Excitations,
    is_active: Callable[[Shell], bool],
) -> None:
    """A state that the space cannot hold, or that repeats a configuration, is commented out."""
    names, seen = Counter[str](), set()
    for state in sorted(states, key=lambda state: state.multiplicity != ground_spin):
        name = _plain(state.character)
        if state.multiplicity != ground_spin:
            spins = dict(enumerate(MULTIPLICITIES, start=1))
            name = f"{spins.get(state.multiplicity, state.multiplicity)} {name}"
        names[name] += 1
        name += f" {names[name]}" * (names[name] > 1)
        sides = (" ".join(map(within.spelling, side)) for side in (state.holes, state.particles))
        excite = " -> ".join(sides) if state.holes else "none"
        entry = f"{_symmetry(within, state.multiplicity, state.irrep)}, excite: {excite}"
        words = state.character if out.encoding.startswith("utf") else _plain(state.character)
        notes = [f"{state.excitation_energy * HARTREE_IN_EV:.1f} eV", words]
        if state.multiplicity == ground_spin and not math.isnan(state.oscillator_strength):
            notes.append(f"f = {abs(state.oscillator_strength):.3f}")
        lacking = [s for s in dict.fromkeys(state.holes + state.particles) if not is_active(s)]
        if lacking:
            notes.append(
                "needs " + " and ".join(f"{within.scf.numbers[s][0]} ({s.label})" for s in lacking)
            )
        if entry in seen:
            notes.append("the same configuration as above: ask for it by its root")
        start = "# -" if lacking or entry in seen else "  -"
        out.print(f"{start} {{name: {name}, {entry}}}  # {', '.join(notes)}")
        seen.add(entry)


def _plain(words: str) -> str:
    for symbol, letters in _ASCII.items():
        words = words.replace(symbol, letters)
    return words

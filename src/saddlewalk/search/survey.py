"""A cheap list of the low states of one symmetry, each with a start and a rough energy.

The states *inside* the space are its CI roots in averaged orbitals. Those orbitals can put a state
of another charge distribution several eV too high, so each energy is lowered by an estimate of its
own relaxation. The states *outside* come from ``window``. The space may still hold one of these, if
its active orbitals turn into those that the state needs.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from saddlewalk.analysis import start_thresholds as limits
from saddlewalk.analysis.known_states import Place, Surveyed
from saddlewalk.analysis.levels import adapted_roots, splits_a_shell
from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.orbital_list import compositions
from saddlewalk.search.window import CanonicalOrbitals, Window
from saddlewalk.spaces.definition import Shell
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.mcscf import START_TOLERANCE, McscfPoint
from saddlewalk.surfaces.nearest import (
    density_matrix,
    essential_density,
    in_natural_orbitals,
    natural_orbitals_of,
    partly_symmetric_orbitals,
    symmetric_orbitals,
    with_roles,
)
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap


def survey(
    averaged: Frame, lowest: Wavefunction, roots: int, picked: Array | None
) -> list[Surveyed]:
    """Return the states up to somewhat above the given root, by estimated energy.

    Args:
        averaged: Orbitals for the mean of the lowest roots.
        lowest: The optimized first root.
        picked: The starting orbitals, if the user picked them. They may not turn into others.
    """
    canonical = _canonical(averaged, roots, picked)
    frame = averaged.surface.frame(canonical.orbitals)
    inside = sorted(_inside(frame, roots), key=_by_energy)
    ceiling = inside[roots - 1].energy
    inside = [state for state in inside if state.energy < ceiling + limits.ESTIMATE_REACH]
    if frame.surface.space.held:  # the window would fill the hole
        return inside
    outside = _outside(frame.surface, canonical, inside, ceiling, roots, picked is None)
    states = _merged(inside, outside, frame.surface.hamiltonian.overlap)
    levels = Counter(state.level for state in states)
    states = [
        _alone(s, frame.surface, lowest, roots) if levels[s.level] == 1 else s for s in states
    ]
    return sorted(states, key=_by_energy)


def _alone(state: Surveyed, surface: McscfSurface, lowest: Wavefunction, roots: int) -> Surveyed:
    """Try a state with the correlating orbitals of the lowest one as its spare orbitals.

    Averaged orbitals keep the neighbouring states in the space. A state that gains much by
    relaxing would have to pass them, and would mix with them on the way.
    """
    own, basis = state.wavefunction, surface.hamiltonian.overlap
    if state.place == Place.BEYOND or not own.space.complete:
        return state
    if overlap(own, lowest, basis) ** 2 > limits.HELD:
        return state
    orbitals, ci = in_natural_orbitals(surface, own, with_roles(essential_density(own), lowest))
    if ci @ ci < limits.ONE_ROOT:
        return state
    point = _correlated(McscfPoint(Frame(surface, orbitals), ci), roots)
    if (energy := relaxed_energy(point)) > state.energy + limits.AS_GOOD:
        return state
    return replace(state, alone=point.wavefunction, energy=min(energy, state.energy))


def _merged(inside: list[Surveyed], outside: Iterable[Surveyed], basis: Array) -> list[Surveyed]:
    """Add the window's states. One that repeats a CI root replaces it, if it lies lower."""
    states, levels = list(inside), [state.level for state in inside]
    for state in outside:
        weights = [overlap(own.wavefunction, state.wavefunction, basis) ** 2 for own in inside]
        twin = int(np.argmax(weights))
        if weights[twin] < limits.HELD:
            states += [state] if sum(weights) < limits.NOTHING_NEW else []
        elif state.place == Place.OUTSIDE and levels.count(levels[twin]) == 1:
            better = replace(inside[twin], wavefunction=state.wavefunction, energy=state.energy)
            states[twin] = min(states[twin], better, key=_by_energy)
    return states


def roots_to_average(averaged: Frame, roots: int) -> int:
    """Return the number of targets and of the roots close above them.

    A mean of the targets alone has several minima, each with orbitals for another last state.
    """
    count = min(roots + limits.FURTHER_AVERAGED, averaged.surface.basis.size)
    energies = averaged.ci_roots(count, START_TOLERANCE).values
    return int((energies < energies[roots - 1] + limits.AVERAGED_REACH).sum())


def _by_energy(state: Surveyed) -> float:
    return round(state.energy, 5)  # the components of a level keep their order


def _canonical(frame: Frame, roots: int, picked: Array | None) -> CanonicalOrbitals:
    """Give averaged orbitals the molecule's whole symmetry, if the space allows, and energies.

    A picked orbital that the lowest states leave full or empty, as nickel's 4s, may have drifted
    out of the space. It is put back, since a higher state needs it.
    """

    def mean_density(frame: Frame) -> Array:
        points = [McscfPoint(frame, ci) for ci in frame.ci_roots(roots, START_TOLERANCE).vectors]
        return np.mean([point.state.densities.one for point in points], axis=0)

    surface, density = frame.surface, mean_density(frame)
    symmetry, space = surface.hamiltonian.full_symmetry, surface.space
    if space.complete and (symmetry or picked is not None):
        whole = density_matrix(Wavefunction(space, frame.orbitals, np.zeros(0)), density)
        former = Wavefunction(space, frame.orbitals if picked is None else picked, np.zeros(0))
        biased = with_roles(whole, former)
        orbitals = symmetric_orbitals(surface, biased) if symmetry else None
        if not orbitals and picked is None:
            orbitals = partly_symmetric_orbitals(surface, biased)
        if symmetry and orbitals:
            frame, whole = surface.frame(orbitals), symmetry.averaged(whole)
        elif picked is not None:
            frame = surface.frame(natural_orbitals_of(surface, biased))
        dual = surface.hamiltonian.overlap @ frame.orbitals[:, surface.layout.active]
        density = dual.T @ whole @ dual
    return CanonicalOrbitals.of(frame, density)


def _ci_roots(frame: Frame, roots: int) -> tuple[Array, Array]:
    surface = frame.surface
    small = surface.basis.size <= surface.dense_limit
    wanted = max(
        limits.MOST_ROOTS if small else 0, limits.ROOTS_PER_TARGET * roots + limits.SPARE_ROOTS
    )
    return frame.ci_roots(min(wanted, surface.basis.size), START_TOLERANCE)[:2]


def _inside(frame: Frame, roots: int) -> Iterator[Surveyed]:
    """Yield the lowest CI roots, and any others that relaxation may bring down to them."""
    energies, vectors = _ci_roots(frame, roots)
    near = np.flatnonzero(energies < energies[roots - 1] + limits.MOST_RELAXATION)
    hopes = np.array([energies[k] - _relaxation(McscfPoint(frame, vectors[k]))[1] for k in near])
    wanted = near[hopes < hopes[:roots].max() + limits.ESTIMATE_REACH]
    found = [Wavefunction(frame.surface.space, frame.orbitals, ci) for ci in vectors[wanted]]
    hamiltonian = frame.surface.hamiltonian
    found, _, levels = adapted_roots(hamiltonian, found, energies[wanted], splits_a_shell(frame))
    for state, level in zip(found, levels, strict=True):
        energy = relaxed_energy(McscfPoint(frame, state.ci))
        yield Surveyed(
            state, energy, Place.INSIDE, int(level), state.configuration_weights(1)[0][0]
        )


def _relaxation(point: McscfPoint) -> tuple[Array, float]:
    """Return the angles and the gain in energy, if each rotation were alone.

    Along one rotation E(θ) = E + (g/2) sin 2θ + (h/4)(1 − cos 2θ). One that curves down leads to
    a lower state, and is left alone.
    """
    curvatures = point.orbital_diagonal()
    slopes = point.gradient[: len(curvatures)] * (curvatures > limits.FLAT)
    gains = np.hypot(curvatures / 4, slopes / 2) - abs(curvatures) / 4
    return -np.arctan2(2 * slopes, abs(curvatures)) / 2, float(gains.sum())


def relaxed_energy(point: McscfPoint) -> float:
    """Estimate the energy once the orbitals have relaxed, by a parabola along one step."""
    angles, gain = _relaxation(point)
    if gain < limits.NO_GAIN:
        return point.energy
    angles *= min(1.0, limits.LONGEST_STEP / np.linalg.norm(angles))
    slope = point.gradient[: len(angles)] @ angles
    bend = McscfPoint(point.frame.rotated(angles), point.ci).energy - point.energy - slope
    length = -slope / max(2 * bend, -slope / limits.LONGEST_EXTRAPOLATION)
    return float(point.energy + length * slope + length**2 * bend)


def _outside(
    surface: McscfSurface,
    canonical: CanonicalOrbitals,
    inside: list[Surveyed],
    ceiling: float,
    roots: int,
    may_turn: bool,
) -> Iterator[Surveyed]:
    hamiltonian, former = surface.hamiltonian, inside[0].wavefunction
    window = Window(hamiltonian, canonical, [state.wavefunction for state in inside])
    if not window.added:
        return
    gaps, found = window.roots(len(inside) + 2 * limits.MOST_ROOTS)
    # The window's energies are tied to the estimates at the lowest state that both know.
    outside = np.array([window.weight_outside(root) for root in found])
    energies = inside[0].energy + gaps - gaps[np.argmax(outside < limits.OUTSIDE)]
    wanted = np.flatnonzero(
        (outside > limits.PARTLY_OUTSIDE) & (energies < ceiling + limits.WINDOW_REACH)
    )[: limits.MOST_ROOTS]
    if not len(wanted):
        return
    found, energies, levels = adapted_roots(
        hamiltonian, [found[k] for k in wanted], energies[wanted]
    )
    turned = 0
    for root, energy, level in zip(found, energies, -1 - levels, strict=True):
        density = with_roles(density_matrix(root, window.active_density(root)), former)
        orbitals, ci = in_natural_orbitals(surface, root, density)
        words = _excitation(root, former), _needs(window.changes(root), canonical, surface)
        is_further = window.weight_outside(root) > limits.OUTSIDE
        if ci @ ci < limits.HELD or (is_further and not may_turn):
            if is_further:
                yield Surveyed(root, float(energy), Place.BEYOND, int(level), *words)
        elif (turned := turned + 1) <= limits.ROOTS_PER_TARGET * roots + limits.SPARE_ROOTS:
            point = _correlated(McscfPoint(Frame(surface, orbitals), ci), roots)
            if (estimate := relaxed_energy(point)) < ceiling + limits.ESTIMATE_REACH:
                yield Surveyed(point.wavefunction, estimate, Place.OUTSIDE, int(level), *words)


def _correlated(point: McscfPoint, roots: int) -> McscfPoint:
    """Replace a rough CI vector by its part along the nearest CI roots, which are correlated."""
    energies, vectors = _ci_roots(point.frame, roots)
    overlaps = vectors @ point.ci
    nearest = abs(energies - energies[np.argmax(overlaps**2)]) < 0.01
    if overlaps[nearest] @ overlaps[nearest] < limits.ONE_ROOT:
        return point
    return McscfPoint(point.frame, overlaps[nearest] @ vectors[nearest])


def _excitation(root: Wavefunction, lowest: Wavefunction) -> str:
    """Name the leading configuration by how it differs from that of the lowest state."""

    def occupations(state: Wavefunction) -> dict[Shell, int]:
        full = {shell: 2 * shell.size for shell in state.space.core_shells}
        return full | dict(zip(state.space.active_shells, state.leading_occupations(), strict=True))

    before, after = occupations(lowest), occupations(root)
    changes = {s: after.get(s, 0) - before.get(s, 0) for s in before | after}
    holes, particles = (
        " ".join(s.label for s, change in changes.items() for _ in range(sign * change))
        for sign in (-1, +1)
    )
    return f"{holes} -> {particles}" if holes else root.configuration_weights()[0][0]


def _needs(changes: dict[Shell, float], canonical: CanonicalOrbitals, surface: McscfSurface) -> str:
    """Name the orbitals outside the space that a state needs, with what they are made of."""
    largest = max(map(abs, changes.values()))
    shells = [s for s, change in changes.items() if abs(change) >= min(limits.NEEDED, largest)]
    columns = np.transpose([canonical.orbitals[s.species.name][0, :, s.number - 1] for s in shells])
    made_of = compositions(surface.hamiltonian.mol, surface.hamiltonian.overlap, columns)
    return " and ".join(f"{s.label} ({text})" for s, text in zip(shells, made_of, strict=True))

"""Pools without a molecule. A wavefunction is a vector over exact states of given energies."""

from dataclasses import dataclass, replace

import numpy as np

from saddlewalk.analysis.evidence import Evidence
from saddlewalk.analysis.known_states import KnownStates, Overlaps, Place, Surveyed, Wanted
from saddlewalk.analysis.solutions import Pool, Solution
from saddlewalk.states import LOWEST, Goal

NONE, SIZE = np.zeros(0), 6
MINIMUM = Evidence(0.0, 0.0, 0, 0, NONE, NONE, (), NONE, NONE, 1, 1, True)


def mixture(*weights):
    """The wavefunction with these weights of the exact states. A minus is the amplitude's."""
    padded = np.array([*weights, *[0.0] * (SIZE - len(weights))])
    return tuple(np.sign(padded) * np.sqrt(abs(padded) / abs(padded).sum()))


def exact(number):
    return mixture(*[0] * number, 1)


class Dots(Overlaps):
    def once(self, a, b):
        return float(np.dot(a, b))


@dataclass(frozen=True, eq=False)
class Likeness(Wanted):
    def weight(self, state, overlaps):
        return overlaps(self.likeness[0], state) ** 2


def solution(energy, state=0, sought=LOWEST, **changes):
    wavefunction = exact(state) if isinstance(state, int) else state
    evidence = replace(MINIMUM, energy=energy, **changes)
    return Solution(energy, wavefunction, "", evidence, sought={sought})


def proper(root, energy, state=None, **changes):
    """A solution that passes Golab's tests as a root."""
    evidence = {"index_real": root - 1, "index_imag": root - 1, "ci_root": root}
    evidence["excitation_energies"] = -np.ones(root - 1)
    return solution(energy, state or root - 1, Goal(root), **evidence | changes)


def pool_of(solutions, energies=None, roots=1, names=None, levels=None):
    """Unless ``energies`` has them, the survey sees the states that the solutions are."""
    if energies:
        states = {exact(k): energy for k, energy in enumerate(energies)}
    else:
        states = {s.wavefunction: s.energy for s in sorted(solutions, key=lambda s: -s.energy)}
    members, dots = sorted(states, key=states.get), Dots(NONE)
    values = np.array([states[member] for member in members], dtype=float)
    surveyed = [
        Surveyed(member, states[member], Place.INSIDE, levels[k] if levels else k, f"state {k}")
        for k, member in enumerate(members)
    ]
    wanted = {
        Goal(name=name): Likeness(
            [like], [like], np.array([np.square(like[: len(values)]) @ values])
        )
        for name, like in (names or {}).items()
    }
    goals = [*map(Goal, range(1, roots + 1)), *wanted]
    known = KnownStates(surveyed, members, values, np.eye(len(members)), dots)
    return Pool(dots, goals, 1e-6, {}, wanted, list(solutions), known)

"""A level's radiative lifetime, with what it leaves out."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import ceil, isnan, nan

from saddlewalk.properties.emission import lifetime_ns
from saddlewalk.vibronic.curves import State

_NEGLIGIBLE = 0.01  # of the rate
_INFRARED = 1e3  # per second; emission within a state can be as fast


@dataclass
class Decay:
    """What one level emits, per second.

    Attributes:
        rate: The sum over its bands.
        unlisted: For each lower state, the most that can go elsewhere than to its listed levels.
        unknown: Decays of unknown rate, in words; with any, there is no lifetime.
        forbidden: The lower states of another spin.
        unasked: The irreps that are known to have a lower state, but are not in the campaign.
    """

    rate: float = 0.0
    unlisted: dict[State, float] = field(default_factory=dict)
    unknown: list[str] = field(default_factory=list)
    forbidden: list[State] = field(default_factory=list)
    unasked: list[str] = field(default_factory=list)

    def add(self, lower: State, rate: float, unlisted: float) -> None:
        if isnan(unlisted):
            self.unknown.append(f"its dipole to {in_words(lower)} is in doubt or missing")
        else:
            self.rate, self.unlisted[lower] = self.rate + rate, unlisted

    def lifetime(self, v: int) -> tuple[float, str]:
        """Return the lifetime in nanoseconds, or NaN if it could be off twofold; and a note."""
        if self.unknown:
            return nan, f"No lifetime: {'; '.join(dict.fromkeys(self.unknown))}."
        omitted, notes = sum(self.unlisted.values()), []
        if omitted > _NEGLIGIBLE * self.rate:
            least = _NEGLIGIBLE * omitted
            names = _names([state for state, rate in self.unlisted.items() if rate > least])
            where = f"the continuum or the unlisted levels of {names}"
            if omitted > self.rate:
                return nan, f"No lifetime: most of its light may go to {where}."
            share = ceil(100 * omitted / (self.rate + omitted))
            notes.append(f"Decay to {where} could shorten the lifetime by up to {share}%.")
        if self.unasked:
            irreps = " and ".join(self.unasked)
            notes.append(f"Decay to lower {irreps} states, which are not asked for, is left out.")
        if self.forbidden:
            notes.append(f"Spin-forbidden decay to {_names(self.forbidden)} is left out.")
        if v and 0 < self.rate < _INFRARED:
            return nan, "No lifetime: infrared emission within the state may be faster."
        return lifetime_ns(self.rate), " ".join(notes)


def in_words(state: State) -> str:
    """Name a state as the tables' columns do."""
    multiplicity, irrep, root, name = state
    return name or f"{multiplicity}{irrep} root {root}"


def _names(states: list[State]) -> str:
    return " and ".join(map(in_words, states))

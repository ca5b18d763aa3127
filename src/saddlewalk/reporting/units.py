"""Energy units, and the scale of a figure's energy axis."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd
from scipy import constants

from saddlewalk.arrays import HARTREE_IN_EV, HARTREE_IN_WAVENUMBERS, Array
from saddlewalk.campaign.figures import FigureSettings
from saddlewalk.reporting.results import Results
from saddlewalk.tables import FOUND

_JOULE_PER_MOLE = constants.value("Hartree energy") * constants.Avogadro
PER_HARTREE = {
    "hartree": 1.0,
    "eV": HARTREE_IN_EV,
    "kcal/mol": _JOULE_PER_MOLE / constants.calorie / 1000,
    "kJ/mol": _JOULE_PER_MOLE / 1000,
    "cm-1": HARTREE_IN_WAVENUMBERS,
}
_SYMBOLS = {"kcal/mol": "kcal mol⁻¹", "kJ/mol": "kJ mol⁻¹", "cm-1": "cm⁻¹"}


@dataclass(frozen=True)
class EnergyScale:
    """Maps a total energy E in hartree to (E − zero) in ``unit``."""

    unit: str
    zero: float

    @classmethod
    def of(cls, results: Results, settings: FigureSettings) -> EnergyScale:
        """Find the zero that the settings name, among the states that were found, if any."""
        zero = settings.energy_zero
        if not isinstance(zero, str):
            return cls(settings.energy_unit, zero)
        states = results.states.dropna(subset="energy_hartree")
        if zero == "absolute" or states.empty:
            return cls(settings.energy_unit, 0.0)
        candidates = states[states["identity"].isin(FOUND)]
        states = states if candidates.empty else candidates
        if zero == "asymptote" and results.varying:
            along = states[results.varying[0]]
            states = states[along == along.max()]
        return cls(settings.energy_unit, float(states["energy_hartree"].min()))

    @property
    def column(self) -> str:
        """The name of the scaled energy in a figure's CSV file."""
        return f"plotted_energy_{self.unit.replace('/', '_per_')}"

    @property
    def label(self) -> str:
        """The axis label."""
        return (
            f"{'Relative energy' if self.zero else 'Energy'} / {_SYMBOLS.get(self.unit, self.unit)}"
        )

    @property
    def note(self) -> str:
        """A caption's sentence on the zero; empty for total energies."""
        return f" Energies are measured from {self.zero:.8f} hartree." if self.zero else ""

    def add_to(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return the table with the scaled energy as a further column."""
        return table.assign(**{self.column: self(table["energy_hartree"].to_numpy(float))})

    def __call__(self, energies: Array) -> Array:
        return (energies - self.zero) * PER_HARTREE[self.unit]

"""Every table that a campaign can write, gathered from where each is declared."""

from saddlewalk.correlation import tables as correlation
from saddlewalk.failures import FAILURES
from saddlewalk.geometry import tables as geometry
from saddlewalk.optimizers.registry import OPTIMIZERS
from saddlewalk.properties.registry import PROPERTIES
from saddlewalk.reporting.names import ROOT_AND_STATE
from saddlewalk.search import tables as search
from saddlewalk.spin_orbit import tables as spin_orbit
from saddlewalk.tables import OF_STATE, Kind, Table, counts, flags, numbers, texts
from saddlewalk.vibronic import tables as vibronic

COMPARISON = Table(
    "comparison",
    (
        *texts("quantity"),
        *numbers("expected", "computed", "tolerance"),
        *texts("status", "source", "unit", "note"),
    ),
)

MARGIN = Table("margin", (*OF_STATE, *numbers("energy_hartree", "excitation_ev")))
GROUPS = Table(
    "groups",
    (
        *OF_STATE,
        *texts("identity", "character"),
        *numbers("excitation_ev", "oscillator_strength"),
        *counts("group"),
    ),
)
ASYMPTOTES = Table(
    "asymptotes",
    (*OF_STATE, *texts("limit"), *numbers("energy_hartree", "deviation_ev"), *flags("meets")),
)

TABLES = {
    table.name: table
    for table in (
        *search.TABLES,
        *(table for optimizer in OPTIMIZERS.values() for table in optimizer.tables),
        *(table for known in PROPERTIES for table in known.tables),
        *correlation.TABLES,
        *vibronic.TABLES,
        *spin_orbit.TABLES,
        *geometry.TABLES,
        MARGIN,
        GROUPS,
        ASYMPTOTES,
        COMPARISON,
        FAILURES,
    )
}
COLUMNS = (
    *(column for table in TABLES.values() for column in table.columns),
    *texts(*ROOT_AND_STATE.values()),
)


def columns_of(kind: Kind) -> frozenset[str]:
    """Return the names of all columns of one kind. A name has the same kind in every table."""
    return frozenset(column.name for column in COLUMNS if column.kind is kind)

"""The tables of gradients, minima, vibrations and crossings."""

from saddlewalk.tables import OF_STATE, Table, counts, numbers, optional, texts

_ENDING = (
    *numbers("energy_hartree"),
    *texts("identity", "verdict", "outcome"),
)
_PARTICULARS = (
    *texts("geometry", "checkpoint", "path", "doubts", "description", "reason"),
    *counts("steps", "index_real", "index_imag", "ci_root"),
    *numbers("start_overlap", "start_energy_hartree"),
)
_CROSSING = counts("crossing")

GRADIENTS = Table(
    "gradients",
    (*OF_STATE, *counts("atom_number"), *texts("element"), *numbers("x_au", "y_au", "z_au")),
)
MINIMA = Table(
    "minima",
    (
        *OF_STATE,
        *_ENDING,
        *numbers("vertical_ev", "adiabatic_ev", "zero_zero_ev", "emission_ev"),
        *counts("imaginary_modes"),
        *_PARTICULARS,
        *numbers("zero_point_hartree"),
        *texts("modes"),
        *optional(*numbers("nevpt2_hartree", "adiabatic_nevpt2_ev", "zero_zero_nevpt2_ev")),
        *optional(*numbers("emission_nevpt2_ev")),
    ),
)
VIBRATIONS = Table(
    "vibrations",
    (*OF_STATE, *counts("mode"), *numbers("wavenumber_per_cm"), *texts("mode_irrep", "way_down")),
)
CROSSINGS = Table(
    "crossings",
    (
        *_CROSSING,
        *OF_STATE,
        *_ENDING,
        *numbers("gap_hartree"),
        *_PARTICULARS,
        *optional(*numbers("coupling_per_cm")),
    ),
)
STEPS = Table(
    "geometry_steps",
    (
        *OF_STATE,
        *optional(*_CROSSING),
        *counts("step"),
        *numbers("energy_hartree", "overlap", "start_overlap", "largest_force_au"),
        *texts("event"),
    ),
)
STRUCTURES = Table(
    "structures",
    (
        *OF_STATE,
        *optional(*_CROSSING),
        *texts("coordinate"),
        *numbers("start_angstrom", "end_angstrom", "change_angstrom"),
        *numbers("start_degrees", "end_degrees", "change_degrees"),
    ),
)

TABLES = (GRADIENTS, MINIMA, VIBRATIONS, CROSSINGS, STEPS, STRUCTURES)

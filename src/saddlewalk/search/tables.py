"""The tables that a search fills."""

from saddlewalk.tables import (
    OF_RUN,
    OF_STATE,
    OF_SYMMETRY,
    Table,
    counts,
    flags,
    numbers,
    optional,
    texts,
)

EVIDENCE = (
    *numbers("gradient_norm"),
    *counts("index_real", "index_imag", "zero_modes", "instabilities", "negative_excitations"),
    *counts("ci_root"),
)
_JUDGED = (
    *OF_STATE,
    *numbers("energy_hartree"),
    *texts("verdict", "reason"),
    *EVIDENCE,
    *texts("optimizer", "checkpoint", "solution", "found_by"),
)
_FURTHER = optional(*texts("label"), *numbers("functional_hartree"))
_BRANCH = optional(*counts("branch"))

_IDENTITY = (*texts("identity", "doubts"), *counts("states_skipped"))
_LEVEL = (*counts("level_size"), *numbers("level_energy_hartree"))

STATES = Table(
    "states",
    (
        *_JUDGED,
        *_BRANCH,
        *_FURTHER,
        *optional(*numbers("nevpt2_hartree")),
        *_IDENTITY,
        *_LEVEL,
        *texts("state"),
    ),
    always=True,
)
SOLUTIONS = Table(
    "solutions",
    (*_JUDGED, *flags("chosen"), *_BRANCH, *optional(*counts("hits")), *_FURTHER),
    always=True,
)
DOUBTS = Table("doubts", (*OF_STATE, *texts("kind", "description")), always=True)
SKIPPED = Table("skipped", (*OF_STATE, *numbers("energy_hartree"), *texts("character", "needs")))
RUNS = Table(
    "runs",
    (
        *OF_RUN,
        *texts("outcome"),
        *counts("iterations"),
        *numbers("seconds", "energy_hartree", "gradient_norm"),
        *texts("message", "solution", "checkpoint"),
        *optional(*counts("polish_iterations")),
        *optional(*numbers("unpolished_energy_hartree", "unpolished_gradient_norm")),
    ),
    always=True,
)
TRACES = Table(
    "traces",
    (
        *OF_RUN,
        *counts("iteration"),
        *texts("phase"),
        *numbers("energy_hartree", "gradient_norm"),
        *counts("index_real", "index_imag"),
        *numbers("ratio", "level_shift", "radius", "step_norm", "newton_norm"),
        *flags("accepted"),
    ),
)
SPECTRA = Table(
    "spectra",
    (
        *OF_STATE,
        *texts("solution", "kind"),
        *counts("number"),
        *numbers("value_hartree", "imaginary_hartree"),
    ),
)
OVERLAPS = Table(
    "overlaps",
    (
        *OF_SYMMETRY,
        *texts("solution_a", "solution_b"),
        *counts("root_a", "root_b"),
        *numbers("energy_a_hartree", "energy_b_hartree"),
        *flags("chosen"),
        *numbers("overlap"),
    ),
    always=True,
)
EVENTS = Table(
    "events", (*OF_STATE, *texts("event"), *numbers("energy_hartree"), *texts("description"))
)
SCF = Table("scf", (*numbers("energy_hartree"), *flags("converged")))
DISCOVERY = Table("discovery", (*OF_SYMMETRY, *counts("starts", "solutions")))
CENSUS = Table(
    "census",
    (
        *OF_SYMMETRY,
        *counts("starts", "converged_starts", "solutions", "seen_once"),
        *flags("saturated"),
        *texts("description"),
    ),
)

TABLES = (
    STATES,
    SOLUTIONS,
    DOUBTS,
    SKIPPED,
    RUNS,
    TRACES,
    SPECTRA,
    OVERLAPS,
    EVENTS,
    SCF,
    DISCOVERY,
    CENSUS,
)

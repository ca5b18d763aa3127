"""Excited MCSCF states as saddle points, with the evidence for each.

The names in ``__all__`` are the whole Python interface; the subpackages may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from saddlewalk.errors import CheckpointError, InputError

if TYPE_CHECKING:
    from saddlewalk.api import Report, State, characterize, gradient, load, optimize, overlap, relax

__all__ = [
    "CheckpointError",
    "InputError",
    "Report",
    "State",
    "characterize",
    "gradient",
    "load",
    "optimize",
    "overlap",
    "relax",
]


def __getattr__(name: str) -> Any:
    # PySCF takes a second to import, and the Snakefile and the command often do without it.
    if name in __all__:
        return getattr(import_module("saddlewalk.api"), name)
    raise AttributeError(f"module 'saddlewalk' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__

"""One module per kind of figure.

Each has NAME, the TABLES that it needs, and ``draw(results, settings) -> Plot | None``.
"""

import importlib
import pkgutil
from types import ModuleType

_FIRST = ("potentials", "curves", "contours")


def kinds() -> list[ModuleType]:
    """Return the modules that draw a figure, in the order of the report."""
    others = [m.name for m in pkgutil.iter_modules(__path__) if m.name not in _FIRST]
    modules = (importlib.import_module(f"{__name__}.{name}") for name in [*_FIRST, *others])
    return [module for module in modules if hasattr(module, "NAME")]

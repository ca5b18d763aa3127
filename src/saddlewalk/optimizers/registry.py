"""The optimizers that a campaign can name."""

from importlib import import_module
from importlib.util import find_spec

from saddlewalk.optimizers import mode_control, newton, trust_region
from saddlewalk.optimizers.task import Optimizer

OPTIMIZERS: dict[str, Optimizer] = {
    "trust-region": trust_region.OPTIMIZER,
    "mode-control": mode_control.OPTIMIZER,
    "newton": newton.OPTIMIZER,
}

DEFAULT_PORTFOLIO = ("trust-region", "mode-control")

for _module in (
    "line_search",
    "state_average",
    "fixed_point",
    "descent",
    "mountain_pass",
    "bacalis",
):
    if find_spec(f"saddlewalk.optimizers.{_module}"):
        OPTIMIZERS |= getattr(import_module(f"saddlewalk.optimizers.{_module}"), "NAMED", {})

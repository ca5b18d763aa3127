"""The optimizers that a campaign can name."""

from saddlewalk.optimizers import mode_control, newton, trust_region
from saddlewalk.optimizers.task import Optimizer

OPTIMIZERS: dict[str, Optimizer] = {
    "trust-region": trust_region.OPTIMIZER,
    "mode-control": mode_control.OPTIMIZER,
    "newton": newton.OPTIMIZER,
}

DEFAULT_PORTFOLIO = ("trust-region", "mode-control")

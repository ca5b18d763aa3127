"""The optimizers that a campaign can name."""

from saddlewalk.optimizers import (
    bacalis,
    descent,
    fixed_point,
    keep_character,
    line_search,
    mode_control,
    mountain_pass,
    newton,
    state_average,
    trust_region,
)
from saddlewalk.optimizers.machinery.task import Optimizer

OPTIMIZERS: dict[str, Optimizer] = {
    **trust_region.NAMED,
    **mode_control.NAMED,
    **newton.NAMED,
    **keep_character.NAMED,
    **line_search.NAMED,
    **state_average.NAMED,
    **fixed_point.NAMED,
    **descent.NAMED,
    **mountain_pass.NAMED,
    **bacalis.NAMED,
}

FULL_PORTFOLIO = ("trust-region", "mode-control", "keep-character")

"""The peer: an equal average for each symmetry, carried along the scan, and NEVPT2."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

import numpy as np

from saddlewalk.campaign.plan import Plan
from saddlewalk.jobs.found_states import lowest_point
from saddlewalk.jobs.work import Work
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.state_average import state_average
from saddlewalk.perturbation.nevpt2 import nevpt2_correction
from saddlewalk.surfaces.carrying import carried
from saddlewalk.surfaces.mcscf import McscfPoint


def plain_curves(folder: Path) -> dict[tuple[int, str, int], np.ndarray]:
    """Return each state's energies, starting from the lowest root's orbitals at the minimum."""
    plan = Plan.load(folder)
    start = lowest_point(Work(plan, folder, next(j for j in plan.jobs if j.stage == "average")))
    curves = defaultdict(lambda: np.zeros(len(plan.points)))
    for sector in plan.sectors:
        count = len(sector.targets)
        for way in (range(start.position, len(plan.points)), range(start.position, -1, -1)):
            point = next(state for state in start.chosen if state.sector is sector).point
            for position in way:
                frame = carried(point, start.at(position).site.surface(sector)).frame
                frame = state_average(frame, [1 / count] * count, Controls()).point.frame
                for root in range(1, count + 1):
                    point = McscfPoint.at_root(frame, root)
                    energy = point.energy + nevpt2_correction(point)
                    curves[sector.multiplicity, sector.irrep, root][position] = energy
    return curves

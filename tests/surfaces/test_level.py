"""The mean over a level's components, against finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from cases import campaign, random_point, surface_of

from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.surfaces.level import LevelPoint


def test_gradient_and_hessian():
    active = {"Ag": 1, "B1u": 1, "B2u": 1, "B3u": 1}
    surface = surface_of(campaign("C 0 0 0", "6-31g", {"Ag": 1}, active, "Ag", symmetry="D2h"))
    other = McscfSurface(surface.hamiltonian, replace(surface.space, irrep="B1g"))
    rng = np.random.default_rng(0)
    components = {
        own: np.linalg.qr(rng.normal(size=(own.basis.size, count)))[0].T
        for own, count in ((surface, 2), (other, 1))
    }
    point = LevelPoint(random_point(surface, 1).frame, components)
    step = point.hessian(rng.normal(size=(1, len(point.gradient))))[0]
    parts = point._split(step[None])
    step = np.hstack([parts[0], *map(point._outside, point._states, parts[1:])])[0]
    step *= 1e-3 / np.linalg.norm(step)
    ahead, behind = point.step(step).energy, point.step(-step).energy
    assert (ahead - behind) / 2 == pytest.approx(point.gradient @ step, rel=1e-4)
    assert ahead + behind - 2 * point.energy == pytest.approx(
        step @ point.hessian(step[None])[0], rel=1e-4
    )

"""Whether root N is state N, with full CI as the judge; beside PySCF in the same space.

    python benchmarks/identity.py [tuned | aside | a case's name ...]

Root N is *right* if it overlaps by more than 0.7 with a level that lies within 0.5 eV of full-CI
root N, and that no lower root has used up. It is *silently wrong* if it is not right, yet confirmed
with no state skipped. For PySCF, converged stands for confirmed.
"""

import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from identity_cases import CASES, SET_ASIDE, TUNED_ON, Case
from markdown_table import print_table
from pyscf import mcscf

from saddlewalk.analysis.doubts import Identity
from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.exchange.pyscf_objects import from_casscf, to_casscf
from saddlewalk.hamiltonian.mean_field import scf_orbitals
from saddlewalk.hamiltonian.operator import build_hamiltonian
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.search.loop import search_here
from saddlewalk.search.runs import Runner
from saddlewalk.search.site import Site
from saddlewalk.spaces.definition import full_ci_space
from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.wavefunction import Wavefunction, projection

LEAST_OVERLAP = 0.7
WINDOW = 0.5 / HARTREE_IN_EV
DEGENERATE = 1e-5  # hartree
SPARE_ROOTS = 6
FULL_SEARCH = "saddlewalk, `full_search`"


class Offer(NamedTuple):
    """What a program gives for a root."""

    wavefunction: Wavefunction | None
    confirmed: bool
    skipped: int = 0


class FullCi:
    """The lowest exact states of a case's spin and irrep."""

    def __init__(self, runner: Runner) -> None:
        hamiltonian, space = runner.site.hamiltonian, runner.surface.space
        surface = McscfSurface(hamiltonian, full_ci_space(space, hamiltonian.shell_counts))
        field = runner.site.mean_field(space.multiplicity)
        self._frame = surface.frame(scf_orbitals(hamiltonian, field))
        count = min(len(runner.sector.targets) + SPARE_ROOTS, surface.basis.size)
        self.energies, self._vectors, converged = self._frame.ci_roots(count, 1e-3)
        assert converged

    def weights(self, wavefunction: Wavefunction) -> np.ndarray:
        surface = self._frame.surface
        basis = surface.hamiltonian.overlap
        ci = projection(wavefunction, surface.space, self._frame.orbitals, basis)
        return (self._vectors @ ci) ** 2

    def judge(self, offers: list[Offer]) -> Iterator[bool]:
        """Tell for each root, from the first, whether it is right."""
        first = np.flatnonzero(np.diff(self.energies, prepend=-np.inf) > DEGENERATE)
        room = np.diff([*first, len(self.energies)])
        for energy, offer in zip(self.energies, offers, strict=False):
            if offer.wavefunction is None:
                yield False
                continue
            weights = np.add.reduceat(self.weights(offer.wavefunction), first)
            weights *= (abs(self.energies[first] - energy) < WINDOW) & (room > 0)
            right = weights.max() > LEAST_OVERLAP**2
            room[weights.argmax()] -= right
            yield bool(right)


def runner_of(case: Case, full_search: bool = False) -> Runner:
    """Set up what a campaign would, in memory."""
    planned = plan_campaign(parse_campaign(case.campaign() | {"full_search": full_search}, "."))
    site = Site.in_memory(build_hamiltonian(planned.systems[0]))
    return Runner(site, planned.plan.sectors[0], planned.plan.settings)


def by_saddlewalk(runner: Runner) -> list[Offer]:
    """Run our search."""
    _, chosen = search_here(runner)
    return [
        Offer(c.solution.wavefunction, c.identity == Identity.CONFIRMED, len(c.skipped))
        for c in chosen.values()
    ]


def _casscf(runner: Runner) -> mcscf.mc1step.CASSCF:
    """Return PySCF's solver for the same space and spin, from our first start."""
    start = McscfPoint.at_root(runner.first_start.frame(runner), 1)
    casscf = to_casscf(runner.site.hamiltonian, start.wavefunction, start.energy)
    spin = (runner.sector.multiplicity - 1) / 2
    return casscf.set(ci=None, chkfile=None).fix_spin_(shift=1.0, ss=spin * (spin + 1))


def _offer(casscf: mcscf.mc1step.CASSCF, ci: np.ndarray) -> Offer:
    try:
        return Offer(from_casscf(casscf, ci)[1], bool(casscf.converged))
    except ValueError:  # of mixed spin or symmetry
        return Offer(None, bool(casscf.converged))


def by_state_specific(runner: Runner) -> Iterator[Offer]:
    """Run PySCF's ``state_specific_`` for each root."""
    for root in range(len(runner.sector.targets)):
        casscf = _casscf(runner)
        try:
            casscf = (casscf.state_specific_(root) if root else casscf).run()
        except (ValueError, IndexError, RuntimeError, AssertionError):
            yield Offer(None, False)
        else:
            yield _offer(casscf, casscf.ci)


def by_state_average(runner: Runner) -> list[Offer]:
    """Run PySCF's average over all the roots, with equal weights."""
    count = len(runner.sector.targets)
    try:
        casscf = _casscf(runner).state_average_([1 / count] * count).run()
    except (ValueError, IndexError, RuntimeError, AssertionError):
        return [Offer(None, False)] * count
    return [_offer(casscf, ci) for ci in casscf.ci]


METHODS = {
    "saddlewalk": by_saddlewalk,
    FULL_SEARCH: by_saddlewalk,
    "PySCF `state_specific_`": by_state_specific,
    "PySCF state average": by_state_average,
}
COUNTED = [
    "roots",
    "right and confirmed",
    "right, with a doubt",
    "wrong, and says so",
    "silently wrong",
]


def outcome(right: bool, offer: Offer) -> str:
    """Return one of ``COUNTED``."""
    if right:
        return COUNTED[1] if offer.confirmed else COUNTED[2]
    return COUNTED[4] if offer.confirmed and not offer.skipped else COUNTED[3]


def main() -> None:
    """Print each root that is not right and confirmed, and then the table."""
    parts = {"tuned": TUNED_ON, "aside": SET_ASIDE} | {case.name: [case] for case in CASES}
    counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for part in sys.argv[1:] or ["tuned", "aside"]:
        for case in parts[part]:
            exact = FullCi(runner_of(case))
            for method, run in METHODS.items():
                began, runner = time.process_time(), runner_of(case, method == FULL_SEARCH)
                offers = list(run(runner))
                counts[part, method]["seconds"] += time.process_time() - began
                found = list(map(outcome, exact.judge(offers), offers))
                counts[part, method].update(found[1:] + ["roots"] * (case.roots - 1))
                for root, word in enumerate(found, start=1):
                    if run is by_saddlewalk and word != COUNTED[1]:
                        print(f"{case.name}, root {root}, {method}: {word}", flush=True)
    rows = [[*key, *(n[c] for c in COUNTED), f"{n['seconds']:.0f}"] for key, n in counts.items()]
    print_table(["part", "method", *COUNTED, "seconds"], rows)


if __name__ == "__main__":
    main()

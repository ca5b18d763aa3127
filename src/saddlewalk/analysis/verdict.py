"""From the evidence to a verdict on a point as root N, with a reason for a chemist."""

from __future__ import annotations

from collections import Counter
from enum import StrEnum
from typing import NamedTuple

from saddlewalk.analysis.evidence import Evidence
from saddlewalk.arrays import HARTREE_IN_EV

# In hartree. Another solution for the same state may lie a little above the bound.
_BOUND_MARGIN = 0.02


class Verdict(StrEnum):
    """From best to worst."""

    PROPER = "proper"
    PARTIAL = "partial"
    IMPROPER = "improper"
    UNCONVERGED = "unconverged"

    @property
    def rank(self) -> int:
        return list(Verdict).index(self)


class Judgement(NamedTuple):
    """A verdict and the sentences that explain it."""

    verdict: Verdict
    reason: str

    def adding(self, sentence: str) -> Judgement:
        return Judgement(self.verdict, f"{self.reason} {sentence}")


def above_bound(energy: float, root: int, upper_bound: float) -> Judgement | None:
    """Reject a point that lies well above CI root N in some other orbitals.

    That root bounds the exact state N from above. A far higher state can still have the indices
    of root N, if its own orbitals hide the states between.
    """
    if energy < upper_bound + _BOUND_MARGIN:
        return None
    return Judgement(
        Verdict.IMPROPER,
        f"A higher state: it lies {1000 * (energy - upper_bound):.0f} mEh above CI root {root} in "
        "state-averaged orbitals, which is an upper bound.",
    )


def fitting_roots(evidence: Evidence) -> range:
    """Return the roots whose indices the point has: one, or several for a degenerate level."""
    if evidence.index_real != evidence.index_imag:
        return range(0)
    level = min(evidence.degeneracy, evidence.zero_modes + 1)
    return range(evidence.index_real + 1, evidence.index_real + 1 + level)


def judge(evidence: Evidence, root: int, gradient_norm: float) -> Judgement:
    """Judge a point as the given root; it is stationary below ``gradient_norm``."""
    if not evidence.is_stationary(gradient_norm):
        found = f"the gradient norm is {evidence.gradient_norm:.1e}, above {gradient_norm:g}"
        return Judgement(Verdict.UNCONVERGED, f"Not stationary: {found}.")
    judgement = _by_indices_and_response(evidence, root)
    if judgement.verdict != Verdict.IMPROPER and evidence.ci_root + evidence.degeneracy <= root:
        judgement = judgement.adding(
            f"It is CI root {evidence.ci_root} in its own orbitals (a root flip), "
            "so its energy is not an upper bound."
        )
    for name, count in Counter(evidence.zero_mode_names).items():
        judgement = judgement.adding(f"{_some(count, 'zero mode')} projected out: {name}.")
    return judgement


def judge_without_root(evidence: Evidence, gradient_norm: float) -> Judgement:
    """Judge a named state as the root that its real index would make it."""
    index = evidence.index_real
    if evidence.is_stationary(gradient_norm) and not evidence.settled:
        reason = (
            f"The energy curves down along at least {index} directions; they were not all counted."
        )
        return Judgement(Verdict.PARTIAL, reason)
    if evidence.is_stationary(gradient_norm) and index != evidence.index_imag:
        counts = f"{index} real but {evidence.index_imag} imaginary directions"
        return Judgement(Verdict.IMPROPER, f"The energy curves down along {counts}.")
    return judge(evidence, index + 1, gradient_norm)


def _by_indices_and_response(evidence: Evidence, root: int) -> Judgement:
    index = evidence.index_real
    if root not in fitting_roots(evidence):
        at_least = "" if evidence.settled else "at least "
        return Judgement(
            Verdict.IMPROPER,
            f"The energy curves down along {at_least}{index} real and {evidence.index_imag} "
            f"imaginary directions, but root {root} needs {root - 1} of each.",
        )
    indices = f"Both indices are {index}"
    if index != root - 1:
        indices += f", as for any member of a degenerate level that begins at root {index + 1}"
    if not evidence.settled:
        return Judgement(
            Verdict.PARTIAL, f"{indices} so far, but an eigensolver did not converge to confirm it."
        )
    negative = [f"{w * HARTREE_IN_EV:.4f}" for w in evidence.excitation_energies if w < 0]
    found = _some(len(negative), "negative excitation energy", "negative excitation energies")
    found += f" ({', '.join(negative)} eV)" if negative else ""
    if not evidence.instabilities and len(negative) == index:
        return Judgement(Verdict.PROPER, f"{indices}; the response is stable, with {found}.")
    if evidence.instabilities:
        values = [w * HARTREE_IN_EV for w in evidence.unstable_frequencies if w.imag > 0]
        listed = ", ".join(f"{w.real:.3f} ± {w.imag:.3f}i" for w in values)
        unstable = _some(evidence.instabilities, "instability", "instabilities")
        found = f"{unstable} ({listed} eV) and {found}"
    reason = f"{indices}, but the response has {found}; it should be stable, with {index}."
    if evidence.has_imaginary_frequency:
        reason += " A purely imaginary frequency often marks an impostor."
    elif evidence.has_idle_mode:
        reason += " An active orbital that the state leaves empty or full supplies a way down."
    return Judgement(Verdict.PARTIAL, reason)


def _some(count: int, singular: str, plural: str = "") -> str:
    return f"{count or 'no'} {singular if count <= 1 else plural or singular + 's'}"

"""From the evidence to a verdict on a point as root N."""

from __future__ import annotations

from collections import Counter
from enum import StrEnum
from typing import NamedTuple

from saddlewalk.analysis.doubts import Remark, recorded, remark
from saddlewalk.analysis.evidence import Evidence
from saddlewalk.states import Goal
from saddlewalk.wording import in_words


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
    """A verdict, and the findings that explain it."""

    verdict: Verdict
    remarks: list[Remark]

    @property
    def reason(self) -> str:
        return in_words(self.remarks)

    def adding(self, *remarks: Remark) -> Judgement:
        return Judgement(self.verdict, [*self.remarks, *remarks])

    def notes(self) -> dict[str, str]:
        """Return what a checkpoint keeps. Only programs other than ours read its ``reason``."""
        return {"verdict": self.verdict, "reason": self.reason, "remarks": recorded(self.remarks)}


def fitting_roots(evidence: Evidence) -> range:
    """Return the roots whose indices the point has: one, or several for a degenerate level."""
    if evidence.index_real != evidence.index_imag:
        return range(0)
    level = min(evidence.degeneracy, evidence.zero_modes + 1)
    return range(evidence.index_real + 1, evidence.index_real + 1 + level)


def judge_as(evidence: Evidence, goal: Goal, gradient_norm: float) -> Judgement:
    """Judge a point as a root; or for a name, as the root that its real index would make it."""
    real, imaginary = evidence.index_real, evidence.index_imag
    if goal.name and evidence.is_stationary(gradient_norm):
        if not evidence.settled:
            return Judgement(Verdict.PARTIAL, [remark("uncounted", index=real)])
        if real != imaginary:
            unequal = remark("unequal indices", real=real, imaginary=imaginary)
            return Judgement(Verdict.IMPROPER, [unequal])
    return judge(evidence, goal.root or real + 1, gradient_norm)


def judge(evidence: Evidence, root: int, gradient_norm: float) -> Judgement:
    """Judge a point as the given root; it is stationary below ``gradient_norm``."""
    if not evidence.is_stationary(gradient_norm):
        found = remark("not stationary", norm=evidence.gradient_norm, limit=gradient_norm)
        return Judgement(Verdict.UNCONVERGED, [found])
    judgement = _by_indices_and_response(evidence, root)
    if judgement.verdict != Verdict.IMPROPER and evidence.ci_root + evidence.degeneracy <= root:
        judgement = judgement.adding(remark("root flip", ci_root=evidence.ci_root))
    modes = Counter(evidence.zero_mode_names).items()
    return judgement.adding(*(remark("zero modes", count=n, name=name) for name, n in modes))


def _by_indices_and_response(evidence: Evidence, root: int) -> Judgement:
    index = evidence.index_real
    if root not in fitting_roots(evidence):
        counts = {"real": index, "imaginary": evidence.index_imag, "settled": evidence.settled}
        return Judgement(Verdict.IMPROPER, [Remark("other indices", counts | {"root": root})])
    if not evidence.settled:
        return Judgement(Verdict.PARTIAL, [remark("unsettled", index=index, root=root)])
    negative = [w for w in evidence.excitation_energies if w < 0]
    facts = {"index": index, "root": root, "negative": negative}
    if not evidence.instabilities and len(negative) == index:
        return Judgement(Verdict.PROPER, [Remark("proper", facts)])
    unstable = [[w.real, w.imag] for w in evidence.unstable_frequencies if w.imag > 0]
    found = [
        Remark("other response", facts | {"count": evidence.instabilities, "unstable": unstable})
    ]
    if evidence.looks_spurious:
        found.append(
            remark("imaginary frequency" if evidence.has_imaginary_frequency else "idle mode")
        )
    return Judgement(Verdict.PARTIAL, found)

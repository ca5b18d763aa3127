"""The words for each remark. No checkpoint depends on them, so a change recomputes nothing."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from saddlewalk.arrays import HARTREE_IN_EV as EV

RAISED = str.maketrans("0123456789+-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻")


def in_words(remarks: Iterable[Sequence[Any]] | str) -> str:
    """Return the sentences for some remarks, or for their ``recorded`` form."""
    listed: Iterable[Any] = json.loads(remarks) if isinstance(remarks, str) else remarks
    return " ".join(SENTENCES[code](**facts) for code, facts, *_ in listed)


def _some(count: int, singular: str, plural: str = "") -> str:
    return f"{count or 'no'} {singular if count <= 1 else plural or singular + 's'}"


def _side(gap: float) -> str:
    return "above" if gap > 0 else "below"


def _indices(index: int, root: int) -> str:
    level = f", as for any member of a degenerate level that begins at root {index + 1}"
    return f"Both indices are {index}{level * (index != root - 1)}"


def _negative(energies: list[float]) -> str:
    found = _some(len(energies), "negative excitation energy", "negative excitation energies")
    return f"{found} ({', '.join(f'{w * EV:.4f}' for w in energies)} eV)" if energies else found


def _response(
    index: int, root: int, negative: list[float], count: int, unstable: list[list[float]]
) -> str:
    listed = ", ".join(f"{real * EV:.3f} ± {imaginary * EV:.3f}i" for real, imaginary in unstable)
    found = f"{_some(count, 'instability', 'instabilities')} ({listed} eV) and " * bool(count)
    return (
        f"{_indices(index, root)}, but the response has {found}{_negative(negative)}; it should be "
        f"stable, with {index}."
    )


def _became(stationary: bool, is_ground: bool, energy: float, character: str, weight: float) -> str:
    verb = "turned into" if stationary else "did not converge, but came nearest to"
    what = f"a state at {energy:.4f} hartree" + f" ({character})" * bool(character)
    what = "the ground state" if is_ground else what
    return f"It {verb} {what}, of which {weight:.0%} is what was asked for."


def _add(orbitals: list[int]) -> str:
    if not orbitals:
        return "No single orbital is lacking, but the correlation of many."
    return f"Add the SCF orbital{'s' * (len(orbitals) > 1)} {', '.join(map(str, orbitals))}."


def _branch(number: int | None) -> str:
    return "no branch" if number is None else f"branch {number}"


def _between(step: list[Any]) -> str:
    return "Between {} = {:.6g} and {:.6g},".format(*step)


def _fate(variable: str, there: float, end: str, **facts: Any) -> str:
    place = f"{variable} = {there:.6g}"
    if end == "goes on":
        gap = 1000 * facts["gap"]
        return f"is {facts['verdict']} at {place}, {abs(gap):.3g} mEh {_side(gap)} the choice"
    if end == "joins":
        return f"runs into {_branch(facts['branch'])} by {place}"
    return "ends at a fold" if end == "folds" else f"could not be followed to {place}"


def _jump(step: list[Any], branches: list[int], verdicts: list[str], fates: list[dict]) -> str:
    first, second = (f"{_branch(b)} ({v})" for b, v in zip(branches, verdicts, strict=True))
    return (
        f"{_between(step)} the state jumps from {first} to {second}. The first "
        f"{_fate(step[0], step[2], **fates[0])}; the second {_fate(step[0], step[1], **fates[1])}."
    )


def _unsaturated(few: int | None, late: int, once: int, missed: int) -> str:
    reasons = [f"only {few} starts converged"] * (few is not None)
    reasons += [f"start {late} still found a new solution"] * bool(late)
    reasons += [f"{once} of the solutions turned up only once"] * bool(once)
    reasons += [f"it missed {missed} that the other searches found"] * bool(missed)
    return f"Not saturated: {'; '.join(reasons)}. More starts may find more."


SENTENCES: dict[str, Callable[..., str]] = {
    # Verdicts.
    "not stationary": lambda norm, limit: (
        f"Not stationary: the gradient norm is {norm:.1e}, above {limit:g}."
    ),
    "other indices": lambda real, imaginary, root, settled: (
        f"The energy curves down along {'at least ' * (not settled)}{real} real and {imaginary} "
        f"imaginary directions, but root {root} needs {root - 1} of each."
    ),
    "unequal indices": lambda real, imaginary: (
        f"The energy curves down along {real} real but {imaginary} imaginary directions."
    ),
    "uncounted": lambda index: (
        f"The energy curves down along at least {index} directions; they were not all counted."
    ),
    "unsettled": lambda index, root: (
        f"{_indices(index, root)} so far, but an eigensolver did not converge to confirm it."
    ),
    "proper": lambda index, root, negative: (
        f"{_indices(index, root)}; the response is stable, with {_negative(negative)}."
    ),
    "other response": _response,
    "imaginary frequency": lambda: "A purely imaginary frequency often marks an impostor.",
    "idle mode": lambda: (
        "An active orbital that the state leaves empty or full supplies a way down."
    ),
    "root flip": lambda ci_root: (
        f"It is CI root {ci_root} in its own orbitals (a root flip), so its energy is not an upper "
        "bound."
    ),
    "zero modes": lambda count, name: f"{_some(count, 'zero mode')} projected out: {name}.",
    "copy": lambda root, overlap: (
        f"A copy of the state chosen for root {root}: they overlap by {overlap:.3f}."
    ),
    "higher state": lambda gap, root: (
        f"A higher state: it lies {1000 * gap:.0f} mEh above CI root {root} in state-averaged "
        "orbitals, which is an upper bound."
    ),
    "polished": lambda norm, change: (
        f"It was first polished from a gradient norm of {norm:.1e}, which changed the energy by "
        f"{change:.1e} Eh."
    ),
    # Identities.
    "impure": lambda purity: f"Only {purity:.0%} of it is one state; the rest belongs to others.",
    "lower missing": lambda roots: (
        f"Its number rests on an estimate for the missing root {', '.join(map(str, roots))}."
    ),
    "above bound": lambda gap, root: (
        f"It lies {gap * EV:.2f} eV above an upper bound to state {root}."
    ),
    "rival": lambda verdict, gap, overlap: (
        f"Another {verdict} solution for this state lies {1000 * abs(gap):.3g} mEh {_side(gap)} "
        f"(overlap {overlap:.4f})."
    ),
    "not found": lambda: "No stationary point was found for this state.",
    "root not found": lambda character, energy: (
        f"No stationary point was found for the state {character}, near {energy:.3f} hartree."
    ),
    "weight": lambda weight: f"What was asked for makes up {weight:.0%} of it.",
    "above start": lambda gap: (
        f"It lies {gap * EV:.2f} eV above the same state in unrelaxed orbitals."
    ),
    "as heavy": lambda gap: (
        f"Another state, {abs(gap) * EV:.2f} eV {_side(gap)}, has as much of that."
    ),
    "other name": lambda: "A state of another name is this one too.",
    "became": _became,
    "above scf": lambda gap: (
        f"It lies {gap * EV:.3g} eV above the SCF of its own spin and symmetry."
    ),
    "orbital turned": lambda made_of: (
        f"An active orbital has turned into one that was not picked ({made_of})."
    ),
    "part of pi": lambda orbitals: (
        f"It is an excitation within a π system, and the space has only a part. {_add(orbitals)}"
    ),
    "outside": lambda weight, orbitals: (
        f"A second-order survey has {1 - weight:.0%} of this state outside the space. "
        f"{_add(orbitals)}"
    ),
    "other extent": lambda own, surveyed, orbitals: (
        f"Its ⟨r²⟩ grows by {own:.0f} bohr², but by {surveyed:.0f} in a second-order survey: the "
        f"space mixes valence and Rydberg states wrongly. {_add(orbitals)}"
    ),
    "other strength": lambda own, surveyed, orbitals: (
        f"Its oscillator strength would be {own:.2f}, but is {surveyed:.2f} in a second-order "
        f"survey. {_add(orbitals)}"
    ),
    "hole in core": lambda orbitals: (
        f"Its hole is in an orbital that was meant to be in the core. {_add(orbitals)}"
    ),
    "skipped": lambda character: character or "a state that only the state interaction shows",
    # Events along a scan.
    "flip": lambda step, old, new: f"{_between(step)} the state goes from CI root {old} to {new}.",
    "index change": lambda step, old, new: (
        f"{_between(step)} the indices go from {old[0]} and {old[1]} to {new[0]} and {new[1]}."
    ),
    "verdict change": lambda step, old, new: (
        f"{_between(step)} the verdict goes from {old} to {new}."
    ),
    "branch change": _jump,
    "fold": lambda branch, chosen, variable, value, way: (
        f"Branch {branch}, {'the chosen one' if chosen else 'a rival'}, meets another stationary "
        f"point at {variable} = {value:.6g}, and does not exist {_side(way)} it."
    ),
    "crossing": lambda branch, other, state, variable, value: (
        f"Branch {branch} crosses {_branch(other)} ({state}) near {variable} = {value:.6g}."
    ),
    # Correlated states.
    "not-found": lambda: (
        "There is no energy: the state is missing here, has a core hole, or its correction failed."
    ),
    "identity": lambda codes: f"The MCSCF state itself is in doubt ({codes}).",
    "other-state": lambda root: (
        f"The averaged orbitals do not hold the state that the search found as root {root}. "
        "Enlarge the space, or ask for more roots."
    ),
    "unconverged": lambda: "The averaged orbitals did not converge.",
    "jump": lambda: "The averaged orbitals jump on the way here. The space may lack an orbital.",
    "kink": lambda size: (
        f"The correction lies {size * EV:.2f} eV off the curve through its neighbours. If that "
        "stays so with smaller steps, it is a kink."
    ),
    "intruder": lambda weight: (
        f"A perturber lies close to the state, and has a weight of {weight:.2f}. The space may "
        "lack its orbital. CASPT2 shifts it away, and corrects the energy for the shift."
    ),
    "idle-orbital": lambda change: (
        "An active orbital is nearly full or empty, and the energy hangs on how it is chosen: "
        f"making it canonical, as here, changed that by {change * EV:+.2f} eV. Try without it."
    ),
    "wide-step": lambda weight: (
        f"Only {weight:.0%} of it lies among the states of the previous point. Add points between."
    ),
    "limit": lambda gap: (
        f"It ends {gap * EV:.2f} eV from a curve that it meets in shared orbitals."
    ),
    "space": lambda: "The space is too small for the MCSCF state; see its doubts.",
    "apart": lambda limit, gap: (
        f"It ends {abs(gap) * EV:.2f} eV {_side(gap)} the other curves of {limit}. Extend the "
        "scan; if the gap stays, it is another state."
    ),
    "asked": lambda: "The campaign asks for them.",
    "only own": lambda: "They are the choice for CASPT2, for named states, and for one geometry.",
    "fewer doubts": lambda own, shared: (
        f"Points in doubt: {own} in own orbitals, {shared} in shared ones."
    ),
    "varies less": lambda own, shared: (
        f"Along the scan the correction varies by {own * EV:.2f} eV in own orbitals, and by "
        f"{shared * EV:.2f} eV in shared ones."
    ),
    "one limit": lambda gap: (
        f"In own orbitals, curves with a common limit would end {gap * EV:.2f} eV apart."
    ),
    # The census.
    "unsaturated": _unsaturated,
    "saturated": lambda last, starts: (
        f"Saturated: nothing new after start {last} of {starts}, and every solution turned up more "
        "than once. A solution with a very small basin may still be missing."
    ),
}

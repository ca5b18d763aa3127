"""What a search found at one geometry, as rows of its tables."""

from __future__ import annotations

import itertools

import numpy as np

from saddlewalk.analysis.axial import axial_labels
from saddlewalk.analysis.choice import Choice, Chosen, natural_choice
from saddlewalk.analysis.doubts import Identity, recorded, remark
from saddlewalk.analysis.solutions import Pool, energy_order
from saddlewalk.fingerprint import JUDGEMENT, code_version
from saddlewalk.naming import digest, slug
from saddlewalk.search.checks import checked
from saddlewalk.search.pooling import Collector
from saddlewalk.search.runs import Runner
from saddlewalk.search.site import Site
from saddlewalk.search.tables import EVIDENCE
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_rows
from saddlewalk.storage.state import State
from saddlewalk.tables import Row, Rows

_SPECTRUM_LENGTH = 6  # values listed above the negative ones


def run_rows(collector: Collector) -> Rows:
    """Yield each run, its trace, and what its optimizer tabulated."""
    for made in collector.made:
        run, notes, reached = made
        who = run.goal.columns() | {"optimizer": run.optimizer.label, "start": made.start}
        checkpoint = collector.store.path(collector.runner.run_file(run)) if notes else ""
        ending = {"solution": reached.name if reached else "", "checkpoint": checkpoint}
        for table, row in _run_rows(notes):
            yield table, who | row | (ending if table == "runs" else {})


def _run_rows(notes: Tree | None) -> list[tuple[str, Row]]:
    """Return a run's rows, each with the name of its table."""
    if notes is None:
        return [("runs", {"outcome": "failed", "message": "Its job failed; see logs/optimize."})]
    run, own = notes["run"], notes.get("unpolished")
    summary = {key: run[key] for key in ("outcome", "iterations", "seconds")}
    summary |= {
        "energy_hartree": run["energy"],
        "gradient_norm": run["gradient_norm"],
        "message": run["message"],
    }
    traces = {"walk": run["trace"]}
    if own:
        summary |= {
            "iterations": own["iterations"],
            "polish_iterations": run["iterations"],
            "unpolished_energy_hartree": own["energy"],
            "unpolished_gradient_norm": own["gradient_norm"],
        }
        traces = {"walk": own["trace"], "polish": run["trace"]}
    steps = [{"phase": phase} | row for phase, trace in traces.items() for row in read_rows(trace)]
    rows = [("runs", summary), *(("traces", {"iteration": k} | row) for k, row in enumerate(steps))]
    return rows + [(name, row) for name, tree in notes["tables"].items() for row in read_rows(tree)]


def choice_rows(runner: Runner, pool: Pool, chosen: Chosen) -> Rows:
    """Yield the chosen states with their doubts and spectra, and all solutions with overlaps."""
    chosen = checked(chosen, pool, runner)
    judged = [natural_choice(s, pool, chosen) for s in filter(pool.is_stationary, pool.solutions)]
    judged.sort(key=lambda choice: energy_order(choice.solution.energy))
    others = [choice for choice in judged if chosen.get(choice.goal) is not choice]
    labels = _labels(runner.site, pool)
    for choice in judged:
        row = _row(runner, pool, choice, choice not in others) | labels[choice.solution.name]
        row |= {"hits": choice.solution.hits} if runner.settings.census else {}
        yield "solutions", row | {"chosen": choice not in others}
    for choice in [*chosen.values(), *others]:
        yield "_judged", _summary(choice, choice not in others)
    for a, b in itertools.combinations(judged, 2):
        yield "overlaps", a.goal.columns("_a") | b.goal.columns("_b") | {
            "solution_a": a.solution.name, "solution_b": b.solution.name,
            "energy_a_hartree": a.solution.energy, "energy_b_hartree": b.solution.energy,
            "chosen": a not in others and b not in others,
            "overlap": pool.overlap(a.solution, b.solution),
        }  # fmt: skip
    listed = 0  # each skipped state comes once, with the first root above it
    for goal, choice in (
        item for item in chosen.items() if runner.sector.request(item[0]).requested
    ):
        doubts = " ".join(dict.fromkeys(str(found.doubt) for found in choice.doubts))
        row = _row(runner, pool, choice, True) | labels[choice.solution.name]
        row |= {"identity": str(choice.identity), "doubts": doubts}
        yield "states", row | {"states_skipped": len(choice.skipped)}
        for found in choice.doubts:
            yield (
                "doubts",
                goal.columns() | {"kind": str(found.doubt), "_description": recorded([found])},
            )
        yield from (("spectra", row) for row in _spectrum_rows(choice))
        for state in choice.skipped[listed:]:
            row = goal.columns() | {"energy_hartree": state.energy, "needs": state.needs}
            yield (
                "skipped",
                row | {"_character": recorded([remark("skipped", character=state.character)])},
            )
        listed = max(listed, len(choice.skipped))


def _summary(choice: Choice, chosen: bool) -> Row:
    """Return the fields of a ``Judged``, for the properties stage."""
    solution = choice.solution
    return choice.goal.columns() | {
        "solution": solution.name, "energy": solution.energy,
        "verdict": str(choice.judgement.verdict), "chosen": chosen,
        "found": chosen and choice.identity != Identity.MISSING,
        "degeneracy": min(solution.evidence.degeneracy, solution.evidence.zero_modes + 1),
        "ci_root": solution.evidence.ci_root,
        "branch": np.nan if solution.branch is None else float(solution.branch),
    }  # fmt: skip


def _labels(site: Site, pool: Pool) -> dict[str, Row]:
    """Return the `label` column by solution; only a linear molecule in a subgroup has one."""
    labels = axial_labels(site.system, site.basis_overlap)
    return {
        s.name: {"label": labels.label(s.wavefunction)} if labels else {} for s in pool.solutions
    }


def _row(runner: Runner, pool: Pool, choice: Choice, chosen: bool) -> Row:
    """Describe a judged solution, and keep it with its verdict as a checkpoint."""
    site, (solution, goal, judgement, _) = runner.site, choice
    found_by = "; ".join(f"{optimizer}/{start}" for optimizer, start in solution.found_by)
    verdict = {"root": goal.root, "found_by": found_by} | (
        {"state": goal.name} if goal.name else {}
    )
    verdict |= {"identity": str(choice.identity)} if chosen else {}
    # The remarks' numbers follow from the pool, and their last digits are not to name a file.
    grounds = [found.code for found in judgement.remarks], [s.name for s in pool.solutions]
    key = digest(solution.name, verdict, grounds, code_version(JUDGEMENT))
    name = f"{runner.sector.name}-{slug(goal.name)[:30] or f'root{goal.root}'}-{key}.h5"
    evidence = solution.evidence
    notes = {
        "evidence": vars(evidence),
        "verdict": verdict | judgement.notes(),
        "scan": site.values,
    }
    site.store.state(
        name, lambda: State(solution.energy, site.system, solution.wavefunction, notes)
    )
    row = goal.columns() | {"energy_hartree": solution.energy, "verdict": str(judgement.verdict)}
    # Where the lower states were too many to count, only the gradient is known.
    known = EVIDENCE if evidence.settled or goal.root else EVIDENCE[:1]
    row |= {column.name: getattr(evidence, column.name) for column in known}
    row |= {"optimizer": solution.found_by[0][0], "checkpoint": site.store.path(name)}
    row |= {"solution": solution.name, "found_by": found_by, "_reason": recorded(judgement.remarks)}
    return row if solution.branch is None else row | {"branch": solution.branch}


def _spectrum_rows(choice: Choice) -> list[Row]:
    evidence = choice.solution.evidence
    spectra = {
        "hessian_real": evidence.real_eigenvalues[: evidence.index_real + _SPECTRUM_LENGTH],
        "hessian_imag": evidence.imaginary_eigenvalues[: evidence.index_imag + _SPECTRUM_LENGTH],
        "excitation": evidence.excitation_energies[
            : evidence.negative_excitations + _SPECTRUM_LENGTH
        ],
        "instability": evidence.unstable_frequencies,
    }
    which = choice.goal.columns() | {"solution": choice.solution.name}
    return [
        which
        | {"kind": kind, "number": k, "value_hartree": np.real(v), "imaginary_hartree": np.imag(v)}
        for kind, values in spectra.items()
        for k, v in enumerate(values, start=1)
    ]

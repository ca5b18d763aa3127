"""What a search found at one geometry, as rows of its tables."""

from __future__ import annotations

import itertools

import numpy as np

from saddlewalk.analysis.axial import axial_labels
from saddlewalk.analysis.choice import Choice, Chosen, natural_choice
from saddlewalk.analysis.doubts import Identity
from saddlewalk.analysis.solutions import Pool, energy_order
from saddlewalk.analysis.verdict import Verdict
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
    for run, notes, reached in collector.outcomes:
        start = notes["run"]["start"] if notes else run.start
        who = {"root": run.root, "optimizer": run.optimizer.label, "start": start}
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
    site, tolerance = runner.site, runner.convergence.gradient_norm
    chosen = {root: checked(choice, runner) for root, choice in chosen.items()}
    judged = [natural_choice(solution, pool, chosen, tolerance) for solution in pool.solutions]
    judged = [choice for choice in judged if choice.judgement.verdict != Verdict.UNCONVERGED]
    judged.sort(key=lambda choice: energy_order(choice.solution.energy))
    labels = _labels(site, pool)
    for choice in judged:
        flag = {"chosen": choice in chosen.values()}
        hits = {"hits": choice.solution.hits} if runner.settings.census else {}
        yield (
            "solutions",
            _row(runner, choice, flag["chosen"]) | flag | hits | labels[choice.solution.name],
        )
    for choice in [*chosen.values(), *(c for c in judged if c not in chosen.values())]:
        yield "_judged", _summary(choice, choice in chosen.values())
    for a, b in itertools.combinations(judged, 2):
        yield "overlaps", {
            "solution_a": a.solution.name, "solution_b": b.solution.name,
            "root_a": a.root, "root_b": b.root,
            "energy_a_hartree": a.solution.energy, "energy_b_hartree": b.solution.energy,
            "chosen": a in chosen.values() and b in chosen.values(),
            "overlap": pool.overlap(a.solution, b.solution),
        }  # fmt: skip
    for root, choice in chosen.items():
        if runner.sector.request(root).requested:
            yield (
                "states",
                _row(runner, choice, True) | _identity(choice) | labels[choice.solution.name],
            )
            for doubt in choice.doubts:
                yield "doubts", {"root": root, "kind": str(doubt.kind), "description": doubt.detail}
            yield from (("spectra", row) for row in _spectrum_rows(choice))
    requested = {r: c for r, c in chosen.items() if runner.sector.request(r).requested}
    yield from _skipped_rows(requested)


def _identity(choice: Choice) -> Row:
    doubts = " ".join(dict.fromkeys(doubt.kind for doubt in choice.doubts))
    return {
        "identity": str(choice.identity),
        "doubts": doubts,
        "states_skipped": len(choice.skipped),
    }


def _skipped_rows(chosen: Chosen) -> Rows:
    """List each skipped state once, with the first root above it."""
    listed = 0
    for root, choice in chosen.items():
        for state in choice.skipped[listed:]:
            row = {"root": root, "energy_hartree": state.energy}
            yield "skipped", row | {"character": state.character, "needs": state.needs}
        listed = max(listed, len(choice.skipped))


def _summary(choice: Choice, chosen: bool) -> Row:
    """Return the fields of a ``Judged``, for the properties stage."""
    solution = choice.solution
    return {
        "root": choice.root, "solution": solution.name, "energy": solution.energy,
        "verdict": str(choice.judgement.verdict), "chosen": chosen,
        "found": chosen and choice.identity != Identity.MISSING,
        "degeneracy": min(solution.evidence.degeneracy, solution.evidence.zero_modes + 1),
        "ci_root": solution.evidence.ci_root,
        "branch": np.nan if solution.branch is None else float(solution.branch),
    }  # fmt: skip


def _labels(site: Site, pool: Pool) -> dict[str, Row]:
    """Return the `label` column by solution; only a linear molecule in a subgroup has one."""
    labels = axial_labels(site.system, pool.basis_overlap)
    return {
        s.name: {"label": labels.label(s.wavefunction)} if labels else {} for s in pool.solutions
    }


def _row(runner: Runner, choice: Choice, chosen: bool) -> Row:
    """Describe a judged solution, and keep it with its verdict as a checkpoint."""
    site, solution, evidence = runner.site, choice.solution, choice.solution.evidence
    found_by = "; ".join(f"{optimizer}/{start}" for optimizer, start in solution.found_by)
    verdict = {"root": choice.root, **choice.judgement._asdict(), "found_by": found_by}
    verdict |= {"identity": str(choice.identity)} if chosen else {}
    sector = solution.name.split("-solution-")[0]
    if choice.root < 0:
        verdict["state"] = next(n.name for n in runner.sector.named if n.root == choice.root)
    label = slug(verdict["state"])[:30] if choice.root < 0 else f"root{choice.root}"
    name = f"{sector}-{label}-{digest(solution.name, verdict)}.h5"
    notes = {"evidence": vars(evidence), "verdict": verdict, "scan": site.values}
    site.store.state(
        name, lambda: State(solution.energy, site.system, solution.wavefunction, notes)
    )
    row = {"root": choice.root, "energy_hartree": solution.energy, **choice.judgement._asdict()}
    # Where the lower states were too many to count, only the gradient is known.
    known = EVIDENCE if evidence.settled or choice.root > 0 else EVIDENCE[:1]
    row |= {column.name: getattr(evidence, column.name) for column in known}
    row |= {"optimizer": solution.found_by[0][0], "checkpoint": site.store.path(name)}
    row |= {"solution": solution.name, "found_by": found_by}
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
    which = {"root": choice.root, "solution": choice.solution.name}
    return [
        which
        | {"kind": kind, "number": k, "value_hartree": np.real(v), "imaginary_hartree": np.imag(v)}
        for kind, values in spectra.items()
        for k, v in enumerate(values, start=1)
    ]

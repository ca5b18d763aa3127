"""`saddlewalk show`."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from saddlewalk.analysis.composition import leading_configurations
from saddlewalk.analysis.evidence import Evidence
from saddlewalk.api import Report
from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.cli.terminal import out, print_table, verdict_text
from saddlewalk.errors import InputError
from saddlewalk.exchange.molden import write_molden
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.storage.records import read_evidence
from saddlewalk.storage.state import State
from saddlewalk.wording import in_words

_VALUES = 6


def print_state(state: State) -> None:
    """Print what a checkpoint says of its state."""
    space, notes = state.wavefunction.space, state.notes
    place = "".join(f", {name} = {value:g}" for name, value in notes.get("scan", {}).items())
    out.print(f"Multiplicity {space.multiplicity}, irrep {space.irrep} of {space.group}{place}")
    out.print(f"Energy: {state.energy:.10f} Eh")
    if verdict := notes.get("verdict"):
        subject = verdict.get("state") or f"root {verdict['root']}"
        out.print(f"As {subject}:", verdict_text(verdict["verdict"]))
        if "identity" in verdict:
            out.print("Identity:", verdict_text(verdict["identity"]))
        out.print(in_words(verdict["remarks"]) if "remarks" in verdict else verdict["reason"])
        if verdict["found_by"]:
            out.print(f"Found by: {verdict['found_by']}")
    if run := notes.get("run"):
        goal = f"root {run['root']}" if run["root"] > 0 else "a named state"
        out.print(f"Run: {run['optimizer']} from {run['start']} for {goal}")
        out.print(
            f"Outcome: {run['outcome']} after {run['iterations']} iterations. {run['message']}"
        )
    if "evidence" in notes:
        print_evidence(read_evidence(notes["evidence"]))
    out.print()
    weights = leading_configurations(state.wavefunction)
    print_table(
        ["configuration", "weight"],
        ([name, f"{w:.4f}"] for name, w in weights),
    )
    out.print()
    occupations = state.wavefunction.natural_occupations()
    print_table(["natural orbital", "occupation"], ([name, f"{n:.4f}"] for name, n in occupations))


def print_evidence(evidence: Evidence | Report) -> None:
    """Print what a verdict rests on."""
    out.print(f"\nGradient norm: {evidence.gradient_norm:.1e}")
    real, imaginary = f"A−B: index {evidence.index_real}", f"A+B: index {evidence.index_imag}"
    if isinstance(evidence, Evidence):
        real += f"; lowest eigenvalues / Eh: {_first(evidence.real_eigenvalues, '.3g')}"
        imaginary += f"; lowest eigenvalues / Eh: {_first(evidence.imaginary_eigenvalues, '.3g')}"
    out.print(f"{real}\n{imaginary}\nZero modes: {evidence.zero_modes}")
    stable = _first(evidence.excitation_energies * HARTREE_IN_EV, ".4f")
    out.print(f"Excitation energies / eV: {stable}")
    unstable = _first(evidence.unstable_frequencies * HARTREE_IN_EV, ".4f").replace("j", "i")
    out.print(f"Instabilities / eV: {unstable}")
    out.print(f"CI root: {evidence.ci_root}")


def export_molden(state: State, path: Path) -> None:
    """Write a state's natural orbitals, but only over another Molden file."""
    if not isinstance(state.system, Molecule):
        raise InputError("--molden", "a model has no atoms or basis to write. Leave this out.")
    if path.exists() and not (path.is_file() and path.read_bytes().startswith(b"[Molden")):
        raise InputError("--molden", f"'{path}' exists, and is no Molden file. Give another name.")
    write_molden(path, state.system, state.wavefunction)
    out.print(f"\nWrote {path}.")


def _first(values: Iterable[complex], style: str) -> str:
    return ", ".join(format(value, style) for value in list(values)[:_VALUES]) or "none"

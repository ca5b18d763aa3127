"""`saddlewalk characterize`."""

from __future__ import annotations

from pathlib import Path

from saddlewalk.api import characterize
from saddlewalk.cli.show import print_evidence
from saddlewalk.cli.terminal import out, verdict_text
from saddlewalk.errors import InputError
from saddlewalk.exchange.recovery import recover_state


def print_characterization(file: Path, root: int | None) -> None:
    """Judge the state in a PySCF checkpoint as a root; by default as the CI root that it is."""
    casscf, space, ci_root, remark = recover_state(file)
    try:
        report = characterize(casscf, root or ci_root)
    except InputError as error:
        raise InputError(error.place.replace("root", "--root"), error.problem) from None
    out.print(
        f"Multiplicity {space.multiplicity}, irrep {space.irrep} of {space.group}, "
        f"{space.electrons} electrons in {space.n_active} orbitals"
    )
    out.print(remark)
    out.print(f"Energy: {report.energy:.10f} Eh")
    out.print(f"As root {root or ci_root}:", verdict_text(report.verdict))
    out.print(report.reason)
    if root is None and report.verdict == "improper" and report.index_real == report.index_imag:
        out.print(f"Its indices are those of root {report.index_real + 1}; see --root.")
    print_evidence(report)

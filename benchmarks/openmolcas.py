"""Debian's OpenMolcas as a peer, on one core, in PySCF's basis sets."""

from __future__ import annotations

import os
import re
import resource
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

import kernels
import numpy as np
from pyscf import gto
from scipy.linalg import block_diag

PYMOLCAS = shutil.which("pymolcas")
# The operations that generate each group, and its irreps in OpenMolcas's order for them.
GROUPS = {
    "C2v": ("X Y", ("A1", "B1", "B2", "A2")),
    "D2h": ("X Y Z", ("Ag", "B3u", "B2u", "B1g", "B1u", "B2g", "B3g", "Au")),
}


def children_cpu() -> float:
    """Return the CPU seconds of all finished children."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def gateway(mol: gto.Mole, group: str) -> str:
    """Return the input for the integrals of a molecule that lies in the axes of its group."""
    lines, mirrored = ["&GATEWAY", f"Symmetry = {GROUPS[group][0]}"], len(GROUPS[group][0].split())
    for atom, place in enumerate(mol.atom_coords().round(10) + 0.0):
        if (place[:mirrored] >= 0).all():
            symbol = mol.atom_symbol(atom)
            lines += ["Basis set", f"{symbol}..... / inline", *_shells(mol, atom)]
            lines += ["{}{} {} {} {} bohr".format(symbol, atom + 1, *place), "End of basis"]
    return "\n".join([*lines, "&SEWARD", ""])


def _shells(mol: gto.Mole, atom: int) -> Iterable[str]:
    own = mol.atom_shell_ids(atom)
    yield f"{mol.atom_charge(atom)}.0 {(highest := max(map(mol.bas_angular, own)))}"
    for momentum in range(highest + 1):
        shells = [k for k in own if mol.bas_angular(k) == momentum]
        exponents, rows = np.unique(-np.hstack([*map(mol.bas_exp, shells)]), return_inverse=True)
        matrix = np.eye(len(exponents))[:, rows] @ block_diag(*map(mol.bas_ctr_coeff, shells))
        yield from ["{} {}".format(*matrix.shape), *map(str, -exponents)]
        yield from (" ".join(f"{c:.14f}" for c in row) for row in matrix)


def rasscf(
    group: str, core: dict[str, int], active: dict[str, int], electrons: int, roots: str
) -> str:
    """Return the input for singlets of the symmetric irrep."""
    inactive, ras2 = (
        " ".join(str(part.get(g, 0)) for g in GROUPS[group][1]) for part in (core, active)
    )
    return (
        f"&RASSCF\nSymmetry = 1; Spin = 1; nActEl = {electrons} 0 0\n"
        f"Inactive = {inactive}; Ras2 = {ras2}\nCIRoot = {roots}\n"
    )


def run(text: str) -> tuple[float, str]:
    """Return the CPU seconds of an input, and its output, whether it converged or not."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.input").write_text(text, encoding="utf-8")
        # pymolcas needs Debian's own Python and its packages.
        variables = {"PATH": "/usr/bin:/bin", "HOME": folder, "MOLCAS_WORKDIR": folder}
        variables |= kernels.common() | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        before = children_cpu()
        done = subprocess.run(
            [PYMOLCAS, "job.input"], cwd=folder, env=os.environ | variables, capture_output=True
        )
        return children_cpu() - before, done.stdout.decode(errors="replace")


def energies(output: str, method: str) -> list[float]:
    """Return every total energy of a method, in the order of the output."""
    return [float(e) for e in re.findall(rf"::\s+{method} [Rr]oot.*energy:\s+(\S+)", output)]

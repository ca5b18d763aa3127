"""A whole default campaign, beside the three PySCF runs that give the same states.

Methylenecyclopropene in aug-cc-pVDZ, four π electrons in four orbitals: the ground state, and the
lowest ¹B₂ and ³B₂ states. Ours is `saddlewalk run`, with verdicts, properties, figures and report.
PySCF's is one script with an SCF and three CASSCF runs. Times are CPU seconds of all processes.

    python benchmarks/campaign.py
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import kernels
import pandas as pd
import yaml
from markdown_table import print_table
from pyscf import gto, mcscf, scf
from quest.campaigns import BASIS, SPACES, campaign, root_counts
from scaling import children_cpu

SPACE = next(space for space in SPACES if space["name"] == "methylenecyclopropene-1")
GRADIENT = 1e-5  # ours goes on to 1e-9
AGREEMENT = 1e-6  # hartree


def pyscf_energies() -> list[float]:
    """Return each state's energy, from the SCF orbitals."""
    mol = gto.M(atom=SPACE["geometry"], basis=BASIS, symmetry=SPACE["symmetry"], verbose=0)
    field, energies = scf.RHF(mol).run(chkfile=None), []
    for multiplicity, irrep in root_counts(SPACE):
        beta = (SPACE["electrons"] - multiplicity + 1) // 2
        casscf = mcscf.CASSCF(
            field, sum(SPACE["active"].values()), (SPACE["electrons"] - beta, beta)
        )
        casscf.fcisolver.wfnsym, casscf.chkfile, casscf.conv_tol_grad = irrep, None, GRADIENT
        casscf.fix_spin_(ss=(multiplicity**2 - 1) / 4)
        energies.append(casscf.run(casscf.sort_mo_by_irrep(SPACE["active"], SPACE["core"])).e_tot)
    return energies


def timed(words: list[str], folder: str) -> tuple[float, str]:
    """Run Python on one thread, and return its CPU seconds and what it printed."""
    before, environment = children_cpu(), os.environ | kernels.common() | {"OMP_NUM_THREADS": "1"}
    printed = subprocess.check_output([sys.executable, *words], cwd=folder, env=environment)
    return children_cpu() - before, printed.decode()


def main() -> None:
    """Print both times and their ratio, and any state on which the programs differ."""
    print(f"BLAS kernels: {kernels.described(kernels.with_variables(kernels.common()))}")
    with tempfile.TemporaryDirectory() as folder:
        mapping = campaign(SPACE, root_counts(SPACE)) | {"references": []}
        Path(folder, "own.yaml").write_text(yaml.safe_dump(mapping))
        ours, _ = timed(["-m", "saddlewalk", "run", "own.yaml", "--cores", "1"], folder)
        states = pd.read_csv(Path(folder, "results/own/tables/states.csv"))
        theirs, printed = timed([str(Path(__file__).resolve()), "pyscf"], folder)
    for state, energy in zip(states.itertuples(), json.loads(printed), strict=True):
        if abs(gap := energy - state.energy_hartree) > AGREEMENT or state.identity != "confirmed":
            print(f"{state.multiplicity}{state.irrep} is {state.identity}; PySCF's is {gap:+.6f}.")
    print_table(
        ["Campaign / s", "PySCF / s", "Speed-up"],
        [[f"{ours:.0f}", f"{theirs:.0f}", f"{theirs / ours:.1f}"]],
    )


if __name__ == "__main__":
    print(json.dumps(pyscf_energies())) if sys.argv[1:] == ["pyscf"] else main()

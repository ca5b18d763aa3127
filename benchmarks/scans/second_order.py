"""NEVPT2 for one state, beside PySCF's for the same wavefunction.

    python benchmarks/scans/second_order.py [large]

`large` adds a space and a basis that are beyond PySCF here. Their orbitals are the SCF's.
"""

from __future__ import annotations

import resource
import sys
import time
from pathlib import Path

from pyscf import lib, mrpt

sys.path.append(str(Path(__file__).parents[1]))
from markdown_table import print_table
from speed_cases import N2, Case, from_xyz

from saddlewalk.exchange.pyscf_objects import from_casscf, to_casscf
from saddlewalk.perturbation.nevpt2 import nevpt2_correction
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint

AGREEMENT = 1e-7  # hartree
_PI = dict.fromkeys(("B2u", "B3u", "B2g", "B3g"), 1)
CASES = {
    "N2, 10 in 10": Case(N2, "cc-pvdz", "D2h", {"Ag": 1, "B1u": 1}, {"Ag": 3, "B1u": 3} | _PI, 1)
}
LARGE = {
    "N2, 12 in 12": Case(N2, "cc-pvdz", "D2h", {"Ag": 1}, {"Ag": 4, "B1u": 4} | _PI, 1),
    "uracil, 4 in 4, 460 functions, fitted": Case(
        from_xyz("uracil"), "aug-cc-pvtz", "C1", {"A": 27}, {"A": 4}, 1, fitted=True
    ),
}


def measured(name: str, case: Case) -> list[str]:
    """Return a row of the table; fail if the energies differ."""
    hamiltonian, start = from_casscf(case.casscf(case.mean_field()))
    point = McscfPoint.at_root(Frame(McscfSurface(hamiltonian, start.space), start.orbitals), 1)
    point = McscfPoint(point.frame, point.frame.ci_roots(1, guesses=point.ci[None]).vectors[0])
    began = time.process_time()
    energy, own = nevpt2_correction(point), time.process_time() - began
    row = [name, f"{energy:.8f}", f"{own:.2f}", str(resource.getrusage(0).ru_maxrss // 1024)]
    if name not in CASES:
        return [*row, "", ""]
    casscf = to_casscf(point.surface.hamiltonian, point.wavefunction, point.energy)
    casscf.mo_coeff = lib.tag_array(casscf.mo_coeff, orbsym=point.surface.layout.irreps)
    began = time.process_time()
    if abs(mrpt.NEVPT(casscf).kernel() - energy) > AGREEMENT:
        sys.exit(f"{name}: our energy is not PySCF's.")
    return [*row, f"{(theirs := time.process_time() - began):.1f}", f"{theirs / own:.1f}"]


if __name__ == "__main__":
    print_table(
        ["NEVPT2", "Energy / Eh", "Ours / s", "Peak MB", "PySCF / s", "Speed-up"],
        [measured(*pair) for pair in (CASES | (LARGE if sys.argv[1:] else {})).items()],
    )

"""Root 2 of a large complete space, from PySCF's orbitals to its verdict, on one thread.

N2 at 1.6 angstrom in cc-pVDZ and D2h: all fourteen electrons in fourteen orbitals, or ten in twelve
without the 1s shells.

    python benchmarks/large_space.py [14 | 12]
"""

from __future__ import annotations

import resource
import sys
import time

from markdown_table import print_table
from pyscf import gto, mcscf, scf
from threadpoolctl import threadpool_limits

import saddlewalk

PI = {"B2u": 2, "B3u": 2, "B2g": 1, "B3g": 1}


def casscf(orbitals: int) -> mcscf.mc1step.CASSCF:
    """Return the unsolved problem."""
    mol = gto.M(atom="N 0 0 0; N 0 0 1.6", basis="cc-pvdz", symmetry="D2h", verbose=0)
    frozen = (14 - orbitals) // 2
    mc = mcscf.CASSCF(scf.RHF(mol).run(), orbitals, 14 - 4 * frozen)
    sigma, core = (dict.fromkeys(["Ag", "B1u"], count) for count in (4 - frozen, frozen))
    mc.mo_coeff = mc.sort_mo_by_irrep(sigma | PI, core)
    return mc


def main() -> None:
    """Print the state, and what it cost."""
    mc = casscf(int(sys.argv[1]) if sys.argv[1:] else 14)
    began = time.process_time()
    state = saddlewalk.optimize(mc, root=2)
    found = time.process_time()
    report = saddlewalk.characterize(state, root=2)
    row = {
        "case": f"N2, {sum(mc.nelecas)} in {mc.ncas}, root 2",
        "energy / Eh": f"{report.energy:.8f}",
        "verdict": report.verdict,
        "optimize / s": f"{found - began:.0f}",
        "characterize / s": f"{time.process_time() - found:.0f}",
        "peak MB": f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f}",
    }
    print_table(list(row), [list(row.values())])


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

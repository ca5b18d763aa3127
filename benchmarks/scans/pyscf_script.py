"""What a chemist would write instead: an average of each symmetry along the scan, and NEVPT2.

python benchmarks/scans/pyscf_script.py N2
"""

from __future__ import annotations

import json
import sys
from typing import Any

from cases import SCANS
from pyscf import gto, mcscf, mrpt, scf

# In the linear groups, PySCF refuses the orbitals of a Π state.
_IRREPS = {
    "sigma": ["A1"], "pi": ["B1", "B2"],
    "sigma_g": ["Ag"], "sigma_u": ["B1u"], "pi_u": ["B3u", "B2u"], "pi_g": ["B2g", "B3g"],
}  # fmt: skip


def curves(campaign: dict[str, Any]) -> list[float]:
    """Return the NEVPT2 energies by point, symmetry and root."""
    molecule, previous, energies = campaign["molecule"], {}, []
    core, active = (
        {irrep: n for name, n in campaign["space"][part].items() for irrep in _IRREPS[name]}
        for part in ("core", "active")
    )
    group = "D2h" if "Ag" in core else "C2v"
    for distance in campaign["scan"]["R"]:
        atoms = molecule["geometry"].format(R=distance)
        mol = gto.M(atom=atoms, unit="bohr", basis=molecule["basis"], symmetry=group, verbose=0)
        field = scf.RHF(mol).run(chkfile=None)
        pairs = mol.nelectron // 2 - sum(core.values())
        for k, states in enumerate(campaign["states"]):
            spin, count = (states["multiplicity"] - 1) // 2, len(states["roots"])
            irrep = _IRREPS[states["irrep"].lower().rstrip("+")][0]
            size = sum(active.values()), (pairs + spin, pairs - spin)
            casscf, casci = mcscf.CASSCF(field, *size), mcscf.CASCI(field, *size)
            for solver in (casscf, casci):
                solver.fcisolver.wfnsym, solver.chkfile = irrep, None
                solver.fix_spin_(ss=spin * (spin + 1))
            if count > 1:
                casscf.state_average_([1 / count] * count)
            if k in previous:
                casscf.kernel(mcscf.project_init_guess(casscf, *previous[k]))
            else:
                casscf.kernel(casscf.sort_mo_by_irrep(active, core))
            previous[k], casci.fcisolver.nroots = (casscf.mo_coeff, mol), count
            casci.kernel(casscf.mo_coeff)
            for root in range(count):
                energy = casci.e_tot[root] if count > 1 else casci.e_tot
                energies.append(energy + mrpt.NEVPT(casci, root).kernel())
    return energies


if __name__ == "__main__":
    print(json.dumps(curves(SCANS[sys.argv[1]])))

"""How often each optimizer, each start and PySCF reach the best known solution, and at what cost.

Every optimizer that can reach the root runs from every start. The best known solution is the
one that the rule of selection picks from all of them and from the default campaign; for the
twelve states of the tests it must be the reference. Optimizers may be named as arguments.
"""

from __future__ import annotations

import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
from markdown_table import print_table
from pyscf import mcscf

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from cases import TWELVE, mean_field, run_tables, surface_of
from further_states import FURTHER

from saddlewalk.hamiltonian.mean_field import pyscf_solver, scf_orbitals
from saddlewalk.optimizers.registry import OPTIMIZERS

STARTS = ["scf", "improved-virtuals", "mp2", "ground-state", "state-average"]
SAME = 2e-7  # hartree


def pyscf_state_specific(mapping: dict, root: int) -> tuple[float | None, float]:
    """Return PySCF's energy from the SCF orbitals, or None if it did not converge; and seconds."""
    surface = surface_of(mapping)
    space, hamiltonian = surface.space, surface.hamiltonian
    frame = surface.frame(scf_orbitals(hamiltonian, mean_field(hamiltonian)))
    solver = pyscf_solver(hamiltonian)
    solver.mo_coeff = frame.orbitals
    casscf = mcscf.CASSCF(solver, space.n_active, space.spin_counts, ncore=space.n_core)
    casscf.fcisolver.wfnsym, casscf.chkfile = space.symmetry.irreps[0], None
    spin = (space.multiplicity - 1) / 2
    casscf.fix_spin_(shift=1.0, ss=spin * (spin + 1))
    # PySCF works in the abelian subgroup here, where Δ states stand among the Σ+ roots.
    one, core = casscf.get_h1eff(frame.orbitals)
    subgroup, _ = casscf.fcisolver.kernel(
        one, casscf.get_h2eff(frame.orbitals), space.n_active, space.spin_counts, ecore=core,
        nroots=root + 4, orbsym=np.array(space.active_irreps),
    )  # fmt: skip
    place = int(abs(subgroup - frame.ci_roots(root).values[root - 1]).argmin())
    start = time.perf_counter()
    casscf.state_specific_(place).run(frame.orbitals, conv_tol=1e-9)
    return (casscf.e_tot if casscf.converged else None), time.perf_counter() - start


def runs_on(mapping: dict, names: list[str]) -> tuple[pd.DataFrame, pd.Series]:
    """Return every run on a state, marked if it hit the best solution; and that solution."""
    root = mapping["states"][0]["roots"][0]
    able = [n for n in names if not OPTIMIZERS[n].objection(root, OPTIMIZERS[n].options())]
    with tempfile.TemporaryDirectory() as folder:
        default = run_tables(mapping, Path(folder))
        every = run_tables(mapping | {"optimizers": able, "starts": STARTS}, Path(folder))
    found = pd.concat([default["states"], every["states"]], ignore_index=True)
    found["rank"] = found["verdict"].map(["proper", "partial", "improper", "unconverged"].index)
    found["flipped"] = found["ci_root"] != root
    best = found.sort_values(["rank", "flipped", "energy_hartree"]).iloc[0]
    extra = [
        (
            "default campaign",
            "all",
            found["energy_hartree"][0],
            default["runs"].query("root == @root")["seconds"].sum(),
        ),
        ("PySCF state_specific_", "scf", *pyscf_state_specific(mapping, root)),
    ]
    runs = every["runs"].query("root == @root").copy()
    runs["energy_hartree"] = runs["energy_hartree"].where(runs["outcome"] == "converged")
    runs = pd.concat(
        [runs, pd.DataFrame(extra, columns=["optimizer", "start", "energy_hartree", "seconds"])]
    )
    fits = best["verdict"] in ("proper", "partial")
    runs["hit"] = fits & (abs(runs["energy_hartree"].astype(float) - best["energy_hartree"]) < SAME)
    return runs, best


def main(names: list[str]) -> None:
    """Print one line per state as it finishes, then the tables."""
    frames = defaultdict(list)
    for name, mapping in ({k: case.campaign for k, case in TWELVE.items()} | FURTHER).items():
        runs, best = runs_on(mapping, names)
        if name in TWELVE and abs(best["energy_hartree"] - TWELVE[name].energy) > SAME:
            sys.exit(
                f"{name}: {best['energy_hartree']:.9f} was chosen, which is not the reference."
            )
        missed = sorted(set(runs["optimizer"]) - set(runs.query("hit")["optimizer"]))
        found = f"{best['energy_hartree']:.9f}, {best['verdict']}"
        print(f"{name}: {found}; missed by {', '.join(missed) or 'none'}", flush=True)
        frames["twelve" if name in TWELVE else "further"].append(runs.assign(state=name))
    tables = {group: pd.concat(parts) for group, parts in frames.items()}
    everything = pd.concat(tables.values())

    def share(runs: pd.DataFrame) -> str:
        return (
            f"{runs.groupby('state')['hit'].any().sum()} of {runs['state'].nunique()}"
            if len(runs)
            else ""
        )

    print_table(
        ["Method", "Twelve", "Further", "From SCF orbitals alone", "Median seconds per run"],
        (
            [name, *(share(t[t["optimizer"] == name]) for t in tables.values()),
             share(runs.query("start == 'scf'")), f"{runs['seconds'].median():.2f}"]
            for name, runs in everything.groupby("optimizer", sort=False)
        ),
    )  # fmt: skip
    walks = everything.query("optimizer in ['trust-region', 'mode-control']")
    print_table(
        ["Start", "States reached by trust-region or mode-control", "Reached without this start"],
        (
            [start, share(walks[walks["start"] == start]), share(walks[walks["start"] != start])]
            for start in STARTS
        ),
    )


if __name__ == "__main__":
    main(sys.argv[1:] or list(OPTIMIZERS))

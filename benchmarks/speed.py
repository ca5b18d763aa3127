"""Our speed against PySCF's, from the same SCF orbitals to the same gradient norm.

Each measurement has its own process and one thread. The SCF is not timed, and both programs
inherit its integrals. Both run on the same BLAS kernels. OpenMolcas is a second peer, if it is
installed, with its own thresholds.

    python benchmarks/speed.py [CASE ...]           # a case is named by the start of its name
    python benchmarks/speed.py threads [CASE ...]   # ours on two cores against one
    python benchmarks/speed.py large [CASE ...]     # the cases that test our limits, on two cores
"""

from __future__ import annotations

import json
import os
import resource
import signal
import statistics
import subprocess
import sys
import time
import timeit
from typing import Any

import kernels
import numpy as np
import openmolcas
from markdown_table import print_table
from pyscf import gto
from speed_cases import CASES, LARGE_CASES, URACIL, Case
from threadpoolctl import threadpool_limits

from saddlewalk import characterize, optimize

GRADIENT = 1e-5
AGREEMENT = 1e-7  # hartree
LOOSE_AGREEMENT = 1e-5  # OpenMolcas stops at a larger gradient
PEERS = ("CASSCF", "CASSCF.newton()")
ALL = CASES | URACIL | LARGE_CASES


def measure_ours(case: Case) -> dict[str, Any]:
    """Time `optimize`, then `characterize`."""
    casscf = case.casscf(case.mean_field())
    wall, start = time.perf_counter(), time.process_time()
    state = optimize(casscf, case.root, gradient_norm=GRADIENT)
    times = {"seconds": time.process_time() - start, "wall": time.perf_counter() - wall}
    report = characterize(state, case.root, gradient_norm=GRADIENT)
    times["characterize"] = time.process_time() - start - times["seconds"]
    times["characterize wall"] = time.perf_counter() - wall - times["wall"]
    return (
        times
        | {"energy": state.energy, "converged": state.converged, "verdict": report.verdict}
        | state.notes["counts"]
    )


def measure_peer(case: Case, name: str, patience: float) -> dict[str, Any]:
    """Time PySCF. An excited root needs a spin penalty, or a triplet would take its place.

    Args:
        patience: CPU seconds after which the process is ended.
    """
    casscf = case.casscf(case.mean_field())
    if name != "CASSCF":
        casscf = casscf.newton()
    if case.root > 1:
        casscf.fix_spin_(ss=0).state_specific_(case.root - 1)
    casscf.conv_tol, casscf.conv_tol_grad, casscf.max_cycle_macro = 1e-8, GRADIENT, 40
    start = time.process_time()
    signal.setitimer(signal.ITIMER_PROF, patience)
    casscf.kernel()
    signal.setitimer(signal.ITIMER_PROF, 0)
    return {
        "seconds": time.process_time() - start,
        "energy": casscf.e_tot,
        "converged": bool(casscf.converged),
    }


def measure_openmolcas(case: Case, energy: float) -> str:
    """Return the seconds that RASSCF adds to the SCF, marked if it misses the energy."""
    if not openmolcas.PYMOLCAS or case.group not in openmolcas.GROUPS:
        return ""
    mol = gto.M(atom=case.atoms, unit="bohr", basis=case.basis)
    start = openmolcas.gateway(mol, case.group) + "&SCF\n"
    electrons = mol.nelectron - 2 * sum(case.core.values())
    alone = f"1 {case.root}; {case.root}"
    before, _ = openmolcas.run(start)
    seconds, output = openmolcas.run(
        start + openmolcas.rasscf(case.group, case.core, case.active, electrons, alone)
    )
    found = openmolcas.energies(output, "RASSCF")[case.root - 1 :]
    same = found and abs(found[0] - energy) < LOOSE_AGREEMENT
    return f"{seconds - before:.1f}{'' if same else '†'}"


def in_own_process(
    case: str, program: str, threads: int = 1, patience: float = 3600
) -> dict[str, Any] | None:
    """Return a measurement, or None if PySCF failed or ran out of time."""
    command = [sys.executable, __file__, "measure", case, program, str(patience)]
    environment = os.environ | kernels.common()
    environment |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads))
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if done.returncode and program == "ours":
        sys.exit(done.stderr)
    return json.loads(done.stdout.splitlines()[-1]) if done.returncode == 0 else None


def chosen(words: list[str], default: dict[str, Case]) -> list[str]:
    """Return the cases whose names start with one of the words."""
    for word in words:
        if not any(name.startswith(word) for name in ALL):
            sys.exit(f"No case is called '{word}'. The cases are: {'; '.join(ALL)}.")
    return [name for name in ALL if name.startswith(tuple(words))] or list(default)


def compare(names: list[str]) -> None:
    """Print the table of ratios; fail if the energies differ."""
    rows, ratios = [], {}
    for name in names:
        ours, peers = in_own_process(name, "ours"), {}
        for peer in PEERS:
            # A second peer only matters if it beats the first.
            patience = min((m["seconds"] for m in peers.values()), default=3600)
            found = in_own_process(name, peer, patience=patience)
            if found and abs(found["energy"] - ours["energy"]) < AGREEMENT:
                peers[peer] = found
        reference = ALL[name].energy or ours["energy"]
        if not (peers and ours["converged"] and abs(ours["energy"] - reference) < AGREEMENT):
            sys.exit(
                f"{name}: our energy {ours['energy']:.9f} is not PySCF's, or not the reference."
            )
        peer, best = min(peers.items(), key=lambda item: item[1]["seconds"])
        ratios[name] = best["seconds"] / ours["seconds"]
        rows.append(
            [
                name,
                f"{ours['seconds']:.2f}",
                f"{best['seconds']:.1f}{'' if best['converged'] else '*'}",
                peer,
                f"{ratios[name]:.1f}",
                measure_openmolcas(ALL[name], ours["energy"]),
                f"{ours['characterize'] / ours['seconds']:.2f}",
                f"{ours['megabytes']} / {best['megabytes']}",
                ours["transformations"],
                ours["Hessian products"],
            ]
        )
    print_table(
        [
            "Case",
            "Ours / s",
            "PySCF / s",
            "Faster peer",
            "Speed-up",
            "OpenMolcas / s",
            "Characterize / optimize",
            "Peak MB, ours / PySCF",
            "Transformations",
            "Hessian products",
        ],
        rows,
    )
    for program, measured in (("saddlewalk", ours), ("PySCF", best)):
        print(f"BLAS kernels of {program}: {kernels.described(measured['kernels'])}.")
    if set(CASES) <= set(ratios):
        mean = statistics.geometric_mean(ratios[name] for name in CASES)
        print(f"Geometric mean of the speed-ups with symmetry: {mean:.1f}")
    if any("*" in row[2] for row in rows):
        print("* PySCF reached the energy, but did not call itself converged.")
    if any("†" in row[5] for row in rows):
        print("† OpenMolcas did not reach this energy.")


def product_seconds(threads: int) -> float:
    """Time work that splits perfectly. A virtual machine's two cores may share one real core."""
    matrix = np.ones((3000, 3000))
    with threadpool_limits(threads):
        return min(timeit.repeat(lambda: matrix @ matrix, number=1))


def two_cores(names: list[str]) -> None:
    """Print wall times of `optimize` on one thread and on two. The machine must be idle."""
    rows = []
    for name in names:
        one, two = (in_own_process(name, "ours", threads) for threads in (1, 2))
        if abs(one["energy"] - two["energy"]) > AGREEMENT:
            sys.exit(f"{name}: the energy depends on the number of threads.")
        rows.append(
            [name, *(f"{t:.2f}" for t in (one["wall"], two["wall"], one["wall"] / two["wall"]))]
        )
    one, two = map(product_seconds, (1, 2))
    rows.append(["A plain matrix product", *(f"{t:.2f}" for t in (one, two, one / two))])
    print_table(["Case", "One core / s", "Two cores / s", "Speed-up"], rows)


def large(names: list[str]) -> None:
    """Print time and memory of the cases that test our limits."""
    rows = []
    for name in names:
        ours = in_own_process(name, "ours", threads=2)
        times = f"{ours['wall']:.0f}", f"{ours['characterize wall']:.0f}"
        rows.append([name, f"{ours['energy']:.8f}", ours["verdict"], *times, ours["megabytes"]])
    print_table(
        ["Case", "Energy / Eh", "Verdict", "Optimize / s", "Characterize / s", "Peak MB"], rows
    )


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["measure", name, program, patience]:
            if program == "ours":
                result = measure_ours(ALL[name])
            else:
                result = measure_peer(ALL[name], program, float(patience))
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
            print(json.dumps(result | {"megabytes": peak, "kernels": kernels.in_use()}))
        case ["large", *words]:
            large(chosen(words, LARGE_CASES))
        case ["threads", *words]:
            two_cores(chosen(words, URACIL))
        case words:
            compare(chosen(words, CASES | URACIL))

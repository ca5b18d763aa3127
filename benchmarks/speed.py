"""Our speed against PySCF's, from the same SCF orbitals to the same gradient norm.

Each measurement has its own process and one thread. The SCF is not timed, and both programs
inherit its integrals. With `large`, the two big cases run instead, on two threads and alone.
"""

from __future__ import annotations

import json
import os
import resource
import statistics
import subprocess
import sys
import time
from typing import Any

from markdown_table import print_table
from speed_cases import CASES, LARGE_CASES, Case

from saddlewalk import characterize, optimize

GRADIENT = 1e-5
AGREEMENT = 1e-7  # hartree
PEERS = ("CASSCF", "CASSCF.newton()")


def measure_ours(case: Case) -> dict[str, Any]:
    """Time `optimize`, then `characterize`."""
    casscf = case.casscf(case.mean_field())
    start = time.perf_counter()
    state = optimize(casscf, case.root, gradient_norm=GRADIENT)
    middle = time.perf_counter()
    report = characterize(state, case.root, gradient_norm=GRADIENT)
    times = {"seconds": middle - start, "characterize": time.perf_counter() - middle}
    return (
        times
        | {"energy": state.energy, "converged": state.converged, "verdict": report.verdict}
        | state.notes["counts"]
    )


def measure_peer(case: Case, name: str) -> dict[str, Any]:
    """Time PySCF. An excited root needs a spin penalty, or a triplet would take its place."""
    casscf = case.casscf(case.mean_field())
    if name != "CASSCF":
        casscf = casscf.newton()
    if case.root > 1:
        casscf.fix_spin_(ss=0).state_specific_(case.root - 1)
    casscf.conv_tol, casscf.conv_tol_grad, casscf.max_cycle_macro = 1e-8, GRADIENT, 40
    start = time.perf_counter()
    casscf.kernel()
    return {
        "seconds": time.perf_counter() - start,
        "energy": casscf.e_tot,
        "converged": bool(casscf.converged),
    }


def in_own_process(
    case: str, program: str, threads: int = 1, timeout: float | None = None
) -> dict[str, Any] | None:
    """Return a measurement, or None if it failed or ran out of time."""
    command = [sys.executable, __file__, "measure", case, program]
    environment = os.environ | dict.fromkeys(
        ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads)
    )
    try:
        done = subprocess.run(
            command, env=environment, capture_output=True, timeout=timeout, check=program == "ours"
        )
    except subprocess.TimeoutExpired:
        return None
    return json.loads(done.stdout.splitlines()[-1]) if done.returncode == 0 else None


def compare() -> None:
    """Print the table of ratios; fail if the energies differ."""
    rows, ratios = [], []
    for name, case in CASES.items():
        ours, peers = in_own_process(name, "ours"), {}
        for peer in PEERS:
            # A second peer only matters if it beats the first.
            patience = 20 + min((m["seconds"] for m in peers.values()), default=3600)
            found = in_own_process(name, peer, timeout=patience)
            if found and abs(found["energy"] - ours["energy"]) < AGREEMENT:
                peers[peer] = found
        if not (peers and ours["converged"] and abs(ours["energy"] - case.energy) < AGREEMENT):
            sys.exit(
                f"{name}: our energy {ours['energy']:.9f} is not PySCF's, or not the reference."
            )
        peer, best = min(peers.items(), key=lambda item: item[1]["seconds"])
        ratios.append(best["seconds"] / ours["seconds"])
        rows.append(
            [
                name,
                f"{ours['seconds']:.2f}",
                f"{best['seconds']:.1f}{'' if best['converged'] else '*'}",
                peer,
                f"{ratios[-1]:.1f}",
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
            "Characterize / optimize",
            "Peak MB, ours / PySCF",
            "Transformations",
            "Hessian products",
        ],
        rows,
    )
    print(f"Geometric mean of the speed-ups: {statistics.geometric_mean(ratios):.1f}")
    if any("*" in row[2] for row in rows):
        print("* PySCF reached the energy, but did not call itself converged.")


def large() -> None:
    """Print time and memory of the cases that test our limits."""
    rows = []
    for name in LARGE_CASES:
        ours = in_own_process(name, "ours", threads=2)
        times = f"{ours['seconds']:.0f}", f"{ours['characterize']:.0f}"
        rows.append([name, f"{ours['energy']:.8f}", ours["verdict"], *times, ours["megabytes"]])
    print_table(
        ["Case", "Energy / Eh", "Verdict", "Optimize / s", "Characterize / s", "Peak MB"], rows
    )


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["measure", name, program]:
            chosen = (CASES | LARGE_CASES)[name]
            result = measure_ours(chosen) if program == "ours" else measure_peer(chosen, program)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
            print(json.dumps(result | {"megabytes": peak}))
        case ["large"]:
            large()
        case _:
            compare()

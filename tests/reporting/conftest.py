"""Made-up results folders: Morse curves with every verdict and every optional table."""

import itertools
import json
import math

import pandas as pd
import pytest

from saddlewalk.reporting.files import write_table

TWO_STATES = [(1, "Sigma+", 1), (1, "Sigma+", 2)]
UNITS = {"R": "bohr", "angle": "°"}
# The upper states take these verdicts at the first points, and are proper from there on.
VERDICTS = ["proper", "proper", "partial", "partial", "improper", "unconverged", "failed"]


def morse(point, level):
    bond = 0.06 * (1 - math.exp(-0.6 * (point.get("R", 3) - 3 - 0.4 * level))) ** 2 / (1 + level)
    return -8 + 0.1 * level + bond + 2e-5 * (point.get("angle", 100) - 100) ** 2


def add_state(tables, point, term, level, verdict, text):
    multiplicity, irrep, root = term
    target = {**point, "multiplicity": multiplicity, "irrep": irrep, "root": root}
    if verdict == "failed":
        tables["states"].append({**target, "verdict": verdict, "reason": text})
        failure = {"optimizer": "newton", "start": "scf", "outcome": "error", "message": text}
        tables["runs"].append({**target, **failure, "seconds": 0.5})
        return
    energy, name = morse(point, level), f"s{level}"
    state = {
        **target,
        "energy_hartree": energy,
        "verdict": verdict,
        "reason": f"The point is {verdict}. {text}",
        "gradient_norm": 1e-3 if verdict == "unconverged" else 1e-9,
        "index_real": root - 1,
        "index_imag": root - 1 + (verdict == "improper"),
        "zero_modes": 0,
        "instabilities": 2 * (verdict == "partial"),
        "negative_excitations": root - 1,
        "ci_root": root,
        "optimizer": "trust-region",
        "checkpoint": f"checkpoints/{name}.h5",
        "solution": name,
        "found_by": "trust-region/scf",
    }
    rival = {"energy_hartree": energy + 0.02 + 50 * (level == 0), "solution": f"x{level}"}
    tables["states"].append(state)
    tables["solutions"].append({**state, "chosen": True})
    tables["solutions"].append({**state, **rival, "verdict": "improper", "chosen": False})
    for optimizer, steps, found in [("trust-region", 5, name), ("newton", 9, f"x{level}")]:
        run = {**target, "optimizer": optimizer, "start": "scf"}
        end = {"outcome": "converged", "iterations": steps, "seconds": 0.25, "solution": found}
        tables["runs"].append({**run, **end, "energy_hartree": energy, "message": ""})
        for step in range(steps + 1):
            norm = 10 ** (-1 - 8 * (step / steps) ** 2)
            tables["traces"].append({**run, "iteration": step, "gradient_norm": norm})
    for kind, number in itertools.product(["hessian_real", "hessian_imag"], range(1, 6)):
        value = (number - root + 0.5) * (0.1 + energy + 8) * (1 + (kind == "hessian_imag"))
        mode = {"solution": name, "kind": kind, "number": number, "value_hartree": value}
        tables["spectra"].append({**target, **mode, "imaginary_hartree": 0.0})
    tables["references"].append({**target, "method": "full CI", "energy_hartree": energy - 0.01})


def write_results(folder, scan=None, terms=TWO_STATES, title="LiH", verdicts=VERDICTS):
    scan = {"R": [2.5 + 0.5 * i for i in range(10)]} if scan is None else scan
    names = ["states", "solutions", "runs", "traces", "spectra", "overlaps", "references"]
    tables = {name: [] for name in names}
    for position, values in enumerate(itertools.product(*scan.values())):
        point = dict(zip(scan, values, strict=True))
        for level, term in enumerate(terms):
            verdict = verdicts[position] if level and position < len(verdicts) else "proper"
            add_state(tables, point, term, level, verdict, title)
        for (i, a), (j, b) in itertools.combinations(enumerate(terms), 2):
            if a[:2] == b[:2]:
                pair = {
                    "solution_a": f"s{j}",
                    "solution_b": f"s{i}",
                    "root_a": b[2],
                    "root_b": a[2],
                }
                value = {"chosen": True, "overlap": -0.1 / j - 0.001 * position}
                tables["overlaps"].append(
                    {**point, "multiplicity": a[0], "irrep": a[1], **pair, **value}
                )
    last = {key: tables["states"][-1][key] for key in [*scan, "multiplicity", "irrep", "root"]}
    energy = morse(last, len(terms) - 1)
    tables["events"] = [
        {**last, "event": "root flip", "energy_hartree": energy, "description": title}
    ]
    tables["comparison"] = [
        {
            "quantity": title,
            "expected": -8.000050460,
            "computed": -8.00005046123,
            "tolerance": 1e-7,
            "status": "ok",
            "source": "Golab, Yeager and Jørgensen, table 6",
        }
    ]
    for name, rows in tables.items():
        write_table(pd.DataFrame(rows), folder / "tables" / f"{name}.csv")
    about = {
        "title": title,
        "scan": {name: UNITS.get(name, "") for name in scan},
        "versions": {"saddlewalk": "0.1.0", "pyscf": "2.15.1"},
        "group": "Coov",
        "description": {
            "molecule": title,
            "basis": "cc-pVDZ",
            "space": "2 electrons in 2 orbitals",
        },
        "optimizers": ["trust-region", "newton"],
        "starts": ["scf"],
        "campaign": {"title": title, "figures": {}},
    }
    (folder / "campaign.json").write_text(json.dumps(about))
    return folder


@pytest.fixture(scope="session")
def make_results(tmp_path_factory):
    return lambda **options: write_results(tmp_path_factory.mktemp("results"), **options)


@pytest.fixture(scope="session")
def awkward_title():
    return r"=1+1 <script>alert(1)</script> & 50% a_b $x^$ \input{x} #1 | *σ* [Å] {{7*7}}"


@pytest.fixture(scope="session")
def eight_states():
    singlets = [(1, "Sigma_g+", root) for root in (1, 2, 3, 4)]
    return [*singlets, (3, "Pi_u", 1), (3, "Pi_u", 2), (1, "B2u", 1), (2, 'A"', 1)]

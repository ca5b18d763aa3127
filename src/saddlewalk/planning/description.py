"""A planned campaign in words."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from saddlewalk.campaign.plan import StudyPlan
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.relativity import X2C
from saddlewalk.planning.planner import Planned
from saddlewalk.spaces.definition import Shell

_MODELS = {"fcidump": "FCIDUMP", "ppp": "Pariser–Parr–Pople", "hydrogenic": "hydrogenic"}
_SYMBOLS = {"Coov": "C∞v", "Dooh": "D∞h", "_g": "g", "_u": "u"}
_SYMBOLS |= zip(("sigma", "pi", "delta", "phi", "gamma"), "σπδφγ", strict=True)
_SYMBOLS |= zip(("Sigma", "Pi", "Delta", "Phi", "Gamma"), "ΣΠΔΦΓ", strict=True)


def symbols(names: str) -> str:
    """Write names of groups, orbitals and irreps as they are printed: C∞v, 2σg, Σ+."""
    return re.sub("|".join(_SYMBOLS), lambda match: _SYMBOLS[match[0]], names)


def describe(planned: Planned, spell: Callable[[str], str] = symbols) -> dict[str, str]:
    """Return the molecule, the basis and the space, each as a line of text."""
    campaign, system, space = planned.plan.campaign, planned.systems[0], planned.spaces[0]
    size = f"{planned.resolver.electrons} electrons, symmetry {spell(space.group)}"
    functions = f"{planned.resolver.functions} functions"
    if isinstance(system, Molecule) and campaign.molecule:
        given = campaign.molecule.basis
        basis = (
            given if isinstance(given, str) else ", ".join(f"{k}: {v}" for k, v in given.items())
        )
        details = (
            [functions] + ["Cartesian"] * system.cartesian + ["core potentials"] * bool(system.ecp)
        )
        details += ["density fitting"] * bool(system.fitting_basis)
        lines = {
            "molecule": f"{_formula(system.symbols)} ({size})",
            "basis": f"{basis} ({', '.join(details)})",
        }
        if system.relativistic == X2C:
            lines["relativity"] = "spin-free X2C"
    else:
        kind = next(name for key, name in _MODELS.items() if getattr(campaign, key))
        lines = {"molecule": f"{kind} Hamiltonian ({size})", "basis": functions}
    lines["space"] = spell(
        f"{space.electrons} electrons in {space.n_active} orbitals "
        f"({_labels(space.active_shells)}), {'complete' if space.complete else 'restricted'}; "
        f"core {_labels(space.core_shells)}"
    )
    if isinstance(picks := campaign.space.active, tuple):
        how = (
            "orbitals"
            if isinstance(picks[0], int)
            else "parts"
            if campaign.space.parts
            else "by AVAS from"
        )
        lines["space"] += f"; chosen: {how} {', '.join(map(str, picks))}"
    if path := campaign.space.orbitals_from:
        lines["space"] += f"; starting orbitals from {Path(path).name}"
    return lines


def describe_study(plan: StudyPlan) -> dict[str, str]:
    """Return a study's name and its options, as a campaign file would have them."""
    given = {key: value for key, value in plan.options.items() if value is not None}
    return {"study": plan.study} | {k: json.dumps(v).replace('"', "") for k, v in given.items()}


def _formula(elements: tuple[str, ...]) -> str:
    """Write a compound of carbon in Hill's order, and any other as it was typed."""
    if "C" in elements:
        elements = tuple(sorted(elements, key=lambda e: (e != "C", e != "H", e)))
    return "".join(f"{element}{n if n > 1 else ''}" for element, n in Counter(elements).items())


def _labels(shells: list[Shell]) -> str:
    return " ".join(shell.label for shell in shells) or "none"

"""The methods paragraph: what this campaign used, with its references."""

from __future__ import annotations

import re
from typing import Any

from saddlewalk.optimizers.machinery.papers import GOLAB
from saddlewalk.optimizers.registry import OPTIMIZERS
from saddlewalk.reporting.results import Results

PYSCF = (
    "Q. Sun et al., “Recent developments in the PySCF program package”, J. Chem. Phys. 153, 024109"
    " (2020)."
)
AVAS = (
    "E. R. Sayfutyarova et al., “Automated construction of molecular active spaces from atomic"
    " valence orbitals”, arXiv:1701.07862 (2017)."
)
GEOMETRIC = (
    "L.-P. Wang and C. Song, “Geometry optimization made simple with translation and rotation"
    " coordinates”, J. Chem. Phys. 144, 214108 (2016)."
)
REFERENCE_CURVES = {
    "state-average": "state-averaged MCSCF",
    "full-ci": "full CI",
    "nevpt2": "strongly contracted NEVPT2",
}


def describe_methods(results: Results) -> tuple[str, list[str]]:
    """Return the paragraph, and the references that its [1], [2], ... point to."""
    about = results.about
    references: list[str] = []
    campaign = about.get("campaign", {})

    def cite(source: str | None) -> str:
        if source and source not in references:
            references.append(source)
        return f" [{references.index(source) + 1}]" if source else ""

    def program(name: str) -> str:
        return f"{name} {about['versions'].get(name.lower(), '')}".strip()

    paragraph = (
        f"State-specific MCSCF wavefunctions were computed with {program('saddlewalk')}, which"
        f" builds on {program('PySCF')}{cite(PYSCF)}."
    )
    for label, text in about["description"].items():
        paragraph += f" {label.capitalize()}: {text}."
    if (campaign.get("molecule") or {}).get("relativistic") == "x2c":
        paragraph += (
            " The exact two-component (X2C) decoupling was that of the one-electron Hamiltonian,"
            " with point nuclei; the operators of properties were not transformed."
        )
    names = _names_by_label(campaign)
    used = dict.fromkeys(names.get(label, label) for label in _used(results, "optimizer"))
    known = [(name, OPTIMIZERS.get(name)) for name in used]
    methods = [o.description + cite(o.citation) if o else name for name, o in known]
    starts = list(dict.fromkeys(re.sub(r"-\d+$", "", name) for name in _used(results, "start")))
    paragraph += (
        f" Stationary points were sought by {_listed(methods)}, from the starting"
        f" guess{'es' if len(starts) > 1 else ''} {_listed(starts)}."
    )
    if threshold := (campaign.get("convergence") or {}).get("gradient_norm"):
        paragraph += (
            f" A point counted as stationary below a gradient norm of {threshold:g} hartree."
        )
    paragraph += (
        " Each was characterized by the number of negative eigenvalues of its Hessians for real and"
        f" imaginary variations and by its multiconfigurational linear response{cite(GOLAB)}."
        " The points were assigned to states by their overlaps with the eigenvectors of a state"
        " interaction; among those of one state, the one that best met these criteria was chosen."
    )
    active = (campaign.get("space") or {}).get("active")
    if isinstance(active, list) and any(isinstance(item, str) for item in active):
        paragraph += f" The active orbitals were chosen by atomic valence character{cite(AVAS)}."
    if not results.table("transitions").empty:
        paragraph += (
            " Transition properties refer to the orthogonal states that diagonalize the"
            " Hamiltonian among the chosen ones."
        )
    if not results.table("geometry_steps").empty:
        paragraph += (
            f" Geometries were optimized with analytic gradients and {program('geomeTRIC')}"
            f"{cite(GEOMETRIC)}; each state was carried from step to step and checked by overlap."
        )
    if not results.table("crossings").empty:
        paragraph += " Crossings were found by minimising an augmented Lagrangian."
    if not results.table("vibrations").empty:
        paragraph += (
            " Harmonic wavenumbers, for the most abundant isotopes, come from central differences"
            " of the gradients."
        )
    if named := [REFERENCE_CURVES[name] for name in campaign.get("references", ())]:
        paragraph += f" The energies are compared with {_listed(named)}."
    return paragraph, references


def _used(results: Results, column: str) -> list[str]:
    """Return the optimizers or starts that ran, which may differ from those planned."""
    runs = results.table("runs")
    return list(results.about[f"{column}s"] if runs.empty else runs[column].unique())


def _names_by_label(campaign: dict[str, Any]) -> dict[str, str]:
    """A campaign, or one of its states, may run an optimizer under a label of its own."""
    sections = [campaign, *campaign.get("states", ())]
    entries = (entry for section in sections for entry in section.get("optimizers") or ())
    return {entry["label"]: entry["name"] for entry in entries}


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))

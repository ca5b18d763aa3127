"""The methods paragraph: what this campaign used, with its references."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from saddlewalk.arrays import HARTREE_IN_EV
from saddlewalk.correlation.ensemble import WIDTH
from saddlewalk.inputs.parts import part_named
from saddlewalk.inputs.settings import SHARED
from saddlewalk.optimizers.machinery.papers import GOLAB
from saddlewalk.optimizers.registry import OPTIMIZERS
from saddlewalk.perturbation.caspt2 import IPEA_SHIFT
from saddlewalk.reporting.results import Results, term_of
from saddlewalk.reporting.spectroscopy_sheets import isotopes_in_words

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
NEVPT2 = (
    "C. Angeli, R. Cimiraglia and J.-P. Malrieu, “n-electron valence state perturbation theory: A"
    " spinless formulation and an efficient implementation of the strongly contracted and of the"
    " partially contracted variants”, J. Chem. Phys. 117, 9138 (2002)."
)
QD_NEVPT2 = (
    "C. Angeli, S. Borini, M. Cestari and R. Cimiraglia, “A quasidegenerate formulation of the"
    " second order n-electron valence state perturbation theory approach”, J. Chem. Phys. 121, 4043"
    " (2004)."
)
CASPT2 = (
    "K. Andersson, P.-Å. Malmqvist and B. O. Roos, “Second-order perturbation theory with a"
    " complete active space self-consistent field reference function”, J. Chem. Phys. 96, 1218"
    " (1992)."
)
IPEA = (
    "G. Ghigo, B. O. Roos and P.-Å. Malmqvist, “A modified definition of the zeroth-order"
    " Hamiltonian in multiconfigurational perturbation theory (CASPT2)”, Chem. Phys. Lett. 396, 142"
    " (2004)."
)
DVR = (
    "D. T. Colbert and W. H. Miller, “A novel discrete variable representation for quantum"
    " mechanical reactive scattering via the S-matrix Kohn method”, J. Chem. Phys. 96, 1982 (1992)."
)
MEAN_FIELD = (
    "B. A. Heß, C. M. Marian, U. Wahlgren and O. Gropen, “A mean-field spin-orbit method applicable"
    " to correlated wavefunctions”, Chem. Phys. Lett. 251, 365 (1996)."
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
    if isinstance(active, list) and isinstance(active[0], str) and not part_named(active[0]):
        paragraph += f" The active orbitals were chosen by atomic valence character{cite(AVAS)}."
    if settings := campaign.get("correlation"):
        paragraph += _correlation(results, settings, cite)
    if not results.table("transitions").empty:
        paragraph += (
            " Transition properties refer to the orthogonal states that diagonalize the"
            " Hamiltonian among the chosen ones."
        )
    if not results.table("vibrational_levels").empty:
        paragraph += (
            f" Vibrational levels, for {isotopes_in_words(results)}, were found on quintic splines"
            f" through the curves in a discrete variable representation{cite(DVR)}."
        )
    if not (coupled := results.table("spin_orbit")).empty:
        paragraph += (
            f" The states, in {coupled['orbitals'].iloc[0]} orbitals, were coupled by the"
            f" Breit–Pauli spin–orbit operator in the mean field{cite(MEAN_FIELD)} of their average"
            " density, with all centres included."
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


def _correlation(results: Results, settings: dict[str, Any], cite: Callable[[str], str]) -> str:
    if settings["method"] == "caspt2":
        method = f"CASPT2{cite(CASPT2)} with an IPEA shift of {IPEA_SHIFT} hartree{cite(IPEA)}"
    else:
        method = f"strongly contracted NEVPT2{cite(NEVPT2)}"
    core = "the chemical core frozen" if settings["frozen_core"] else "all electrons correlated"
    text, table = (
        f" Dynamic correlation was added by {method}, with {core}.",
        results.table("correlated"),
    )
    for (name, orbitals), rows in table.groupby(["method", "orbitals"]) if len(table) else ():
        which = _listed(list(dict.fromkeys(term_of(r).symmetry for r in rows.to_dict("records"))))
        if orbitals == SHARED:
            text += (
                f" The {which} states were mixed by its quasi-degenerate form ({name})"
                f"{cite(QD_NEVPT2)}, in orbitals averaged over all states. In a variant of"
                f" saddlewalk's own, a further root within {WIDTH * HARTREE_IN_EV:.1f} eV of the"
                " last enters the average and the mixing gradually."
            )
        else:
            text += (
                f" The {which} states were corrected in their own orbitals, and then mixed by a"
                f" state interaction with shifted energies ({name}, a variant of saddlewalk's own)."
            )
    return text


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

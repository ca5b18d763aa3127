"""How systems, spaces, wavefunctions and evidence are laid out in a checkpoint.

These names are the file format: change one, and a migration and a new version are due.
"""

from __future__ import annotations

import json
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from saddlewalk.analysis.evidence import Evidence
from saddlewalk.analysis.known_states import Place, Surveyed, Wanted
from saddlewalk.hamiltonian.model import ModelIntegrals
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import System
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.definition import Limit, Space
from saddlewalk.spaces.spin import Determinants
from saddlewalk.storage.checkpoint import NEEDS_FORMAT, Tree, read_checkpoint
from saddlewalk.surfaces.wavefunction import Wavefunction

MODEL_FILE = "model.h5"
_SMALL_MODEL = 50_000  # integrals; more are not copied into every state, but kept in MODEL_FILE
# The fields that a molecule gained after format 1, each with the format that brought it.
_LATER_FIELDS = {"relativistic": 3}
_HELD_HOLES_FORMAT = 4


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list | tuple) else value


def molecule_from_plain(plain: dict[str, Any]) -> Molecule:
    """Rebuild a molecule from the JSON form of its fields."""
    return Molecule(**{name: _tuples(value) for name, value in plain.items()})


def space_from_plain(plain: dict[str, Any]) -> Space:
    """Rebuild a space from the JSON form of its fields."""
    values = {name: _tuples(value) for name, value in plain.items()}
    for name in ("hole_limits", "particle_limits"):
        values[name] = tuple(Limit(*limit) for limit in values[name])
    return Space(**values)


def system_tree(system: System, whole: bool = False) -> Tree:
    """Lay out a system. A large model only names the file beside it, unless ``whole``."""
    if isinstance(system, Molecule):
        return _molecule_tree(system)
    if whole or system.two_electron.size <= _SMALL_MODEL:
        return {"model": vars(system)}
    return {"model_file": MODEL_FILE}


def _molecule_tree(molecule: Molecule) -> Tree:
    """Leave out later fields that have their defaults: earlier releases can read the rest."""
    used = {k: v for k, v in _LATER_FIELDS.items() if getattr(molecule, k) != getattr(Molecule, k)}
    plain = {k: v for k, v in vars(molecule).items() if k in used or k not in _LATER_FIELDS}
    return {"molecule": json.dumps(plain)} | ({NEEDS_FORMAT: max(used.values())} if used else {})


def read_system(tree: Tree, folder: Path) -> System:
    """Undo ``system_tree``, for a checkpoint in ``folder``."""
    if "molecule" in tree:
        return molecule_from_plain(json.loads(tree["molecule"]))
    if "model_file" in tree:
        return read_system(read_checkpoint(folder / MODEL_FILE, "model"), folder)
    return ModelIntegrals(**tree["model"] | {"irreps": tuple(tree["model"]["irreps"])})


def wavefunction_tree(wavefunction: Wavefunction) -> Tree:
    """Lay out a wavefunction in determinants, which no choice of CSF basis can change."""
    basis = csf_basis(wavefunction.space)
    return _space_tree(wavefunction.space) | {
        "orbitals": wavefunction.orbitals,
        "alpha_strings": basis.determinants.alpha,
        "beta_strings": basis.determinants.beta,
        "coefficients": basis.expand(wavefunction.ci),
    }


def _space_tree(space: Space) -> Tree:
    """Only a space that holds a hole needs the later format."""
    plain = {k: v for k, v in asdict(space).items() if k != "held" or space.held}
    return {"space": json.dumps(plain)} | ({NEEDS_FORMAT: _HELD_HOLES_FORMAT} if space.held else {})


def read_wavefunction(tree: Tree) -> Wavefunction:
    """Undo ``wavefunction_tree``."""
    space = space_from_plain(json.loads(tree["space"]))
    determinants = Determinants(tree["alpha_strings"], tree["beta_strings"])
    ci = csf_basis(space).from_determinants(determinants, tree["coefficients"])
    return Wavefunction(space, tree["orbitals"], ci)


def survey_tree(states: list[Surveyed]) -> Tree:
    """Lay out a survey."""

    def laid_out(value: Any) -> Any:
        return wavefunction_tree(value) if isinstance(value, Wavefunction) else value

    listed = ({name: laid_out(value) for name, value in vars(s).items()} for s in states)
    return {"states": {str(number): state for number, state in enumerate(listed)}}


def read_survey(tree: Tree) -> list[Surveyed]:
    """Undo ``survey_tree``."""

    def read(state: Tree) -> Surveyed:
        parts: Tree = {k: read_wavefunction(v) for k, v in state.items() if isinstance(v, dict)}
        parts["place"] = Place(state["place"])
        return Surveyed(**state | parts)

    return [read(state) for state in tree["states"].values()]


def wanted_tree(wanted: Wanted) -> Tree:
    """Lay out what a named state should be like."""
    ground = [wanted.ground] if wanted.ground else []
    parts = {"likeness": wanted.likeness, "starts": wanted.starts, "ground": ground}
    return {"start_energies": wanted.start_energies} | {
        name: {str(k): wavefunction_tree(state) for k, state in enumerate(states)}
        for name, states in parts.items()
    }


def read_wanted(tree: Tree) -> Wanted:
    """Undo ``wanted_tree``."""
    likeness, starts, ground = (
        [read_wavefunction(state) for state in tree[name].values()]
        for name in ("likeness", "starts", "ground")
    )
    return Wanted(likeness, starts, tree["start_energies"], ground[0] if ground else None)


def read_evidence(tree: Tree) -> Evidence:
    """Undo ``vars`` of an Evidence."""
    values = {field.name: tree[field.name] for field in fields(Evidence)}
    values["zero_mode_names"] = tuple(values["zero_mode_names"])
    return Evidence(**values)


def table_tree(rows: list[dict[str, Any]]) -> Tree:
    """Lay out rows as one array per column. Gaps become NaN, or empty text."""
    columns = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        gap = "" if any(isinstance(row.get(name), str) for row in rows) else np.nan
        columns[name] = [row.get(name, gap) for row in rows]
    return columns


def read_rows(tree: Tree) -> list[dict[str, Any]]:
    """Undo ``table_tree``."""
    columns = (column.tolist() for column in tree.values())
    return [dict(zip(tree, values, strict=True)) for values in zip(*columns, strict=True)]

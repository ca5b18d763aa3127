"""Reading PySCF's checkpoint files.

PySCF's own reader passes parts of the file to `eval`. Here only numbers and checked names are
taken from it, and the molecule is built anew from those.
"""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
from pyscf import gto
from pyscf.symm.param import OPERATOR_TABLE

from saddlewalk.arrays import Array
from saddlewalk.errors import InputError
from saddlewalk.exchange.foreign_orbitals import ForeignOrbitals
from saddlewalk.hamiltonian.molecule import FixedAxesMole

# PySCF only looks a label up, by its letters, and lets any signs tell atoms apart: H:1, H@2, H*.
_LABEL = re.compile(r"[!-~]{1,40}")
_ARRAYS = ("mo_coeff", "mo_energy", "mo_occ", "e_tot", "ncore", "ncas", "nelecas", "ci")


class PyscfCheckpoint(NamedTuple):
    """The molecule, and the real arrays of the groups ``scf`` and ``mcscf``, by name."""

    mol: gto.Mole
    scf: dict[str, Array]
    mcscf: dict[str, Array]


def read_pyscf_checkpoint(path: str | Path, place: str) -> PyscfCheckpoint:
    """Read a molecule's SCF or CASSCF checkpoint."""
    if not Path(path).is_file():
        raise InputError(place, f"'{path}' is not a file. Check the path.")
    try:
        with h5py.File(path, "r") as file:
            mol = _molecule(json.loads(file["mol"][()]))
            return PyscfCheckpoint(mol, _arrays(file, "scf"), _arrays(file, "mcscf"))
    except NotImplementedError as error:
        raise InputError(place, f"'{path}' has {error}, which is not supported.") from None
    except (OSError, ValueError, LookupError, TypeError, RuntimeError, AttributeError):
        raise InputError(
            place,
            f"'{path}' is not a whole PySCF checkpoint of a molecule. Give the file that "
            "'chkfile' named. For one of saddlewalk's own, see 'saddlewalk show --help'.",
        ) from None


def read_pyscf_orbitals(path: str | Path, place: str) -> ForeignOrbitals:
    """Read the CASSCF orbitals, or else the SCF orbitals; if unrestricted, those of spin α."""
    mol, scf, mcscf = read_pyscf_checkpoint(path, place)
    arrays = mcscf if "mo_coeff" in mcscf else scf
    if "mo_coeff" not in arrays:
        raise InputError(place, f"'{path}' holds no real orbitals. Run the SCF with this chkfile.")
    if arrays["mo_coeff"].ndim == 3:
        arrays = {name: values[0] for name, values in arrays.items() if name.startswith("mo_")}
    unknown = np.zeros(arrays["mo_coeff"].shape[1:])
    # Without occupations, energies would undo the order of core, active and virtual orbitals.
    energies = arrays.get("mo_energy", unknown) if "mo_occ" in arrays else unknown
    return ForeignOrbitals(place, mol, arrays["mo_coeff"], energies, arrays.get("mo_occ", unknown))


def _arrays(file: h5py.File, group: str) -> dict[str, Array]:
    found = {name: file.get(f"{group}/{name}") for name in _ARRAYS}
    return {
        name: np.array(item, dtype=float)
        for name, item in found.items()
        if isinstance(item, h5py.Dataset) and item.dtype.kind in "fiu"
    }


def _molecule(fields: dict[str, Any]) -> gto.Mole:
    for key, feature in (
        ("a", "a lattice"),
        ("_pseudo", "GTH potentials"),
        ("nucmod", "finite nuclei"),
    ):
        if fields.get(key):
            raise NotImplementedError(feature)
    mol = FixedAxesMole().build(
        atom=[(_label(symbol), _numbers(position)) for symbol, position in fields["_atom"]],
        unit="bohr",
        basis={_label(key): _numbers(shells) for key, shells in fields["_basis"].items()},
        ecp={_label(key): _numbers(terms) for key, terms in fields.get("_ecp", {}).items()},
        charge=int(fields.get("charge", 0)),
        spin=int(fields.get("spin", 0)),
        cart=bool(fields.get("cart")),
        verbose=0,
    )
    symmetry, subgroup = (fields.get(key) for key in ("symmetry", "symmetry_subgroup"))
    if symmetry and fields.get("groupname") in OPERATOR_TABLE and fields.get("_symm_axes"):
        # The orbitals belong to these axes, which PySCF need not find again.
        mol.adapt(fields["groupname"], np.array(_numbers(fields["_symm_axes"]), dtype=float))
    elif symmetry:
        mol.build(
            symmetry=_label(symmetry) if isinstance(symmetry, str) else True,
            symmetry_subgroup=_label(subgroup) if subgroup else None,
        )
    return mol


def _label(text: str) -> str:
    if not _LABEL.fullmatch(text):
        raise ValueError(text)
    return text


def _numbers(nested: Any) -> Any:
    """Return nested lists of numbers unchanged. PySCF would parse any text among them."""
    if isinstance(nested, list):
        return [_numbers(item) for item in nested]
    if not isinstance(nested, int | float):
        raise TypeError(nested)
    return nested

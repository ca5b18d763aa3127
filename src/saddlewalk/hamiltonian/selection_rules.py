"""Which integrals over symmetry-adapted functions must vanish."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from pyscf.symm.param import IRREP_ID_TABLE

from saddlewalk.hamiltonian.model import ModelIntegrals


def drop_forbidden(integrals: ModelIntegrals) -> tuple[ModelIntegrals, float]:
    """Return the integrals with the symmetry-forbidden ones zero, and the largest so dropped."""
    ids = np.array([IRREP_ID_TABLE[integrals.group][name] for name in integrals.irreps], np.uint8)
    product = ids[:, None] ^ ids
    pairs = product[np.tril_indices(len(ids))]
    one = product != 0
    two = np.concatenate([pairs[: i + 1] != pair for i, pair in enumerate(pairs)])
    dropped = np.concatenate([integrals.one_electron[one], integrals.two_electron[two]])
    symmetric = replace(
        integrals,
        one_electron=np.where(one, 0.0, integrals.one_electron),
        two_electron=np.where(two, 0.0, integrals.two_electron),
    )
    return symmetric, float(np.abs(dropped).max(initial=0.0))

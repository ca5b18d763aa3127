"""Density-fitted Coulomb and exchange matrices for PySCF's solvers, through NumPy's BLAS."""

from __future__ import annotations

from typing import Any

import numpy as np
from pyscf import df, lib

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.packed import summed_over, unpacked
from saddlewalk.linalg.conventions import ROUNDED_ZERO
from saddlewalk.linalg.singular_values import svd


class Fitting(df.DF):
    """PySCF's density fitting. Whatever our own builds cannot do is left to it."""

    def get_jk(
        self,
        dm: Any,
        hermi: int = 1,
        with_j: bool = True,
        with_k: bool = True,
        direct_scf_tol: float = 1e-13,
        omega: float | None = None,
    ) -> tuple[Array | None, Array | None]:
        factors, densities = self._cderi, np.asarray(dm)
        if omega is not None or not isinstance(factors, np.ndarray) or np.iscomplexobj(densities):
            return super().get_jk(dm, hermi, with_j, with_k, direct_scf_tol, omega)
        listed = densities.reshape(-1, *densities.shape[-2:])
        coulomb = exchange = None
        if with_j:
            folded = lib.pack_tril(
                listed + listed.transpose(0, 2, 1) * (1 - np.eye(len(listed[0])))
            )
            coulomb = unpacked(folded @ factors.T @ factors).reshape(densities.shape)
        if with_k:
            exchange = np.reshape([_exchange(factors, d) for d in listed], densities.shape)
        return coulomb, exchange


def _exchange(factors: Array, density: Array) -> Array:
    """Return Σ_L B_L D B_L. The cost goes with the rank of D, so D is first factorized."""
    left, values, right = svd(density)
    kept = values > ROUNDED_ZERO * len(values) * values[0]
    left, right = (np.sqrt(values[kept, None]) * rows[kept] for rows in (left.T, right))
    positive = np.allclose(
        left.T @ left, density, rtol=0, atol=ROUNDED_ZERO * len(values) * values[0]
    )

    def part(_: slice, squares: Array) -> Array:
        first = (left @ squares).reshape(-1, len(density))
        return first.T @ (first if positive else (right @ squares).reshape(first.shape))

    return summed_over(factors, part)

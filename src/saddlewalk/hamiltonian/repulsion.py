"""Two-electron integrals, and their transformation to the classes that MCSCF needs."""

from __future__ import annotations

from dataclasses import dataclass

from pyscf import ao2mo, lib

from saddlewalk.arrays import Array


@dataclass(frozen=True, eq=False)
class Repulsion:
    """(μν|λσ) over the basis functions, with eightfold packing."""

    values: Array

    def transform(self, orbitals: Array, occupied: int) -> tuple[Array, Array]:
        """Return (ij|ab) and (ia|jb), both indexed [i, j, a, b], for occupied i and j."""
        size = orbitals.shape[1]
        left = orbitals[:, :occupied]
        half = ao2mo.incore.half_e1(self.values, (left, orbitals), compact=False)
        half = lib.unpack_tril(half).reshape(occupied, size, len(orbitals), -1)
        coulomb = orbitals.T @ half[:, :occupied] @ orbitals
        return coulomb, (left.T @ half @ orbitals).transpose(0, 2, 1, 3)

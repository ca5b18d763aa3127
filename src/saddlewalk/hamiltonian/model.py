"""A Hamiltonian given directly by its integrals."""

from dataclasses import dataclass

from saddlewalk.arrays import Array


@dataclass(frozen=True, eq=False)
class ModelIntegrals:
    """Integrals over n real orthonormal functions, in hartree.

    Attributes:
        one_electron: h_pq, shape (n, n).
        two_electron: (pq|rs) in chemists' order with PySCF's eightfold packing, one-dimensional.
        constant: Energy of the nuclei and of any frozen electrons.
        electrons: Number of electrons.
        group: D2h or a subgroup, by PySCF's name.
        irreps: Each function's irrep, by PySCF's name.
    """

    one_electron: Array
    two_electron: Array
    constant: float
    electrons: int
    group: str
    irreps: tuple[str, ...]

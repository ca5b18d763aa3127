"""Brute force in a tiny basis: operators as matrices over all occupation-number states."""

import itertools
from functools import reduce

import numpy as np
from pyscf import ao2mo
from scipy import sparse

from saddlewalk.spaces.csf import csf_basis


class FockSpace:
    """Jordan–Wigner matrices for the given orthonormal orbitals; all α come before all β."""

    def __init__(self, hamiltonian, orbitals):
        n = self.orbitals = orbitals.shape[1]
        sign, raising, same = sparse.diags([1.0, -1]), sparse.eye(2, k=-1), sparse.eye(2)
        self.create = [
            reduce(sparse.kron, [sign] * k + [raising] + [same] * (2 * n - k - 1)).tocsr()
            for k in range(2 * n)
        ]
        pairs = list(itertools.product(range(n), repeat=2))
        self.e = {
            (p, q): sum(self.create[p + s] @ self.create[q + s].T for s in (0, n)) for p, q in pairs
        }
        h = orbitals.T @ hamiltonian.one_electron @ orbitals
        g = ao2mo.restore(1, ao2mo.full(hamiltonian.mol, orbitals), n)
        h = h - np.einsum("prrq->pq", g) / 2
        self.hamiltonian = hamiltonian.constant * sparse.eye(4**n) + sum(
            h[pq] * self.e[pq] + self.e[pq] @ sum(g[pq][rs] * self.e[rs] for rs in pairs) / 2
            for pq in pairs
        )

    def vector(self, space, ci, orbitals=None):
        """The state with these CSF coefficients; ``orbitals`` are in terms of our own."""
        n, basis = self.orbitals, csf_basis(space)
        orbitals = np.eye(n) if orbitals is None else orbitals
        create = [
            [sum(c * self.create[p + s] for p, c in enumerate(column)) for column in orbitals.T]
            for s in (0, n)
        ]
        total = np.zeros(4**n)
        for *strings, coefficient in zip(*basis.determinants, basis.expand(ci), strict=True):
            state = np.eye(1, 4**n)[0]
            for operators, string in zip(create[::-1], strings[::-1], strict=True):
                filled = (int(string) + 1 << space.n_core) - 1
                for p in range(n):
                    state = operators[p] @ state if filled >> p & 1 else state
            total += coefficient * state
        return total

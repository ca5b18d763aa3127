"""Two electrons as a coefficient matrix: ψ(x, y) = Σ C_ij φ_i(x) φ_j(y).

After Cancès, Galicher and Lewin, section 3.1. C is symmetric for a singlet and antisymmetric for
a triplet. The *full* model lets it be any such matrix. The *diagonal* model keeps it diagonal, or
for a triplet in 2×2 blocks, and rotates the orbitals among themselves instead. Both hold the same
wavefunctions, but where two coefficients are equal the diagonal model lacks a direction.
"""

from __future__ import annotations

from functools import cached_property
from itertools import combinations, combinations_with_replacement

import numpy as np

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.mean_field import pyscf_solver
from saddlewalk.hamiltonian.operator import Hamiltonian
from saddlewalk.linalg.singular_values import nearest_orthogonal, null_space
from saddlewalk.linalg.subspace import BlockDiagonal
from saddlewalk.spaces.definition import Space
from saddlewalk.spaces.spin import Determinants
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.interpolation import great_circle, partial_turn
from saddlewalk.surfaces.mcscf import McscfPoint


class TwoElectronModel:
    """K orbitals out of the n functions of a Hamiltonian without symmetry.

    Attributes:
        functions: The orthonormal basis in which orbitals are given, shape (AOs, n).
        configurations: Orthonormal matrices that span the allowed C, shape (count, n, n).
        generators: Antisymmetric matrices of the orbital rotations, shape (count, n, n).
        operator: H over products of two functions, shape (n², n²).
    """

    def __init__(
        self,
        hamiltonian: Hamiltonian,
        orbitals: int,
        *,
        multiplicity: int = 1,
        diagonal: bool = False,
        interaction: float = 1.0,
    ) -> None:
        self.hamiltonian, self.orbitals, self.multiplicity = hamiltonian, orbitals, multiplicity
        self.functions = hamiltonian.basis["A"][0]
        self.size = self.functions.shape[1]
        self.operator = self._operator(interaction)
        if multiplicity == 1:
            pairs = list(combinations_with_replacement(range(orbitals), 2))
            pairs = [(i, j) for i, j in pairs if i == j or not diagonal]
        else:
            pairs = list(combinations(range(orbitals), 2))
            pairs = [(i, j) for i, j in pairs if (i % 2, j) == (0, i + 1) or not diagonal]
        used = pairs[-1][1] + 1
        turns = [
            (i, j)
            for i, j in combinations(range(self.size), 2)
            if i < used and (j >= used or (diagonal and (i, j) not in pairs))
        ]
        matrices = self._matrices(pairs, +1 if multiplicity == 1 else -1)
        self.configurations = matrices / np.linalg.norm(matrices, axis=(1, 2), keepdims=True)
        self.generators = self._matrices(turns, -1)

    def _matrices(self, pairs: list[tuple[int, int]], sign: int) -> Array:
        matrices = np.zeros((len(pairs), self.size, self.size))
        for matrix, (i, j) in zip(matrices, pairs, strict=True):
            matrix[i, j], matrix[j, i] = sign, 1
        return matrices

    def _operator(self, interaction: float) -> Array:
        functions, size, hamiltonian = self.functions, self.size, self.hamiltonian
        products = np.einsum("mi,nj->ijmn", functions, functions).reshape(
            -1, *hamiltonian.overlap.shape
        )
        exchange = pyscf_solver(hamiltonian).get_jk(dm=products, hermi=0, with_j=False)[1]
        repulsion = (functions.T @ exchange @ functions).reshape(size**2, size**2)
        one = functions.T @ hamiltonian.one_electron @ functions
        one = one + np.eye(size) * hamiltonian.constant / 2
        return np.kron(one, np.eye(size)) + np.kron(np.eye(size), one) + interaction * repulsion

    def apply(self, matrices: Array, orbitals: Array) -> Array:
        """Multiply coefficient matrices over the given orbitals by H."""
        products = (orbitals @ matrices @ orbitals.T).reshape(-1, self.size**2) @ self.operator
        return orbitals.T @ products.reshape(matrices.shape) @ orbitals

    def root(self, orbitals: Array, number: int) -> TwoElectronPoint:
        """Return the CI root of this number, from 1, in the given orbitals."""
        matrix = _dots(self.configurations, self.apply(self.configurations, orbitals))
        return TwoElectronPoint(self, orbitals, np.linalg.eigh(matrix)[1][:, number - 1])

    def carry(self, point: TwoElectronPoint) -> TwoElectronPoint:
        """Return a point of a nearby model with the same coefficients in this one."""
        return TwoElectronPoint(self, point.orbitals, point.ci)


class TwoElectronPoint:
    """Implements ``Point``. A tangent vector holds the rotations, then the CI coordinates.

    Attributes:
        orbitals: Orthogonal, shape (n, n); the first K columns are occupied.
        ci: A unit vector over the model's configurations.
        matrix: C, shape (n, n).
    """

    def __init__(self, model: TwoElectronModel, orbitals: Array, ci: Array) -> None:
        self.model, self.orbitals, self.ci = model, orbitals, ci / np.linalg.norm(ci)
        self.matrix = np.tensordot(self.ci, model.configurations, 1)
        self._product = model.apply(self.matrix, orbitals)
        self.energy = float(np.vdot(self.matrix, self._product))

    @cached_property
    def _complement(self) -> Array:
        return null_space(self.ci[None]).T

    @cached_property
    def _variations(self) -> Array:
        """The first-order change of C along each tangent coordinate."""
        by_ci = np.tensordot(self._complement, self.model.configurations, 1)
        return np.concatenate([_commutator(self.model.generators, self.matrix), by_ci])

    @cached_property
    def gradient(self) -> Array:
        return 2 * np.tensordot(self._variations, self._product, 2)

    @cached_property
    def second_derivatives(self) -> Array:
        """The Hessian, from the second-order change ½[κ, [κ, C]] + [κ, Z] − ½|z|² C."""
        variations, count = self._variations, len(self.model.generators)
        result = 2 * _dots(variations, self.model.apply(variations, self.orbitals))
        mixed = -_dots(_commutator(self.model.generators, self._product), variations)
        mixed[:, count:] *= 2
        result[:count] += mixed
        result[:, :count] += mixed.T
        result[count:, count:] -= 2 * self.energy * np.eye(len(result) - count)
        return result

    def hessian(self, vectors: Array) -> Array:
        return vectors @ self.second_derivatives

    def preconditioner(self) -> BlockDiagonal:
        return BlockDiagonal.of(self.second_derivatives, np.zeros(0))

    def step(self, vector: Array) -> TwoElectronPoint:
        """Move in the tangent space, then normalize c and orthonormalize the orbitals."""
        model, count = self.model, len(self.model.generators)
        turn = np.eye(model.size) + np.tensordot(vector[:count], model.generators, 1)
        ci = self.ci + vector[count:] @ self._complement
        return TwoElectronPoint(model, self.orbitals @ nearest_orthogonal(turn), ci)

    def between(self, other: TwoElectronPoint, fraction: float) -> TwoElectronPoint:
        """Return the point a fraction of the way to another."""
        orbitals = self.orbitals @ partial_turn(self.orbitals.T @ other.orbitals, fraction)
        return TwoElectronPoint(self.model, orbitals, great_circle(self.ci, other.ci, fraction))

    def displacement(self, other: TwoElectronPoint) -> Array:
        """Return the tangent vector that leads to a nearby point, to first order."""
        turns = np.tensordot(self.model.generators, self.orbitals.T @ other.orbitals, 2) / 2
        return np.concatenate([turns, self._complement @ other.ci])

    def on_full_surface(self) -> McscfPoint:
        """Return the same wavefunction in the complete space of two electrons in K orbitals."""
        model, count = self.model, self.model.orbitals
        space = Space("C1", (), (("A", count),), 2, model.multiplicity, "A")
        surface = McscfSurface(model.hamiltonian, space)
        if model.multiplicity == 1:
            i, j = np.indices((count, count)).reshape(2, -1)
            determinants = Determinants(1 << i, 1 << j)
        else:
            i, j = np.triu_indices(count, 1)
            determinants = Determinants(1 << i | 1 << j, 0 * i)
        ci = surface.basis.from_determinants(determinants, self.matrix[i, j])
        return McscfPoint(Frame(surface, model.functions @ self.orbitals), ci)


def _commutator(left: Array, right: Array) -> Array:
    return left @ right - right @ left


def _dots(left: Array, right: Array) -> Array:
    return np.tensordot(left, right, ((1, 2), (1, 2)))

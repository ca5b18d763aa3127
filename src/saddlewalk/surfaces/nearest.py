"""The orbitals and the CI vector of a space that come nearest to a density or a wavefunction."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import connected_components

from saddlewalk.arrays import Array
from saddlewalk.hamiltonian.orbitals import SpeciesOrbitals, eigenorbitals, expectation_values
from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.surfaces.wavefunction import Wavefunction, projection

# Natural orbitals that are empty, or full, keep the roles that they had. This is the share of
# those roles in the density: enough to outweigh correlation, too little to outweigh an excitation.
_ROLE_SHARE = 0.05
_ENERGY_SHARE = 1e-4  # per hartree: orders the empty orbitals that had no role
_CONNECTED = 0.1  # overlap with the image of another orbital, within one degenerate shell
_WEAK = 0.15  # electrons; an orbital with fewer only correlates the others
_ESSENTIAL = 0.1  # electrons or holes per orbital, in a shell that the active space must have
_PARITY_SHARE = 1e-3  # electrons; splits a degenerate shell, and is far below a role's share


def density_matrix(wavefunction: Wavefunction, active_density: Array | None = None) -> Array:
    """Return Σ c_p D_pq c_qᵀ over the basis functions, core included."""
    if active_density is None:
        active_density = wavefunction.active_density()
    core, active = np.hsplit(wavefunction.occupied_orbitals, [wavefunction.space.n_core])
    return 2 * core @ core.T + active @ active_density @ active.T


def with_roles(density: Array, former: Wavefunction, share: float = _ROLE_SHARE) -> Array:
    """Bias a density matrix towards the core and the active orbitals of a former wavefunction."""
    roles = density_matrix(former, np.eye(former.space.n_active))
    return (1 - share) * density + share * roles


def essential_density(wavefunction: Wavefunction) -> Array:
    """Return the density matrix without the nearly empty natural orbitals."""
    occupations, turn = np.linalg.eigh(wavefunction.active_density())
    return density_matrix(wavefunction, turn * (occupations * (occupations > _WEAK)) @ turn.T)


def in_natural_orbitals(
    surface: McscfSurface, state: Wavefunction, density: Array
) -> tuple[Array, Array]:
    """Return the natural orbitals of a density, and the projection of a state on their CSFs."""
    orbitals = surface.layout.arrange(natural_orbitals_of(surface, density))
    return orbitals, projection(state, surface.space, orbitals, surface.hamiltonian.overlap)


def natural_orbitals_of(surface: McscfSurface, density: Array) -> SpeciesOrbitals:
    """Return the natural orbitals of each species, the fullest first."""
    hamiltonian = surface.hamiltonian
    operator = hamiltonian.overlap @ density @ hamiltonian.overlap
    return eigenorbitals(hamiltonian.basis, _ENERGY_SHARE * hamiltonian.one_electron - operator)


def symmetric_orbitals(surface: McscfSurface, density: Array) -> SpeciesOrbitals | None:
    """Return the natural orbitals of the density's average over the molecule's whole symmetry.

    The core and the active space take whole degenerate shells. If the space's counts do not allow
    that, the result is None.
    """
    hamiltonian, space = surface.hamiltonian, surface.space
    assert hamiltonian.full_symmetry is not None
    density = hamiltonian.full_symmetry.averaged(density)
    orbitals, overlap = natural_orbitals_of(surface, density), hamiltonian.overlap
    species = np.array([name for name, s in orbitals.items() for _ in range(s.shape[2])])
    first = np.hstack([shells[0] for shells in orbitals.values()])
    images = sum(abs(first.T @ overlap @ r @ first) for r in hamiltonian.full_symmetry.matrices)
    shell_of = connected_components(images > _CONNECTED)[1]
    occupations = expectation_values(first[None], overlap @ density @ overlap)
    waiting = list(dict.fromkeys(shell_of[np.argsort(-occupations.round(6), kind="stable")]))
    role = np.full(len(species), 2)  # 0 core, 1 active, 2 virtual
    for part, counts in enumerate((dict(space.core), dict(space.active))):
        for members in (shell_of == shell for shell in waiting):
            names, needed = np.unique(species[members], return_counts=True)
            fits = all(n <= counts.get(name, 0) for name, n in zip(names, needed, strict=True))
            if fits and (role[members] == 2).all():
                role[members] = part
                counts |= {name: counts[name] - n for name, n in zip(names, needed, strict=True)}
        if any(counts.values()):
            return None
    if (abs(occupations - 2 * (role == 0))[role != 1] > _ESSENTIAL).any():
        return None
    return {
        name: shells[..., np.argsort(role[species == name], kind="stable")]
        for name, shells in orbitals.items()
    }


def partly_symmetric_orbitals(surface: McscfSurface, density: Array) -> SpeciesOrbitals | None:
    """Return such natural orbitals for an active space that must split a spare shell.

    Each is even or odd under the molecule's twofold operations, and of a shell the even ones come
    first. The result is None if the shell that is split is not a spare one.
    """
    hamiltonian, layout = surface.hamiltonian, surface.layout
    symmetry, overlap = hamiltonian.full_symmetry, hamiltonian.overlap
    assert symmetry is not None
    density, basis = symmetry.averaged(density), layout.arrange(hamiltonian.basis)
    parities = sum(r / 2**k for k, r in enumerate(symmetry.twofold_matrices)) @ basis @ basis.T
    orbitals = natural_orbitals_of(surface, density + _PARITY_SHARE * parities)
    occupations = expectation_values(layout.arrange(orbitals)[None], overlap @ density @ overlap)
    holes, electrons = 2 - occupations[: layout.n_core], occupations[layout.n_occupied :]
    return None if (np.concatenate([holes, electrons]) > _ESSENTIAL).any() else orbitals

"""What a named state should be like at one geometry, and the starts that follow from that."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from pyscf import gto
from pyscf.data import elements

from saddlewalk.analysis import start_thresholds as limits
from saddlewalk.analysis.known_states import enough_weight
from saddlewalk.arrays import Array
from saddlewalk.errors import CheckpointError, InputError
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import Hamiltonian, System
from saddlewalk.linalg.singular_values import nearest_orthogonal
from saddlewalk.linalg.subspace import DAVIDSON_FLOOR, BlockDiagonal, Subspace, precondition
from saddlewalk.naming import digest
from saddlewalk.search.guide import guided_orbitals
from saddlewalk.search.request import Named
from saddlewalk.search.site import Site
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.definition import Space
from saddlewalk.spaces.rotations import OrbitalLayout
from saddlewalk.storage.records import space_from_plain, system_tree
from saddlewalk.storage.state import State, load_state
from saddlewalk.surfaces.frame import Frame, McscfSurface
from saddlewalk.surfaces.nearest import (
    density_matrix,
    in_natural_orbitals,
    natural_orbitals_of,
    with_roles,
)
from saddlewalk.surfaces.transfer import transferred
from saddlewalk.surfaces.wavefunction import Wavefunction, overlap, projection


def key_of_state(state: State) -> str:
    """Return a digest that tells a checkpoint from any other that a user might name."""
    return digest(
        round(state.energy, 8),
        repr(state.wavefunction.space),
        system_tree(state.system).get("molecule"),
    )


def check_likeness(state: State, system: System, space: Space, place: str) -> None:
    """Raise InputError unless a state belongs to the same atoms and electrons."""
    old, own = state.system, state.wavefunction.space
    if isinstance(old, Molecule) and isinstance(system, Molecule):
        if (atoms := [*map(_element, old.symbols)]) != [*map(_element, system.symbols)]:
            problem = f"its atoms are {' '.join(atoms)}. List the same atoms, in the same order."
            raise InputError(place, problem)
    elif (
        isinstance(old, Molecule)
        or isinstance(system, Molecule)
        or len(old.irreps) != len(system.irreps)
    ):
        raise InputError(
            place, "it has no basis in common with this system. Give one of the same model."
        )
    counts = [s.electrons + 2 * s.n_core for s in (own, space)]
    if counts[0] != counts[1]:
        raise InputError(
            place,
            f"it has {counts[0]} electrons, not {counts[1]}. Use the same charge and the same "
            "core potentials.",
        )


def _element(label: str) -> str:
    """Return the element of one of PySCF's labels, such as H:1."""
    return str(elements.ELEMENTS[gto.charge(label)])


def space_for(likeness: Wavefunction, base: Space, hamiltonian: Hamiltonian) -> Space | None:
    """Return these orbitals with the likeness's spin, and the irrep that has most of it."""
    base = replace(base, multiplicity=likeness.space.multiplicity)
    if base.multiplicity not in base.multiplicities:
        return None
    spaces = [replace(base, irrep=irrep) for irrep in hamiltonian.group.states]
    weights = {}
    for space in (space for space in spaces if csf_basis(space).size):
        density = with_roles(density_matrix(likeness), likeness)
        ci = in_natural_orbitals(McscfSurface(hamiltonian, space), likeness, density)[1]
        weights[space] = round(float(ci @ ci), 6)
    best = max(weights, key=weights.__getitem__, default=None)
    return best if best and weights[best] > limits.LEAST_WEIGHT else None


def likeness_at(site: Site, named: Named, scf_spin: int) -> list[Wavefunction]:
    """Return a named state's checkpoint, or the CSFs of its configuration, at this geometry.

    Args:
        scf_spin: The multiplicity of the SCF whose orbitals the configuration is made of.
    """
    if not named.configuration:
        state = site.given_state or load_state(str(named.like))
        if key_of_state(state) != named.key:
            raise CheckpointError(f"{named.like}: changed during the run. Run the campaign again.")
        return [transferred(state.wavefunction, state.system, site.system)]
    own = space_from_plain(named.configuration.space)
    shells = guided_orbitals("scf", site, own, named.configuration.guide, scf_spin)
    orbitals = OrbitalLayout(own, site.hamiltonian.shell_counts).arrange(shells)
    return [Wavefunction(own, orbitals, ci) for ci in np.eye(csf_basis(own).size)]


def starts_like(
    likeness: list[Wavefunction], surface: McscfSurface, formers: list[Wavefunction]
) -> tuple[list[Wavefunction], Array]:
    """Return CI roots like the likeness, in orbitals that hold it, best first; and their energies.

    Args:
        formers: Each offers its active orbitals for the places that the likeness does not need.
    """
    density = with_roles(np.mean([density_matrix(state) for state in likeness], 0), likeness[0])
    has_spare_orbitals = surface.space.n_active > likeness[0].space.n_active
    starts = []
    for former in formers[: None if has_spare_orbitals else 1]:
        orbitals = _in_order(surface, with_roles(density, former, limits.SPARE_SHARE), former)
        starts += _roots_like(likeness, Frame(surface, orbitals))
    enough = enough_weight(max(weight for weight, *_ in starts), len(likeness))
    starts.sort(key=lambda start: (start[0] < enough, round(start[1], 5)))
    distinct, repeats = list[Wavefunction](), list[Wavefunction]()
    for *_, start in starts:
        sizes = [abs(overlap(start, s, surface.hamiltonian.overlap)) for s in distinct]
        if max(sizes, default=0.0) < limits.SAME_START:
            distinct.append(start)
        elif sizes[0] >= limits.SAME_START:  # the best one again, with other spare orbitals
            repeats.append(start)
    kept, energies = distinct[: limits.MOST_STARTS] + repeats, {start: e for _, e, start in starts}
    return kept, np.array([energies[start] for start in kept])


def _in_order(surface: McscfSurface, density: Array, former: Wavefunction) -> Array:
    """Return natural orbitals. In a restricted space each active one takes its former place."""
    orbitals, space = natural_orbitals_of(surface, density), surface.space
    places = surface.layout.by_species(former.orbitals)
    for name, count in () if space.complete else space.active:
        part = np.s_[..., space.occupied_counts[name] - count : space.occupied_counts[name]]
        likeness = orbitals[name][part][0].T @ surface.hamiltonian.overlap @ places[name][part][0]
        orbitals[name][part] = orbitals[name][part] @ nearest_orthogonal(likeness)
    return surface.layout.arrange(orbitals)


def _roots_like(
    likeness: list[Wavefunction], frame: Frame
) -> list[tuple[float, float, Wavefunction]]:
    """Refine the CI roots that have most of the likeness, wherever they lie in the spectrum.

    Returns:
        The weight, the energy and the wavefunction of each.
    """
    surface = frame.surface
    basis = surface.hamiltonian.overlap
    parts = np.array([projection(w, surface.space, frame.orbitals, basis) for w in likeness])
    space = Subspace(frame.ci_product, surface.basis.size)
    model = BlockDiagonal.of(np.zeros((0, 0)), frame.ci_diagonal)
    if not space.extend(parts):  # the space holds none of it, and the runs will say so
        space.extend(np.eye(1, surface.basis.size))
    for _ in range(limits.CI_STEPS):
        values, vectors = space.eigenpairs
        weights = ((vectors @ space.basis @ parts.T) ** 2).sum(axis=1)
        best = np.flatnonzero(weights >= min(limits.SOME_WEIGHT, weights.max()))
        roots, residuals = vectors[best] @ space.basis, space.residuals(values[best], vectors[best])
        if space.complete or not space.extend(
            precondition(model, residuals, values[best], DAVIDSON_FLOOR)
        ):
            break
    return [
        (weights[k], frame.core_energy + values[k], Wavefunction(surface.space, frame.orbitals, ci))
        for k, ci in zip(best, roots, strict=True)
    ]

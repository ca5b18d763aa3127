"""The Python interface: single states, from PySCF objects or from checkpoints."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path

import numpy as np
from pyscf import gto

from saddlewalk.analysis.doubts import Identity, remark
from saddlewalk.analysis.evidence import Evidence, examine
from saddlewalk.analysis.response import ComplexArray
from saddlewalk.analysis.verdict import judge
from saddlewalk.arrays import Array
from saddlewalk.errors import InputError
from saddlewalk.exchange.pyscf_objects import Casscf, ci_of_root, from_casscf
from saddlewalk.geometry.account import account_of, ending_sentences
from saddlewalk.geometry.descent import Ending, descend
from saddlewalk.geometry.objectives import Energy
from saddlewalk.geometry.tracking import Step, Tracker, polished
from saddlewalk.hamiltonian.molecule import Molecule
from saddlewalk.hamiltonian.operator import Hamiltonian, build_hamiltonian
from saddlewalk.inputs.settings import STATIONARY_BELOW, Convergence
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.newton import newton
from saddlewalk.search.likeness import check_likeness, key_of_state, space_for
from saddlewalk.search.loop import find_state
from saddlewalk.search.request import Named, Sector, Settings, Target
from saddlewalk.search.runs import Runner
from saddlewalk.search.site import Site
from saddlewalk.search.starts import default_starts
from saddlewalk.search.targets import FOR_NAMED_STATES, from_root_one, may_be_thrifty, portfolio
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.definition import Space
from saddlewalk.storage.checkpoint import Tree
from saddlewalk.storage.records import read_evidence
from saddlewalk.storage.state import State, load_state
from saddlewalk.surfaces import wavefunction as wavefunctions
from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.surfaces.mcscf import McscfPoint
from saddlewalk.surfaces.transfer import transferred
from saddlewalk.surfaces.wavefunction import Wavefunction
from saddlewalk.threads import one_thread_pool

_UNMOVED = 0.999  # overlap with the point that was given, for polishing to count as such


@dataclass(frozen=True, eq=False)
class Report:
    """The verdict on a state as one root, and its evidence. Energies are in hartree.

    Attributes:
        excitation_energies: Signed and ascending. For a large problem, only the negative ones.
        unstable_frequencies: The imaginary and complex response frequencies.
    """

    verdict: str
    reason: str
    energy: float
    gradient_norm: float
    index_real: int
    index_imag: int
    zero_modes: int
    instabilities: int
    negative_excitations: int
    ci_root: int
    excitation_energies: Array
    unstable_frequencies: ComplexArray


@one_thread_pool()
def optimize(
    mc: Casscf,
    root: int = 1,
    *,
    like: State | Casscf | str | Path | None = None,
    gradient_norm: float = STATIONARY_BELOW,
) -> State:
    """Optimize one root, counted from 1 within the spin and irrep of ``mc``.

    Args:
        mc: A PySCF CASSCF object, solved or not. Its orbitals, active space, spin and
            ``fcisolver.wfnsym`` are the start; it is left unchanged.
        like: In place of a root: a state, or its checkpoint, whose character is to be kept. It
            gives the spin and the irrep, and may have another geometry, basis or space.
        gradient_norm: The gradient norm to reach.

    Warns:
        RuntimeWarning: If the state is doubtful or missing.
    """
    hamiltonian, start = from_casscf(mc)
    if like is None:
        _check_root(root, csf_basis(start.space).size)
        runner = _runner(hamiltonian, start, _sector_of_root(start.space, int(root)), gradient_norm)
    elif root != 1:
        raise InputError("root", "a state that is like another has no root. Give only one of them.")
    else:
        model = load_state(like) if isinstance(like, str | Path) else _as_state(like)
        runner = _runner(hamiltonian, start, _sector_like(model, hamiltonian, start), gradient_norm)
        runner.site.given_state = model
    state, choice = find_state(runner)
    if choice.identity != Identity.CONFIRMED:
        goal = f"root {root}" if like is None else "like the given state"
        warnings.warn(
            f"No stationary point was confirmed as {goal}. "
            "saddlewalk.characterize tells what this one is.",
            RuntimeWarning,
            stacklevel=3,  # past the decorator, to the caller
        )
    notes = state.notes | {"counts": dict(runner.surface.counts), "named": like is not None}
    return replace(state, notes=notes, hamiltonian=hamiltonian)


@one_thread_pool()
def characterize(
    state: State | Casscf, root: int = 1, *, gradient_norm: float = STATIONARY_BELOW
) -> Report:
    """Judge a state, or a solved PySCF CASSCF object, as the given root.

    PySCF stops at a far larger gradient than a verdict needs. An object that it calls converged
    is therefore polished first, and the reason says so.

    Args:
        gradient_norm: Above this, a point is ``unconverged``.
    """
    point = given = _point(_as_state(state, root))
    _check_root(root, point.surface.basis.size)
    norm = np.linalg.norm(point.gradient)
    if norm > gradient_norm and not isinstance(state, State) and state.converged:
        point = _polished(given)
    evidence = _evidence_from_optimize(state) or examine(point)
    if evidence.zero_modes and Controls.polished_norm < evidence.gradient_norm <= gradient_norm:
        evidence = examine(_polished(point))  # they may be soft modes that the gradient blurs
    judgement = judge(evidence, root, gradient_norm)
    if point is not given:
        change = point.energy - given.energy
        judgement = judgement.adding(remark("polished", norm=norm, change=change))
    return Report(
        verdict=str(judgement.verdict),
        reason=judgement.reason,
        energy=evidence.energy,
        gradient_norm=evidence.gradient_norm,
        index_real=evidence.index_real,
        index_imag=evidence.index_imag,
        zero_modes=evidence.zero_modes,
        instabilities=evidence.instabilities,
        negative_excitations=evidence.negative_excitations,
        ci_root=evidence.ci_root,
        excitation_energies=evidence.excitation_energies,
        unstable_frequencies=evidence.unstable_frequencies,
    )


def overlap(a: State | Casscf, b: State | Casscf) -> float:
    """Return ⟨a|b⟩ exactly, core included. Its sign is that of the two CI vectors.

    The states may differ in orbitals, active space, basis and geometry.
    """
    bra, ket = _as_state(a), _as_state(b)
    if isinstance(bra.system, Molecule) and isinstance(ket.system, Molecule):
        if bra.system.cartesian != ket.system.cartesian:
            raise InputError("b", "one basis is Cartesian and the other is not. Make them alike.")
        basis = gto.intor_cross("int1e_ovlp", bra.system.to_pyscf(), ket.system.to_pyscf())
    elif type(bra.system) is type(ket.system) and len(bra.wavefunction.orbitals) == len(
        ket.wavefunction.orbitals
    ):
        basis = np.eye(len(bra.wavefunction.orbitals))
    else:
        raise InputError("b", "the two states have no basis in common. Give two of one model.")
    return wavefunctions.overlap(bra.wavefunction, ket.wavefunction, basis)


@one_thread_pool()
def gradient(state: State | Casscf) -> Array:
    """Return the nuclear gradient of a stationary state: atoms × 3, in hartree per bohr.

    The axes are those in which the atoms were given. A state that has converged only loosely, as
    PySCF's do, is polished first.
    """
    return tracker_for(state).first().gradient


@one_thread_pool()
def relax(state: State | Casscf) -> State:
    """Return the state at its nearest minimum, within the point group that it has.

    Warns:
        RuntimeWarning: If it stopped short of a minimum, or if something happened to the state.
    """
    tracker = tracker_for(state)
    named = isinstance(state, State) and _is_named(state)
    descent = descend([tracker], Energy(), (), [named])
    steps = descent.steps()
    account = account_of(tracker, steps, descent.ending, named)
    if descent.ending != Ending.CONVERGED or account.doubts:
        message = " ".join([*ending_sentences(descent), *account.sentences])
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return state_at(tracker, steps[-1], {"evidence": vars(account.evidence), "named": named})


def _is_named(state: State) -> bool:
    """Tell whether a state was asked for by its character, here or in a campaign."""
    return bool(state.notes.get("named")) or "state" in state.notes.get("verdict", {})


def tracker_for(given: State | Casscf) -> Tracker:
    """Return what takes a state to other geometries, or refuse one that cannot move."""
    state = _as_state(given)
    if not isinstance(state.system, Molecule):
        raise InputError("state", "a model Hamiltonian has no atoms to move. Give a molecule's.")
    if len(symbols := state.system.symbols) < 2:
        raise InputError("state", "a single atom has no geometry and no forces. Give a molecule.")
    if not all(map(gto.charge, symbols)):
        raise InputError("state", "ghost atoms cannot be moved. Build the molecule without them.")
    if (point := polished(_point(state))) is None:
        raise InputError(
            "state",
            "it is not a stationary point, so its gradient would be wrong. Converge it with "
            "saddlewalk.optimize first.",
        )
    return Tracker(point)


def state_at(tracker: Tracker, step: Step, notes: Tree) -> State:
    """Return a tracker's step as a state."""
    hamiltonian = tracker.point(step).surface.hamiltonian
    return State(step.energy, step.molecule, step.wavefunction, notes, hamiltonian)


def load(path: str | Path) -> State:
    """Read a state from a checkpoint, such as a table's ``checkpoint`` column names."""
    return load_state(path)


def _evidence_from_optimize(state: State | Casscf) -> Evidence | None:
    """Return what ``optimize`` has measured in this process. A loaded state is measured anew."""
    if isinstance(state, State) and state.hamiltonian and {"run", "evidence"} <= state.notes.keys():
        return read_evidence(state.notes["evidence"])
    return None


def _check_root(root: int, size: int) -> None:
    if isinstance(root, bool) or not isinstance(root, Integral) or not 1 <= root <= size:
        raise InputError(
            "root", f"this space has the roots 1 to {size}, not {root!r}. They count from 1."
        )


def _sector_of_root(space: Space, root: int) -> Sector:
    thrifty = may_be_thrifty(space)
    target = Target(root=root, requested=True, optimizers=portfolio(thrifty), rescue=True)
    return Sector.of(space, from_root_one({root: target}, thrifty), thrifty=thrifty)


def _sector_like(model: State, hamiltonian: Hamiltonian, start: Wavefunction) -> Sector:
    check_likeness(model, hamiltonian.system, start.space, "like")
    likeness = transferred(model.wavefunction, model.system, hamiltonian.system)
    if not (space := space_for(likeness, start.space, hamiltonian)):
        problem = "its active space cannot hold the spin and symmetry of that state. Enlarge it."
        raise InputError("mc", problem)
    key = key_of_state(model)
    named = Named(name="like", key=key, optimizers=FOR_NAMED_STATES)
    return Sector.of(space, (), (named,))


def _runner(
    hamiltonian: Hamiltonian, start: Wavefunction, sector: Sector, tolerance: float
) -> Runner:
    """Set up what a campaign would, with the start's orbitals as its file."""
    if not tolerance > 0:
        raise InputError("gradient_norm", f"{tolerance!r} cannot be reached. Give a positive one.")
    site = Site.in_memory(hamiltonian)
    site.given_orbitals = site.surface(sector).layout.by_species(start.orbitals)
    convergence = Convergence.model_validate({"gradient_norm": tolerance})
    settings = Settings(default_starts(from_file=True), from_file=True, convergence=convergence)
    return Runner(site, sector, settings)


def _as_state(given: State | Casscf, root: int | None = None) -> State:
    if isinstance(given, State):
        return given
    ci = getattr(given, "ci", None)
    if isinstance(ci, list | tuple):
        if root is None:
            raise InputError("mc.ci", f"it holds {len(ci)} roots. Set it to the one that you mean.")
        ci = ci_of_root(given, root)
    if ci is None:
        raise InputError("mc", "there is no CI vector. Give a state, or run mc.kernel() first.")
    hamiltonian, wavefunction = from_casscf(given, ci)
    return State(given.e_tot, hamiltonian.system, wavefunction, hamiltonian=hamiltonian)


def _point(state: State) -> McscfPoint:
    hamiltonian = state.hamiltonian or build_hamiltonian(state.system)
    surface = McscfSurface(hamiltonian, state.wavefunction.space)
    return McscfPoint.of(surface, state.wavefunction)


def _polished(point: McscfPoint) -> McscfPoint:
    """Return the stationary point next to this one, or this one if there is none nearby."""
    walk = newton(point, Controls(max_iterations=25))
    basis = point.surface.hamiltonian.overlap
    near = abs(wavefunctions.overlap(point.wavefunction, walk.point.wavefunction, basis)) > _UNMOVED
    return walk.point if walk.accepted and near else point

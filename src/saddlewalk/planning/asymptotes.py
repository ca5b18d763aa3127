"""The states of a diatomic that dissociate to the lowest pairs of atomic terms."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from saddlewalk.campaign.plan import Asymptote
from saddlewalk.errors import InputError
from saddlewalk.hamiltonian.molecule import INPUT_AXES, Molecule
from saddlewalk.hamiltonian.operator import build_hamiltonian
from saddlewalk.hamiltonian.orbital_list import lowest_scf_list
from saddlewalk.inputs.parts import VALENCE
from saddlewalk.perturbation.nevpt2 import nevpt2
from saddlewalk.perturbation.orbitals import correlated_core
from saddlewalk.planning.orbital_choice import whole_shells
from saddlewalk.planning.parts import Parts
from saddlewalk.properties.valence import valence_of
from saddlewalk.spaces.csf import csf_basis
from saddlewalk.spaces.definition import Space, ordered_counts
from saddlewalk.surfaces.frame import McscfSurface
from saddlewalk.surfaces.wavefunction import Wavefunction
from saddlewalk.wording import RAISED

_PLACE = "states.asymptotes"
_ONE_TERM = 1e-6  # hartree, between its components
_LETTERS, _GREEK = "SPDFGHIKL", ("Sigma", "Pi", "Delta", "Phi", "Gamma")


class AtomicTerm(NamedTuple):
    """A term of an atom or ion, with its energy in hartree."""

    symbol: str
    charge: int
    multiplicity: int
    momentum: int
    odd: bool
    energy: float = 0.0

    def __str__(self) -> str:
        size = str(abs(self.charge)).translate(RAISED) * (abs(self.charge) > 1)
        ion = self.symbol + size + "⁺" * (self.charge > 0) + "⁻" * (self.charge < 0)
        return f"{ion}({str(self.multiplicity).translate(RAISED)}{_LETTERS[self.momentum]})"


def molecular_terms(a: AtomicTerm, b: AtomicTerm) -> Counter[tuple[int, int, str, str]]:
    """Count the states of a limit by the rules of Wigner and Witmer.

    Returns:
        By multiplicity, Λ, the parity (``g``, ``u``, or none for unlike atoms) and Σ's sign.
    """
    terms: Counter[tuple[int, int, str, str]] = Counter()
    spins = range(abs(a.multiplicity - b.multiplicity) + 1, a.multiplicity + b.multiplicity, 2)
    momenta = range(abs(a.momentum - b.momentum), a.momentum + b.momentum + 1)
    for multiplicity, total in itertools.product(spins, momenta):
        # Couple the two L to one. Its projections are the Λ, and it fixes both symmetries.
        sign = "+-"[(total + a.odd + b.odd) % 2]
        for momentum in range(total + 1):
            parities = ["g", "u"] if a.symbol == b.symbol else [""]
            if a[:5] == b[:5]:
                parities = ["gu"[((multiplicity - 1) // 2 + total + momentum) % 2]]
            terms.update((multiplicity, momentum, p, sign * (not momentum)) for p in parities)
    return terms


def asymptotes_of(molecule: Molecule, count: int) -> list[Asymptote]:
    """Return the lowest limits with their states. The roots of each follow those of the last."""
    if len(molecule.symbols) != 2 or molecule.group not in ("Coov", "Dooh"):
        raise InputError(_PLACE, "this needs two atoms, and 'symmetry: auto'. List the states.")
    pairs = sorted(_pairs(molecule, count), key=lambda p: round(p[0].energy + p[1].energy, 6))
    if count > len(pairs):
        raise InputError(_PLACE, f"the atoms' valence shells give {len(pairs)}. Ask for no more.")
    roots, limits = Counter[tuple[int, str]](), []
    for a, b in pairs[:count]:
        states = []
        for multiplicity, momentum, parity, sign in sorted(molecular_terms(a, b).elements()):
            if momentum >= len(_GREEK):
                raise InputError(_PLACE, f"{a} + {b} has states beyond Gamma. List the others.")
            irrep = _GREEK[momentum] + f"_{parity}" * (molecule.group == "Dooh") + sign
            roots[multiplicity, irrep] += 1
            states.append((multiplicity, irrep, roots[multiplicity, irrep]))
        limits.append(Asymptote(name=f"{a} + {b}", states=tuple(states)))
    return limits


def _pairs(molecule: Molecule, count: int) -> Iterator[tuple[AtomicTerm, AtomicTerm]]:
    """Share the charge as evenly as may be. Beyond the first limit, move one more electron."""
    (first, second), total = molecule.symbols, molecule.charge
    reach, known = int(count > 1), dict[tuple[str, int], list[AtomicTerm]]()
    for charge in range(total // 2 - reach, (total + 1) // 2 + reach + 1):
        ions = (first, charge), (second, total - charge)
        known |= {ion: atomic_terms(molecule, *ion, count) for ion in ions if ion not in known}
        for a, b in itertools.product(*map(known.__getitem__, ions)):
            if first != second or a[:5] >= b[:5]:
                yield a, b


def atomic_terms(molecule: Molecule, symbol: str, charge: int, count: int) -> list[AtomicTerm]:
    """Return an atom's lowest terms in the molecule's basis: valence CI, and then NEVPT2."""
    valence = valence_of(symbol)
    electrons, size = valence.electrons - charge, sum(2 * m + 1 for _, m in valence.shells)
    if not 0 <= electrons <= 2 * size:
        return []
    atom = replace(molecule, symbols=(symbol,), coordinates=((0.0, 0.0, 0.0),), charge=charge)
    atom = replace(atom, group="D2h", axes=INPUT_AXES)
    if not atom.to_pyscf().nelectron:
        return [AtomicTerm(symbol, charge, 1, 0, False)]
    hamiltonian = build_hamiltonian(atom)
    spins = range(electrons % 2 + 1, min(electrons, 2 * size - electrons) + 2, 2)
    listed = lowest_scf_list(hamiltonian, spins)
    choice = Parts(hamiltonian, listed).choose([VALENCE])
    core, active = (ordered_counts("D2h", whole_shells(listed, part)) for part in choice)
    orbitals, terms = listed.symmetrized(np.hstack(choice)), []
    for multiplicity, is_odd in itertools.product(spins, (False, True)):
        roots = []
        for irrep in (name for name in hamiltonian.group.states if ("u" in name) == is_odd):
            if csf_basis(space := Space("D2h", core, active, electrons, multiplicity, irrep)).size:
                frame = McscfSurface(hamiltonian, space).frame(orbitals)
                energies, vectors, _ = frame.ci_roots(frame.surface.basis.size)
                roots += [(e, frame, ci) for e, ci in zip(energies, vectors, strict=True)]
        for _ in range(count):
            if not roots:
                break
            energy, frame, ci = min(roots, key=lambda root: round(root[0], 8))
            higher = [root for root in roots if root[0] > energy + _ONE_TERM]
            momentum, roots = (len(roots) - len(higher)) // 2, higher
            density = Wavefunction(frame.surface.space, frame.orbitals, ci).active_density()
            energy += nevpt2(frame, ci[None], correlated_core(frame, density, True)).matrix.item()
            terms.append(AtomicTerm(symbol, charge, multiplicity, momentum, is_odd, float(energy)))
    return sorted(terms, key=lambda term: term.energy)[:count]

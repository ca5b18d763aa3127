"""The second-order survey against PySCF's CIS and a plain sum over spin orbitals."""

import numpy as np
import pytest
from pyscf import ao2mo, scf

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.properties import singles

WATER = "O 0 0 0; H 0 0.757 -0.587; H 0 -0.757 -0.587"
FITTING = 2e-3  # hartree; the auxiliary basis of 6-31G is a small one


def survey(geometry):
    molecule = {"geometry": geometry, "basis": "6-31g"}
    mapping = {"molecule": molecule, "states": {"singlets": 1}}
    resolver = plan_campaign(parse_campaign(mapping, ".")).resolver
    return singles.Singles(resolver.hamiltonian, resolver.listed), resolver.listed


@pytest.mark.parametrize("multiplicity", [1, 3])
@pytest.mark.parametrize("geometry", [WATER, "N 0 0 0; N 0 0 1.1"])
def test_without_its_correction_it_is_cis(geometry, multiplicity, monkeypatch):
    monkeypatch.setattr(singles, "_OPPOSITE_SPINS", 0)
    own, listed = survey(geometry)
    found = own.lowest(multiplicity, 3)[:3]
    mol = listed.mol.copy().set(symmetry=False)
    cis = scf.RHF(mol).run().TDA().set(singlet=multiplicity == 1).run(nstates=12)
    first = np.flatnonzero(np.diff(cis.e, prepend=0) > 1e-4)[:3]
    assert [s.excitation_energy for s in found] == pytest.approx(cis.e[first], abs=FITTING)
    if geometry == WATER and multiplicity == 1:
        strengths = cis.oscillator_strength()[first]
        assert [s.oscillator_strength for s in found] == pytest.approx(strengths, abs=1e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_doubles_of_a_lone_root_are_those_of_cis_d(sign, monkeypatch):
    """Head-Gordon et al. (1994), eqs. 10 to 13, keeping the doubles of opposite spins."""
    monkeypatch.setattr(singles, "_OPPOSITE_SPINS", 0)
    own, listed = survey(WATER)
    (plain,) = own.lowest(2 - sign, 1, "A2")[:1]
    monkeypatch.setattr(singles, "_OPPOSITE_SPINS", 1)
    monkeypatch.setattr(singles, "_REORDERED", 1e-3)
    (corrected,) = own.lowest(2 - sign, 1, "A2")

    orbitals = np.kron(np.hstack([own.full, own.empty]), [1, 1])
    spins, energies = np.arange(orbitals.shape[1]) % 2, listed.energies[1:].repeat(2)
    same = spins[:, None] == spins
    g = ao2mo.restore(1, ao2mo.full(listed.mol, orbitals), len(spins))
    g = (g * same[:, :, None, None] * same).transpose(0, 2, 1, 3)
    g, o, v = g - g.swapaxes(2, 3), slice(8), slice(8, None)
    b = np.kron(plain.amplitudes, np.diag([1, sign])) / 2**0.5
    gaps = (energies[v] - energies[o, None])[:, None, :, None]
    gaps, opposite = gaps + gaps.transpose(1, 0, 3, 2), ~same[o, o, None, None]
    t = -g[o, o, v, v] / gaps * opposite
    u = np.einsum("abcj,ic->ijab", g[v, v, v, o], b)
    w = np.einsum("kaij,kb->ijab", g[o, v, o, o], b)
    u = u - u.swapaxes(0, 1) + w - w.swapaxes(2, 3)
    field = np.einsum("jkbc,ib,jkca->ia", g[o, o, v, v], b, t) / 2
    field += np.einsum("jkbc,ja,ikcb->ia", g[o, o, v, v], b, t) / 2
    field += np.einsum("jkbc,jb,ikac->ia", g[o, o, v, v], b, t)
    change = np.vdot(b, field) - (opposite * u**2 / (gaps - plain.excitation_energy)).sum() / 4
    assert corrected.excitation_energy - plain.excitation_energy == pytest.approx(change, abs=3e-4)

"""Every form of the two-electron integrals gives the integrals of PySCF's full transformation."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from cases import H2O, campaign, diatomic, random_point, run_tables, surface_of
from pyscf import ao2mo, df, gto, mcscf, mp, scf
from threadpoolctl import threadpool_limits

import saddlewalk
from saddlewalk.hamiltonian import slabs
from saddlewalk.hamiltonian.fitted_mp2 import mp2_density
from saddlewalk.hamiltonian.repulsion import DirectRepulsion
from saddlewalk.surfaces.frame import Frame, McscfSurface

WATER = {"A1": 2, "B1": 1}, {"A1": 2, "B2": 2}
NEARLY_C2V = H2O.replace("-1.4305", "-1.430501")
TILTED_N2 = "N 0.3 0.2 0.1\nN 1.5 1.3 1.4"
CASES = {
    "unblocked": campaign(H2O, "6-31g", *WATER),
    "blocked": campaign(H2O, "aug-cc-pvdz", *WATER),
    "nearly symmetric": campaign(NEARLY_C2V, "6-31g", *WATER),
    "nearly symmetric, blocked": campaign(NEARLY_C2V, "aug-cc-pvdz", *WATER),
    "one mirror, blocked": campaign(
        H2O, "aug-cc-pvdz", {"A'": 2}, {"A'": 3, 'A"': 1}, "A'", symmetry="Cs"
    ),
    "tilted Cartesian": campaign(
        TILTED_N2, "6-31+g*", {"sigma_g": 2, "sigma_u": 2}, {"sigma_g": 1, "pi_u": 1, "pi_g": 1},
        "Sigma_g+", symmetry="auto", molecule={"cartesian": True},
    ),
    "fitted": campaign(
        diatomic("Li", "F", 3), "cc-pvdz", {"A1": 3, "B1": 1, "B2": 1}, {"A1": 2},
        molecule={"density_fitting": True},
    ),
}  # fmt: skip


@pytest.mark.parametrize(
    ("name", "direct"), [*((name, False) for name in CASES), ("unblocked", True)]
)
def test_transformed_integrals(name, direct):
    surface = surface_of(CASES[name])
    hamiltonian, orbitals = surface.hamiltonian, random_point(surface, 0).frame.orbitals
    if direct:
        hamiltonian = replace(hamiltonian, repulsion=DirectRepulsion(hamiltonian.mol))
    frame = Frame(McscfSurface(hamiltonian, surface.space), orbitals)

    mol, layout = hamiltonian.mol, surface.layout
    packed = (
        df.DF(mol, hamiltonian.system.fitting_basis).ao2mo(orbitals)
        if name == "fitted"
        else ao2mo.full(mol, orbitals)
    )
    full, active, core = ao2mo.restore(1, packed, layout.size), layout.active, slice(layout.n_core)
    products = layout.irreps[:, None] ^ layout.irreps
    if name.startswith("nearly symmetric"):
        full *= products[:, :, None, None] == products
    np.testing.assert_allclose(frame.coulomb, full[active, active], atol=1e-9)
    np.testing.assert_allclose(
        frame.exchange, full[active, :, active].transpose(0, 2, 1, 3), atol=1e-9
    )
    fock = orbitals.T @ hamiltonian.one_electron @ orbitals * (products == 0)
    fock += 2 * np.einsum("iiab->ab", full[core, core]) - np.einsum("iaib->ab", full[core, :, core])
    np.testing.assert_allclose(frame.inactive_fock, fock, atol=1e-9)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("kind", ["stored", "computed"])
def test_slabs_in_any_number_of_threads(kind, threads):
    mol = gto.M(atom=H2O, unit="bohr", basis="cc-pvdz", verbose=0)
    whole, orbitals = mol.intor("int2e"), np.random.default_rng(0).normal(size=(mol.nao, 9))
    source = partial(slabs.computed_slabs, mol), slabs.groups(mol.ao_loc)
    if kind == "stored":
        packed = ao2mo.restore(8, whole, mol.nao)
        source = partial(slabs.stored_slabs, packed), slabs.groups(np.arange(mol.nao + 1))
    with threadpool_limits(threads, "blas"):
        coulomb, exchange = slabs.transform(*source, orbitals, np.eye(4))
        between = slabs.between(*source, orbitals[:, :2], orbitals[:, 2:5])
    full = np.einsum("mnls,mp,nq,lr,st->pqrt", whole, *[orbitals] * 4, optimize=True)
    np.testing.assert_allclose(coulomb, full[:4, :4], atol=1e-9)
    np.testing.assert_allclose(exchange, full[:4, :, :4].transpose(0, 2, 1, 3), atol=1e-9)
    np.testing.assert_allclose(between, full[:2, 2:5, :2, 2:5], atol=1e-9)


def test_a_campaign_with_density_fitting_equals_pyscfs(tmp_path):
    (state,) = run_tables(CASES["fitted"], tmp_path)["states"].itertuples()
    mol = gto.M(atom=diatomic("Li", "F", 3), unit="bohr", basis="cc-pvdz", verbose=0)
    theirs = mcscf.CASSCF(scf.RHF(mol).density_fit(df.make_auxbasis(mol)).run(), 2, 2)
    theirs.kernel(saddlewalk.load(tmp_path / state.checkpoint).to_pyscf().mo_coeff)
    assert state.energy_hartree == pytest.approx(theirs.e_tot, abs=1e-8)


@pytest.mark.parametrize("spin", [0, 2])
def test_the_fitted_mp2_density_against_spin_orbitals(spin):
    mol = gto.M(atom=H2O, unit="bohr", basis="6-31g", spin=spin, verbose=0)
    field = scf.RHF(mol).density_fit().run()
    ours = mp2_density(field.with_df._cderi, field.mo_coeff, field.mo_energy, field.mo_occ)

    spatial = ao2mo.restore(1, field.with_df.ao2mo(field.mo_coeff), mol.nao)
    both = np.kron(np.multiply.outer(np.eye(2), np.eye(2)), spatial)
    held, energies = np.append(field.mo_occ > 0, field.mo_occ > 1), np.tile(field.mo_energy, 2)
    pairs, gaps = both[np.ix_(held, ~held, held, ~held)], energies[held, None] - energies[~held]
    with np.errstate(invalid="ignore"):  # 0/0 where two open shells only swap their spins
        t = np.nan_to_num((pairs - pairs.swapaxes(1, 3)) / np.add.outer(gaps, gaps), 0, 0, 0, 0)
    density = np.diag(1.0 * held)
    density[np.ix_(held, held)] -= np.einsum("iakb,jakb->ij", t, t) / 2
    density[np.ix_(~held, ~held)] += np.einsum("iajc,ibjc->ab", t, t) / 2
    expected = np.einsum("spsq->pq", density.reshape(2, mol.nao, 2, mol.nao))
    np.testing.assert_allclose(ours, expected, atol=1e-9)
    if not spin:  # for open shells, PySCF adds singles
        np.testing.assert_allclose(ours, mp.MP2(field).run().make_rdm1(), atol=1e-9)

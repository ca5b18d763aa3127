import numpy as np
import pytest
from cases import GOLAB_BEO, H2O, beo, campaign, diatomic, scf_point, surface_of
from hypothesis import given, settings
from hypothesis import strategies as st
from pyscf import gto, scf, tdscf

from saddlewalk.analysis import lower_symmetry
from saddlewalk.analysis.evidence import examine
from saddlewalk.analysis.irrep_blocks import without_symmetry
from saddlewalk.analysis.lower_symmetry import NotComputedError, Stability, examine_other_irreps
from saddlewalk.optimizers.machinery.walk import Controls
from saddlewalk.optimizers.trust_region import trust_region
from saddlewalk.surfaces.paths import Path


def solved(mapping, root=1, **options):
    return trust_region(scf_point(surface_of(mapping, **options), root), root - 1, Controls()).point


def lithium_hydride(*space):
    return campaign(diatomic("Li", "H", 3.0939398214), "4-31g", *space)


def hydrogen(irrep, roots=(1,)):
    """Full CI, with π orbitals."""
    active = {"sigma_g": 3, "sigma_u": 3, "pi_u": 1, "pi_g": 1}
    return campaign(diatomic("H", "H", 1.4), "cc-pvdz", {}, active, irrep, roots, "auto")


@pytest.mark.parametrize(
    ("space", "towards"),
    [(({"A1": 1}, {"A1": 2}), "B1"), (({"sigma": 1}, {"sigma": 2}, "Sigma+", [1], "auto"), "Pi")],
)
@pytest.mark.parametrize("dense_limit", [200, 0])
def test_daltons_response_value(space, towards, dense_limit):
    """From Dalton's test rsp_dresqr."""
    block = examine_other_irreps(solved(lithium_hydride(*space), dense_limit=dense_limit))[towards]
    assert block.frequencies[0] == pytest.approx(0.15776546, abs=1e-5)
    assert block.judged()[0] == "stable"


def test_one_determinant_gives_pyscfs_tdhf():
    point = solved(campaign(H2O, "sto-3g", {"A1": 3, "B2": 1}, {"B1": 1}))
    field = scf.RHF(gto.M(atom=H2O, unit="bohr", basis="sto-3g", symmetry=True, verbose=0))
    field.run(conv_tol=1e-12)
    for irrep, block in examine_other_irreps(point).items():
        response = tdscf.TDHF(field).run(wfnsym=irrep, nstates=1, conv_tol=1e-7)
        assert block.frequencies[0] == pytest.approx(response.e[0], abs=1e-6)


@pytest.mark.parametrize("dense_limit", [200, 0])
def test_full_ci_gives_gaps_and_lower_states_are_no_instability(dense_limit):
    point = solved(hydrogen("Sigma_g+", [2]), 2, dense_limit=dense_limit)
    blocks = examine_other_irreps(point)
    assert set(blocks) == {"Sigma_u+", "Sigma_u-", "Pi_g", "Pi_u", "Delta_g", "Delta_u"}
    for irrep, block in blocks.items():
        gaps = scf_point(surface_of(hydrogen(irrep))).frame.ci_roots(3).values - point.energy
        assert block.frequencies[: len(gaps)] == pytest.approx(gaps, abs=1e-6)
        assert block.index_real == block.index_imag == len(block.lower_states) == (gaps < 0).sum()
        assert block.judged()[0] == ("lower state" if irrep == "Sigma_u+" else "stable")


@pytest.mark.parametrize("restrictions", [{}, {"configurations": GOLAB_BEO}])
def test_the_blocks_add_up_to_the_surface_without_symmetry(restrictions):
    mapping = beo([2], **restrictions)
    mapping["molecule"]["basis"] = "sto-3g"
    point = solved(mapping, 2, dense_limit=1000)
    free = without_symmetry(point)[0]
    assert free.energy == pytest.approx(point.energy, abs=1e-10)
    own, whole = examine(point), examine(free)
    parts = [*own.excitation_energies, *own.unstable_frequencies]
    for irrep, block in examine_other_irreps(point).items():
        parts += list(block.frequencies) * (1 if irrep.startswith("Sigma") else 2)
    together = [*whole.excitation_energies, *whole.unstable_frequencies]
    assert np.sort(np.real(parts)) == pytest.approx(np.sort(np.real(together)), abs=1e-5)


def test_symmetry_breaking_agrees_with_pyscfs_stability_analysis():
    """Stretched N2 in one determinant: the textbook instability of the restricted SCF."""
    geometry, core = diatomic("N", "N", 3.4), {"Ag": 3, "B1u": 2, "B2u": 1}
    blocks = examine_other_irreps(
        solved(campaign(geometry, "sto-3g", core, {"B3u": 1}, "Ag", [1], "D2h"))
    )
    field = scf.RHF(gto.M(atom=geometry, unit="bohr", basis="sto-3g", symmetry="D2h", verbose=0))
    field.irrep_nelec = {"Ag": 6, "B1u": 4, "B2u": 2, "B3u": 2}
    a, b = (m.reshape(21, 21) for m in tdscf.rhf.get_ab(field.run(conv_tol=1e-12)))
    # PySCF's B has the opposite sign.
    assert (
        sum(block.index_real for block in blocks.values())
        == (np.linalg.eigvalsh(a + b) < 0).sum()
        > 0
    )
    assert (
        sum(block.index_imag for block in blocks.values()) == (np.linalg.eigvalsh(a - b) < 0).sum()
    )
    imaginary = (np.linalg.eigvals((a - b) @ (a + b)).real < 0).sum()
    assert sum(block.instabilities for block in blocks.values()) == imaginary > 0
    assert any(
        b.judged()[0] == "unstable" and "imaginary" in b.judged()[1] for b in blocks.values()
    )


@pytest.mark.parametrize(
    ("block", "status", "words"),
    [
        (Stability(1, 1, 0, np.array([0.1 - 0.01j, 0.1 + 0.01j]), True), "unstable", "resonate"),
        (Stability(2, 1, 0, np.array([-0.1 + 0j]), True), "unstable", "more than lower states"),
        (Stability(0, 1, 1, np.array([0.1 + 0j]), True), "unstable", "Only a complex"),
        (Stability(1, 0, 1, np.array([0.1 + 0j]), True), "unstable", "loses its symmetry"),
        (Stability(0, 0, 2, np.array([0.1 + 0j]), True), "stable", "nothing below"),
        (Stability(0, 0, 0, np.zeros(0, complex), False), "not computed", "did not converge"),
    ],
)
def test_statuses(block, status, words):
    assert block.judged()[0] == status
    assert words in block.judged()[1]


@settings(derandomize=True, database=None)
@given(*[st.integers(0, 3)] * 3, st.lists(st.sampled_from([0.2, -0.1, 0.1j, 0.2 + 0.1j])))
def test_no_status_contradicts_its_counts(real, imaginary, zero_modes, frequencies):
    block = Stability(real, imaginary, zero_modes, np.array(frequencies, dtype=complex), True)
    lower, status = frequencies.count(-0.1), block.judged()[0]
    if status != "unstable":
        assert max(real, imaginary) <= lower
        assert (block.instabilities, block.breaking, status == "stable") == (0, 0, lower == 0)


def test_what_is_not_computed_says_why(monkeypatch):
    with pytest.raises(NotComputedError, match="symmetry: D2h"):
        examine_other_irreps(solved(hydrogen("Pi_u")))
    unconverged = scf_point(surface_of(lithium_hydride({"A1": 1}, {"A1": 2})))
    with pytest.raises(NotComputedError, match="gradient norm"):
        examine_other_irreps(unconverged)
    monkeypatch.setattr(lower_symmetry, "MOST_DETERMINANTS", 3)
    with pytest.raises(NotComputedError, match="the limit is 3"):
        examine_other_irreps(unconverged)


@pytest.mark.parametrize("path", [Path.INTEGRALS, Path.BUILDS])
@pytest.mark.parametrize(
    "space", [({"A1": 1}, {"A1": 2}), ({"sigma": 1}, {"sigma": 2}, "Sigma+", [1], "auto")]
)
def test_every_path_gives_the_same_response(space, path):
    mapping = lithium_hydride(*space)
    mapping["molecule"] |= {"basis": "cc-pvdz", "density_fitting": True}
    dense = examine_other_irreps(solved(mapping))
    for irrep, block in examine_other_irreps(solved(mapping, dense_limit=0, path=path)).items():
        assert block.settled
        assert block[:3] == dense[irrep][:3]
        expected = dense[irrep].frequencies[: lower_symmetry.EXCITATIONS]
        assert block.frequencies == pytest.approx(expected, abs=1e-6)


def test_products_give_what_full_matrices_do():
    dense, free = (examine_other_irreps(solved(beo([2]), 2, dense_limit=n)) for n in (1000, 30))
    for irrep, block in free.items():
        assert block[:3] == dense[irrep][:3]
        count = min(len(dense[irrep].frequencies), lower_symmetry.EXCITATIONS)
        assert block.frequencies[:count] == pytest.approx(
            dense[irrep].frequencies[:count], abs=1e-5
        )

import codecs
import json
import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.campaign.reading import parse_campaign, read_campaign
from saddlewalk.campaign.scan import scan_points
from saddlewalk.campaign.schema import Campaign
from saddlewalk.errors import InputError
from saddlewalk.inputs.text import LIMIT_VARIABLE

CLEAN = """\
title: NO
molecule:
  geometry: |
    N 0 0 0
    O 0 0 {R}
  unit: angstrom  # Å
  basis: cc-pvdz
  cartesian: false
  symmetry: Coov
scan:
  R: {start: 1.0, stop: 1.2, step: 0.1}
space:
  core: {sigma: 4}
  active: {sigma: 1, pi: 2}
  configurations:
    - 5sigma^2 1pi^4 2pi
states:
  - {irrep: Sigma+, multiplicity: 2, roots: [1, 2]}
optimizers: [newton, {name: newton, label: cautious, radius: 0.001}]
convergence: {gradient_norm: 0.00000001}
"""


@pytest.fixture
def read(tmp_path):
    def read_saved(content):
        path = tmp_path / "campaign.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_campaign(path)

    return read_saved


def test_values_are_what_a_chemist_meant(read):
    campaign = read(CLEAN)
    assert campaign.title == "NO"
    assert campaign.space.active == {"sigma": 1, "pi": 2}
    assert campaign.convergence.gradient_norm == 1e-8
    assert [(choice.label, choice.options) for choice in campaign.optimizers] == [
        ("newton", {}),
        ("cautious", {"radius": 0.001}),
    ]
    assert [point.values["R"] for point in scan_points(campaign)] == [1.0, 1.1, 1.2]


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-32"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(" ", "\u00a0"),
        CLEAN.replace("  ", "\t"),
        f"---\n{CLEAN}...\n",
        f"```yaml\n{CLEAN}```\n",
    ],
    ids=range(13),
)
def test_however_it_was_saved(read, content):
    assert read(content) == read(CLEAN)


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("angstrom", "Å"),
        ("angstrom", "Ångströms"),
        ("cc-pvdz", "CC-pVDZ"),
        ("false", "NO"),
        ("Coov", "C∞v"),
        ("0.00000001", "1e-8"),
        ("0.00000001", "1.0D-8"),
        ("0.001", "1d-3"),
        ("{sigma: 4}", "{σ: 4}"),
        ("Sigma+", "Σ⁺"),
        ("multiplicity: 2", "multiplicity: Doublet"),
        ("[1, 2]", "[2,1]"),
        ("5sigma^2 1pi^4 2pi", "5σ²1π⁴2π¹"),
        ("[newton", "[Newton"),
        ("{start: 1.0, stop: 1.2,", "{<<: {start: 1.0, stop: 5}, stop: 1.2,"),
        ("scan:", "limits:\nscan:"),
    ],
)
def test_however_it_was_typed(read, clean, typed):
    assert read(CLEAN.replace(clean, typed)) == read(CLEAN)


@pytest.mark.parametrize(
    ("clean", "typed", "place", "hint"),
    [
        ("basis:", "bassis:", "molecule.bassis", "Did you mean 'basis'.*line 7"),
        ("molecule:", "molecul:", "molecul", "Did you mean 'molecule'"),
        ("irrep:", "irep:", "states[0].irep", "Did you mean 'irrep'"),
        ("step:", "stepp:", "scan.R.stepp", "Did you mean 'step'"),
        ("title: NO", "figures: {styl: x}", "figures.styl", "Did you mean 'style'"),
        ("title: NO", "charge: 1", "charge", "under 'molecule'"),
        ("  basis: cc-pvdz\n", "", "molecule.basis", "missing"),
        ("cartesian: false", "basis: sto-3g", "molecule.basis", "duplicate key.*line 7.*line 8"),
        ("cartesian: false", "spin: 1", "molecule.spin", "multiplicity"),
        ("cartesian: false", "charge: 0.5", "molecule.charge", "whole number"),
        ("cartesian: false", "charge: true", "molecule.charge", "number is needed"),
        ("cc-pvdz", "{N: 6-31g(d,p)}", "molecule.basis", "quotes"),
        ("cc-pvdz", "!!python/name:os.getcwd", "molecule.basis", "tags"),
        ("angstrom", "", "molecule.unit", "Give it a value"),
        ("Coov", "", "molecule.symmetry", "Give it a value"),
        ("  unit:", "\tunit:", "line 6", "Use spaces"),
        ("radius: 0.001", "weights: [0,01, 1]", "optimizers[1].weights", "decimal comma"),
        ("title: NO", "figures: {size: big}", "figures.size", "'single'"),
        ("angstrom", "nm", "molecule.unit", "angstrom or bohr"),
        ("Coov", "C3v", "molecule.symmetry", "subgroups"),
        ("step: 0.1", "step: 0,1", "scan.R.step", "decimal comma"),
        ("{start: 1.0, stop: 1.2, step: 0.1}", "[1,1, 1,2]", "scan.R", "decimal comma"),
        ("{start: 1.0, stop: 1.2, step: 0.1}", "1,5", "scan.R[0]", "decimal comma"),
        ("{start: 1.0, stop: 1.2, step: 0.1}", "[1.1, 1.10]", "scan.R", "twice"),
        ("step: 0.1", "step: 0", "scan.R", "zero"),
        ("step: 0.1", "step: 1e-9", "scan", "200000001 points.*scan_points"),
        ("step: 0.1", "step: .nan", "scan.R.step", "not a number"),
        ("  R:", "  root:", "scan", "column"),
        ("{R}", "{r}", "molecule.geometry", "Did you mean 'R'"),
        ("{R}", "1.2", "scan.R", "never used"),
        ("{R}", "1,2", "molecule.geometry", "decimal comma"),
        ("{sigma: 4}", "{sigma: 4, σ: 1}", "space.core", "twice"),
        ("{sigma: 4}", "{sigma:4}", "space.core", "space after each colon"),
        ("{sigma: 4}", "{sigma: -1}", "space.core", "count"),
        ("core: {sigma: 4}", "electrons: 6", "space", "mixed"),
        ("core: {sigma: 4}", "ras: {ras1: 1}", "space.ras", "max_holes"),
        ("5sigma^2", "sigma^2", "space.configurations[0]", "its number"),
        ("[1, 2]", "[0, 1]", "states[0].roots", "count from 1"),
        ("[1, 2]", "1-3", "states[0].roots", r"\[1, 2, 3\]"),
        ("multiplicity: 2", "multiplicity: 0", "states[0].multiplicity", "equal to 1"),
        ("multiplicity: 2", "multiplicity: tripplet", "states[0].multiplicity", "'triplet'"),
        ("states:", "states:\n  - {irrep: Σ+, multiplicity: 2}", "states", "twice"),
        (" label: cautious,", "", "optimizers", "label"),
        ("title: NO", "hydrogenic: {nuclear_charge: 2}", "campaign", "exactly one"),
        ("title: NO", "title: a: b", "line 1", "quotes"),
        ("title: NO", "title: \x07", "line 1", "control character"),
        ("scan:", "---\nscan:", "campaign", "second document"),
        (CLEAN, "", "campaign", "sections"),
    ],
)
def test_a_refusal_names_the_key_and_the_fix(read, clean, typed, place, hint):
    with pytest.raises(InputError, match=hint) as refusal:
        read(CLEAN.replace(clean, typed))
    assert refusal.value.place == place


def test_a_code_page_is_refused_where_it_matters(read):
    with pytest.raises(InputError, match=r"molecule\.unit.*UTF-8"):
        read(CLEAN.replace("angstrom", "Å").encode("cp1252"))


def test_limits_on_reading(read, monkeypatch):
    laughs = "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(30))
    large = CLEAN + f"# {'x' * 1_100_000}"
    for content in ("a0: &a0 [x]\n" + laughs, "a: " + "[" * 5000, large):
        with pytest.raises(InputError, match=LIMIT_VARIABLE):
            read(content)
    with pytest.raises(InputError, match="define"):
        read("a: &a [*a]")
    monkeypatch.setenv(LIMIT_VARIABLE, "2")
    assert read(large).title == "NO"


def test_files_that_are_not_campaigns(read, tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_campaign(tmp_path / "absent.yaml")
    with pytest.raises(InputError, match="not a file"):
        read_campaign(tmp_path)
    with pytest.raises(InputError, match="not plain text"):
        read(b"PK\x03\x04\x14\x00\x06\x00")


def test_paths_start_at_the_campaign_file(tmp_path):
    folder = tmp_path / "mes données"
    (folder / "in put").mkdir(parents=True)
    (folder / "in put/Été.xyz").write_text("1\n\nHe 0 0 0\n")
    (folder / "MyBasis").write_text("")
    (folder / "a.yaml").write_text(
        "molecule:\n  geometry: in put\\Été.xyz\n  basis: {he: MyBasis, Default: STO-3G}\n"
        "space: {active: {}}\nstates: [{}]\n",
        encoding="utf-8",
    )
    campaign = read_campaign(folder / "a.yaml")
    assert campaign.molecule.basis == {"He": str(folder / "MyBasis"), "default": "sto-3g"}
    assert scan_points(campaign)[0].atoms.symbols == ("He",)
    assert Campaign.model_validate(campaign.model_dump(mode="json")) == campaign


def test_a_bare_placeholder_is_text(read):
    campaign = read(
        "hydrogenic:\n  nuclear_charge: {Z}\nscan: {Z: [3, 2]}\n"
        "space: {electrons: 2, orbitals: 2}\nstates: {roots: 2}\n"
    )
    assert campaign.hydrogenic.nuclear_charge == "{Z}"
    assert campaign.states[0].roots == (2,)


def test_round_trip_through_json(read):
    campaign = read(CLEAN.replace("space:", "space:\n  ras: {ras3: {pi: 1}, max_electrons: 2}"))
    assert Campaign.model_validate(json.loads(campaign.model_dump_json())) == campaign


def test_every_key_is_described():
    schema = Campaign.model_json_schema()
    for section in (schema, *schema["$defs"].values()):
        assert all(field["description"] for field in section["properties"].values())


def test_reading_imports_no_numerical_library():
    code = "import sys, saddlewalk.campaign.reading; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pyscf", "scipy", "pandas"} & set(modules)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    st.integers(0, len(CLEAN)),
    st.integers(0, 8),
    st.text("{}[]:,-&*!|'\"\n\t 019eR.^²", max_size=5),
)
def test_a_slip_of_the_hand_never_crashes(tmp_path_factory, position, deleted, inserted):
    path = tmp_path_factory.getbasetemp() / "slip.yaml"
    path.write_bytes((CLEAN[:position] + inserted + CLEAN[position + deleted :]).encode())
    try:
        campaign = read_campaign(path)
    except InputError:
        return
    assert parse_campaign(campaign.model_dump(mode="json"), path.parent) == campaign


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_a_title_from_windows_is_read_with_a_note(read, encoding, caplog):
    title = "Jørgensen’s 1.6 Å – “short”"
    text = re.sub(r"(?m)^title:.*\n", "", CLEAN)
    assert read(f"title: {title}\n{text}".encode(encoding)).title == title
    notes = [note for note in caplog.messages if "title (line 1)" in note and title in note]
    assert len(notes) == len(caplog.messages) == (encoding == "cp1252")


@pytest.mark.parametrize("name", ["1.10", "007", "1e3", "1d0", "+2", ".5", "true"])
def test_a_name_stays_as_it_is_typed_wherever_it_stands(name, tmp_path):
    (tmp_path / "a.yaml").write_text(
        "molecule: {geometry: He 0 0 0, basis: 6-31g}\nspace: {active: [1, 2]}\n"
        f"states:\n  - name: {name}\n    excite: 1 -> 2\n"
        f"crossings: [[{name}, {{roots: [02]}}], [{{name: {name}}}, {{root: 01}}]]\n"
        f"expected: [{{quantity: {name}, value: 1, where: {{state: {name}, ci_root: 02}}}}]\n"
    )
    campaign = read_campaign(tmp_path / "a.yaml")
    (expected,), ((first, root), (second, _)) = campaign.expected, campaign.crossings
    assert {campaign.states[0].name, first.name, second.name, expected.quantity} == {name}
    assert (expected.where, root.root) == ({"state": name, "ci_root": 2}, 2)

"""The property that docs/architecture.md adds: one file and one line, and it is everywhere."""

import re
import runpy
from collections import defaultdict

import pytest
from cases import run_tables
from pyscf import gto, scf

from saddlewalk.bundle import ROOT
from saddlewalk.properties import registry
from saddlewalk.reporting.catalogue import TABLES
from saddlewalk.reporting.report import write_report

HELIUM = {
    "molecule": {"geometry": "He 0 0 0", "basis": "6-31g"},
    "space": {"active": {"Ag": 1}},
    "states": {"irrep": "Ag"},
}


def test_the_documented_property(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    (source,) = (b for b in re.findall(r"```python\n(.*?)```", page, re.DOTALL) if "PROPERTY" in b)
    (tmp_path / "kinetic.py").write_text(source, "utf-8")
    added = runpy.run_path(str(tmp_path / "kinetic.py"))["PROPERTY"]
    # What its line in the registry would do when the package is imported.
    monkeypatch.setattr(registry, "PROPERTIES", (*registry.PROPERTIES[:1], added))
    monkeypatch.setitem(TABLES, "kinetic", *added.tables)

    (value,) = run_tables(HELIUM, tmp_path)["kinetic"]["kinetic_hartree"]
    field = scf.RHF(gto.M(atom="He", basis="6-31g", verbose=0)).run(conv_tol=1e-12)
    assert value == pytest.approx(
        (field.make_rdm1() * field.mol.intor("int1e_kin")).sum(), abs=1e-6
    )
    for path in (
        tmp_path / "tables/kinetic.md",
        tmp_path / "tables/kinetic.tex",
        write_report(tmp_path),
    ):
        assert f"{value:.6f}" in path.read_text("utf-8")


def test_a_column_has_the_same_kind_in_every_table():
    kinds = defaultdict(set)
    for column in (column for table in TABLES.values() for column in table.columns):
        kinds[column.name].add(column.kind)
    assert [name for name, found in kinds.items() if len(found) > 1] == []

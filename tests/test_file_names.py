"""No two results share a file, even on a file system that ignores case."""

import itertools
from pathlib import Path
from types import SimpleNamespace

from cases import run_tables
from hypothesis import given, settings
from hypothesis import strategies as st

from saddlewalk.campaign.reading import parse_campaign
from saddlewalk.geometry.journeys import file_stem
from saddlewalk.planning.planner import plan_campaign
from saddlewalk.reporting import orbital_files
from saddlewalk.reporting.report import HOLE_AND_PARTICLE, orbital_picture
from saddlewalk.reporting.terms import Term

LONG = 'lone pair to "antibonding" sigma*, and a few more words '
NAMES = st.lists(
    st.tuples(st.sampled_from(["", LONG]), st.text("aA_ -/σπ", min_size=1, max_size=3)).map("".join)
    | st.sampled_from(["a", "a-path", "a_change", "1", "root1"]),
    min_size=1, max_size=3, unique=True,
)  # fmt: skip
VARIABLES = st.sampled_from([["R"], ["OH_bond_length" * 9, "HOH_bond_angle" * 9], ["α", "β"]])
VALUES = st.lists(
    st.floats(-3, 3).map(lambda x: x + 0.0) | st.sampled_from([1.0, 1 + 1e-12]),
    min_size=2, max_size=3, unique=True,
)  # fmt: skip


def assert_distinct(paths):
    assert len({str(path).lower() for path in paths}) == len(paths)
    assert max(len(Path(path).name.encode()) for path in paths) < 230


@settings(derandomize=True, max_examples=60, deadline=None)
@given(NAMES, VARIABLES, VALUES)
def test_orbitals_pictures_and_geometries(names, variables, values):
    results = SimpleNamespace(folder=Path(), names=names, scan=variables)
    goals = [(1, ""), (11, ""), *((0, name) for name in names)]
    terms = [Term(m, irrep, *g) for m in (1, 11) for irrep in ("A'", 'A"', "A1") for g in goals]
    paths = [orbital_picture(results, t, end) for t in terms for end in ("", HOLE_AND_PARTICLE)]
    for term, point in itertools.product(terms, itertools.product(values, repeat=len(variables))):
        place = dict(zip(variables, point, strict=True))
        paths.append(orbital_files.molden_file(results, term._asdict() | place))
        words = f"{term.multiplicity}{term.irrep}", term.goal.label(names)
        stem = file_stem(SimpleNamespace(values=place), *words)
        paths += [stem + end for end in (".xyz", "-path.xyz", "-down1.xyz", "-modes.molden")]
    assert_distinct(paths)


def hydrogen(names, variable, values):
    return {
        "molecule": {"geometry": f"H 0 0 0; H 0 0 {{4 + {variable}}}", "basis": "sto-3g"},
        "scan": {variable: values},
        "space": {"active": [1, 2]},
        "states": [{"name": name, "excite": "1 -> 2"} for name in names],
        "points_per_job": 1,
    }


@settings(derandomize=True, max_examples=8, deadline=None)
@given(NAMES.filter(lambda names: all(n == n.strip() for n in names)), VARIABLES, VALUES)
def test_checkpoints_and_logs(names, variables, values):
    plan = plan_campaign(parse_campaign(hydrogen(names, variables[0], values), ".")).plan
    assert_distinct([path for job in plan.jobs for path in (job.output, job.log)])
    # Points that differ by less than rounding are one geometry, and may share their checkpoints.
    assert_distinct(list({str(p.geometry): p.folder for p in plan.points}.values()))


def test_long_names_give_a_molden_file_for_each_point(tmp_path):
    run_tables(hydrogen([LONG.strip()], "OH_bond_length" * 4, [-3.3, -3.2, -3.1]), tmp_path)
    orbital_files.export_orbitals(tmp_path)
    assert len(list(tmp_path.glob("orbitals/*-named*.molden"))) == 3

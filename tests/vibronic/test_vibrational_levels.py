"""Levels, bands and lifetimes from made-up curves, against exact and published values."""

import re

import numpy as np
import pandas as pd
import pytest
from cases import run_tables
from scipy import constants as si
from scipy.linalg import eigvalsh_tridiagonal
from scipy.special import eval_genlaguerre, gammaln

from saddlewalk.analysis.branches import Grid
from saddlewalk.properties.constants import PROPERTY
from saddlewalk.properties.declaration import Scan
from saddlewalk.vibronic.tables import vibronic_tables

BOHR, WAVENUMBER = 0.52917721092, 219474.6313632
MASS = 1822.888486 * 12 * 1.007825 / 13.007825
# A = ω³ μ²/(3 π ε₀ ħ c³) per second, for a hartree and an atomic unit of dipole.
RATE = (2 * np.pi * si.c * 100 * WAVENUMBER) ** 3 * (si.e * BOHR * 1e-10) ** 2
RATE /= 3 * np.pi * si.epsilon_0 * si.hbar * si.c**3
WIDE = np.r_[1.0:6:0.1, 6:16.1:0.5]


def tables_of(r, curves, dipoles=(), group="Coov", isotopes=(), change=lambda states: states):
    """CH. A curve's key is its irrep, or (multiplicity, irrep, root)."""
    keys = {key: (1, key, 1) if isinstance(key, str) else key for key in curves}
    states = pd.DataFrame([
        dict(zip(("multiplicity", "irrep", "root"), keys[key], strict=True))
        | {"point": k, "state": "", "r": x, "energy_hartree": curve(x)}
        | {"identity": "confirmed", "branch": 1, "level_size": 1}
        for k, x in enumerate(r)
        for key, curve in curves.items()
    ])  # fmt: skip
    tables = {"states": change(states)}
    if dipoles:
        tables["transitions"] = pd.DataFrame([
            {"point": k, "multiplicity": 1, "irrep_a": a, "irrep_b": b, "continuous": k > 0}
            | {"root_a": 1, "root_b": 1, "state_a": "", "state_b": ""}
            | {"dipole_x_au": dipole(x), "dipole_y_au": 0.0, "dipole_z_au": 0.0}
            for k, x in enumerate(r)
            for (a, b), dipole in dipoles.items()
        ])  # fmt: skip
    places = [[[0, 0, 0], [0, 0, x]] for x in r]
    scan = Scan(Grid([{"r": x} for x in r]), ["C", "H"], places, True, isotopes)
    PROPERTY.of_scan(scan, tables)
    return vibronic_tables(scan, group, tables)


class Morse:
    def __init__(self, depth=0.13, exponent=1.05, centre=2.1, floor=0.0, mass=MASS):
        self.depth, self.exponent, self.centre, self.floor = depth, exponent, centre, floor
        self.size = np.sqrt(2 * mass * depth) / exponent

    def __call__(self, r):
        return self.floor + self.depth * np.expm1(self.exponent * (self.centre - r)) ** 2

    def level(self, v):
        return WAVENUMBER * self.depth * (1 - (1 - (v + 0.5) / self.size) ** 2)

    def wave(self, v, r):
        z = 2 * self.size * np.exp(self.exponent * (self.centre - r))
        s = 2 * self.size - 2 * v - 1
        norm = np.log(self.exponent * s) + gammaln(v + 1) - gammaln(v + s + 1)
        return np.exp((norm + s * np.log(z) - z) / 2) * eval_genlaguerre(v, s, z)


def duo(r):
    """The extended Morse curve of ¹²C¹H among the examples of the program Duo."""
    r, centre = r * BOHR, 1.11210045704045
    terms = [1.95817252295855, -0.0277179906058029, 0.0499299111352208]
    terms += [0.288940414123453, -0.782927048355493, 0.713598943885866] * bool(r > centre)
    exponent = np.polyval(terms[::-1], (r**5 - centre**5) / (r**5 + centre**5))
    return 29374 * np.expm1(exponent * (centre - r)) ** 2 / WAVENUMBER


DUO = {1: 2731.949, 2: 5337.966, 3: 7818.961, 4: 10176.799, 5: 12411.086, 11: 22965.684}


@pytest.mark.parametrize(
    ("start", "step", "highest", "tolerance"),
    [(1.0, 0.01, 11, 0.01), (1.0, 0.1, 4, 1), (1.03, 0.1, 4, 1), (1.07, 0.1, 4, 1)],
)
def test_duos_levels(start, step, highest, tolerance):
    g = tables_of(np.arange(start, 7, step), {"Pi": duo})["vibrational_levels"]["g_per_cm"]
    wanted = {v: value for v, value in DUO.items() if v <= highest}
    assert {v: g[v] - g[0] for v in wanted} == pytest.approx(wanted, abs=tolerance)


def test_morses_levels_and_constants():
    morse = Morse()
    tables = tables_of(WIDE, {"Sigma+": morse})
    levels, (constants,) = tables["vibrational_levels"], tables["constants"].to_dict("records")
    assert len(levels) == int(morse.size + 0.5) - 1  # the last reaches beyond the scan
    assert "v = 19" in constants["levels_note"]
    assert list(levels["g_per_cm"]) == pytest.approx(list(morse.level(levels["v"])), abs=0.01)
    r = np.linspace(0.8, 8, 3000)
    exact = [np.trapezoid(morse.wave(v, r) ** 2 / r**2, r) / (2 * MASS) for v in range(5)]
    assert list(levels["b_per_cm"][:5] / WAVENUMBER) == pytest.approx(exact, rel=1e-6)
    b, frequency = 1 / (2 * MASS * 2.1**2), 2 * morse.depth / morse.size
    pekeris = 6 * (np.sqrt(frequency / (2 * morse.size) * b**3) - b**2) / frequency
    wanted = {"d_e": 0.13, "d_0": 0.13 - morse.level(0) / WAVENUMBER, "b_e": b, "alpha_e": pekeris}
    for name, value in wanted.items():
        error = constants[f"{name}_error_per_cm"]
        assert abs(constants[f"{name}_per_cm"] - WAVENUMBER * value) < error < 200 * value


@pytest.mark.parametrize("seed", range(12))
def test_the_error_covers_the_truth_on_any_grid(seed):
    rng = np.random.default_rng(seed)
    morse = Morse(rng.uniform(0.03, 0.3), rng.uniform(0.6, 1.5), rng.uniform(2, 3.5))
    steps = rng.uniform(0.08, 0.3) * rng.uniform(1, 1.06) ** np.arange(rng.integers(28, 36))
    r = morse.centre - rng.uniform(1.2, 1.5) + np.cumsum([0, *steps])
    levels = tables_of(r, {"Sigma+": morse})["vibrational_levels"]
    assert (abs(levels["g_per_cm"] - morse.level(levels["v"])) < levels["g_error_per_cm"]).all()


@pytest.mark.parametrize(("first", "last"), [(1.8, 2.6), (1.4, 3.0), (1.0, 3.6), (1.35, 9)])
def test_extending_the_scan_as_told_gives_another_level(first, last):
    def count_and_note():
        r = np.linspace(first, last, int((last - first) / 0.08))
        tables = tables_of(r, {"Sigma+": Morse()})
        return len(tables.get("vibrational_levels", ())), tables["constants"]["levels_note"][0]

    count, note = count_and_note()
    assert f"For v = {count}, extend" in note
    told = dict(re.findall(r"(\w+) to about \S+ Å \((\S+) bohr\)", note))
    inner, outer = float(told.get("inwards", first)), float(told.get("outwards", last))
    assert max(first - inner, outer - last) < 0.5
    first, last = inner, outer
    assert count_and_note()[0] > count


@pytest.mark.parametrize(
    ("column", "value"), [("branch", 2), ("identity", "doubtful"), ("energy_hartree", np.nan)]
)
def test_no_level_reaches_across_a_jump_or_a_doubt(column, value):
    def spoil(states):
        states.loc[states["r"].between(3.65, 4), column] = value
        return states.assign(energy_hartree=states["energy_hartree"] + 0.01 * (states["r"] > 3.65))

    tables, morse = tables_of(WIDE, {"Sigma+": Morse()}, change=spoil), Morse()
    levels = tables["vibrational_levels"]
    assert list(levels["g_per_cm"]) == pytest.approx(list(morse.level(levels["v"])), abs=0.2)
    assert 2 < len(levels) < 6
    assert "jump or a doubt beyond 1.91 Å" in tables["constants"]["levels_note"][0]
    assert tables["constants"].reindex(columns=["d_e_per_cm"]).isna().all(axis=None)


def test_an_ion_pair_has_not_reached_its_limit():
    r = np.r_[2:8:0.2, 8:31.0]
    constants = tables_of(r, {"Sigma+": lambda x: 30 * np.exp(-1.8 * x) - 1 / x})["constants"]
    assert constants.reindex(columns=["d_e_per_cm"]).isna().all(axis=None)


def test_levels_behind_a_barrier_are_told_apart():
    def curve(r):
        return Morse()(r) - 0.11 / (1 + np.exp(4 * (6.5 - r)))

    tables = tables_of(WIDE, {"Sigma+": curve})
    levels = tables["vibrational_levels"]
    limit = curve(WIDE[WIDE > 6]).min()
    assert list(levels["note"].str.contains("tunnel")) == list(levels["energy_hartree"] > limit)
    assert "barrier" in tables["constants"]["levels_note"][0]


def test_a_low_barrier_costs_no_bound_level():
    def curve(r):
        return Morse(0.03)(r) + 0.002 * np.exp(-(((r - 5.5) / 1.2) ** 2))

    r, step = np.linspace(1, 16, 6000, retstep=True)
    kinetic = 1 / (2 * MASS * step**2)
    exact = eigvalsh_tridiagonal(
        2 * kinetic + curve(r), np.full(len(r) - 1, -kinetic), "v", (0, 0.03 - 1e-4)
    )
    levels = tables_of(np.r_[1:9:0.1, 9:16.1], {"Sigma+": curve})["vibrational_levels"]
    assert list(levels["energy_hartree"][: len(exact)]) == pytest.approx(list(exact), abs=2e-6)


@pytest.mark.slow
def test_a_point_very_far_out_spoils_no_level():
    levels = tables_of(np.r_[WIDE, 30, 1000], {"Sigma+": Morse()})["vibrational_levels"]
    assert list(levels["g_per_cm"][:18]) == pytest.approx(Morse().level(np.arange(18)), abs=0.01)


def test_isotopes_change_the_mass():
    morse = Morse(mass=1822.888486 / (1 / 13.003355 + 1 / 2.014102))
    tables = tables_of(WIDE, {"Sigma+": morse}, isotopes=("2H", "13C"))
    assert tables["vibrational_levels"]["g_per_cm"][3] == pytest.approx(morse.level(3), abs=0.01)
    frequency = WAVENUMBER * 2 * morse.depth / morse.size
    assert tables["constants"]["omega_e_per_cm"][0] == pytest.approx(frequency, rel=1e-5)


def test_morses_bands():
    lower, upper = Morse(), Morse(0.08, 1.0, 2.35, floor=0.15)
    dipoles = {("Sigma+", "Pi"): lambda r: 0.9 - 0.3 * r}
    bands = tables_of(WIDE, {"Sigma+": lower, "Pi": upper}, dipoles)["bands"]
    r = np.linspace(0.8, 9, 4000)
    bands = bands.query("v_a < 4 and v_b < 6")
    assert len(bands) == 24
    for band in bands.itertuples():
        product = upper.wave(band.v_a, r) * lower.wave(band.v_b, r)
        gap = 0.15 + (upper.level(band.v_a) - lower.level(band.v_b)) / WAVENUMBER
        rate = RATE * gap**3 * np.trapezoid(product * (0.9 - 0.3 * r), r) ** 2
        assert band.wavenumber_per_cm == pytest.approx(WAVENUMBER * gap, abs=0.01)
        assert band.franck_condon == pytest.approx(np.trapezoid(product, r) ** 2, abs=1e-6)
        assert band.einstein_a_per_s == pytest.approx(rate, rel=1e-4)


def lowest_excited(lower, upper, lower_curve=None, **options):
    """Two parallel curves, with a constant dipole."""
    curves = {lower: lower_curve or Morse(), upper: Morse(floor=0.2)} | options.pop("more", {})
    tables = tables_of(WIDE, curves, {(lower, upper): lambda r: 0.5}, **options)
    return tables["vibrational_levels"].query("irrep == @upper and v == 0").iloc[0]


@pytest.mark.parametrize(
    ("lower", "upper", "factor"),
    [("Sigma+", "Pi", 1), ("Pi", "Sigma-", 2), ("Pi", "Delta", 2), ("Delta", "Pi", 2)],
)
def test_degeneracy_factors(lower, upper, factor):
    level = lowest_excited(lower, upper)
    assert level["lifetime_ns"] == pytest.approx(1e9 / (RATE * 0.2**3 * 0.25 * factor))
    assert level["note"] == ""


def only_one_component(states):
    return states.assign(level_size=1 + (states["irrep"] == "B1"))


@pytest.mark.parametrize(
    ("options", "words", "is_given"),
    [
        ({"lower_curve": lambda r: np.exp(-1.5 * r)}, "continuum", False),
        ({"more": {(3, "B2", 1): Morse(floor=0.1)}}, "Spin-forbidden decay to 3B2 root 1", True),
        ({"more": {"B2": Morse(floor=0.1)}}, "dipole to 1B2 root 1", False),
        ({"more": {(1, "B2", 2): Morse(floor=0.3)}}, "1B2 root 1 is not asked for", False),
        ({"change": only_one_component}, "other component of 1B1", False),
    ],
)
def test_a_lifetime_says_what_it_leaves_out(options, words, is_given):
    level = lowest_excited("B1", "A1", group="C2v", **options)
    assert words in level["note"]
    assert np.isfinite(level["lifetime_ns"]) == is_given


@pytest.mark.slow
def test_a_lower_state_that_only_the_response_has_seen_is_named(tmp_path):
    """H₂'s second ¹Σg⁺ state decays to B ¹Σu⁺, which is left out."""
    mapping = {
        "molecule": {"geometry": "H 0 0 0; H 0 0 {R}", "basis": "6-31g", "unit": "bohr"},
        "scan": {"R": [0.6, 0.9, 1.2, 1.6, 2.0, 2.5, 3.0, 3.6, 4.3, 5, 6, 7]},
        "space": {"active": {"sigma_g": 1, "sigma_u": 1}},
        "states": [{"irrep": "Sigma_g+", "roots": [1, 2]}],
    }
    levels = run_tables(mapping, tmp_path)["vibrational_levels"].query("v == 0")
    assert list(levels["note"].str.contains("lower Sigma_u")) == [False, True]


def test_a_slow_decay_gives_no_lifetime_where_infrared_emission_competes():
    curves = {"Sigma+": Morse(), "Pi": Morse(floor=0.2)}
    levels = tables_of(WIDE, curves, {("Sigma+", "Pi"): lambda r: 1e-3})["vibrational_levels"]
    first, second = levels.query("irrep == 'Pi' and v < 2").to_dict("records")
    assert first["lifetime_ns"] == pytest.approx(1e9 / (RATE * 0.2**3 * 1e-6))
    assert np.isnan(second["lifetime_ns"])
    assert "infrared" in second["note"]


def test_the_bound_on_unlisted_levels_holds():
    curves = {"Sigma+": Morse(), "Pi": Morse(0.13, 1.0, 2.25, floor=0.2)}
    whole, short = (
        tables_of(r, curves, {("Sigma+", "Pi"): lambda r: 0.5})["vibrational_levels"]
        .query("irrep == 'Pi'")
        .set_index("v")
        for r in (WIDE, np.r_[1.35:6:0.1])
    )
    shares = short["note"].str.extract(r"up to (\d+)%")[0].dropna().astype(float) / 100
    missed = (1 - whole["lifetime_ns"] / short["lifetime_ns"])[shares.index]
    assert len(shares)
    assert ((shares / 3 < missed) & (missed <= shares)).all()

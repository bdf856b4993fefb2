"""Rain and multipath, against the ITU's examples and the package itur 0.4.0."""

import numpy as np
import pytest
from hop_cases import CLIMATE, HOP, changed

from terrainprop import InputError
from terrainprop.decisions import p530
from terrainprop.results.digest import digest
from terrainprop.scenario import parse_scenario
from terrainprop.simulation import run


def solved(**keys):
    return run(parse_scenario(changed(HOP | {"availability": CLIMATE}, **keys)), 1).to_dataset()


@pytest.mark.parametrize(
    ("mm_per_h", "ghz", "elevation_deg", "db_per_km"),
    [
        (26.48052, 14.25, 31.07694309, 1.581308489),
        (30.875024, 29, 30.87067768, 5.814832),
        (89.114103, 14.25, 49.20900369, 5.948478),
        (93.607098, 29, 67.76751981, 15.712442),
    ],
)
def test_the_itus_examples_of_specific_attenuation(mm_per_h, ghz, elevation_deg, db_per_km):
    k, alpha = p530.rain_coefficients(ghz, False, elevation_deg)
    assert k * mm_per_h**alpha == pytest.approx(db_per_km, abs=2e-6)


@pytest.mark.parametrize(
    ("km", "ghz", "vertical", "mm_per_h", "percent", "fade_db"),
    [
        (20, 11, True, 42, 0.01, 14.54285),
        (8, 23, False, 60, 0.002, 64.22125),
        (45, 7.5, False, 95, 0.1, 8.48242),
        (0.3, 80, True, 30, 0.5, 1.39824),
        (12, 38, True, 22, 0.03, 24.76487),
    ],
)
def test_rain_as_itur(km, ghz, vertical, mm_per_h, percent, fade_db):
    reference_db = p530.rain_fade_db(km, ghz, vertical, 0, mm_per_h)
    assert p530.rain_percent(fade_db, reference_db, ghz) == pytest.approx(percent, rel=2e-5)


@pytest.mark.parametrize(
    ("km", "ghz", "ends_m", "dn1", "roughness_m", "depth_db", "percent"),
    [
        (30, 6, (400, 520), -343.412, 110.92, 35, 0.00048984337),
        (50, 11, (60, 45), -122.066, 40.16, 40, 0.0040314742),
        (80, 4, (30, 900), -664.151, 73.608, 38, 0.033998214),
    ],
)
def test_deep_fades_as_itur(km, ghz, ends_m, dn1, roughness_m, depth_db, percent):
    p0 = p530.occurrence_percent(km, ghz, np.ptp(ends_m) / km, min(ends_m), dn1, roughness_m)
    assert p530.multipath_percent(depth_db, p0) == pytest.approx(percent, rel=1e-5)


def test_quick_planning_by_hand():
    # 10^(-4.6 + 0.81) × 10^3.1 × 10^-1.29 × 10^0.8 × 10^-0.89
    assert p530.occurrence_percent(10, 10, 9, 1000, -300, None) == pytest.approx(10**-2.07)


def test_from_the_worst_month_to_the_year_by_hand():
    assert p530.month_to_year_db(100, 9, 0) == pytest.approx(10.5 - 1.80443 - 5.4 + 1.7, abs=1e-4)
    assert p530.month_to_year_db(100, 0, -60) == pytest.approx(10.5 + 1.76273 - 5.4, abs=1e-3)
    assert p530.month_to_year_db(10, 99, 80) == 10.8


@pytest.mark.parametrize("p0", [0.01, 1, 100, 1900])
@pytest.mark.parametrize("to_year_db", [0, 7])
def test_shallow_fades_join_the_deep_ones(p0, to_year_db):
    transition_db = 25 + 1.2 * np.log10(p0)
    percent = p530.multipath_percent(np.linspace(0, 50, 501), p0, to_year_db)
    assert percent[0] == pytest.approx(100 * (1 - np.exp(-1)))
    assert (np.diff(percent) < 0).all()
    just_short = p530.multipath_percent(transition_db - 1e-9, p0, to_year_db)
    assert just_short == pytest.approx(p0 * 10 ** (-(transition_db + to_year_db) / 10))


def test_a_link_fades_by_its_weaker_direction():
    result = solved(receivers={"power_dbm": 0})
    margin_db = result.return_margin_db.item()
    assert margin_db == pytest.approx(result.margin_db.item() - 10)
    # itur gives 14.048 dB for 0.01 % on this path.
    assert p530.rain_percent(14.048, result.rain_fade_db.item(), 11) == pytest.approx(0.01, 1e-3)
    rain = p530.rain_percent(margin_db, result.rain_fade_db.item(), 11)
    assert result.rain_outage_percent.item() == rain > 0.01
    multipath = result.multipath_outage_percent.item()
    assert 0 < multipath < result.multipath_worst_month_percent.item()
    assert result.availability_percent.item() == pytest.approx(100 - rain - multipath, abs=1e-12)


def test_beyond_the_rain_formula_it_is_a_bound():
    result = solved(transmitter={"power_dbm": 40}, receivers={"power_dbm": 40})
    assert result.rain_outage_percent.item() == 0.001
    assert "at least the one given" in result.notes
    assert any("% or more" in line and "99.9989" in line for line in digest(result))


@pytest.mark.parametrize(
    ("keys", "words", "is_given"),
    [
        ({"frequency_hz": 60e9}, "leave out absorption by gases", True),
        ({"frequency_hz": 23e9, "troposcatter": False}, "leave out absorption by gases", True),
        ({"receivers": {"height_m": 2}}, "line of sight", False),
        ({"receivers": {"power_dbm": -40}}, "no margin", False),
        ({"receivers": {"height_m": 8.5}}, "less than 0.6", True),
        ({"receivers": {"power_dbm": -6.5}}, "rain up to 1 %", True),
    ],
)
def test_outside_its_range_it_warns(keys, words, is_given):
    result = solved(**keys)
    assert words in result.warnings
    assert np.isfinite(result.availability_percent.item()) == is_given


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"frequency_hz": 868e6}, "1 to 100 GHz"),
        ({"availability": {"dn1": 300}}, "dn1"),
        ({"transmitter": {"power_dbm": None}, "receivers": {"power_dbm": None}}, "needs a margin"),
    ],
)
def test_what_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        solved(**keys)

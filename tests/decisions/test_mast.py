"""The lowest mast, against geometry on a sphere and against a run at every height."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from hop_cases import HOP, changed

from terrainprop import InputError, lowest_mast
from terrainprop.cli import main
from terrainprop.scenario import parse_scenario
from terrainprop.simulation import run

RADIUS_M, WAVELENGTH_M = 6371e3, 0.05
SHORT = {
    "terrain": {"sample": "jacksboro"},
    "transmitter": {"position": [36.515, -84.125], "height_m": 12, "power_dbm": 0},
    "receivers": {"position": [36.50, -84.11], "height_m": 12, "sensitivity_dbm": -120},
    "frequency_hz": 435e6,
}


def route(points, receiver_m=30, **keys):
    return {
        "terrain": {"points": points},
        "transmitter": {"height_m": 25},
        "receivers": {"distance_m": "end", "height_m": receiver_m},
        "frequency_hz": 299792458 / WAVELENGTH_M,
        **keys,
    }


def least_share(points, altitudes_m, k):
    """Of the zone, between the chord and the ground, with both on a true circle."""
    (x, z), radius = np.transpose(points), k * RADIUS_M
    along = np.union1d(x, np.linspace(0, x[-1], 5001))[1:-1]
    ground = (radius + np.interp(along, x, z)) * np.exp(-1j * along / radius)
    start, end = (radius + np.array(altitudes_m)) * np.exp(-1j * x[[0, -1]] / radius)
    seen = (ground - start) / (end - start)
    zone = np.sqrt(WAVELENGTH_M * abs(end - start) * seen.real * (1 - seen.real))
    return (-seen.imag * abs(end - start) / zone).min()


def solved(scenario, end, height_m):
    keys = changed(scenario, **{end: {"height_m": height_m}})
    return run(parse_scenario(keys), 1, progress=False).to_dataset()


def test_one_hill_by_hand():
    # At the middle of 20 km: a hill of 40 m, a bulge of 5.886 m, and 0.6 of 15.811 m.
    hill = [[0, 0], [9900, 0], [10000, 40], [10100, 0], [20000, 0]]
    mast = lowest_mast(route(hill), k=[4 / 3, 2 / 3])
    assert [each.height_m for each in mast.clearances] == [80.8, 92.6]
    assert (mast.height_m, mast.clearances[0].obstacle_m) == (92.6, 10000)
    assert lowest_mast(route(hill), k=[4 / 3, 2 / 3], fresnel=[1, 0]).height_m == 93.4


@pytest.mark.parametrize("seed", range(6))
def test_on_a_sphere(seed):
    random = np.random.default_rng(seed)
    x = np.linspace(0, random.uniform(10e3, 40e3), random.integers(2, 9))
    points = np.column_stack([x, random.uniform(0, 25, len(x))]).tolist()
    end, k, share = ("transmitter", "receivers")[seed % 2], random.uniform(0.5, 2), 0.8
    mast = lowest_mast(route(points), end, k=k, fresnel=share, highest_m=2000)

    def share_at(height_m):
        above_m = (height_m, 30) if end == "transmitter" else (25, height_m)
        return least_share(points, np.add(above_m, [points[0][1], points[-1][1]]), k)

    assert share_at(mast.height_m - 0.102) < share <= share_at(mast.height_m + 0.002)


def test_clutter_counts():
    def needs_m(from_m, to_m):
        trees = [{"from_m": from_m, "to_m": to_m, "kind": "forest", "height_m": 20}]
        return lowest_mast(route([[0, 0], [2000, 0]], 10, clutter=trees), fresnel=0).height_m

    assert needs_m(900, 1000) == 30
    assert needs_m(1900, 2000) is None  # the receiver stands among them


def test_the_link_then_clears_it():
    height_m = lowest_mast(HOP, "receivers").height_m
    lower, enough = (
        solved(HOP, "receivers", h).clearance_fresnel for h in (height_m - 0.1, height_m)
    )
    assert lower.item() < 0.6 <= enough.item()


@pytest.mark.parametrize("end", ["transmitter", "receivers"])
def test_a_margin_by_brute_force(end):
    scenario = changed(SHORT, method="knife_edge", transmitter={"pattern": {"beamwidth_deg": 9}})
    heights_m = np.arange(1, 41) / 10
    margins_db = np.array([solved(scenario, end, h).margin_db.item() for h in heights_m])
    wanted_db = np.sort(margins_db)[-15] - 1e-6
    mast = lowest_mast(scenario, end, margin_db=wanted_db, highest_m=4)
    assert mast.height_m == heights_m[np.argmax(margins_db >= wanted_db)]
    short = lowest_mast(scenario, end, margin_db=margins_db.max() + 0.01, highest_m=4)
    assert short.height_m is None
    assert short.margin.margin_db == pytest.approx(margins_db.max())


@pytest.fixture
def plain():
    """Level ground, on which the two rays make lobes."""
    np.full((1201, 1201), 100, ">i2").tofile("N10E010.hgt")
    return {
        "preset": "none",
        "terrain": {"dem": "N10E010.hgt"},
        "transmitter": {"position": [10.5, 10.5], "height_m": 30, "power_dbm": 0},
        "receivers": {"position": [10.52, 10.5], "height_m": 30, "sensitivity_dbm": -120},
        "frequency_hz": 299792458 / 0.3,
        "polarization": "horizontal",
        "method": "pe",
    }


@pytest.mark.parametrize("end", ["transmitter", "receivers"])
def test_the_first_lobe_is_found_and_its_top_is_told(plain, end):
    length_m = 2212.3
    free_db = 120 - 20 * np.log10(4 * np.pi * length_m / 0.3)
    # 2 sin(2π h₁h₂ / λd) is over √2 from an eighth of a turn to three eighths.
    lobe_m = 0.3 * length_m / 30 * np.array([1, 3]) / 8
    mast = lowest_mast(plain, end, margin_db=free_db + 3.01, highest_m=11)
    assert [mast.height_m, mast.margin.lost_at_m] == pytest.approx(lobe_m + 0.05, abs=0.07)
    assert "falls short again" in str(mast)


def test_what_lies_along_the_path_is_turned_round_with_it(plain):
    keys = plain | {
        "clutter": [{"from_m": 100, "to_m": 300, "kind": "forest", "height_m": 12}],
        "ground": [{"from_m": 0, "ground": "average"}, {"from_m": 500, "ground": "sea"}],
        "tolerance_db": 1,
    }
    mast = lowest_mast(keys, margin_db=18, highest_m=30)
    lower, enough = (
        solved(keys, "transmitter", h).margin_db.item()
        for h in (mast.height_m - 0.1, mast.height_m)
    )
    assert lower < 18 <= enough == mast.margin.margin_db
    assert 6 < mast.height_m < 14


def test_the_command(capsys):
    Path("hop.yaml").write_text(yaml.safe_dump(HOP))
    words = ["mast", "hop.yaml", "--end", "receivers", "--k", "4/3", "--k", "2/3"]
    assert main(words) == 0
    assert "Lowest mast at the receiver: 10.2 m" in capsys.readouterr().out
    assert main([*words, "--highest-m", "10"]) == 1
    assert "No mast up to 10 m" in capsys.readouterr().out
    assert main([*words, "--margin-db", "10"]) == 0
    assert main([*words, "--margin-db", "90", "--highest-m", "20"]) == 1
    assert main([*words, "--fresnel", "60"]) == 2


@pytest.mark.parametrize(
    ("scenario", "keys", "words"),
    [
        (HOP, {"end": "middle"}, "neither"),
        (HOP, {"k": -1}, "k: -1"),
        (HOP, {"k": float("nan")}, "k: nan"),
        (HOP, {"k": [1, 2, 3], "fresnel": [1, 0.6]}, "one for each k"),
        (changed(SHORT, transmitter={"power_dbm": None}), {"margin_db": 3}, "needs a margin"),
        (route([[0, 0], [900, 0]]), {"margin_db": 3}, "needs a link"),
        (route([[0, 0], [900, 0]], [2, 9]), {}, "one link"),
    ],
)
def test_what_is_refused(scenario, keys, words):
    with pytest.raises(InputError, match=words):
        lowest_mast(scenario, **keys)

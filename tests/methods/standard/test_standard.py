"""The standard models against their publishers' values."""

import importlib.util

import numpy as np
import pytest
from cases import link, run
from scipy.special import fresnel

from terrainprop import InputError

ROUND = {"k_factor": 4 / 3}


def edge_db(nu):
    sine, cosine = fresnel(nu)
    return -20 * np.log10(np.hypot(1 - cosine - sine, cosine - sine) / 2)


def nu(height, before, after):
    return height * np.sqrt(2 * (1 / before + 1 / after))  # at a wavelength of 1 m


@pytest.mark.parametrize("top_m", [90, 100, 130, 400])
def test_one_knife_edge_against_the_fresnel_integrals(top_m):
    points = [[0, 0], [2000, top_m], [5000, 0]]
    result = run(link(points, 100, "end", 100, frequency_hz=299.79e6, method="knife_edge"))
    expected = -edge_db(nu(top_m - 100, 2000, 3000))
    assert result.propagation_factor_db.item() == pytest.approx(expected, abs=0.15)


def test_deygout_adds_the_edges_on_each_side():
    points = [[0, 0], [1000, 120], [1500, 0], [2000, 160], [3000, 0], [4000, 110], [5000, 0]]
    losses = edge_db(np.array([nu(150, 2000, 3000), nu(50, 2000, 1000), nu(35, 1000, 1000)]))
    for order, expected in zip(("single", "double", "triple"), np.cumsum(losses), strict=True):
        keys = {"frequency_hz": 299.79e6, "method": "knife_edge", "diffraction": order}
        result = run(link(points, 10, "end", 10, **keys))
        assert result.propagation_factor_db.item() == pytest.approx(-expected, abs=0.3)


# NTIA's p2p.csv: the heights, MHz, polarisation, climate, per cent of time and of situations, dB.
ITM = [
    (10, 1, 230, "vertical", "continental_temperate", 50, 23, 207.65),
    (3, 1.5, 480, "vertical", "continental_temperate", 22, 22, 157.10),
    (15, 3, 990, "horizontal", "desert", 15, 50, 178.53),
    (3, 5, 5600, "horizontal", "continental_subtropical", 90, 88, 183.26),
    (1.5, 10, 8800, "vertical", "equatorial", 23, 20, 218.91),
]


@pytest.mark.parametrize("row", range(len(ITM)))
def test_itm_against_ntia(row, shared_data):
    source, height, megahertz, polarization, climate, time, situation, expected = ITM[row]
    count, step, *ground = map(
        float, (shared_data / "itm/pfls.csv").read_text().split()[row].split(",")
    )
    tenth = int(count / 10)
    refractivity = 301 * np.exp(-np.mean(ground[tenth : len(ground) - tenth]) / 9460)
    keys = {
        "method": "itm",
        "frequency_hz": megahertz * 1e6,
        "polarization": polarization,
        "ground": {"permittivity": 15, "conductivity_s_per_m": 0.008},
        "earth": {"k_factor": 1 / (1 - 0.04665 * np.exp(refractivity / 179.3))},
        "statistics": {"climate": climate, "time_percent": time, "situation_percent": situation},
    }
    points = [[step * n, z] for n, z in enumerate(ground)]
    assert run(link(points, source, "end", height, **keys)).path_loss_db.item() == pytest.approx(
        expected, abs=0.05
    )


def test_itm_in_sight_takes_the_ground_under_the_receiver():
    """Its answer is then the same from either end."""
    points = [[0, 60], *([x, 0] for x in range(100, 8000, 100)), [8000, 30]]
    keys = {"method": "itm", "frequency_hz": 1e8, "ground": "average", "earth": ROUND}
    there = run(link(points, 5, "end", 3, **keys))
    back = run(link([[8000 - x, z] for x, z in points[::-1]], 3, "end", 5, **keys))
    assert there.path_loss_db.item() == pytest.approx(back.path_loss_db.item(), abs=0.01)


# ITU-R's validation example for P.452-17 over 100 km of flat land: GHz, per cent, dB.
@pytest.mark.parametrize(
    ("ghz", "percent", "expected"),
    [
        (2, 49, 193.141),
        (0.1, 49, 155.728),
        (3.844335938, 49, 200.106),
        (2, 1, 152.443),
        (2, 31, 190.148),
    ],
)
def test_p452_against_the_itu(ghz, percent, expected):
    content = link([[1000 * n, 0] for n in range(101)], 10, "end", 10, method="p452")
    content |= {"frequency_hz": ghz * 1e9, "earth": {"k_factor": 157 / (157 - 53)}}
    content |= {
        "troposcatter": {"n0": 328},
        "statistics": {"time_percent": percent, "latitude_deg": 50.965},
    }
    content["transmitter"]["gain_dbi"] = 25
    assert run(content).path_loss_db.item() == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(
    ("ground", "polarization"),
    [("average", "horizontal"), ("average", "vertical"), ("sea", "horizontal")],
)
def test_p452_follows_pe_just_beyond_a_smooth_horizon(ground, polarization):
    keys = {"frequency_hz": 1e8, "ground": ground, "polarization": polarization, "earth": ROUND}
    content = link([[0, 0], [50e3, 0]], 30, [35e3, 50e3], 10, **keys)
    ours, theirs = (run(content | {"method": name}).path_loss_db.values for name in ("pe", "p452"))
    assert theirs == pytest.approx(ours, abs=2)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"method": "itm", "frequency_hz": 1e7}, "20 MHz"),
        ({"method": "itm", "earth": {"k_factor": 0.7}}, "k_factor"),
        ({"method": "itm", "receivers": {"distance_m": 900, "height_m": 0.2}}, "0.5 m"),
        (
            {"method": "itm", "clutter": [{"from_m": 0, "to_m": 9, "kind": "urban"}]},
            "cannot honour",
        ),
        ({"method": "p452", "statistics": {"time_percent": 90}}, "0.001 to 50"),
        ({"method": "p452", "statistics": {"time_percent": 1}}, "latitude_deg"),
        ({"method": "p452", "statistics": {"climate": "desert"}}, "takes only"),
        ({"method": "pe", "statistics": {"time_percent": 1}}, "Methods that can: itm, p452, p1812"),
    ],
)
def test_what_a_model_cannot_do_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        run(link([[0, 0], [5000, 0]], 10, "end", 2, frequency_hz=3e8) | keys)


def test_itm_says_what_it_assumed_and_what_to_install(monkeypatch):
    content = link([[0, 0], [5000, 0]], 10, "end", 2, frequency_hz=3e8, method="itm")
    assert all(text in run(content).warnings for text in ("no flat earth", "no ideal ground"))
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install itmlogic"):
        run(content)

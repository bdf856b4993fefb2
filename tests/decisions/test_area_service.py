"""Areas with a budget, off their site, and with several sites."""

import numpy as np
import pyproj
import pytest
from area_cases import write_raster
from network_cases import SITES, solved, table
from scipy.stats import norm

from terrainprop import InputError, to_table
from terrainprop.maps import captions
from terrainprop.maps.sheet import Sheet

CENTRE = (36.585, -84.255)


def area(site, keys=None, **more):
    return {
        "preset": "real_world",
        "terrain": {"sample": "jacksboro"},
        "transmitter": {"height_m": 20, **site},
        "area": {"radius_m": 1000, "pixel_m": 250, "height_m": 2, **(keys or {})},
        "frequency_hz": 144e6,
        "method": "p1812",
        **more,
    }


def test_talk_out_and_talk_in_by_hand():
    site = {
        "position": CENTRE,
        "power_dbm": 10,
        "gain_dbi": 3,
        "losses_db": 2,
        "sensitivity_dbm": -120,
    }
    result = solved(area(site, {"power_dbm": 0, "sensitivity_dbm": -115}, reliability_percent=95))
    loss_db, reserve_db = result.path_loss_db, 1.644854 * result.sigma_db
    np.testing.assert_allclose(result.margin_db, 126 - loss_db - reserve_db, atol=1e-4)
    np.testing.assert_allclose(result.return_margin_db, 121 - loss_db - reserve_db, atol=1e-4)
    np.testing.assert_allclose(result.service_probability, norm.cdf(121, loss_db, result.sigma_db))
    share = 100 * (result.return_margin_db >= 0).sum() / loss_db.count()
    assert 0 < result.covered_percent == share < 100
    assert f"({share:.1f} %) with two-way margin" in captions.covered(Sheet(result))


def test_a_reliability_applies_to_a_threshold_of_loss():
    result = solved(area({"position": CENTRE}, {"threshold_db": 120}, reliability_percent=84.1345))
    np.testing.assert_allclose(
        result.margin_db, 120 - result.path_loss_db - result.sigma_db, atol=1e-4
    )
    assert "received_power_dbm" not in result


@pytest.mark.parametrize(
    ("method", "away_m"), [("knife_edge", 600), ("knife_edge", 4000), ("pe", 1800)]
)
def test_a_map_off_its_site_agrees_with_links(method, away_m, within):
    """The tile ends just behind the site, where no radial is needed."""
    write_raster("plain.tif", np.full((90, 80), 100.0), 9.96, 50.0 + away_m / 111e3 + 0.03, 0.001)
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(10, 50, 10, away_m)
    keys = {"terrain": {"dem": "plain.tif"}, "method": method, "terrain_scatter": False}
    result = solved(area({"position": (50, 10)}, {"centre": (lat, lon)}, **keys))
    assert (result.latitude[4, 4], result.longitude[4, 4]) == pytest.approx((lat, lon))
    pixels = to_table(result).query("abs(latitude - 50) > 0.005").iloc[::4]
    points = table(
        "pixels.csv", dict(enumerate(zip(pixels.latitude, pixels.longitude, strict=True)))
    )
    links = area({"position": (50, 10)}, **keys) | {"area": None}
    links = solved(links | {"receivers": {"file": points, "height_m": 2}})
    within("dB", np.abs(links.path_loss_db.values[0] - pixels.path_loss_db).max(), 0.4)


def test_several_sites_share_a_grid():
    near = {name: SITES[name] for name in ("Ridge", "Gap")} | {"Knob": (36.58, -84.265)}
    keys = {"centre": CENTRE, "sensitivity_dbm": -110}
    sites = {"file": table("sites.csv", near, power_dbm=[0, 20, ""]), "power_dbm": -5}
    result = solved(area(sites, keys, choose=2))
    alone = solved(area({"position": near["Gap"], "power_dbm": 20}, keys))
    np.testing.assert_array_equal(result.site_path_loss_db[1], alone.path_loss_db)
    level_dbm = np.reshape([0, 20, -5], (3, 1, 1)) - result.site_path_loss_db.values
    milliwatts = np.sort(10 ** (level_dbm / 10), axis=0)
    np.testing.assert_allclose(
        result.c_over_i_db, 10 * np.log10(milliwatts[2] / milliwatts[:2].sum(0))
    )
    most = max((np.delete(level_dbm, out, 0) >= -110).any(axis=0).sum() for out in range(3))
    assert result.served.sum() == most == result.covered_area_km2 / 0.0625
    np.testing.assert_allclose(
        result.received_power_dbm, level_dbm[result.chosen.values].max(axis=0)
    )
    assert len(to_table(result)) == alone.path_loss_db.count()


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (area({"position": CENTRE, "aim": True}), "an area has no other end"),
        (area({"position": CENTRE}, choose=1), "sites to choose from"),
        (area({"position": CENTRE}, {"power_dbm": 3}), "needs transmitter.sensitivity_dbm"),
        (area({"position": CENTRE}, {"centre": (36.6, 84.2)}), "area.centre: .* 1,000 km"),
        (area({"position": CENTRE}, method="itm", reliability_percent=90), "needs `sigma_db`"),
    ],
)
def test_refusals(scenario, message):
    with pytest.raises(InputError, match=message):
        solved(scenario)

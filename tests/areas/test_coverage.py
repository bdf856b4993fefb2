"""Maps against routes, and what a map refuses."""

from pathlib import Path

import numpy as np
import pyproj
import pytest
from area_cases import SITE, area, at, flat, hills, ridge, write_raster, write_tile
from cases import link, run
from map_cases import GEOD

from terrainprop import InputError, to_table
from terrainprop.areas import radials
from terrainprop.scenario.keys import with_value


def pixel_means(terrain, content, centres_m, pixel_m=100):
    """A route's loss of the mean power over a pixel's length."""
    x = (centres_m[:, None] + pixel_m * (np.arange(20) - 9.5) / 20).ravel()
    keys = {k: v for k, v in content.items() if k not in ("terrain", "transmitter", "area")}
    route = run(link(terrain, content["transmitter"]["height_m"], x.tolist(), 2, **keys))
    return -10 * np.log10((10 ** (-route.path_loss_db.values.reshape(-1, 20) / 10)).mean(axis=1))


@pytest.mark.parametrize("method", ["pe", "mfie", "efie", "knife_edge", "itm", "p452", "p1812"])
def test_flat_ground_gives_the_rings_of_a_route(method, within):
    content = area(write_tile("a.tif", flat), radials=4, method=method, earth={"k_factor": 4 / 3})
    loss, centres = run(content).path_loss_db, np.arange(400.0, 2901, 100)
    route = content["terrain"] | {"start": SITE, "end": GEOD.fwd(*SITE[::-1], 0, 3000)[1::-1]}
    expected = pixel_means(route, content, centres)
    for bearing in (0, 90, 180, 270):
        within("dB", np.abs(at(loss, bearing, centres) - expected).max(), 0.2)
    assert loss.sel(x=1200, y=-1600).item() == pytest.approx(expected[16], abs=0.2)


def test_a_pixel_holds_the_mean_power_of_a_fading_field(within):
    content = area(write_tile("a.tif", flat), radials=4, frequency_hz=9e8, method="pe")
    content["transmitter"]["height_m"] = 100
    result, centres = run(content), np.arange(500.0, 1401, 100)
    expected = pixel_means([[0, 100], [3000, 100]], content, centres)
    within("dB", np.abs(at(result.path_loss_db, 0, centres) - expected).max(), 0.2)
    assert at(result.spread_db, 0, 600) > 3 > 0.3 > at(result.spread_db, 0, 2500)


def gaps_to_routes(content, result, count):
    site, radius_m, pixel_m = (
        content["transmitter"]["position"],
        *list(content["area"].values())[:2],
    )
    centres, gaps = np.arange(4 * pixel_m, radius_m - pixel_m, pixel_m, dtype=float), []
    for bearing in (
        (np.arange(1, result.radials, result.radials // count) + 0.5) * 360 / result.radials
    ):
        end = GEOD.fwd(site[1], site[0], bearing, radius_m)[1::-1]
        route = content["terrain"] | {"start": site, "end": end}
        expected = pixel_means(route, content | {"method": "pe"}, centres, pixel_m)
        gaps += list(np.abs(at(result.path_loss_db, bearing, centres) - expected)[expected < 180])
    return np.percentile(gaps, [50, 90])


def test_routes_between_the_radials(within):
    content = area(write_tile("a.tif", hills), radials=None, ground="average")
    within("median and 90th percentile, dB", gaps_to_routes(content, run(content, 2), 8), (2, 6))


def test_routes_between_the_radials_over_mountains(shared_data, within):
    content = area(shared_data / "dem", (44.3, -71.45), (), 6000, 90, None, ground="average")
    within("median and 90th percentile, dB", gaps_to_routes(content, run(content, 2), 12), (2, 6))


@pytest.mark.parametrize("site", [SITE, (-33.9, 18.5), (-16.8, 179.99), (65.0, -179.995)])
def test_a_ridge_casts_its_shadow_wherever_the_site_is(site):
    Path("tiles").mkdir()
    edge = np.sign(site[1]) * 180 - site[1] if abs(site[1]) > 179 else 0.01
    write_tile("tiles/west.tif", ridge, site, west=edge - 0.1, east=edge)
    write_tile("tiles/east.tif", ridge, site, west=edge, east=edge + 0.1)
    result = run(area("tiles", site, radials=24))
    loss, sight = (
        at(result[k], np.arange(45, 360, 90), 2400) for k in ("path_loss_db", "line_of_sight")
    )
    assert loss[0] > loss[1:].max() + 20
    assert sight.tolist() == [0, 1, 1, 1]
    summit = result.isel(result.ground_height_m.argmax(...))
    bearing, _, distance = GEOD.inv(
        site[1], site[0], summit.longitude.item(), summit.latitude.item()
    )
    assert (bearing, distance) == (pytest.approx(45, abs=12), pytest.approx(1200, abs=70))
    assert (result.path_loss_db.notnull() == (np.hypot(result.y, result.x) <= 3000)).all()


def test_a_model_and_a_land_cover_in_a_projection():
    x, y = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform(*SITE[::-1])
    place = {"west": x - 4000, "north": y + 4000, "pixel": 40, "crs": "EPSG:32632"}
    classes = np.full((200, 200), 71, "uint8")
    classes[140:155, 70:130] = 42  # a wood from 1,600 m to 2,200 m south
    content = area(write_raster("a.tif", np.full((200, 200), 100, "int16"), **place), radials=8)
    cover = {"land_cover": write_raster("b.tif", classes, **place), "legend": "nlcd"}
    loss = run(content | {"clutter": cover}).path_loss_db
    wood = {"clutter": [{"from_m": 1600, "to_m": 2200, "kind": "forest"}], "method": "pe"}
    centres = np.array([1000.0, 1900, 2600])
    for bearing, keys in ((180, wood), (0, {"method": "pe"})):
        expected = pixel_means([[0, 100], [3000, 100]], content | keys, centres)
        assert at(loss, bearing, centres) == pytest.approx(expected, abs=0.3)


def test_zion_has_no_hole_and_no_false_beam(shared_data):
    cover = {"land_cover": shared_data / "zion/nlcd2011.tif", "legend": "nlcd"}
    content = area(shared_data / "zion/srtm.tif", (37.27, -112.97), radials=24, clutter=cover)
    result = run(content | {"ground": "average"}, 2)
    range_m = np.hypot(result.y, result.x).clip(50)
    assert result.path_loss_db.notnull().equals(range_m <= 3000)
    assert (20 * np.log10(4 * np.pi * range_m / 2.082) - result.path_loss_db).max() < 10
    assert (result.flag == 2).any()


def test_a_cliff_is_flagged_and_costs_no_more_than_its_pixels():
    dem = write_tile("a.tif", lambda east, north: np.where(east > 1500, 100, 400))
    result = run(area(dem, radials=8))
    assert (at(result.flag, np.array([90, 270]), 1500) > 0).tolist() == [True, False]


def test_levels_and_the_area_covered():
    content = area(write_tile("a.tif", flat), transmitter={"power_dbm": 57, "gain_dbi": 5.15})
    content["area"] |= {"gain_dbi": 3, "threshold_dbm": -16.5, "pixel_m": 50}
    result = run(content | {"method": "knife_edge"})
    # 1 kW into a dipole gives 106.9 dBµV/m at 1 km.
    assert at(result.field_strength_dbuv_per_m, 0, 1000) == pytest.approx(106.9, abs=0.1)
    assert at(result.received_power_dbm, 90, 2000) == pytest.approx(-16.5, abs=0.05)
    assert result.covered_area_km2 == pytest.approx(4 * np.pi, rel=0.02)
    assert len(to_table(result)) == result.path_loss_db.count()


def test_threads_do_not_change_the_map():
    content = area(write_tile("a.tif", hills), radials=20)
    assert run(content, 1).path_loss_db.equals(run(content, 2).path_loss_db)


def test_gaps_in_the_model():
    holed = write_tile("a.tif", lambda e, n: np.where(np.hypot(e, n - 1500) < 150, -9999, 100))
    mended = run(area(holed, radials=4))
    assert "voids" in mended.notes
    assert at(mended.path_loss_db, 0, 2000) == pytest.approx(at(mended.path_loss_db, 180, 2000))
    with pytest.raises(InputError, match=r"void \d+ m long.*fill_voids_m"):
        run(with_value(area(holed), "terrain.fill_voids_m", 100))
    coast = area(write_tile("b.tif", lambda e, n: 0 * e, east=0.01), radials=4)
    loss = run(with_value(coast, "terrain.missing_tiles", "sea")).path_loss_db
    assert at(loss, 90, 2000) == pytest.approx(at(loss, 270, 2000))


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("transmitter.position", [20, 30], r"outside the tiles.*N20E030.hgt.*\[50.000, -10.000\]"),
        ("transmitter.position", [-10, 50], r"exchanged: \[50, -10\]"),
        ("transmitter.position", [-122, 50], "exchanged"),
        ("transmitter.position", [50, 10], r"minus sign.*\[50, -10\]"),
        ("transmitter.position", None, "position: an area needs it"),
        ("area.radius_m", 5650, r"a tile is missing.*N50W0.*missing_tiles"),
        ("area.pixel_m", 0.01, "too big for memory.*pixel_m"),
        ("area.radius_m", 15, "kilometres"),
        ("area.threshold_dbm", -90, "power_dbm"),
        ("receivers", {"distance_m": 9, "height_m": 2}, "exactly one of receivers"),
        ("method", "utd", "area: utd cannot honour"),
        ("terrain", {"points": [[0, 0], [9, 0]]}, "an area needs `dem`"),
        ("transmitter.mechanical_tilt_deg", -3, "needs a vertical"),
    ],
)
def test_bad_input_is_named_before_any_solving(key, value, message, monkeypatch):
    monkeypatch.setattr(radials, "_solve", None)
    content = area(write_tile("a.tif", flat, (50, -10)), (50, -10))
    with pytest.raises(InputError, match=message):
        run(with_value(content, key, value))


def test_a_route_refuses_the_keys_of_an_area():
    content = link([[0, 0], [900, 0]], 9, 900, 2, frequency_hz=1e8)
    with pytest.raises(InputError, match="bearing_deg: it applies to an area"):
        run(with_value(content, "transmitter.bearing_deg", 90))

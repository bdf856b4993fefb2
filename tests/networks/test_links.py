"""Links against pyproj, a sphere, and the same route run alone."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import pytest
import yaml
from area_cases import write_raster
from network_cases import POINTS, SITES, link, network, solved, table

from terrainprop import InputError, Scenario, open_result
from terrainprop.cli import main
from terrainprop.networks import solving

GEOD, RADIUS_M = pyproj.Geod(ellps="WGS84"), 6_371_000 * 4 / 3
BEAM = {"pattern": {"beamwidth_deg": 1.5}}


def route_of(scenario, start, end, site=None, point=None):
    return scenario | {
        "preset": "real_world",
        "terrain": scenario["terrain"] | {"start": start, "end": end},
        "transmitter": {"height_m": 20, **(site or {})},
        "receivers": {"distance_m": "end", "height_m": 2, **(point or {})},
    }


def on_a_plain(site=None, point=None, **keys):
    """Some 35 km over ground 100 m above the sea."""
    write_raster("plain.tif", np.full((60, 60), 100.0), 9.9, 50.5, 0.01)
    site = {"position": (50.0, 10.0), "height_m": 60, **(site or {})}
    point = {"position": (50.25, 10.3), "height_m": 400, **(point or {})}
    return link(site, point, terrain={"dem": "plain.tif", "step_m": 50}, **keys)


def test_a_position_brings_the_preset():
    keys = {key: value for key, value in link().items() if key != "method"}
    assert (Scenario(**keys).method, Scenario(**keys).ground) == ("hybrid", "average")
    assert Scenario(**keys, preset="none").method == "auto"


def test_geodesics_are_those_of_pyproj():
    result = solved(network())
    assert result.path_loss_db.dims == ("site", "point")
    assert result.site_name.values.tolist() == [*SITES]
    assert result.point_name.values.tolist() == [*POINTS]
    expected = np.array(
        [[GEOD.inv(*a[::-1], *b[::-1]) for b in POINTS.values()] for a in SITES.values()]
    )
    np.testing.assert_allclose(result.azimuth_deg, expected[..., 0] % 360, atol=1e-9)
    np.testing.assert_allclose(result.return_azimuth_deg, expected[..., 1] % 360, atol=1e-9)
    np.testing.assert_allclose(result.path_length_m, expected[..., 2], atol=1e-6)


def test_angles_and_clearances_are_those_of_a_sphere():
    result = solved(on_a_plain(point={"height_m": 40})).squeeze()
    turn = result.path_length_m.item() / RADIUS_M
    site, point = 1j * (RADIUS_M + 160), 1j * (RADIUS_M + 140) * np.exp(-1j * turn)
    assert result.elevation_deg == pytest.approx(np.angle(point - site, deg=True), abs=1e-4)
    back_deg = np.angle(-np.conj((site - point) * np.exp(1j * turn)), deg=True)
    assert result.return_elevation_deg == pytest.approx(back_deg, abs=1e-4)
    share = np.linspace(0, 1, 10_001)[1:-1]
    gaps_m = np.abs(site + share * (point - site)) - RADIUS_M - 100
    radii_m = np.sqrt(299_792_458 / 144e6 * abs(point - site) * share * (1 - share))
    assert result.clearance_m == pytest.approx(gaps_m.min(), abs=0.01)
    assert result.clearance_fresnel == pytest.approx((gaps_m / radii_m).min(), rel=1e-3)


def test_clearance_counts_the_edge_of_a_narrow_stand():
    wood = [{"from_m": 10_010, "to_m": 10_030, "kind": "forest", "height_m": 150}]
    result = solved(on_a_plain(clutter=wood)).squeeze()
    length_m = result.path_length_m.item()
    ray_m = 60 + 340 * 10_010 / length_m - 10_010 * (length_m - 10_010) / (2 * RADIUS_M)
    assert result.clearance_m == pytest.approx(ray_m - 150, abs=1e-6)
    assert result.clutter_height_m == 150
    assert result.terrain_distance_m.max() == pytest.approx(length_m)


def test_heights_above_sea_level():
    above_sea = {"height_reference": "sea_level"}
    given = solved(on_a_plain({"height_m": 160, **above_sea}, {"height_m": 500, **above_sea}))
    assert given.path_loss_db == pytest.approx(solved(on_a_plain()).path_loss_db.item())
    assert (given.site_height_m, given.point_height_m) == pytest.approx((60, 400))


@pytest.mark.parametrize("method", ["hybrid", "knife_edge", "itm"])
def test_each_link_is_its_route_without_scatter(method):
    scenario = network(method=method, terrain_scatter=False)
    result = solved(scenario, threads=2)
    for at, (site, point) in {(0, 0): ("Ridge", "Barn"), (2, 1): ("Gap", "Well")}.items():
        alone = solved(route_of(scenario, SITES[site], POINTS[point]))
        for name in {"path_loss_db", "sigma_db", "error_db", "flag"} & {*alone}:
            assert result[name].values[at] == pytest.approx(alone[name].item(), abs=1e-9)


def test_with_scatter_a_link_is_near_its_route_and_needs_no_other_point(within):
    keys = {"method": "hybrid", "frequency_hz": 435e6}
    sites = {"file": table("one.csv", {"Ridge": SITES["Ridge"]})}
    result = solved(network(sites, **keys)).isel(site=0)
    alone = solved(route_of(link(**keys), SITES["Ridge"], POINTS["Barn"]))
    assert solved(link(**keys)).path_loss_db.item() == pytest.approx(alone.path_loss_db.item())
    for name, limit in (("path_loss_db", 0.1), ("terrain_scatter_loss_db", 0.5)):
        within(name, abs(result[name].values[0] - alone[name].item()), limit)
    fewer = solved(network(sites, {"file": table("well.csv", {"Well": POINTS["Well"]})}, **keys))
    assert fewer.path_loss_db.item() == result.path_loss_db.values[1]


def test_land_cover_is_that_of_the_route():
    codes = np.where(np.random.default_rng(1).random((200, 200)) < 0.4, 10, 30)
    write_raster("cover.tif", codes, -84.35, 36.68, 0.001)
    scenario = network(clutter={"land_cover": "cover.tif", "legend": "worldcover"})
    alone = solved(route_of(scenario, SITES["Gap"], POINTS["Mill"])).path_loss_db.item()
    assert solved(scenario).path_loss_db.values[2, 2] == pytest.approx(alone, abs=1e-9)
    assert alone > solved(network()).path_loss_db.values[2, 2] + 1


def test_aimed_dishes_lose_nothing_to_their_patterns():
    keys = {"frequency_hz": 6e9, "method": "knife_edge"}
    bare, aimed = (solved(on_a_plain(end, end, **keys)) for end in ({}, BEAM | {"aim": True}))
    assert aimed.pattern_loss_db == pytest.approx(0, abs=1e-4)
    assert aimed.path_loss_db == pytest.approx(bare.path_loss_db.item(), abs=0.01)
    level = solved(on_a_plain({"pattern": {"beamwidth_deg": 0.6}}, BEAM, **keys))
    off = np.array([level.elevation_deg.item() / 0.6, level.return_elevation_deg.item() / 1.5])
    assert level.pattern_loss_db == pytest.approx(12.041 * (off**2).sum(), abs=0.01)
    assert "aim: true" in level.attrs["warnings"]


@pytest.mark.parametrize("method", ["p1812", "pe"])
def test_a_sector_loses_what_its_pattern_says(method):
    sector = {"azimuth_pattern": {"beamwidth_deg": 90}}
    keys = {"method": method, "terrain_scatter": False}
    bare = solved(link(**keys))
    site = sector | {"bearing_deg": bare.azimuth_deg.item() - 45}
    turned = solved(link(site, sector | {"bearing_deg": bare.azimuth_deg.item()}, **keys))
    assert turned.pattern_loss_db == pytest.approx(3.01 + 25, abs=0.01)
    assert (turned.path_loss_db - bare.path_loss_db).item() == pytest.approx(28.01, abs=0.05)


def test_a_point_on_the_mast_has_the_loss_of_free_space():
    points = {"file": table("here.csv", {"Foot": SITES["Ridge"]})}
    result = solved(network(point=points, method="hybrid", terrain_scatter=False))
    assert result.path_loss_db.values[0, 0] == pytest.approx(
        20 * np.log10(4 * np.pi * 18 / 2.082), abs=0.3
    )
    with pytest.raises(InputError, match=r"receivers\.position: it is the transmitter's"):
        solved(link(point={"position": SITES["Ridge"]}))


def test_every_bad_row_is_named_before_anything_is_solved(monkeypatch):
    monkeypatch.setattr(solving, "solve_links", None)
    Path("bad.csv").write_text(
        "name,lat,lon,height_m\nA,36.6,-84.26,\nB,36.6,84.26,\nC,north,-84.2,\nD,36.6,-84.2,tall\n"
        "E,,,3\nF,-84.26,36.6,\nG,36.6,-84.2,-1\n"
    )
    sites = {"file": table("far.csv", SITES | {"Away": (40.0, -84.0)})}
    with pytest.raises(InputError) as failure:
        solved(network(sites, {"file": "bad.csv"}))
    lines = {line.split("(")[1].split(")")[0]: line for line in str(failure.value).splitlines()}
    assert lines.keys() == {"Away", *"BCDEFG"}
    assert "line 3" in lines["B"]
    assert "minus sign" in lines["B"]
    assert "exchanged" in lines["F"]


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (link(terrain={"points": [[0, 0], [9, 0]]}), "need `dem`"),
        (link({"position": None}), "transmitter.position"),
        (link({"height_m": None}), "transmitter.height_m: missing"),
        (link({"aim": True, "bearing_deg": 3}), "`aim` sets the bearing"),
        (link(point={"file": "a.csv"}), "`file` gives the names"),
        (link(point={"distance_m": 5}), "receivers.distance_m: unknown key"),
        (link(point={"position": (37.6, -84.2)}), r"receivers.position: .* outside the tiles"),
        (link(frequency_hz=None, pulse={"start_hz": 1e9, "stop_hz": 2e9}, method="auto"), "pulse:"),
        (link(frequency_hz=868, method="knife_edge"), "868 MHz"),
        (route_of(link(choose=1), (36.6, -84.2), (36.5, -84.2)), "choose: it applies to links"),
    ],
)
def test_refusals(scenario, message):
    with pytest.raises(InputError, match=message):
        solved(scenario)


def test_run_writes_a_table_and_prints_the_unserved(capsys):
    sites = {
        "file": table("named.csv", {"=1+1": SITES["Ridge"], "塔": SITES["Tower"]}),
        "power_dbm": 0,
    }
    scenario = network(sites, {"sensitivity_dbm": -100}, choose=1)
    scenario["transmitter"]["file"] = "named.csv"
    Path("net.yaml").write_text(yaml.safe_dump(scenario))
    assert main(["run", "net.yaml", "-o", "net.csv", "-o", "net.nc"]) == 0
    result, rows = open_result("net.nc"), pd.read_csv("net.csv")
    assert rows.site_name.tolist() == ["'=1+1"] * 4 + ["塔"] * 4
    np.testing.assert_allclose(rows.margin_db, result.margin_db.values.ravel())
    assert result.served.dtype == result.chosen.dtype == bool
    unserved = result.point_name.values[~result.served.any("site").values]
    assert f"Served by no site: {', '.join(unserved)}\n" in capsys.readouterr().out

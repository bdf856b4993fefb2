"""Elevation models whose fill, units or neighbours would pass for ground."""

import numpy as np
import pytest
import rasterio
from area_cases import cut_profile
from rasterio.enums import ColorInterp
from rasterio.transform import Affine

from terrainprop.errors import InputError
from terrainprop.problem.terrain import open_model, read_surroundings
from terrainprop.readers.rasters.layers import suggests_surface
from terrainprop.readers.rasters.radials import RadialTerrain
from terrainprop.scenario.terrain import Terrain
from terrainprop.terrain.profile import LAND, SEA

START, END = (47.6, 11.3), (47.617, 11.302)
ROW, COLUMN = np.mgrid[:80, :80]
HOLE = (ROW >= 18) & (ROW < 22)
RELIEF = 8 * np.sin(ROW / 5) + 5 * np.cos(COLUMN / 4)


def save(path, *bands, dtype="float32", tags=(), band_tags=(), west=11.28, **attributes):
    transform = Affine(0.0005, 0, west, 0, -0.0005, 47.62)
    with rasterio.open(path, "w", "GTiff", 80, 80, len(bands), 4326, transform, dtype) as raster:
        for name, value in attributes.items():
            setattr(raster, name, value)
        raster.update_tags(**dict(tags))
        raster.update_tags(1, **dict(band_tags))
        raster.write(np.array(bands).astype(dtype))
    return path


def cut(dem, **keys):
    return cut_profile(dem, START, END, **keys)


def radials(dem, radius_m=1400, **keys):
    ground = RadialTerrain(open_model(Terrain(dem=dem, **keys)), START, radius_m)
    return ground.along(np.array([0.0, 180]), np.linspace(0, radius_m, 40))


@pytest.fixture
def true(tmp_path_factory):
    return cut(save(tmp_path_factory.mktemp("true") / "a.tif", 400 + RELIEF)).height_m


@pytest.mark.parametrize("dtype", ["float32", "int16", "uint16"])
def test_transparent_ground_is_a_void(tmp_path, true, dtype):
    bands, kinds = (~HOLE * (400 + RELIEF), ~HOLE * 255), [ColorInterp.gray, ColorInterp.alpha]
    dem = save(tmp_path / "a.tif", *bands, dtype=dtype, colorinterp=kinds, nodata=1)
    with pytest.raises(InputError, match="void"):
        cut(dem)
    assert cut(dem, fill_voids_m=400).height_m == pytest.approx(true, abs=3)


@pytest.mark.parametrize(
    ("stored", "scale", "marker"),
    [(400, 1, -99), (400, 1, -1), (400, 1, 999), (4000, 0.1, 32767), (40000, 0.01, -32767)],
)
def test_an_undeclared_marker_behind_walls_is_a_void(tmp_path, true, stored, scale, marker):
    values = np.where(HOLE, marker, stored + RELIEF / scale)
    dem = save(tmp_path / "a.tif", values, scales=[scale])
    with pytest.raises(InputError, match=f"fill_voids_m.*holds {marker} behind cliffs"):
        cut(dem)
    assert cut(dem, fill_voids_m=400).height_m == pytest.approx(true, abs=3)
    assert np.abs(radials(dem)[0].height_m - 400).max() < 14
    assert np.abs(read_surroundings(Terrain(dem=dem), START, 1400, 50).height_m - 400).max() < 14


@pytest.mark.parametrize("height_m", [400, 60])
@pytest.mark.parametrize("fill", [HOLE, ROW < 22], ids=["pit", "margin"])
def test_zeros_behind_walls_are_warned_of_and_the_cures_work(tmp_path, height_m, fill):
    dem = save(tmp_path / "a.tif", ~fill * (height_m + RELIEF))
    for profile in (cut(dem), radials(dem)[0]):
        assert "set `terrain.nodata` to 0" in profile.warnings[0]
    assert not cut(dem, below_sea_level="water").warnings
    with pytest.raises(InputError, match="void"):
        cut(dem, nodata=0)


def test_a_steep_coast_is_no_fill(tmp_path):
    profile = cut(save(tmp_path / "a.tif", np.maximum(25 * (ROW - 30) + RELIEF, 0)))
    assert not profile.warnings
    assert [code for _, code in profile.zones] == [LAND, SEA]


@pytest.mark.parametrize(
    ("unit_m", "how"),
    [
        (0.3048, {"tags": {"units": "feet"}}),
        (0.3048, {"tags": {"units": "meters", "Z_UNITS": "Foot"}}),
        (0.3048, {"tags": {"lon#units": "m", "elevation#units": "ft"}}),
        (0.3048, {"descriptions": ["Elevation (ft)"]}),
        (1200 / 3937, {"band_tags": {"UNIT": "US survey foot"}}),
        (1200 / 3937, {"band_tags": {"VerticalUnits": "ftUS"}}),
        (0.01, {"band_tags": {"units": "cm"}}),
        (1, {"tags": {"units": "degrees"}, "descriptions": ["elevation"]}),
    ],
)
def test_a_unit_anywhere_in_the_metadata(tmp_path, true, unit_m, how):
    dem = save(tmp_path / "a.tif", (400 + RELIEF) / unit_m, **how)
    assert cut(dem).height_m == pytest.approx(true, abs=1e-4)


def test_feet_that_the_raster_does_not_state(tmp_path, true):
    dem = save(tmp_path / "county_ft.tif", (400 + RELIEF) / 0.3048)
    assert "terrain.height_unit" in cut(dem).warnings[0]
    assert cut(dem, height_unit="ft").height_m == pytest.approx(true, abs=1e-4)
    assert "terrain.height_unit" in cut(save(tmp_path / "a.tif", 7000 + RELIEF)).warnings[0]
    with pytest.raises(InputError, match=r"above any ground.*height_unit"):
        cut(save(tmp_path / "a.tif", 11_000 + RELIEF), fill_voids_m=1e4)
    with pytest.raises(InputError, match="gdal_edit -units ft"):
        cut(save(tmp_path / "a.tif", RELIEF, units=["metre"]), height_unit="ft")


def test_a_fill_value_and_a_scale_among_the_metadata(tmp_path):
    with pytest.raises(InputError, match="void"):
        cut(save(tmp_path / "a.tif", ~HOLE * (20 + RELIEF), band_tags={"_FillValue": "0"}))
    dem = save(tmp_path / "a.tif", 400 + RELIEF, band_tags={"scale_factor": "0.1"})
    assert "not applied" in cut(dem).warnings[0]


@pytest.mark.parametrize(("top", "bare"), [("DOM1_a", "dgm1_a"), ("lidarDSM", "lidarDTM")])
def test_a_surface_model_beside_a_terrain_model(tmp_path, true, top, bare):
    save(tmp_path / f"{top}.tif", 400 + RELIEF + 20 * HOLE)
    save(tmp_path / f"{bare}.tif", 400 + RELIEF)
    assert cut(tmp_path).height_m == pytest.approx(true)
    assert top in cut(tmp_path).warnings[0]
    assert not cut(tmp_path, surface=False).warnings
    assert (cut(tmp_path, surface=True).height_m - true).max() == pytest.approx(20)


def test_overlapping_rasters_are_warned_of_only_if_they_differ(tmp_path):
    save(tmp_path / "2012.tif", 400 + RELIEF)
    save(tmp_path / "2020.tif", 400 + RELIEF)
    assert not cut(tmp_path).warnings
    save(tmp_path / "2020.tif", 400 + RELIEF + 12 * HOLE)
    assert "2012.tif and 2020.tif overlap, and disagree by up to 12 m" in cut(tmp_path).warnings[0]


@pytest.mark.parametrize(
    ("name", "is_surface"),
    [
        ("N44W072.hgt", True),
        ("Copernicus_DSM_COG_10_N47_00_E011_00_DEM.tif", True),
        ("output_COP30.tif", True),
        ("output_SRTMGL1.tif", True),
        ("srtm/n47.tif", True),
        ("copernicus/N47E011_FABDEM_V1-2.tif", False),
        ("USGS_13_n38w113.tif", False),
        ("dominica.tif", False),
        ("Gloucester.tif", False),
    ],
)
def test_names_of_surface_models(tmp_path, name, is_surface):
    assert suggests_surface(tmp_path / name) == is_surface


@pytest.mark.parametrize(("sea", "word"), [(ROW < 22, "rim"), (abs(ROW - 22) < 3, "edge to edge")])
def test_sea_that_is_left_out_is_warned_of_and_can_be_said(tmp_path, sea, word):
    dem = save(tmp_path / "a.tif", np.where(sea, -9999, 60 + RELIEF))
    assert word in radials(dem)[0].warnings[0]
    north, south = radials(dem, voids="sea")
    assert (north.height_at(1050), north.zone_at(1050), north.warnings) == (0, SEA, ())
    assert not south.zones
    assert cut(dem, voids="sea").zone_at([500, 1050]).tolist() == [LAND, SEA]


def test_the_sea_floor_and_missing_tiles_are_the_zone_of_sea(tmp_path):
    floor = cut(save(tmp_path / "a.tif", 4.0 * np.abs(ROW - 20) - 22))
    assert floor.zone_at([0, 1100, 1800]).tolist() == [LAND, SEA, LAND]
    dem = save(tmp_path / "a.tif", 30 + RELIEF, west=11.261)
    assert cut(dem, missing_tiles="sea").zone_at([0, 1800]).tolist() == [LAND, SEA]
    assert not cut(save(tmp_path / "a.tif", 0 * ROW)).zones


def test_a_radial_that_meets_no_shore_is_sea_like_the_rest(tmp_path):
    for profile in radials(save(tmp_path / "a.tif", 3.0 * (ROW - 45))):
        assert (profile.height_m.min(), profile.zone_at(0), profile.warnings) == (0, SEA, ())

"""The ground round a place, as a grid in metres."""

import numpy as np
import pyproj
import pytest
from area_cases import SITE, write_raster, write_tile

from terrainprop.problem.terrain import read_surroundings
from terrainprop.scenario.terrain import Terrain


def slope(east, north):
    return 500 + 0.05 * east - 0.02 * north


def around(dem, site=SITE, half_width_m=3000, cell_m=50, **keys):
    return read_surroundings(Terrain(dem=dem, **keys), site, half_width_m, cell_m)


@pytest.mark.parametrize("site", [SITE, (-17.0, 180.0)])
def test_x_is_east_and_y_is_north_across_tiles(tmp_path, site):
    write_tile(tmp_path / "west.tif", slope, site, east=0)
    write_tile(tmp_path / "east.tif", slope, site, west=0)
    grid = around(tmp_path, site)
    assert grid.height_m.shape == (121, 121)
    assert grid.height_m.dtype == np.float32
    error_m = np.abs(grid.height_m - slope(grid.axis_m, grid.axis_m[:, None]))
    assert error_m.max() < 2.3  # half a pixel at the seam
    assert np.delete(error_m, 60, axis=1).max() < 0.01


def test_a_fine_projected_raster_is_thinned(tmp_path):
    crs = pyproj.CRS(proj="aeqd", lat_0=SITE[0], lon_0=SITE[1], datum="WGS84").to_wkt()
    axis = np.arange(-499.5, 500)
    values = slope(axis, -axis[:, None]).astype("float32")
    grid = around(write_raster(tmp_path / "a.tif", values, -500, 500, 1, crs), half_width_m=450)
    assert grid.height_m == pytest.approx(slope(grid.axis_m, grid.axis_m[:, None]), abs=0.05)


def test_missing_tiles_are_nan_with_a_note_or_sea(tmp_path):
    dem = write_tile(tmp_path / "a.tif", slope, west=0.01)
    grid = around(dem)
    assert (np.isnan(grid.height_m) == (grid.axis_m < 717)).all()
    assert "62 %" in grid.notes[0]
    assert around(dem, missing_tiles="sea").height_m[60, 0] == 0
    assert np.isnan(around(dem, (10, 10)).height_m).all()


def test_the_sea_floor_is_raised_and_a_small_void_is_filled(tmp_path):
    def coast(east, north):
        return np.where(np.hypot(east - 2000, north) < 100, -9999, 0.3 * east)

    grid = around(write_tile(tmp_path / "a.tif", coast))
    assert np.abs(grid.height_m - np.maximum(0.3 * grid.axis_m, 0)).max() < 30
    assert (grid.height_m[:, :60] == 0).all()


def test_the_digest_follows_the_heights_that_were_read(tmp_path):
    def digest(hill_at_m):
        def ground(east, north):
            return 100 + 50 * (np.abs(east - hill_at_m) < 200)

        return around(write_tile(tmp_path / "a.tif", ground)).digest

    assert digest(4000) == digest(5000) != digest(2000)

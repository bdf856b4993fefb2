"""Elevation models that hold more, or less, than the heights of land."""

import numpy as np
import pytest
import rasterio
from area_cases import cut_profile
from rasterio.transform import Affine

from terrainprop.errors import InputError

PIXEL = 0.001


def save(path, row, west=10.0, north=55.0, dtype="int16"):
    """Five equal rows of heights, or all five as given."""
    values = np.broadcast_to(row, (5, np.shape(row)[-1])).astype(dtype)
    transform = Affine(PIXEL, 0, west, 0, -PIXEL, north)
    with rasterio.open(
        path, "w", "GTiff", values.shape[1], 5, 1, "EPSG:4326", transform, dtype
    ) as f:
        f.write(values, 1)
    return path


def across(path, pixels, west=10.0, north=55.0, **options):
    """Through the centre of each pixel."""
    start, end = ((north - 2.5 * PIXEL, west + at * PIXEL) for at in (0.5, pixels - 0.5))
    step_m = 1.0001 * cut_profile(path, start, end, **options).length_m / (pixels - 1)
    return cut_profile(path, start, end, step_m=step_m, **options)


@pytest.mark.parametrize("floor", [[-5, -40, -90, -8], [-30, -2500, -999, -3000]])
def test_the_wave_meets_the_surface(tmp_path, floor):
    profile = across(save(tmp_path / "a.tif", [30, 5, *floor, 4, 25]), 8)
    assert profile.height_m == pytest.approx([30, 5, 0, 0, 0, 0, 4, 25], abs=0.1)
    assert "sea floor" in " ".join(profile.notes)
    assert not profile.warnings


@pytest.mark.parametrize(
    ("heights", "place"),
    [([300, -100, -400, 20], {"west": 35.4, "north": 31.7}), ([3, -4, -6, 2], {}), ([-50] * 4, {})],
    ids=["Dead Sea", "polder", "pit"],
)
def test_low_land_stays_until_the_user_says(tmp_path, heights, place):
    path = save(tmp_path / "a.tif", heights, **place)
    profile = across(path, 4, **place)
    assert profile.height_m == pytest.approx(heights, abs=0.1)
    assert "terrain.below_sea_level" in profile.warnings[0]
    assert not across(path, 4, below_sea_level="land", **place).warnings
    water = across(path, 4, below_sea_level="water", **place)
    assert water.height_m == pytest.approx(np.maximum(heights, 0), abs=0.1)


def test_an_undeclared_marker_inland_is_a_void_and_no_sea(tmp_path):
    with pytest.raises(InputError, match="void"):
        across(save(tmp_path / "a.tif", [300, 310, -5000, 320, 330]), 5)


def test_a_missing_tile_is_sea_only_between_borders_of_sea(tmp_path):
    save(tmp_path / "west.tif", [20, 8, 0])
    save(tmp_path / "east.tif", [0, 6, 15], west=10.006)
    assert across(tmp_path, 9).height_m == pytest.approx([20, 8, 0, 0, 0, 0, 0, 6, 15], abs=0.1)
    with pytest.raises(InputError, match="no tile covers"):
        across(tmp_path, 5)
    save(tmp_path / "west.tif", [[20, 8, 12], *[[20, 8, 0]] * 4])  # a cape beside the route
    with pytest.raises(InputError, match="no tile covers"):
        across(tmp_path, 9)


@pytest.mark.parametrize(
    ("name", "dtype"), [("A_HEM.tif", "float32"), ("a_aspect.tif", "int16"), ("a.tif", "uint8")]
)
def test_companions_of_the_heights_are_ignored(tmp_path, name, dtype):
    save(tmp_path / "heights.tif", [400, 410, 420])
    save(tmp_path / name, [3, 180, 9], dtype=dtype)
    profile = across(tmp_path, 3)
    assert profile.height_m == pytest.approx([400, 410, 420], abs=0.1)
    assert name in " ".join(profile.notes)


def test_rasters_that_disagree_are_refused(tmp_path):
    save(tmp_path / "a.tif", [400, 410, 420])
    save(tmp_path / "b.tif", [3, 180, 9])
    with pytest.raises(InputError, match="overlap, and disagree"):
        across(tmp_path, 3)


def test_a_lone_8_bit_raster_is_warned_of(tmp_path):
    assert "hillshade" in across(save(tmp_path / "a.tif", [3, 18, 9], dtype="uint8"), 3).warnings[0]

import re

import numpy as np
import pyproj
import pytest
import rasterio
from area_cases import cut_profile
from rasterio.transform import Affine

from terrainprop.errors import InputError
from terrainprop.readers.rasters.jacksboro import sample_profile

PIXEL = 0.001
START, END = (50.0123, 10.0052), (50.0311, 10.0747)


def ground(lon, lat):
    """A twisted plane, which bilinear interpolation reproduces exactly."""
    return 100 + 3000 * (lon - 10) + 2000 * (lat - 50) + 50_000 * (lon - 10) * (lat - 50)


def heights(west, north, rows, columns):
    row, column = np.mgrid[:rows, :columns] + 0.5
    return ground(west + column * PIXEL, north - row * PIXEL)


def expected(profile):
    geod = pyproj.Geod(ellps="WGS84")
    count = profile.distance_m.size
    route = geod.npts(*START[::-1], *END[::-1], count, initial_idx=0, terminus_idx=0)
    return ground(*np.transpose(route))


def save(path, values, west=10, north=50.04, pixel=PIXEL, crs="EPSG:4326", **attributes):
    transform = Affine(pixel, 0, west, 0, -pixel, north)
    size = values.shape[1], values.shape[0], 1
    with rasterio.open(path, "w", "GTiff", *size, crs, transform, values.dtype) as raster:
        for name, value in attributes.items():
            setattr(raster, name, value)
        raster.write(values, 1)
    return path


def test_the_cut_is_geodesic_and_bilinear(tmp_path):
    path = save(tmp_path / "a.tif", heights(10, 50.04, 40, 80))
    profile = cut_profile(path, START, END)
    length_m = pyproj.Geod(ellps="WGS84").inv(*START[::-1], *END[::-1])[2]
    assert profile.length_m == pytest.approx(length_m)
    assert 70 < profile.distance_m[1] < 71.7  # the width of a pixel
    assert profile.height_m == pytest.approx(expected(profile), abs=1e-6)


def test_four_tiles_have_no_seams_and_a_missing_one_is_named(tmp_path):
    for west in (10, 10.04):
        for north in (50.022, 50.044):
            save(tmp_path / f"{west}_{north}.tif", heights(west, north, 22, 40), west, north)
    profile = cut_profile(tmp_path, START, END, step_m=5)
    assert profile.height_m == pytest.approx(expected(profile), abs=1e-6)
    (tmp_path / "10.04_50.044.tif").unlink()
    with pytest.raises(InputError, match=r"no tile covers latitude 50\.022\d+, longitude 10\.04"):
        cut_profile(tmp_path, START, END, step_m=5, fill_voids_m=1e6)


def test_a_projected_raster(tmp_path):
    row, column = np.mgrid[:400, :600] + 0.5
    to_degrees = pyproj.Transformer.from_crs(32632, 4326, always_xy=True)
    values = ground(*to_degrees.transform(571_500 + 10 * column, 5_543_500 - 10 * row))
    path = save(tmp_path / "utm.tif", values, 571_500, 5_543_500, 10, "EPSG:32632")
    profile = cut_profile(path, START, END)
    assert profile.distance_m[1] == pytest.approx(10, rel=0.01)
    assert profile.height_m == pytest.approx(expected(profile), abs=1e-3)


@pytest.mark.parametrize(
    ("attributes", "height_m"),
    [
        ({"scales": [0.1], "offsets": [-120]}, -20),
        ({"units": ["ft"]}, 304.8),
        ({"crs": "EPSG:4269+6360"}, 304.8006096),
    ],
)
def test_scale_offset_and_feet(tmp_path, attributes, height_m):
    path = save(tmp_path / "a.tif", np.full((40, 80), 1000, np.int16), **attributes)
    assert cut_profile(path, START, END).height_m == pytest.approx(height_m, abs=1e-6)


def test_across_the_antimeridian(tmp_path):
    save(tmp_path / "w.tif", np.full((40, 40), 10.0), west=179.96)
    save(tmp_path / "e.tif", np.full((40, 40), 20.0), west=-180)
    profile = cut_profile(tmp_path, (50.02, 179.99), (50.02, -179.99), step_m=1)
    assert profile.height_at(np.array([0, 0.5, 1]) * profile.length_m) == pytest.approx(
        [10, 15, 20]
    )


@pytest.mark.parametrize(("void", "nodata"), [(0, 0), (np.nan, None), (-9999, None)])
def test_voids_are_refused_or_filled_on_request(tmp_path, void, nodata):
    values = heights(10, 50.04, 40, 80)
    values[:, 30:32] = void
    path = save(tmp_path / "a.tif", values, nodata=nodata)
    with pytest.raises(InputError, match=r"longitude 10\.0(29|30).*fill_voids_m") as refusal:
        cut_profile(path, START, END, fill_voids_m=100)
    advice = float(re.search(r"to (\d+) to", str(refusal.value))[1])
    profile = cut_profile(path, START, END, fill_voids_m=advice)
    assert profile.height_m == pytest.approx(expected(profile), abs=0.1)
    assert "Interpolated across 1 void" in profile.notes[-1]
    with pytest.raises(InputError, match=r"Move `terrain\.end`"):
        cut_profile(path, START, (50.02, 10.031), fill_voids_m=1e6)


def test_hgt_samples_lie_on_the_grid_lines(tmp_path):
    row, column = np.mgrid[:1201, :1201]
    (row + 2 * column).astype(">i2").tofile(tmp_path / "S01W002.hgt")
    profile = cut_profile(tmp_path, (0, -2), (-0.5, -1))
    assert profile.height_m[[0, -1]] == pytest.approx([0, 3000])


def test_a_real_tile(shared_data):
    path = shared_data / "dem" / "N44W072.hgt"
    grid = np.fromfile(path, ">i2").reshape(1201, 1201)
    profile = cut_profile(path, (44.5, -71.5), (44.55, -71.45))
    assert profile.height_m[[0, -1]] == pytest.approx([grid[600, 600], grid[540, 660]])


def test_files_that_are_no_elevation_model(tmp_path, write):
    good = save(tmp_path / "good.tif", heights(10, 50.04, 40, 80))
    vrt = '<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand band="1"/></VRTDataset>'
    (tmp_path / "empty").mkdir()
    for path in [
        write(vrt, "a.vrt"),
        write(vrt, "disguised.tif"),
        write(b"", "nothing.tif"),
        write(good.read_bytes()[:2000], "cut.tif"),
        write(bytes(100), "N50E010.hgt"),
        save(tmp_path / "nowhere.tif", np.ones((4, 4)), crs=None),
        save(tmp_path / "site.tif", np.ones((4, 4)), crs='LOCAL_CS["site",UNIT["metre",1]]'),
        tmp_path / "absent.tif",
        tmp_path / "empty",
    ]:
        with pytest.raises(InputError, match=path.name):
            cut_profile(path, START, END)
    write(vrt, "good.tif.msk")
    with pytest.raises(InputError, match="mask"):
        cut_profile(good, START, END)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"end": START}, "same place"),
        ({"start": START[::-1]}, r"N10E050.*\[latitude, longitude\]"),
        ({"step_m": 1e-6}, "limit of 500,000"),
    ],
)
def test_bad_options(tmp_path, options, message):
    path = save(tmp_path / "a.tif", heights(10, 50.04, 40, 80))
    with pytest.raises(InputError, match=message):
        cut_profile(path, **{"start": START, "end": END, **options})


def test_the_sample_route():
    profile = sample_profile()
    assert profile.length_m == 4995
    assert profile.height_m[[0, -1]].tolist() == [422, 340]
    assert np.degrees(np.abs(profile.slopes_rad).max()) < 10

"""Every format must put the shadow to the north-east, and keep a site's name as text."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio
from defusedxml import ElementTree
from map_cases import AWKWARD_NAME, best_server, coverage, difference, loss_at, place
from PIL import Image

from terrainprop import InputError, plot_result, write_map

SITES = pytest.mark.parametrize("site", [(44.27, -71.3), (-33.9, 18.5), (-16.8, 179.99)])
CORNERS = [(3000, 3000), (-3000, 3000), (3000, -3000), (-3000, -3000)]


@SITES
def test_gdal_places_the_geotiff(site):
    write_map(coverage(site, power_dbm=30), "a.tif")
    with rasterio.open("a.tif") as raster:
        assert raster.descriptions[:2] == ("path_loss_db", "received_power_dbm")
        to_map = pyproj.Transformer.from_crs(4326, raster.crs)
        for x, y in CORNERS:
            values = next(raster.sample([to_map.transform(*place(site, x, y))]))
            assert values[0] == pytest.approx(loss_at(x, y), abs=1e-3)


@SITES
def test_the_kmz_is_clear_in_the_shadow(site):
    write_map(coverage(site, name=AWKWARD_NAME, threshold_db=130), "a.kmz")
    with zipfile.ZipFile("a.kmz") as archive:
        kml, opaque = ElementTree.fromstring(archive.read("doc.kml")), {}
        for overlay in kml.iterfind(".//{*}GroundOverlay"):
            image = Image.open(io.BytesIO(archive.read(overlay.findtext(".//{*}href")))).convert(
                "RGBA"
            )
            north, south, east, west = (
                float(overlay.findtext(f".//{{*}}{k}")) for k in ("north", "south", "east", "west")
            )
            for corner in CORNERS:
                lat, lon = place(site, *corner)
                if west <= lon <= east:
                    pixel = (
                        (lon - west) / (east - west) * image.width,
                        (north - lat) / (north - south) * image.height,
                    )
                    opaque[corner] = opaque.get(corner, False) or image.getpixel(pixel)[3] > 0
    assert [opaque[corner] for corner in CORNERS] == [False, True, True, True]
    assert kml.findtext(".//{*}Placemark/{*}name") == AWKWARD_NAME


def test_the_figure_is_dark_in_the_shadow():
    figure = plot_result(coverage(name=AWKWARD_NAME))
    figure.savefig("a.png", dpi=figure.dpi)
    image, axes = Image.open("a.png").convert("L"), figure.axes[0]
    places = axes.transData.transform(np.array(CORNERS) / 1000)
    light = [image.getpixel((x, image.height - y)) for x, y in places]
    assert light[0] < min(light[1:]) - 40
    bar = next(line for line in axes.lines if line.get_gid() == "scale-bar")
    assert np.ptp(bar.get_xdata()) * np.ptp(axes.get_xlim()) == pytest.approx(2)
    assert "2 km" in [text.get_text() for text in axes.texts]


@pytest.mark.parametrize("suffix", [".tif", ".kmz", ".html", ".png"])
@pytest.mark.parametrize("result", [best_server, difference])
def test_the_other_kinds_of_map_are_written_whole(result, suffix):
    write_map(result(), f"out/a{suffix}")
    assert [path.name for path in Path("out").iterdir()] == [f"a{suffix}"]
    assert Path(f"out/a{suffix}").stat().st_size > 2000


def test_an_unknown_suffix_is_refused():
    with pytest.raises(InputError, match=r"\.kmz"):
        write_map(coverage(), "a.jpg")

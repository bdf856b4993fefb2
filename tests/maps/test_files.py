"""Every format must put the shadow to the north-east, and keep a site's name as text."""

import io
import itertools
import json
import zipfile
from pathlib import Path

import matplotlib
import numpy as np
import pyproj
import pytest
import rasterio
from defusedxml import ElementTree
from map_cases import (
    AWKWARD_NAME,
    best_server,
    coverage,
    covered_km2,
    difference,
    loss_at,
    place,
    sectors,
)
from matplotlib.text import Text
from PIL import Image

from terrainprop import InputError, graphics, plot_result, write_map, write_result
from terrainprop.cli import main
from terrainprop.flags import MEANINGS, Flag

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


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


def colour_at(figure, x, y):
    """The commonest colour within a pixel, which is not that of its hatching."""
    image, (west, east, south, north) = (
        figure.axes[0].images[0].get_array(),
        1e3 * np.array(figure.axes[0].images[0].get_extent()),
    )
    row, column = (
        int((north - y) / (north - south) * len(image)),
        int((x - west) / (east - west) * image.shape[1]),
    )
    return np.median(image[row - 4 : row + 5, column - 4 : column + 5].data, axis=(0, 1))


@pytest.mark.parametrize("result", [coverage, best_server, difference])
def test_a_floor_has_no_colour(result):
    shown = result()
    shown["flag"] = shown.flag.where(abs(shown.x - 2000) > 500, Flag.FLOOR)
    figure = plot_result(shown)
    assert np.ptp(colour_at(figure, 2000, -2000)) == 0 < np.ptp(colour_at(figure, 4000, -2000))
    assert "no signal: too weak to compute" in texts(figure)


def test_the_figure_says_what_it_shows_and_what_it_leaves_out():
    scenario = {"tolerance_db": 1.0, "clutter": {"land_cover": "a.tif"}}
    warning = "9 pixels are flagged (see `flag` and `error_db`)."
    result = coverage(threshold_db=130, scenario=json.dumps(scenario), warnings=warning)
    said = " ".join(texts(plot_result(result)))
    assert f"{covered_km2(result, result.path_loss_db <= 130):.1f} km²" in said
    for words in ("tolerance 1 dB", "not covered: path loss over 130 dB", "go round a hill"):
        assert words in said
    assert MEANINGS[Flag.STEEP_GROUND].cause in said
    assert "9 pixels are flagged." in said
    assert "trees" not in said
    assert {"itm: less loss", "itm: more loss"} <= set(texts(plot_result(difference())))


def test_in_a_released_map_a_floor_in_plain_sight_is_only_inaccurate():
    result = coverage()
    result.flag.attrs["long_name"] = (
        "0 within the tolerance, 1 outside it, 2 numerical floor, 3 reached by no ray"
    )
    result["flag"] = result.flag.where(abs(result.x - 3000) > 500, Flag.FLOOR)
    figure = plot_result(result)
    assert np.ptp(colour_at(figure, 3000, 3000)) == 0 < np.ptp(colour_at(figure, 3000, -2000))


def test_a_tiny_map_is_in_metres():
    result = coverage()
    figure = plot_result(result.assign_coords(x=result.x / 100, y=result.y / 100))
    count = covered_km2(result, result.path_loss_db <= 140) * 100
    assert f"{count:,.0f} m² (" in figure.axes[0].get_title()
    assert figure.axes[0].get_xlabel() == "East (m)"


@pytest.mark.parametrize("make", [sectors, best_server])
def test_names_stay_apart_and_within_the_frame(make):
    names = [f"The water tower by the old northern road, sector {n}" for n in range(3)]
    axes = plot_result(make(names)).axes[0]
    labels = [text for text in axes.texts if text.get_gid() == "site"]
    assert [line[-1] for label in labels for line in label.get_text().splitlines()] == list("012")
    boxes = [label.get_window_extent() for label in labels]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(axes.bbox.x0 - 1 <= box.x0 and box.x1 <= axes.bbox.x1 + 1 for box in boxes)


@pytest.fixture
def fonts(monkeypatch):
    """Make believe that only these of matplotlib's fonts are installed."""

    def install(*names):
        folder = Path(matplotlib.get_data_path()) / "fonts/ttf"
        monkeypatch.setattr(graphics, "_installed", lambda: [str(folder / name) for name in names])

    monkeypatch.setattr(graphics, "_fallbacks", {})
    graphics._has_glyph.cache_clear()
    yield install
    graphics._has_glyph.cache_clear()


@pytest.mark.filterwarnings("error:Glyph")
def test_a_name_takes_its_characters_from_any_installed_font(fonts):
    fonts("STIXGeneral.ttf")  # which has this hiragana, as the usual font has not
    figure = plot_result(coverage(name="の"))
    graphics.save(figure, Path("a.pdf"))
    assert {"の", "Coverage: の"} <= set(texts(figure))


def test_without_such_a_font_a_site_goes_by_its_number(fonts):
    fonts()
    with pytest.warns(UserWarning, match="Install one"):
        assert {"Site 1", "Coverage: Site 1"} <= set(texts(plot_result(coverage(name="東京"))))
        assert graphics.plain("山.csv") == "[U+5C71].csv"


def test_any_variable_is_a_band_and_a_figure():
    result = coverage(format_version=1, terrainprop_version="0")
    result["rms_delay_spread_s"] = result.path_loss_db * 1e-8
    result["odds"] = (result.path_loss_db / 200).assign_attrs(long_name="chance of rain", units="1")
    write_map(result, "a.tif")
    with rasterio.open("a.tif") as raster:
        assert raster.descriptions[-2:] == ("rms_delay_spread_s", "odds")
        assert raster.read(raster.count - 1)[60, 60] == pytest.approx(90e-8)
        assert raster.tags(raster.descriptions.index("flag") + 1)["flag_2"] == "too weak to compute"
    bar = plot_result(result, "rms_delay_spread_s").axes[1]
    assert (bar.get_ylabel(), bar.get_ylim()) == (
        "RMS delay spread (µs)",
        pytest.approx((0.9, 1.6)),
    )
    write_result(result, "a.nc")
    assert main(["plot", "a.nc", "--kind", "odds", "-o", "a.kmz"]) == 0
    assert b"<name>Chance of rain</name>" in zipfile.ZipFile("a.kmz").read("doc.kml")
    with pytest.raises(InputError, match=r"no layer 'route'.*odds"):
        plot_result(result, "route")

"""A network's map, in each format but the page."""

import json
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hop_cases import best_margins_db, network
from map_cases import AWKWARD_NAME, GEOD

from terrainprop import InputError, plot_result, write_map

RESULT = network()
BEST_DB = best_margins_db(RESULT)


def features(result, kind):
    write_map(result, "a.geojson")
    every = json.loads(Path("a.geojson").read_text(), parse_constant=pytest.fail)["features"]
    return [each for each in every if each["properties"]["kind"] == kind]


def test_geojson_has_every_link_and_each_points_best():
    links, points = features(RESULT, "link"), features(RESULT, "point")
    margins_db = [each["properties"]["margin_db"] for each in links]
    assert margins_db == pytest.approx(RESULT.margin_db.values.ravel(), abs=1e-6)
    start, end = links[47]["geometry"]["coordinates"]
    assert GEOD.inv(*start, *end)[2] == pytest.approx(RESULT.path_length_m[1, 7].item(), abs=0.05)
    own = [each["properties"] for each in points]
    best_db = [each["margin_db"] if each["served"] else np.nan for each in own]
    assert best_db == pytest.approx(BEST_DB, abs=1e-6, nan_ok=True)
    sites = [each["properties"] for each in features(RESULT, "site")]
    assert [site["chosen"] for site in sites] == [True, True, False]
    assert sites[0]["name"] == AWKWARD_NAME


def test_a_network_across_180_degrees_and_without_its_ground():
    result = network(2, 6, (-16.8, 179.99))
    shapes = [each["geometry"] for each in features(result, "link")]
    cut = [shape["coordinates"] for shape in shapes if shape["type"] == "MultiLineString"]
    assert cut
    assert all(abs(a[0] - b[0]) < 1 for parts in cut for a, b in parts)
    assert np.ptp(plot_result(result).axes[0].get_xlim()) < 25


def test_the_kmz():
    write_map(RESULT, "a.kmz")
    with zipfile.ZipFile("a.kmz") as archive:
        kml = ElementTree.fromstring(archive.read("doc.kml"))
        assert {each.text for each in kml.iterfind(".//{*}href")} <= {*archive.namelist()}
    folders = {
        folder.findtext("{*}name"): [mark.findtext("{*}name") for mark in folder[1:]]
        for folder in kml.iterfind(".//{*}Folder")
    }
    assert folders["Not served"] == RESULT.point_name.values[np.isnan(BEST_DB)].tolist()
    assert folders["Sites"][0] == AWKWARD_NAME
    assert len(folders["Links"]) == 40
    assert not any("<img" in each.text for each in kml.iterfind(".//{*}description"))


def test_the_figure_marks_each_point_by_its_margin():
    figure = plot_result(RESULT)
    figure.savefig("a.png", dpi=40)
    counts = {line.get_gid(): len(line.get_xdata()) for line in figure.axes[0].lines}
    assert counts["not served"] == np.isnan(BEST_DB).sum() > 1
    assert counts["margin 0 to 10 dB"] == (BEST_DB < 10).sum() > 0
    assert counts["30 dB or more"] == (BEST_DB >= 30).sum()


def test_without_margins_it_shows_the_loss():
    result = RESULT.drop_vars(["margin_db", "return_margin_db", "served", "chosen"])
    labels = [text.get_text() for text in plot_result(result).legends[0].texts]
    assert labels[0] == "no signal"
    assert labels[1].startswith("loss over")
    assert "served" not in features(result, "point")[0]["properties"]


def test_a_selection_is_drawn_and_a_wrong_request_refused():
    assert len(features(RESULT.isel(site=1), "link")) == 40
    with pytest.raises(InputError, match=r"\.geojson"):
        write_map(RESULT, "a.tif")
    with pytest.raises(InputError, match="one link"):
        plot_result(RESULT, "link")

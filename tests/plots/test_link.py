"""The page of one link."""

import re
from pathlib import Path

import pytest
import yaml
from hop_cases import CLIMATE, HOP, changed
from map_cases import AWKWARD_NAME

from terrainprop import open_result, plot_result
from terrainprop.cli import main


def ran(scenario, *outputs):
    Path("a.yaml").write_text(yaml.safe_dump(scenario))
    assert main(["run", "a.yaml", "-q", *(f"-oa.{end}" for end in ("nc", *outputs))]) == 0
    return open_result("a.nc")


def test_the_page_has_the_results_numbers_and_fits_a4():
    keys = changed(HOP, availability=CLIMATE, receivers={"name": AWKWARD_NAME, "power_dbm": 3})
    result = ran(keys, "html", "geojson")
    figure, page = plot_result(result), Path("a.html").read_text()
    texts = [text.get_text() for text in figure.texts]
    for name in ("margin_db", "return_margin_db", "path_loss_db", "rain_fade_db", "clearance_m"):
        assert f"{result[name].item():.1f}" in texts
        assert f"<td>{result[name].item():.1f}</td>" in page
    assert "trees and buildings" in page
    assert re.findall("<script|<b>|<img src=x", page) == []
    assert figure.get_size_inches() == pytest.approx((8.27, 11.69))
    assert main(["plot", "a.nc", "-o", "a.pdf"]) == 0
    assert Path("a.pdf").read_bytes().count(b"/Type /Page ") == 1


def test_a_link_with_no_budget_and_trees_in_the_way():
    ends = {
        key: {"position": HOP[key]["position"], "height_m": 20}
        for key in ("transmitter", "receivers")
    }
    trees = [{"from_m": 16000, "to_m": 16400, "kind": "forest"}]
    result = ran(HOP | ends | {"clutter": trees, "method": "p1812", "frequency_hz": 1e9})
    figure = plot_result(result)
    assert (
        f"is below the clutter by {-result.clearance_m.item():.1f} m" in figure.axes[0].get_title()
    )
    assert "Margin" not in [text.get_text() for text in figure.texts]
    assert plot_result(result, "map").axes[0].get_xlabel() == "East (km)"


def test_the_slopes_of_a_link():
    result = ran(changed(HOP, frequency_hz=144e6, method="hybrid"))
    dots = plot_result(result, "slopes").axes[0].collections[-1]
    assert len(dots.get_offsets()) == result.sizes["slope"] > 0

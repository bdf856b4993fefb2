"""The page, in a real browser."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from map_cases import AWKWARD_NAME, GEOD, coverage, loss_at
from selenium import webdriver
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.wait import WebDriverWait

from terrainprop import write_map

SITE = (-16.8, 179.99)
RESULT = coverage(SITE, name=AWKWARD_NAME, power_dbm=30, threshold_dbm=-100, notes=AWKWARD_NAME)


@pytest.fixture(scope="module")
def browser():
    binary, driver = map(shutil.which, ("chromium", "chromedriver"))
    if not (binary and driver):
        pytest.skip("chromium and chromedriver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    flags = "--headless --disable-gpu --disable-background-networking --disable-component-update"
    for flag in [*flags.split(), "--window-size=1200,800", *["--no-sandbox"] * (os.geteuid() == 0)]:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        opened.set_network_conditions(offline=True, latency=0, throughput=0)
        yield opened


@pytest.fixture
def page(browser):
    write_map(RESULT, "a.html")
    browser.get(Path("a.html").resolve().as_uri())
    WebDriverWait(browser, 20).until(lambda b: b.find_element("id", "covered").text)
    yield browser
    assert browser.get_log("browser") == []


def point(page, right, down):
    """The metres east and north that the page gives for a place on the screen, and its loss."""
    canvas = page.find_element("id", "map")
    webdriver.ActionChains(page, 0).move_to_element_with_offset(canvas, right, down).perform()
    lat, lon = map(float, page.find_element("id", "position").text.split(":")[1].split(","))
    bearing, _, distance = GEOD.inv(SITE[1], SITE[0], lon, lat)
    loss = page.find_element("css selector", "[data-layer=path_loss_db]").text
    return (
        distance * np.sin(np.radians(bearing)),
        distance * np.cos(np.radians(bearing)),
        float(loss.split()[0]),
    )


def test_the_value_under_the_pointer(page):
    losses = []
    for right, down in ((160, -160), (-160, -160), (160, 160), (-160, 160)):
        x, y, loss = point(page, right, down)
        assert (np.sign(x), np.sign(y)) == (np.sign(right), -np.sign(down))
        assert loss == pytest.approx(loss_at(x, y), abs=0.4)
        losses.append(loss)
    assert losses[0] > max(losses[1:]) + 30


def test_pan_and_zoom(page):
    canvas, before = page.find_element("id", "map"), point(page, 100, 0)[0]
    webdriver.ActionChains(page, 0).drag_and_drop_by_offset(canvas, -100, 0).perform()
    assert point(page, 0, 0)[0] == pytest.approx(before, abs=30)
    span = point(page, 80, 0)[0] - before
    webdriver.ActionChains(page, 0).scroll_from_origin(
        ScrollOrigin.from_element(canvas), 0, -300
    ).perform()
    WebDriverWait(page, 10).until(lambda _: point(page, 80, 0)[0] - before < 0.8 * span)
    assert point(page, 0, 0)[0] == pytest.approx(before, abs=30)


def test_the_slider_changes_the_area_covered(page):
    slider, covered = (page.find_element("id", name) for name in ("threshold", "covered"))
    before = covered.text
    slider.send_keys(webdriver.Keys.ARROW_RIGHT * 50)
    expected = (RESULT.received_power_dbm >= -75).sum().item() / 100
    WebDriverWait(page, 10).until(lambda _: abs(float(covered.text.split()[0]) - expected) < 0.5)
    assert covered.text != before


def test_a_name_stays_text(page):
    assert page.find_element("tag name", "h1").text == f"Coverage: {AWKWARD_NAME}"
    assert page.find_elements("css selector", "img, b") == []

"""The page, in a real browser."""

import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hop_cases import HOP, best_margins_db, changed, network
from map_cases import (
    AWKWARD_NAME,
    GEOD,
    best_server,
    coverage,
    covered_km2,
    difference,
    loss_at,
    place,
    sectors,
)
from selenium import webdriver
from selenium.webdriver import Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from terrainprop import simulate, write_map
from terrainprop.flags import MEANINGS, Flag
from terrainprop.plots.link import write_links

SITE = (-16.8, 179.99)
RESULT = coverage(SITE, name=AWKWARD_NAME, power_dbm=30, threshold_dbm=-100, notes=AWKWARD_NAME)


@pytest.fixture(scope="module")
def browser():
    binary, driver = map(shutil.which, ("chromium", "chromedriver"))
    if not (binary and driver):
        pytest.skip("chromium and chromedriver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync"
    flags += " --disable-background-networking --disable-component-update"
    for flag in [*flags.split(), *["--no-sandbox"] * (os.geteuid() == 0)]:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        opened.set_network_conditions(offline=True, latency=0, throughput=0)
        yield opened


def resize(browser, width, height):
    """A small screen is a phone's, and is touched."""
    is_phone = min(width, height) < 500
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": is_phone}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": is_phone})


@pytest.fixture
def opened(browser):
    def open_page(result, size=(1200, 700)):
        write_map(result, "a.html")
        resize(browser, *size)
        browser.get(Path("a.html").resolve().as_uri())
        wait(browser, lambda: not browser.find_element("id", "status").is_displayed())
        return browser

    yield open_page
    assert browser.get_log("browser") == []


@pytest.fixture
def page(opened):
    return opened(RESULT)


def wait(page, condition):
    WebDriverWait(page, 30, 0.02).until(lambda _: condition())


def settle(page):
    """The page draws at the next frame."""
    page.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")


def text(page, name):
    settle(page)
    return page.find_element("css selector", f"#{name}, [data-layer={name}]").text


def press(page, *keys):
    page.switch_to.active_element.send_keys(*keys)


def look_up(page, words):
    box = page.find_element("id", "place")
    box.clear()
    box.send_keys(words, Keys.ENTER)


def go_to(page, x, y, site=SITE):
    look_up(page, "{:.5f}, {:.5f}".format(*place(site, x, y)))


def readout(page):
    """The metres east and north of the place that the page reads, and its loss."""
    lat, lon = map(float, text(page, "position").split(":")[1].split(","))
    bearing, _, distance = GEOD.inv(SITE[1], SITE[0], lon, lat)
    loss = float(text(page, "path_loss_db").split()[-2])
    return distance * np.sin(np.radians(bearing)), distance * np.cos(np.radians(bearing)), loss


def point(page, right, down):
    canvas = page.find_element("id", "map")
    webdriver.ActionChains(page, 0).move_to_element_with_offset(canvas, right, down).perform()
    return readout(page)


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
    slider.send_keys(Keys.ARROW_RIGHT * 50)
    expected = covered_km2(RESULT, RESULT.received_power_dbm >= -75)
    WebDriverWait(page, 10).until(lambda _: abs(float(covered.text.split()[0]) - expected) < 0.06)
    assert covered.text != before


def test_a_name_stays_text(page):
    assert page.find_element("tag name", "h1").text == f"Coverage: {AWKWARD_NAME}"
    assert page.find_elements("css selector", "img, b") == []


def test_a_flagged_pixel_says_why_and_what_to_make_of_it(page):
    go_to(page, 1000, -5000)
    floor = MEANINGS[Flag.FLOOR]
    assert text(page, "verdict") == f"Not covered. {floor.cause.capitalize()}. {floor.advice}"
    assert text(page, "tip") == "≤ -78.0 dBm, too weak to compute"  # though it meets the threshold
    assert text(page, "path_loss_db") == "≥ 108.0 dB"
    go_to(page, -1500, 5400)
    assert text(page, "verdict").startswith("Covered. On ground too steep")
    assert text(page, "legend").splitlines()[-5:] == [
        "not covered: under -100 dBm",
        *(MEANINGS[f].cause for f in (Flag.MISSES_TOLERANCE, Flag.STEEP_RAY, Flag.STEEP_GROUND)),
        "no signal: too weak to compute",
    ]
    assert "go round a hill" in text(page, "omissions")


def test_the_worse_a_flag_the_darker(page):
    Select(page.find_element("id", "layer")).select_by_value("flag")
    settle(page)
    light = {}
    for key in page.find_elements("css selector", "#legend .keys > div"):
        colour = key.find_element("tag name", "span").value_of_css_property("background-color")
        light[key.text] = sum(map(int, re.findall(r"\d+", colour)[:3]))
    assert min(light, key=light.get) == MEANINGS[Flag.FLOOR].cause


def test_without_a_threshold_it_opens_at_that_of_the_file(opened):
    result = coverage(SITE, power_dbm=30)
    page, km2 = opened(result), covered_km2(result, result.path_loss_db <= 140)
    expected = f"{km2:.1f} km² ({km2 * 1e4 / result.path_loss_db.count().item():.1f} %)"
    assert text(page, "covered") == expected
    Select(page.find_element("id", "criterion")).select_by_value("received_power_dbm")
    assert page.find_element("id", "threshold-number").get_property("value") == "-110"
    assert text(page, "covered") == expected


def test_an_uncovered_pixel_has_no_server(opened):
    page = opened(best_server())
    for x, y, server in ((3000, -2000, "East"), (3000, 3000, "none")):
        go_to(page, x, y, (44.27, -71.3))
        assert text(page, "best_server") == text(page, "tip") == server
    look_up(page, "wes")
    assert text(page, "best_server") == "West"


def test_a_difference_has_words_at_its_ends(opened):
    page = opened(difference(site=SITE, warnings="pe: Voids."))
    assert {"itm: less loss", "itm: more loss"} <= set(text(page, "legend").splitlines())
    assert text(page, "warnings") == "pe: Voids."
    go_to(page, 1000, -5000)
    assert (text(page, "difference_db"), text(page, "tip")) == ("–", "too weak to compute")


def test_the_keyboard_alone_reads_and_pins_a_place(page):
    page.find_element("tag name", "body").send_keys(Keys.TAB)
    assert readout(page) == pytest.approx((0, 0, 90), abs=1)
    press(page, Keys.SHIFT, Keys.ARROW_RIGHT * 3, Keys.ARROW_UP)
    assert readout(page)[:2] == pytest.approx((300, 100), abs=1)
    press(page, (Keys.ARROW_RIGHT + Keys.ARROW_UP) * 3, Keys.ENTER)
    x, y, loss = readout(page)
    assert loss == pytest.approx(loss_at(x, y), abs=0.4) and loss > 140
    assert float(text(page, "tip").split()[0]) == pytest.approx(30 - loss, abs=0.11)
    pinned = text(page, "position").removeprefix("Lat, lon: ")
    press(page, Keys.ARROW_DOWN)
    assert pinned not in text(page, "position")
    while page.switch_to.active_element.get_attribute("id") != "copy":
        press(page, Keys.TAB)
    press(page, Keys.ENTER)
    wait(page, lambda: text(page, "found"))
    assert page.find_element("id", "place").get_property("value") == pinned
    assert pinned in text(page, "position")


def test_a_place_is_found_however_it_is_written(page):
    for words in (
        "-16.775, -179.985",
        "−16.775 180.015",
        "-16,775; -179,985",
        "16°46′30″S 179°59′06″W",
        "W 179 59.1, S 16 46.5",
    ):
        look_up(page, words)
        assert text(page, "position") == "Lat, lon: -16.77500, -179.98500", words
        look_up(page, "")
    for words, fault in (
        ("16.8, -0.01", "outside"),
        ("-17, 179.9", "outside"),
        ("1 2 3", "no pos"),
    ):
        look_up(page, words)
        assert fault in text(page, "found")


def is_in_view(page, name):
    script = """const own = arguments[0].getBoundingClientRect();
    const panel = document.getElementById("panel").getBoundingClientRect();
    return own.height > 0 && own.top >= panel.top - 1 && own.bottom <= panel.bottom + 1
        && own.right <= innerWidth;"""
    return page.execute_script(script, page.find_element("id", name))


def test_on_a_phone(opened):
    page = opened(RESULT, (390, 720))
    page.find_element("id", "more").click()
    assert not is_in_view(page, "position")
    box = page.find_element("id", "map").rect
    touch = {"x": 0.55 * box["width"], "y": box["y"] + 0.91 * box["height"]}
    for kind, points in (("touchStart", [touch]), ("touchEnd", [])):
        page.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    assert "Too weak" in text(page, "verdict")
    assert all(is_in_view(page, name) for name in ("position", "verdict", "values", "legend"))

    before, tip = readout(page), page.find_element("id", "tip")
    Select(page.find_element("id", "layer")).select_by_value("ground_height_m")
    assert text(page, "tip").startswith("300 m")
    resize(page, 720, 390)
    wait(page, lambda: tip.rect["y"] > 280 and tip.rect["x"] + tip.rect["width"] <= 331)
    assert readout(page) == before
    assert all(is_in_view(page, name) for name in ("values", "legend"))


def test_names_on_one_mast_are_written_apart(opened):
    page = opened(sectors([f"{'A long name ' * 9}{n}" for n in range(3)]), (390, 720))
    page.execute_script("""window.written = new Map();
    CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
      written.set(text, [x - this.measureText(text).width / 2, y]);
    };""")
    page.find_element("id", "fit").click()
    settle(page)
    lefts, heights = np.transpose(page.execute_script("return [...written.values()]"))
    assert len(lefts) == 3 and lefts.min() >= 0 and np.diff(heights).min() >= 13


def test_any_variable_is_a_layer_of_a_tiny_map(opened):
    result = RESULT.assign(rms_delay_spread_s=RESULT.path_loss_db * 1e-8, served=RESULT.flag == 0)
    result["odds"] = (result.path_loss_db / 400).assign_attrs(long_name="chance", units="1")
    page = opened(result.assign_coords(x=result.x / 100, y=result.y / 100))
    go_to(page, -30, 0)
    found = [text(page, name) for name in ("rms_delay_spread_s", "served", "odds")]
    assert found == ["0.970 µs", "yes", "0.24"]
    assert re.fullmatch(r"[\d,]{5} m² \(\d\d\.\d %\)", text(page, "covered"))


NETWORK = network()


def test_a_networks_point_is_read_by_keyboard_by_name_and_by_pointer(opened):
    page, best_db = opened(NETWORK), best_margins_db(NETWORK)
    assert f"{np.isfinite(best_db).sum()} of 40 points" in text(page, "description")
    page.find_element("id", "point").send_keys(Keys.ARROW_DOWN)  # the unserved come first
    assert text(page, "links").startswith(
        f"{NETWORK.point_name.values[np.isnan(best_db)][0]}: not served"
    )
    look_up(page, "point 2")
    assert "no signal. Too weak to compute." in text(page, "links")
    assert "≤47.0" in text(page, "links")
    served = int(np.nanargmax(best_db))
    look_up(page, NETWORK.point_name.values[served])
    assert f"margin {best_db[served]:.1f} dB" in text(page, "tip")
    point_at = webdriver.ActionChains(page, 0).move_to_element(page.find_element("id", "map"))
    point_at.perform()
    assert "site 3 (not chosen)" in text(page, "links")
    look_up(page, "site 3")
    assert text(page, "links").startswith("site 3: not chosen")
    look_up(page, "img src=x>!")
    assert text(page, "links").startswith(f"{AWKWARD_NAME}!: ")
    assert page.find_elements("css selector", "img, b") == []


def test_a_network_and_a_link_on_a_phone(opened):
    page = opened(NETWORK, (390, 720))
    look_up(page, "point 7")
    settle(page)
    box = page.execute_script("return document.getElementById('links').getBoundingClientRect()")
    assert 360 < box["top"] < box["bottom"] <= 720
    assert box["right"] <= 390
    write_links(simulate(changed(HOP, receivers={"name": AWKWARD_NAME})), Path("b.html"))
    page.get(Path("b.html").resolve().as_uri())
    assert page.find_element("tag name", "h1").text == f"site to {AWKWARD_NAME}"
    assert page.execute_script("return document.documentElement.scrollWidth") == 390
    assert page.find_element("tag name", "img").get_property("naturalWidth") < 1000

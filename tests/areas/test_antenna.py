"""One antenna, written in each format, must light the same ground."""

from pathlib import Path

import numpy as np
import pytest
from area_cases import area, at, flat, write_tile
from cases import run

from terrainprop import InputError

ANGLES = np.arange(360)
BEARINGS = np.arange(0, 360, 45)


def gain_db(angle):
    """It leans to the right, so that a mirrored reading shows."""
    return -10 * (1 - np.cos(np.radians(angle - 30)))


def rows(angles, values):
    return "".join(f"{angle} {value:.5f}\n" for angle, value in zip(angles, values, strict=True))


NEC = "THETA PHI VERT. HOR. TOTAL AXIAL\nDEGREES DEGREES DB DB DB RATIO\n" + "".join(
    f"{theta} {phi} 0 0 {gain_db(-phi) if theta % 180 else -30:.4f} 0\n"
    for theta in (0, 80, 90, 100, 180)
    for phi in range(0, 360, 2)
)
FILES = {
    "a.msi": f"GAIN 0 dBi\nHORIZONTAL 360\n{rows(ANGLES, -gain_db(ANGLES))}"
    f"VERTICAL 360\n{rows(ANGLES, 0 * ANGLES)}",
    "a.ant": "".join(f"{value:.4f}\n" for value in [*gain_db(ANGLES), *0 * ANGLES]),
    "a.az": "20\n" + rows(ANGLES, 10 ** (gain_db(ANGLES + 20) / 20)),
    "a.el": "0 0\n" + rows(range(-10, 91), np.ones(101)),
    "a.txt": "azimuth gain_db\n" + rows(ANGLES - 180, gain_db(ANGLES - 180)),
    "a.out": NEC,
    "a.adf": "GUNITS:,DBI/DBR\nMDGAIN:,17\nPATCUT:,AZ\n"
    + rows(ANGLES, gain_db(ANGLES)).replace(" ", ",")
    + "PATCUT:,EL\n-90,0.0\n90,0.0\nENDFIL:,EOF\n",
    "a.csv": "Angle,Vertical (dBi),Horizontal (dBi)\n"
    + rows(ANGLES, 17 + gain_db(ANGLES)).replace(" ", ",0,"),
}


def extra_loss_db(**transmitter):
    dem = write_tile("a.tif", flat)
    for name, text in FILES.items():
        Path(name).write_text(text)
    own, plain = (run(area(dem, transmitter=t, method="knife_edge")) for t in (transmitter, ()))
    return own.path_loss_db - plain.path_loss_db


@pytest.mark.parametrize(
    "keys",
    [
        *({"pattern": {"file": name}} for name in ("a.msi", "a.ant", "a.el", "a.adf")),
        {"pattern": {"file": "a.out", "phi_deg": 0}},
        *({"azimuth_pattern": {"file": name}} for name in ("a.msi", "a.az", "a.txt", "a.csv")),
        {"azimuth_pattern": {"file": "a.csv", "columns": [1, 3]}},
    ],
    ids=str,
)
def test_a_pattern_turns_with_the_bearing(keys):
    loss = extra_loss_db(bearing_deg=100, **keys)
    assert at(loss, BEARINGS, 2000) == pytest.approx(-gain_db(BEARINGS - 100), abs=0.05)


@pytest.mark.parametrize(
    ("name", "keys", "gain_dbi"),
    [("a.adf", {}, 17), ("a.csv", {}, 17), ("a.csv", {"gain_dbi": 9}, 9)],
)
def test_the_gain_in_the_file_of_the_horizontal_cut_counts(name, keys, gain_dbi):
    Path(name).write_text(FILES[name])
    transmitter = {"power_dbm": 30, "azimuth_pattern": {"file": name}} | keys
    result = run(area(write_tile("a.tif", flat), transmitter=transmitter, method="knife_edge"))
    assert (result.received_power_dbm + result.path_loss_db).median() == pytest.approx(
        30 + gain_dbi
    )


def test_a_sector_is_half_power_at_half_its_width():
    loss = extra_loss_db(bearing_deg=-45, azimuth_pattern={"beamwidth_deg": 90})
    assert at(loss, np.array([315, 0, 270, 135]), 2000) == pytest.approx([0, 3, 3, 25], abs=0.05)


def test_a_mechanical_tilt_is_down_in_front_and_up_behind():
    beam, rise_deg = {"beamwidth_deg": 6, "tilt_deg": -1}, np.degrees(np.arctan2(-18, 1000))
    loss = extra_loss_db(bearing_deg=90, mechanical_tilt_deg=-3, pattern=beam)
    expected = 12.04 * ((rise_deg - np.array([-4, -1, 2])) / 6) ** 2
    assert at(loss, np.array([90, 0, 270]), 1000) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("azimuth gain_db\n" + rows(range(90), -np.arange(90.0)), "leaves out 271°"),
        ("elevation gain_db\n" + rows(ANGLES, gain_db(ANGLES)), "azimuth"),
        ("azimuth gain_db\n" + rows(ANGLES, gain_db(ANGLES)) + "360 -30\n", "another gain"),
    ],
)
def test_what_is_no_pattern_in_azimuth_is_refused(text, message):
    Path("b.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        extra_loss_db(azimuth_pattern={"file": "b.txt"})

"""The files in soundings/ are one invented ascent, in each format."""

from pathlib import Path

import numpy as np
import pytest
from cases import link, run

from terrainprop.errors import InputError
from terrainprop.readers.soundings import read_sounding

FOLDER = Path(__file__).parent / "soundings"
WYOMING, IGRA = ((FOLDER / name).read_text() for name in ("wyoming.csv", "igra.txt"))


@pytest.mark.parametrize(
    "content",
    [
        WYOMING,
        IGRA,
        WYOMING.replace(",", ";").replace(".", ",").encode("utf-16"),
        IGRA.replace("\n", "\r\n"),
    ],
)
def test_m_units(write, content):
    sounding = read_sounding(write(content))
    assert sounding.altitude_m.tolist() == [0, 100, 150, 1000]
    # Smith and Weintraub's formula, with the vapour pressures of the steam tables.
    pressure, kelvin = np.array([1013.2, 1001, 995, 900]), np.array([15, 14, 20, 13]) + 273.15
    n = 77.6 / kelvin * (pressure + 4810 * np.array([11.87, 11.48, 4.21, 3.35]) / kelvin)
    assert sounding.m_units == pytest.approx(n + 0.157 * sounding.altitude_m, abs=0.3)


@pytest.mark.parametrize("text", [WYOMING, IGRA])
def test_one_of_several_ascents(write, text):
    path = write(text + text.replace(" 150", " 170"))
    with pytest.raises(InputError, match=r"2 ascent.*atmosphere\.row"):
        read_sounding(path)
    assert read_sounding(path, 2).altitude_m[2] == 170


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("altitude,N\n0,320\n100,316\n", "neither"),
        (WYOMING.replace(" 14.0", "287.2"), "line 3: the air has no temperature"),
        (WYOMING.replace(" 1000,", "   20,"), "line 6: the altitude falls"),
        (IGRA.replace("100100", "1001"), "line 3"),
    ],
)
def test_doubtful_soundings(write, text, message):
    with pytest.raises(InputError, match=message):
        read_sounding(write(text))


def test_a_file_solves_as_its_table():
    sounding = read_sounding(FOLDER / "igra.txt")
    table = {"altitude_m": sounding.altitude_m.tolist(), "m_units": sounding.m_units.tolist()}
    content = link([[0, 0], [60e3, 0]], 30, "end", 20, method="pe", frequency_hz=5e8)
    read, given = (run(content | {"atmosphere": a}) for a in ({"file": FOLDER / "igra.txt"}, table))
    assert read.path_loss_db.equals(given.path_loss_db)
    assert "4 levels" in read.attrs["notes"]


def test_real_ascents(shared_data):
    for name, row in (("wyoming_OUN_1999.csv", None), ("igra2_USM00070026.txt", 2)):
        sounding = read_sounding(shared_data / "soundings" / name, row)
        assert 300 < sounding.m_units[0] - 0.157 * sounding.altitude_m[0] < 370
        assert np.polyfit(sounding.altitude_m, sounding.m_units, 1)[0] == pytest.approx(
            0.125, abs=0.01
        )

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


REPORTED = Path(__file__).parents[1] / "slips" / "reported"
LIST = (REPORTED / "sounding-text-list" / "ascent.txt").read_text()
DUCT = read_sounding(REPORTED / "sounding-text-list" / "clean.csv")
PRESSURE, HEIGHT, CELSIUS, DEW_POINT = np.loadtxt(LIST.splitlines()[6:], usecols=range(4)).T
HUMIDITY = 100 * np.exp(17.625 * (DEW_POINT / (243.04 + DEW_POINT) - CELSIUS / (243.04 + CELSIUS)))


def table(header, *columns):
    rows = (",".join(f"{value:.3f}" for value in row) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows]) + "\n"


def without(values, *rows):
    return np.where(np.isin(np.arange(len(values)), rows), np.nan, values)


def igra(pressure=PRESSURE, height=HEIGHT, humidity=np.nan, depression=CELSIUS - DEW_POINT):
    columns = np.broadcast_arrays(
        100 * pressure, height, 10 * CELSIUS, 10 * humidity, 10 * depression
    )
    levels = np.nan_to_num(np.array(columns).T, nan=-9999)
    form = "20 -9999 {:6.0f} {:5.0f} {:5.0f} {:5.0f} {:5.0f} -9999 -9999\n"
    return IGRA.splitlines(keepends=True)[0] + "".join(form.format(*level) for level in levels)


NAMES = "pressure,height,temperature,dewpoint"
PAGE = f"""<HTML><H2>{LIST.replace(" 1014.0", f" 1020.0    -42{'':63}{chr(10)} 1014.0")}</PRE>
<H3>Station information and sounding indices</H3><PRE>
                             Station number: 99901
              1000 hPa to 500 hPa thickness: 5710.00
"""
FORMS = {
    "a saved page": PAGE,
    "a list with decimal commas": LIST.replace(".", ","),
    "a list with a blank wind": LIST.replace("    240      8", 14 * " "),
    "a list without its alignment": "\n".join(" ".join(s.split()) for s in LIST.splitlines()),
    "other units": table(
        "P (Pa),Altitude (ft),T (K),Dew point (°F)",
        *(100 * PRESSURE, HEIGHT / 0.3048, CELSIUS + 273.15, 32 + 1.8 * DEW_POINT),
    ),
    "words": table("Pressure h Pa,Height m,Temp,Dew Point", PRESSURE, HEIGHT, CELSIUS, DEW_POINT),
    "relative humidity": table("p,z,T,RH (%)", PRESSURE, HEIGHT, CELSIUS, HUMIDITY),
    "a fraction": table("p,z,T,RH", PRESSURE, HEIGHT, CELSIUS, HUMIDITY / 100),
    "a depression": table(f"{NAMES} depression", PRESSURE, HEIGHT, CELSIUS, CELSIUS - DEW_POINT),
    "from the top": table(NAMES, *(v[::-1] for v in (PRESSURE, HEIGHT, CELSIUS, DEW_POINT))),
    "with its descent": table(
        NAMES, *(np.r_[v, v[::-1]] for v in (PRESSURE, HEIGHT, CELSIUS, DEW_POINT))
    ),
    "missing heights": table(NAMES, PRESSURE, without(HEIGHT, 1, 2), CELSIUS, DEW_POINT),
    "IGRA without heights": igra(height=without(HEIGHT, 0, 1, 2)),
    "IGRA without pressures": igra(pressure=without(PRESSURE, 1, 2)),
    "IGRA without dew points": igra(humidity=HUMIDITY, depression=np.nan),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_keeps_the_duct(write, form):
    sounding = read_sounding(write(FORMS[form]))
    assert sounding.altitude_m == pytest.approx(DUCT.altitude_m, abs=1)
    assert sounding.m_units == pytest.approx(DUCT.m_units, abs=0.35)
    assert sounding.warnings == ()


def test_a_derived_file_gives_the_refractivity_that_it_lists():
    path = next(REPORTED.glob("sounding-igra-derived/*params.txt"))
    sounding, listed = read_sounding(path), np.loadtxt(path, usecols=-1)[:7]
    assert sounding.m_units - 0.157 * sounding.altitude_m == pytest.approx(listed, abs=0.6)


def test_hypsometric_heights_are_those_of_the_standard_atmosphere(write):
    height = np.arange(0.0, 6000, 500)
    celsius, pressure = 15 - 0.0065 * height, 1013.25 * (1 - 0.0065 * height / 288.15) ** 5.25588
    text = table("p,z,T,RH", pressure, without(height, *range(1, 12)), celsius, 0 * height)
    assert read_sounding(write(text)).altitude_m == pytest.approx(height, abs=0.3)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ((PRESSURE, HEIGHT / 0.3048, CELSIUS, DEW_POINT), "line 3: by the pressures"),
        ((PRESSURE, HEIGHT / 1000, CELSIUS, DEW_POINT), "line 3: by the pressures"),
        ((PRESSURE[4:], HEIGHT[4:] - 1500, CELSIUS[4:], DEW_POINT[4:]), "above sea level"),
        ((PRESSURE, HEIGHT, DEW_POINT, CELSIUS), "dew point above its temperature"),
        ((PRESSURE, HEIGHT * np.nan, CELSIUS, DEW_POINT), "the height of one"),
    ],
    ids=["feet", "kilometres", "above the ground", "exchanged", "no heights"],
)
def test_air_that_cannot_be_is_refused(write, columns, message):
    with pytest.raises(InputError, match=message):
        read_sounding(write(table(NAMES, *columns)))


def test_a_level_without_humidity_is_warned_of(write):
    path = write(table(NAMES, PRESSURE, HEIGHT, CELSIUS, without(DEW_POINT, 1)))
    content = link([[0, 0], [900, 0]], 30, "end", 20, method="pe", frequency_hz=1e8)
    assert "line 3, have no dew point" in run(content | {"atmosphere": {"file": path}}).warnings

"""One drive, as loggers write it."""

import numpy as np
import pytest

from terrainprop.errors import InputError
from terrainprop.readers.measurements.levels import Link
from terrainprop.readers.measurements.logs import read_measurements

LINK, ENDS = Link(868e6, eirp_dbm=27), ((0.0, 30.0), (0.0, 30.02))
DISTANCE = np.array([300, 550, 900, 1250, 1500, 1850])
LEVEL = np.array([-68, -75, -97, -104, -108, -111])
LONGITUDE = 30 + np.degrees(DISTANCE / 6_378_137)  # along the equator


def log(header, form, level=LEVEL):
    rows = enumerate(zip(DISTANCE, level, LONGITUDE, strict=True))
    lines = (
        form.format(n=n, d=d, v=v, x=f"{x:.7f}", m=f"{60 * x % 60:.5f}") for n, (d, v, x) in rows
    )
    return "\n".join([header, *lines]) + "\n"


def read(path, **options):
    return read_measurements(path, link=LINK, ends=ENDS, **options)


PLAIN = log("distance,rssi", "{d},{v}")
BY_POSITION = log("time,lat,lon,dBm", "12:00:0{n},0.0000,{x},{v}")
UNHEADED = log("", "170000000{n},0.0001,{x},{v}")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        *(
            (log(f"distance,{other},rssi", "{d},1{n},{v}"), {})
            for other in (
                *("packet loss (%)", "loss %", "PacketLoss", "cable_loss_db", "rx gain", "gain"),
                *("free space path loss", "SNR", "rx snr", "signal quality", "battery level"),
            )
        ),
        (
            log("distance,packet loss,loss", "{d},1{n},{v}", 27 - LEVEL),
            {"quantity": "path_loss_db"},
        ),
        (log("distance,U (dBµV)", "{d},{v}", LEVEL + 106.99), {"quantity": "received_power_dbm"}),
        (log("from,distance,rx snr,rx rssi", "!a1b2c3d{n},{d},1,{v}"), {}),
        (PLAIN + "1900,\n1950,NaN\n1990,n/a\n", {}),
        (BY_POSITION, {}),
        (log("X,Y,rssi", "{x},0,{v}"), {}),
        (BY_POSITION.replace(",", ";").replace(".", ","), {}),
        (BY_POSITION + "12:00:09,,,-80\n", {}),
        (log("sender lat,sender long,rx long,rx lat,rx rssi", "0,30,{x},0,{v}"), {}),
        (log("Latitude;Longitude;RSSI", "0°00.0'N;30°{m}'E;{v}"), {}),
        (UNHEADED, {}),
        (UNHEADED, {"columns": (2, 3, 4), "quantity": "received_power_dbm"}),
    ],
)
def test_every_form_gives_the_drive(write, text, options):
    measured = read(write(text), **options)
    assert measured.distance_m == pytest.approx(DISTANCE, abs=0.25)
    assert measured.path_loss_db == pytest.approx(27 - LEVEL)
    assert measured.warnings == ()


@pytest.mark.parametrize(
    "text",
    [
        *(f"{PLAIN}1400,{marker}\n" for marker in (0, 99, 127, 255, -200, -999, 2147483647)),
        *(
            log("d,path loss", "{d},{v}", 27 - LEVEL) + f"1400,{marker}\n"
            for marker in (0, -1, 999)
        ),
        log("", "{d},{v}", LEVEL - 27) + "1400,0\n",
        BY_POSITION + "12:00:09,0,0,-80\n",
        BY_POSITION + "12:00:09,0.01,30.01,-80\n",
    ],
)
def test_what_is_no_reading_of_the_route_is_left_out_with_a_warning(write, text):
    measured = read(write(text))
    assert measured.path_loss_db == pytest.approx(27 - LEVEL)
    assert "line 8" in measured.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "1400,-12\n", "-12 on line 8, is over 20 dB below that of free space"),
        (PLAIN + "1400,-157\n", "marker for no reading"),
        (PLAIN + "1400,-128\n", "marker for no reading"),
        (PLAIN + "1900,-115\n1950,-115\n1990,-115\n", "floor"),
        (
            log("distance,rssi", "{d},{v}", np.array([-41, -45, -50, -52, -55, -57])),
            "below that of free space",
        ),
    ],
)
def test_doubtful_readings_are_kept_with_a_warning(write, text, message):
    measured = read(write(text))
    assert len(measured.distance_m) == text.count("\n") - 1
    assert message in measured.warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        *(
            (log(f"distance,{name}", "{d},-1{n}"), {}, "ratio to the noise")
            for name in ("SNR (dB)", "RSRQ", "Ec/Io", "C/N", "signal-to-noise")
        ),
        *(
            (log(f"distance,RSSI {unit}", "{d},{v}", LEVEL + 120), {}, "not in dBm")
            for unit in ("(dBuV)", "[ASU]", "%", "(dBmV)", "mW", "raw")
        ),
        ("# RSSI in dBµV\n" + PLAIN, {}, "not in dBm"),
        (log("distance,packet loss", "{d},9{n}"), {}, "not the loss of the path"),
        (log("distance,rssi", "{d},{v}", LEVEL + 120), {}, "free space"),
        (log("", "{d},-1{n}"), {}, "free space"),
        (log("", "1{n}.5,{d},{v}"), {}, "column 2 or 3"),
        (log("time,rssi", "{d},{v}"), {}, "is a time"),
        (UNHEADED.replace(",-", ","), {}, "latitude and longitude"),
        (UNHEADED.replace(",-", ","), {"columns": (2, 3, 4)}, "measurements.quantity"),
        (BY_POSITION.replace("lat,lon", "lon,lat"), {}, "exchanged"),
        (BY_POSITION, {"distance_unit": "km"}, "Remove"),
    ],
)
def test_what_is_no_path_loss_is_refused(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read(write(text), **options)


def test_positions_need_a_route_that_has_its_own(write):
    with pytest.raises(InputError, match="`start` and `end`"):
        read_measurements(write(BY_POSITION), link=LINK)

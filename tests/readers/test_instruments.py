"""What oscilloscopes and receivers record."""

import numpy as np
import pytest
from cases import link, run

from terrainprop.errors import InputError
from terrainprop.readers.measurements.levels import Link
from terrainprop.readers.measurements.logs import read_measurements
from terrainprop.readers.measurements.waveforms import read_waveform
from terrainprop.sources.captures import cleaned

TIME = np.arange(-100, 100) * 5e-11
PULSE = -TIME / 4e-10 * np.exp(-((TIME / 4e-10) ** 2) / 2)


def rows(form):
    samples = enumerate(zip(TIME, PULSE, strict=True))
    return "".join(form.format(n=n, t=f"{t:.6e}", v=f"{v:+.9e}") + "\n" for n, (t, v) in samples)


def beside(form, *settings):
    lines = rows(form).splitlines()
    starts = [*settings, *[",,"] * (len(lines) - len(settings))]
    return "".join(f"{start},{line}\n" for start, line in zip(starts, lines, strict=True))


LECROY = """LECROYWR8254,41000,Waveform
Segments,{},SegmentSize,200
Segment,TrigTime,TimeSinceSegment1
#1,01-Jan-2024 10:00:00,0
Time,Ampl
"""


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("X,CH1,Start,Increment,\nSequence,Volt,-5.0e-09,5.0e-11\n" + rows("{n},{v},"), None),
        (
            "X,CH1,CH2,Start,Increment\nSequence,Volt,Volt,-5e-9,5e-11\n" + rows("{n},1,{v}"),
            (1, "CH2"),
        ),
        ("CH1V,t0 =-5.000000e-09, tInc = 5.000000e-11,\n" + rows("{v},,"), None),
        ("X,CH1,\nSecond,Volt,\n" + rows("{t},{v},"), None),
        (beside("{t},{v},", "Record Length,2.0e+02,", "Source,CH1,"), None),
        (beside("{t},{v}", '"Record Length",200,"Points"', '"Sample Interval",5e-11,s'), (4, 5)),
        (
            "Model,MSO54\nSample Interval,5e-11\nRecord Length,200\nVertical Units,V\n\nTIME,CH1\n"
            + rows("{t},{v}"),
            None,
        ),
        ("x-axis,1\nsecond,Volt\n-5.05E-09,\n" + rows("{t},{v}"), None),
        ("x-axis,1,2\nsecond,Volt,Volt\n" + rows("{t},0.5,{v}"), (1, 3)),
        (
            "Revision:,0\nPoints:,200\nXInc:,5e-11\nXOrg:,-5e-9\nXUnits:,second\nData:,\n"
            + rows("{t},{v}"),
            None,
        ),
        ("Revision:,0\nPoints:,200\nXInc:,5e-11\nXOrg:,-5e-9\nData:,\n" + rows("{v}"), None),
        (LECROY.format(1) + rows("{t},{v}"), None),
        (rows("{v} {t}"), None),
        ("Volts,Seconds\n" + rows("{v},{t}"), None),
    ],
)
def test_exports_give_the_samples(write, text, columns):
    waveform = read_waveform(write(text), columns=columns)
    assert waveform.time_s == pytest.approx(TIME, abs=1e-16)
    assert waveform.amplitude == pytest.approx(PULSE, abs=1e-8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x-axis,1,2\nsecond,Volt,Volt\n" + rows("{t},0.5,{v}"), "CH1.*CH2.*pulse.columns"),
        (beside("{t},{v},,,,,{t},1", "Record Length,200,"), "pulse.columns"),
        (LECROY.format(4) + rows("{t},{v}"), "4 segments"),
    ],
)
def test_several_traces_are_not_chosen_from(write, text, message):
    with pytest.raises(InputError, match=message):
        read_waveform(write(text))


@pytest.mark.parametrize(("offset", "noise"), [(0.3, 0), (0.008, 0), (0, 0.02), (-2, 0.005)])
@pytest.mark.parametrize("seed", range(5))
def test_a_capture_comes_off_its_baseline(offset, noise, seed):
    noises = noise * np.random.default_rng(seed).normal(size=len(PULSE))
    pulse = cleaned(PULSE + offset + noises, 0.02, [])
    assert np.linalg.norm(pulse - PULSE) <= 0.6 * np.linalg.norm(noises) + 1e-9
    assert abs(pulse[[0, -1]]).max() < 1e-9


@pytest.mark.parametrize(
    "whole",
    [
        PULSE,
        PULSE[85:115],
        np.exp(-(np.linspace(-1.5, 1.5, 99) ** 2)),
        1 / (1 + (TIME / 4e-10) ** 2),
    ],
    ids=["clean", "cut", "cut evenly", "long tails"],
)
def test_a_pulse_is_not_taken_for_a_baseline(whole):
    assert np.array_equal(cleaned(whole, 0.02, []), whole)


# An isotropic 1 kW gives 104.8 dBµV/m at 1 km (ITU-R P.525); at 300 MHz, 82 dB is lost.
LINK = Link(300e6, eirp_dbm=60, receiver_gain_dbi=3)


@pytest.mark.parametrize(
    ("header", "value", "quantity"),
    [
        ("distance,E (dBµV/m)", 104.77, None),
        ("distance,field_strength_dbuv_per_m", 104.77, None),
        ("distance,RxPowerdBm", -18.99, None),
        ("distance,RSSI", -18.99, None),
        ("distance,Prx [dBW]", -48.99, None),
        ("# levels in dBm\ndistance,value", -18.99, None),
        ("distance,level", 104.77, "field_strength_dbuv_per_m"),
    ],
)
def test_levels_become_losses_or_are_refused(write, header, value, quantity):
    path = write(f"{header}\n1000,{value}\n")
    loss_db = read_measurements(path, quantity=quantity, link=LINK).path_loss_db
    assert loss_db == pytest.approx([81.99], abs=0.01)
    with pytest.raises(InputError, match=r"transmitter\.power_dbm"):
        read_measurements(path, quantity=quantity)


@pytest.mark.parametrize("name", ["signal level", "E", "U (dBµV)", "E (mV/m)"])
def test_a_level_in_no_known_unit_is_refused(write, name):
    with pytest.raises(InputError, match=r"measurements\.quantity"):
        read_measurements(write(f"distance,{name}\n1000,60\n"), link=LINK)


def test_a_loss_that_falls_with_distance_is_doubted(write):
    with pytest.raises(InputError, match="may be a field strength"):
        read_measurements(write("".join(f"{200 * n},{90 - 4 * n}\n" for n in range(1, 9))))


def test_a_column_of_loss_wins_over_levels(write):
    path = write("# Tx power: 27 dBm\ndistance,RSSI (dBm),path loss (dB)\n1000,-60,87\n")
    assert read_measurements(path).path_loss_db == [87]


def test_predicted_levels_read_back_with_no_error(write):
    content = link([[0, 0], [900, 9]], 20, [400, 900], 2, method="mfie", frequency_hz=4e8)
    content["transmitter"] |= {"power_dbm": 33, "gain_dbi": 6}
    content["receivers"] |= {"gain_dbi": 2}
    near, far = run(content).received_power_dbm.values.flat
    path = write(f"d (m),Rx (dBm)\n400,{near}\n900,{far}\n")
    assert run(content | {"measurements": {"file": path}}).rms_error_db < 1e-6

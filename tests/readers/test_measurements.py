import pytest

from terrainprop.errors import InputError
from terrainprop.readers.measurements.logs import read_measurements
from terrainprop.readers.measurements.waveforms import read_waveform


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("900 -101.5\n47 -70\n", {}),
        ("900 101.5\n47 70\n", {}),
        ("Path gain (dB);Distance (km)\n-101,5;0,9\n-70;0,047\n", {}),
        ("0.9,101.5\n0.047,70\n", {"distance_unit": "km", "quantity": "path_loss_db"}),
        ("d,antenna gain,path loss\n900,3,101.5\n47,3,70\n", {"quantity": "path_loss_db"}),
    ],
)
def test_measurements_become_loss_in_the_order_given(write, text, options):
    measured = read_measurements(write(text), **options)
    assert measured.distance_m.tolist() == [900, 47]
    assert measured.path_loss_db.tolist() == [101.5, 70]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("100 -70\n200 80\n", {}, "line 2.*measurements.quantity"),
        ("d,loss\n100,70\n", {"quantity": "path_gain_db"}, "contradicts"),
        ("d,loss\n100,-70\n", {}, "wrong sign"),
        ("d,Power (dBm)\n100,-70\n", {}, "received level"),
        ("100 -70\n200 -8421\n", {}, "line 2.*cannot be a measurement"),
        ("-100 70\n", {}, "negative"),
        ("0.5 90\n11 140\n", {}, "measurements.distance_unit"),
    ],
)
def test_doubtful_measurements(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_measurements(write(text), **options)


def test_danish_measurements(shared_data):
    paths = list(shared_data.glob("danish/*/*.10m"))
    assert len(paths) == 8
    for path in paths:
        measured = read_measurements(path)
        assert measured.distance_m.size == {"Hadsund": 812, "Hjorring": 1116}[path.parent.name]
        assert measured.path_loss_db.min() > 0


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("-1e-9,0\n2.5e-10,-1.5\n", {}),
        ("-1,0\n0.25,-1.5\n", {"time_unit": "ns"}),
        ("Time (µs),Voltage (V)\n-0.001,0\n0.00025,-1.5\n", {}),
        ("amplitude,t_ps\n0,-1000\n-1.5,250\n", {}),
    ],
)
def test_waveforms_keep_their_origin(write, text, options):
    waveform = read_waveform(write(text), **options)
    assert waveform.time_s.tolist() == [-1e-9, 2.5e-10]
    assert waveform.amplitude.tolist() == [0, -1.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,0\n8,1\n", "pulse.time_unit"),
        ("0,0\n2e-9,1\n1e-9,0\n", "line 3.*greater"),
        ("0,0\n1e-9,0\n", "every amplitude is 0"),
    ],
)
def test_doubtful_waveforms(write, text, message):
    with pytest.raises(InputError, match=message):
        read_waveform(write(text))

"""Files and slips of the kind that link engineers have. In each folder of inputs/, link.yaml is
what the user wrote, and right.yaml the same link in a form that leaves no doubt."""

from pathlib import Path

import numpy as np
import pytest
from cases import run

from terrainprop import InputError
from terrainprop.scenario.loading import read_scenario

INPUTS = Path(__file__).parent / "inputs"

# What the error must say, and the settings that follow its advice, if any can.
REFUSED = {
    "dem-palette-raster": ("colour palette", None),
    "frequency-in-mhz": ("868 MHz", ["frequency_hz=868 MHz"]),
    "frequency-in-mhz-above-1000": ("2400 MHz", ["frequency_hz=2400 MHz"]),
    "measurement-received-level": ("transmitter.power_dbm", ["transmitter.power_dbm=27"]),
    "pattern-splat-az": ("azimuth", None),
    "pattern-zenith": ("pattern.angles", ["transmitter.pattern.angles=zenith"]),
    "pattern-zenith-full-circle": ("pattern.angles", ["transmitter.pattern.angles=zenith"]),
    "points-in-kilometres": (
        "terrain.distance_unit",
        ["terrain.distance_unit=km", "receivers.distance_m=[0.6 km, 1.2 km, 1.7 km]"],
    ),
    "points-void": ("-9999 m.*void", None),
    "profile-ascii-grid": ("terrain.dem", None),
    "profile-survey-grid": ("terrain.coordinates", ["terrain.coordinates=grid"]),
    "profile-unheaded-coordinates": ("terrain.coordinates", ["terrain.coordinates=lat_lon"]),
}
WARNED = {"flat-earth-long-path": ("k_factor: 1.333", ["earth.k_factor=1.333"])}
READ = sorted({folder.name for folder in INPUTS.iterdir()} - REFUSED.keys() - WARNED.keys())


def solved(name, file="link.yaml", settings=()):
    return run(read_scenario(INPUTS / name / file, settings))


def assert_right(name, result):
    right = solved(name, "right.yaml")
    if "field" in right:
        limit = 0.02 if "noisy" in name else 1e-4
        assert np.linalg.norm(result.field - right.field) < limit * np.linalg.norm(right.field)
        assert result.field.shape == right.field.shape
        return
    for key in {"path_loss_db", "measured_path_loss_db"} & {*right}:
        np.testing.assert_allclose(result[key], right[key], rtol=0, atol=0.05)


@pytest.mark.parametrize("name", READ)
def test_a_file_that_leaves_no_doubt_gives_the_right_result(name):
    assert_right(name, solved(name))


@pytest.mark.parametrize("name", REFUSED)
def test_a_doubt_stops_the_run_and_the_key_that_it_names_settles_it(name):
    message, settings = REFUSED[name]
    with pytest.raises(InputError, match=message):
        solved(name)
    if settings:
        assert_right(name, solved(name, settings=settings))


@pytest.mark.parametrize("name", WARNED)
def test_a_warning_names_a_key_that_helps(name):
    message, settings = WARNED[name]
    assert message in solved(name).attrs["warnings"]
    mended = solved(name, settings=settings)
    assert message not in mended.attrs["warnings"]
    assert_right(name, mended)

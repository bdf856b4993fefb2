"""Fractions, and positions as maps and GPS receivers show them."""

import pytest
from cases import link

from terrainprop import InputError
from terrainprop.problem.slips import threshold_warnings
from terrainprop.scenario import parse_scenario
from terrainprop.scenario.antennas import Transmitter

ROUTE = link([[0, 0], [900, 0]], 9, 900, 2, frequency_hz=1e8, method="knife_edge")


@pytest.mark.parametrize(
    "position",
    [
        ["36°35'24\"N", "84°15'00\"W"],
        ["36º 35′ 24″ N", "84º 15′ W"],
        ["36°35'24''n", "84°15'0,0''w"],
        ["N 36 35.4", "W 084 15.000"],
        ["N36°35.400'", "W84°15.000'"],
        ["36:35:24", "-84:15:00"],
        ["36-35-24 North", "84-15-00 West"],
        ["36d35m24s", "84d15mW"],
        ["36.59 N", -84.25],
        ["36,59°", "−84,25 deg"],
        ["84.25W", "36.59N"],
        ["3.659e1", "-84.25"],
        "36°35'24.0\"N 84°15'00.0\"W",
        ["36°35'24.0\"N 84°15'00.0\"W"],
        "N36 35.4, W84 15",
        "36.59, -84.25",
        "36.59,-84.25",
        "36,59; -84,25",
    ],
    ids=str,
)
def test_a_position_in_any_notation(position):
    assert Transmitter(height_m=9, position=position).site == (36.59, -84.25)


def test_the_sign_covers_the_minutes_too():
    transmitter = Transmitter(height_m=9, latitude_deg="-0°30'", longitude_deg="0 45 W")
    assert transmitter.site == (-0.5, -0.75)


@pytest.mark.parametrize(
    ("position", "message"),
    [
        (["36°65'N", "84°W"], "below 60"),
        (["36.5°30'N", "84°W"], "only the last"),
        (["36°N", "-84°W"], "twice"),
        (["84°W", 36], "Exchange"),
        (["363524N", "0841500W"], "decimal degrees"),
        ([36, 59, -84, 25], "decimal points"),
        ("36,59", "not a position"),
    ],
    ids=str,
)
def test_a_doubtful_position(position, message):
    with pytest.raises(InputError, match=message):
        Transmitter(height_m=9, position=position)


def test_the_k_factor_as_a_fraction():
    assert parse_scenario(ROUTE | {"earth": {"k_factor": "4/3"}}).earth.k_factor == 4 / 3
    with pytest.raises(InputError, match="k_factor"):
        parse_scenario(ROUTE | {"earth": {"k_factor": "4/0"}})


def test_a_comma_may_be_a_list_so_it_is_not_read_as_a_decimal_mark():
    with pytest.raises(InputError, match="decimal point"):
        Transmitter(height_m="2,10")


@pytest.mark.parametrize(
    ("threshold", "is_doubted"),
    [
        *(({"threshold_dbm": level}, True) for level in (110, 40, -11, -1100)),
        *(({"threshold_db": loss}, True) for loss in (20, 1400)),
        *((keys, False) for keys in ({}, {"threshold_dbm": -110}, {"threshold_db": 100})),
    ],
    ids=str,
)
def test_a_threshold_that_no_receiver_has(threshold, is_doubted):
    content = {
        "terrain": {"sample": "jacksboro"},
        "transmitter": {"position": [36.59, -84.25], "height_m": 25, "power_dbm": 27},
        "area": {"radius_m": 800, "pixel_m": 200, "height_m": 2} | threshold,
        "frequency_hz": 868e6,
    }
    assert bool(threshold_warnings(parse_scenario(content), 0)) == is_doubted

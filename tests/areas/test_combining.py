"""Best-server and difference maps, from made-up maps of three pixels by three."""

import json

import numpy as np
import pytest

from terrainprop import InputError
from terrainprop.areas.combining import best_server, common_axes, difference
from terrainprop.areas.grid import Grid
from terrainprop.flags import Flag

SITE, AXIS = (50.0, 10.0), np.array([-100.0, 0, 100])


def made_up(name, loss_db, flag=None, mast_m=20, **about):
    """The lists run from west to east."""
    rows = {"path_loss_db": loss_db, "ground_height_m": [5] * 3, "spread_db": [mast_m] * 3}
    rows |= {"flag": flag} if flag else {}
    scenario = {"frequency_hz": 868e6, "tolerance_db": 1.0, "area": {"height_m": 2}}
    usual = {"method": "pe", "description": f"pe at 868 MHz, from {mast_m} m", "warnings": ""}
    return Grid(SITE, AXIS, AXIS).record(
        {key: np.tile(np.array(row, float), (3, 1)) for key, row in rows.items()},
        [(name, *SITE)],
        usual | {"scenario": json.dumps(scenario)} | about,
    )


def served(*maps):
    return best_server(maps.__getitem__, dict.fromkeys(range(len(maps)), ""), "").to_dataset()


def test_a_floor_serves_nobody():
    first = made_up("A", [100, 100, 100], [Flag.GOOD, Flag.FLOOR, Flag.FLOOR])
    second = made_up("B", [120, 130, 110], [Flag.GOOD, Flag.STEEP_RAY, Flag.FLOOR], mast_m=30)
    result = served(first, second)
    row = result.sel(y=0, x=AXIS)
    np.testing.assert_array_equal(row.best_server, [0, 1, np.nan])
    np.testing.assert_array_equal(row.path_loss_db, [100, 130, 100])
    np.testing.assert_array_equal(row.flag, [Flag.GOOD, Flag.STEEP_RAY, Flag.FLOOR])
    np.testing.assert_array_equal(row.spread_db, [20, 30, 20])
    assert result.covered_percent == pytest.approx(200 / 3)
    assert result.covered_area_km2 == pytest.approx(0.06)


def test_a_best_server_keeps_what_its_maps_say():
    result = served(
        made_up("A", [100, 125, 135], warnings="Voids.\nFlat earth.", threshold_db=130),
        made_up("B", [150] * 3, mast_m=30, warnings="Flat earth.", threshold_db=120),
    )
    assert result.description == "pe at 868 MHz, to receivers 2 m high"
    assert (result.method, result.frequency_hz, result.tolerance_db) == ("pe", 868e6, 1)
    differ = "The sites' thresholds differ. The area covered is for 120 dB."
    assert result.warnings.splitlines() == [differ, "A: Voids.", "Flat earth."]
    assert result.covered_percent == pytest.approx(100 / 3)


def test_a_difference_has_the_worse_flag_and_no_value_at_a_floor():
    first = made_up("A", [100] * 3, [Flag.STEEP_GROUND, Flag.GOOD, Flag.STEEP_RAY], warnings="Hm.")
    second = made_up("A", [110] * 3, [Flag.FLOOR, Flag.GOOD, Flag.MISSES_TOLERANCE], method="mfie")
    result = difference(first, second, "mfie less pe").to_dataset()
    np.testing.assert_array_equal(result.difference_db[1], [np.nan, 10, 10])
    np.testing.assert_array_equal(result.flag[1], [Flag.FLOOR, Flag.GOOD, Flag.STEEP_RAY])
    assert (result.method, result.warnings) == ("pe, mfie", "pe: Hm.")


def test_sites_far_apart_are_refused_without_a_grid():
    with pytest.raises(InputError, match="studies of their own"):
        common_axes([(50, 10), (25, 35)], [3000, 3000], 10)

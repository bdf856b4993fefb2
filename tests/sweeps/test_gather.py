import csv
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from cases import PULSE, route_case, run, short_case

from terrainprop.plots.drawing import draw_study
from terrainprop.plots.sweep import Sweep
from terrainprop.sweeps import tables


def rows_of(path):
    with Path(path).open(newline="") as stream:
        return list(csv.DictReader(stream))


def test_time_axes_of_different_rates_lose_nothing(gathered):
    rates = [30e9, 20e9, 40e9]
    sweep = {"pulse.sampling_rate_hz": rates, "receivers.height_m": [4, 1.5]}
    gathered(short_case("td_utd", sweep=sweep))
    field = xr.load_dataset("sweep.nc").field
    assert field.dims == ("pulse.sampling_rate_hz", "receivers.height_m", "distance", "time")
    for rate in rates:
        scenario = short_case("td_utd", pulse=PULSE | {"sampling_rate_hz": rate})
        scenario["receivers"]["height_m"] = 4
        alone = run(scenario).field.squeeze()
        kept = field.sel({"pulse.sampling_rate_hz": rate, "receivers.height_m": 4}).dropna("time")
        np.testing.assert_array_equal(kept.time, alone.time)
        np.testing.assert_array_equal(kept[0], alone)


@pytest.mark.parametrize(
    ("key", "values", "labels"),
    [
        ("segments_per_wavelength", ["auto", 0.5], ["0.5", "auto"]),
        ("earth", ["flat", {"k_factor": 1.333}], ["flat", "{k_factor: 1.333}"]),
        ("earth.k_factor", [2, "1e0"], [1.0, 2.0]),
        ("backscatter", [True, False], [False, True]),
        ("terrain.points.1.1", [50, -10], [-10.0, 50.0]),
        ("transmitter.power_dbm", [None, 30], ["30", "null"]),
        ("receivers.height_m", [[2, 5], 3], ["3", "[2, 5]"]),
        ("receivers.distance_m", [900, 4000], [900.0, 4000.0]),
        (
            "terrain",
            [{"points": [[0, 0], [5000, 9]]}, {"points": [[0, 0], [9, 1], [6000, 0]]}],
            None,
        ),
    ],
)
def test_any_key_can_be_swept_and_drawn(key, values, labels, gathered):
    manifest = gathered(route_case(frequency_hz=3e7, sweep={key: values}))
    sweep = xr.load_dataset("sweep.nc")
    assert labels is None or sweep[key].values.tolist() == labels
    for entry in manifest.entries:
        kept = sweep.path_loss_db.sel(entry.labels).values
        np.testing.assert_array_equal(
            kept[~np.isnan(kept)], xr.load_dataset(entry.result).path_loss_db.values.ravel()
        )
    draw_study(Sweep(manifest, Path()), [])
    assert len(list(Path().glob("*.png"))) == 3


def test_tables_are_tidy_and_keep_text_as_text(gathered):
    names = ["=1+1.csv", 'a,"b".csv']
    for name in names:
        Path(name).write_text("0 0\n5000 20\n")
    study = route_case(method="utd") | {"terrain": {}}
    study["sweep"] = {"terrain.file": names, "transmitter.height_m": [10, 20]}
    study["exclude"] = [{"terrain.file": names[1], "transmitter.height_m": 20}]
    manifest = gathered(study)
    tables.write_summary(manifest, Path("sweep.nc"), Path("summary.csv"))
    rows = rows_of("summary.csv")
    assert len(rows) == 3 * 20
    assert {row["terrain.file"] for row in rows} == {"'=1+1.csv", names[1]}
    loss = xr.load_dataset("sweep.nc").path_loss_db.values.ravel()
    assert [float(row["path_loss_db"]) for row in rows] == loss[:60].tolist()
    assert np.isnan(loss[60:]).all()
    tables.write_cases(manifest, Path("cases.csv"))
    assert all("no unit" in row["notes"] for row in rows_of("cases.csv"))

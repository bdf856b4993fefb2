import csv
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from cases import PULSE, random_terrain, route_case, run, short_case
from projects import REPOSITORY

from terrainprop import open_result
from terrainprop.plots.drawing import draw_study
from terrainprop.scenario.documents import read_yaml
from terrainprop.sweeps.gathering import blocks, percentiles, tables
from terrainprop.sweeps.layout import Layout

FOLDER = Path("results/study")
SWEEP = FOLDER / "sweep.nc"


def rows_of(name):
    with (FOLDER / name).open(newline="") as stream:
        return list(csv.DictReader(stream))


def write_routes(lengths):
    Path("routes").mkdir()
    for seed, length in enumerate(lengths):
        points = random_terrain(seed, length, 6, 0.01)
        np.savetxt(f"routes/{seed:02}.csv", points, delimiter=",", header="distance_m,height_m")
    return {"terrain.file": {"glob": "routes/*.csv"}}


def test_the_layout_is_that_of_the_released_sample(gathered):
    gathered(
        read_yaml(REPOSITORY / "tests/released/project_1/config/tiny.yaml")["studies"]["tiny_pulse"]
    )
    sample = REPOSITORY / "tests/released/sweep_1.nc"
    old, new = open_result(sample), open_result(SWEEP)
    assert (list(new.attrs), new.swept_keys) == (list(old.attrs), old.swept_keys)
    for name, variable in old.variables.items():
        assert (new[name].sizes, new[name].dtype) == (variable.sizes, variable.dtype)
        assert (new[name].dims, new[name].units) == (variable.dims, variable.attrs["units"])
    old, new = old.field, new.field
    xr.testing.assert_allclose(new, old, atol=0.05 * float(old.max()))  # its marching's error
    old, new = (each.sel({"method": "td_utd"}) for each in (old, new))
    xr.testing.assert_allclose(new, old, atol=1e-6 * float(old.max()))


def test_time_axes_of_different_rates_lose_nothing(gathered):
    rates = [30e9, 20e9, 40e9]
    sweep = {"pulse.sampling_rate_hz": rates, "receivers.height_m": [4, 1.5]}
    gathered(short_case("td_utd", sweep=sweep))
    field = xr.load_dataset(SWEEP).field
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
        ("receivers.distance_m", [900, "end"], ["900", "end"]),
        (
            "terrain",
            [{"points": [[0, 0], [5000, 9]]}, {"points": [[0, 0], [9, 1], [6000, 0]]}],
            None,
        ),
    ],
)
def test_any_key_can_be_swept_and_drawn(key, values, labels, gathered):
    study = gathered(route_case(frequency_hz=3e7, sweep={key: values}))
    sweep = xr.load_dataset(SWEEP)
    assert labels is None or sweep[key].values.tolist() == labels
    for number, row in enumerate(rows_of("cases.csv")):
        kept = sweep.path_loss_db.isel({key: number}).values
        alone = open_result(row["result"]).path_loss_db
        np.testing.assert_array_equal(kept[~np.isnan(kept)], alone.values.ravel())
    draw_study(Layout(), study.outline)
    assert len(list(FOLDER.glob("*.png"))) == 3


@pytest.mark.parametrize("block", [1, 3, 7, 512])
def test_every_case_lands_in_its_place_and_equals_a_loop(block, gathered, monkeypatch):
    monkeypatch.setattr(blocks, "_MOST_CASES", block)
    heights, frequencies = [5, 10, 15, 20], [50e6, 70e6, 90e6]
    sweep = {"transmitter.height_m": heights, "frequency_hz": frequencies}
    gathered(route_case(sweep=sweep, exclude=[{"transmitter.height_m": 10, "frequency_hz": 70e6}]))
    loss = xr.load_dataset(SWEEP).path_loss_db
    for i, j in np.ndindex(3, 4):
        alone = run(route_case(frequency_hz=frequencies[i], transmitter={"height_m": heights[j]}))
        expected = alone.path_loss_db * (np.nan if (i, j) == (1, 1) else 1)
        np.testing.assert_array_equal(loss[i, j], expected)


def test_links_to_the_ends_of_different_routes_leave_nothing_empty(gathered):
    lengths = [1000 + 137.5 * n for n in range(12)]
    receivers = {"distance_m": "end", "height_m": 5}
    gathered(route_case(terrain={}, receivers=receivers, sweep=write_routes(lengths)))
    sweep = xr.load_dataset(SWEEP)
    assert sweep.path_loss_db.shape == (12, 1, 1)
    np.testing.assert_array_equal(sweep.distance_m[:, 0], lengths)
    alone = run(
        route_case(
            terrain={"file": "routes/07.csv"}, receivers=receivers | {"distance_m": lengths[7]}
        )
    )
    assert sweep.path_loss_db.sel({"terrain.file": "routes/07.csv"}) == alone.path_loss_db.item()
    assert [float(row["distance_m"]) for row in rows_of("summary.csv")] == lengths


def test_receivers_to_the_ends_share_the_longest_routes_axis(gathered):
    receivers = {"distance_m": {"start": 200, "step": 100}, "height_m": 5}
    gathered(route_case(terrain={}, receivers=receivers, sweep=write_routes([1050, 2000, 730])))
    loss = xr.load_dataset(SWEEP).path_loss_db
    np.testing.assert_array_equal(loss.distance, np.arange(200, 2001, 100))
    assert loss.notnull().sum(["distance", "height"]).values.tolist() == [9, 19, 6]


def test_a_table_times_a_sweep_times_draws(gathered):
    links = [
        {"case": "=north", "receivers.distance_m": 4000, "receivers.height_m": 3},
        {"case": "east", "receivers.distance_m": 3000, "frequency_hz": "60e6"},
        {"case": "south", "receivers.distance_m": 1234},
    ]
    draws = {"count": 9, "seed": 1, "keys": {"earth.k_factor": {"uniform": [0.7, 2]}}}
    study = gathered(route_case(cases=links, draws=draws, sweep={"transmitter.height_m": [8, 20]}))
    sweep = xr.load_dataset(SWEEP)
    assert sweep.path_loss_db.dims == ("transmitter.height_m", "case", "draw", "distance", "height")
    assert sweep.path_loss_db.notnull().all()
    np.testing.assert_array_equal(sweep.coords["frequency_hz"], [np.nan, 60e6, np.nan])
    one = sweep.sel({"case": "east", "transmitter.height_m": 20, "draw": 4})
    scenario = route_case(frequency_hz=60e6, earth={"k_factor": one["earth.k_factor"].item()})
    scenario |= {"transmitter": {"height_m": 20}, "receivers": {"distance_m": 3000, "height_m": 10}}
    assert one.path_loss_db.item() == run(scenario).path_loss_db.item()

    draw_study(Layout(), study.outline)
    rows = [row for row in rows_of("percentiles.csv") if row["percentile"] == "90"]
    expected = sweep.path_loss_db.quantile(0.9, "draw").values.ravel()
    np.testing.assert_allclose([float(row["path_loss_db"]) for row in rows], expected, rtol=1e-13)
    places = [(row["case"], row["distance_m"], row["height_m"]) for row in rows[:2]]
    assert places == [("'=north", "4000", "3"), ("east", "3000", "10")]


def test_percentiles_along_a_route_are_read_in_pieces(gathered, monkeypatch):
    monkeypatch.setattr(percentiles, "_MOST_VALUES", 50)
    draws = {"count": 7, "keys": {"transmitter.height_m": {"log_uniform": [5, 50]}}}
    study = gathered(route_case(method="utd", draws=draws, sweep={"receivers.height_m": [2, 9]}))
    draw_study(Layout(), study.outline)
    expected = xr.load_dataset(SWEEP).path_loss_db.median("draw").values.ravel()
    rows = [row for row in rows_of("percentiles.csv") if row["percentile"] == "50"]
    assert [float(row["path_loss_db"]) for row in rows] == expected.tolist()
    assert (rows[-1]["distance_m"], rows[-1]["height_m"]) == ("5000", "9")


@pytest.mark.parametrize("seed", range(5))
def test_percentiles_equal_numpys_and_keep_infinity(seed):
    generator = np.random.default_rng(seed)
    values = generator.normal(size=(6, 3 + seed))
    values[:, 1:][generator.random((6, 2 + seed)) < 0.3] = np.nan
    levels = percentiles.PERCENTILES
    expected = np.nanpercentile(values, levels, axis=1).T
    np.testing.assert_allclose(percentiles.percentiles(values, levels), expected, atol=1e-14)
    found = percentiles.percentiles(np.array([1, 2, np.inf]), (0, 50, 75, 100))
    assert found.tolist() == [1, 2, np.inf, np.inf]


def test_numbers_are_written_exactly():
    bits = np.random.default_rng(0).integers(0, 2**64, (5000, 3), np.uint64)
    numbers = np.vstack([bits.view(float), [[np.inf, -np.inf, np.nan], [200, 0.1, 1e22]]])
    lines = b"".join(tables.lines_of(b'"a.0,],[",', numbers)).decode().splitlines()
    rows = list(csv.reader(lines))
    assert {row[0] for row in rows} == {"a.0,],["}
    np.testing.assert_array_equal([[float(c or "nan") for c in row[1:]] for row in rows], numbers)
    assert rows[-1][1:3] == ["200", "0.1"]


def test_tables_are_tidy_and_keep_text_as_text(gathered):
    names = ["=1+1.csv", 'a,"b".csv']
    for name in names:
        Path(name).write_text("0 0\n5000 20\n")
    study = route_case(method="utd") | {"terrain": {}}
    study["sweep"] = {"terrain.file": names, "transmitter.height_m": [10, 20]}
    study["exclude"] = [{"terrain.file": names[1], "transmitter.height_m": 20}]
    gathered(study)
    rows = rows_of("summary.csv")
    assert len(rows) == 3 * 20
    assert {row["terrain.file"] for row in rows} == {"'=1+1.csv", names[1]}
    loss = xr.load_dataset(SWEEP).path_loss_db.values.ravel()
    assert [float(row["path_loss_db"]) for row in rows] == loss[:60].tolist()
    assert np.isnan(loss[60:]).all()
    assert all("no unit" in row["notes"] for row in rows_of("cases.csv"))

"""What release 91e984a wrote, and what was written against it. The samples are never made anew."""

import importlib.util
import json
import runpy
import shutil
import warnings
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import terrainprop
from terrainprop.cli import main
from terrainprop.store.packs import RecordStore

SAMPLES = Path(__file__).with_name("released") / "91e984a"
RESULTS = sorted(path.relative_to(SAMPLES).as_posix() for path in SAMPLES.rglob("*.nc"))
OF_THE_FILE = {"Conventions", "coordinates", "history", "title"}  # added by each writing


@pytest.fixture
def folder(tmp_path):
    """The working folder becomes a project that has been run."""
    shutil.copytree(SAMPLES / "project", tmp_path, dirs_exist_ok=True)
    return tmp_path


def test_its_program_gives_the_same_numbers(monkeypatch):
    find = importlib.util.find_spec  # it runs itm only beside itmlogic, which that release needed
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda name, *more: name == "itmlogic" or find(name, *more)
    )
    with warnings.catch_warnings():
        found = runpy.run_path(str(SAMPLES / "program.py"))["found"]
    expected = json.loads((SAMPLES / "program.json").read_text())
    for name in ("p452", "p452 at 10 %", "area p452"):  # that release resampled their profiles
        assert found.pop(name) == pytest.approx(expected.pop(name), abs=0.02)
    for name in ("itm", "itm with statistics"):  # and conjugated the ground's impedance
        assert found.pop(name) == pytest.approx(expected.pop(name), abs=0.05)
    by_pe = "receive", "atmosphere", "clutter", "land cover", "troposcatter pe", "area auto", "band"
    for name in [name for name in expected if name.startswith(by_pe)]:
        # That release gave a reflected wave the direct one's spreading.
        assert found.pop(name) == pytest.approx(expected.pop(name), abs=0.01), name
    assert found == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("name", RESULTS)
def test_every_variable_and_attribute_is_read(name):
    result = terrainprop.open_result(SAMPLES / name)
    with netCDF4.Dataset(SAMPLES / name) as stored:
        stored.set_auto_mask(False)
        assert set(stored.ncattrs()) - OF_THE_FILE <= set(result.attrs)
        for key, variable in stored.variables.items():
            np.testing.assert_array_equal(result[key], variable[...])


@pytest.mark.parametrize("name", ["route.nc", "band.nc", "map.nc"])
def test_a_result_plots_and_makes_a_table(name):
    result = terrainprop.open_result(SAMPLES / name)
    assert terrainprop.plot_result(result).axes
    assert any("path_loss_db" in column for column in terrainprop.to_table(result))


@pytest.mark.parametrize("kind", ["case", "best_server", "difference"])
def test_a_map_becomes_a_page(kind):
    path = SAMPLES / f"project/results/areas/maps/{kind}-1.nc"
    terrainprop.write_map(terrainprop.open_result(path), "page.html")
    assert "East" in Path("page.html").read_text("utf-8")


def assert_stored_cases_are_whole():
    sweep = xr.load_dataset("results/route/sweep.nc")
    for case in pd.read_csv("results/route/cases.csv").itertuples():
        stored, gathered = terrainprop.open_result(case.result), sweep.sel({"method": case.method})
        for name in stored.data_vars:
            np.testing.assert_array_equal(stored[name], gathered[name])


def test_its_store_opens_and_pruning_drops_only_what_no_study_uses(folder):
    def counts():
        return [
            len(RecordStore(folder / "results/_cache" / k).places) for k in ("cases", "currents")
        ]

    assert main(["store", "--prune"]) == 0
    assert counts() == [6, 1]
    config = folder / "config/samples.yaml"
    config.write_text(config.read_text().partition("  areas:")[0])
    assert main(["store", "--prune"]) == 0
    assert counts() == [2, 1]
    assert_stored_cases_are_whole()

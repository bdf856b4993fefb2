"""Files that a release wrote open whole. The samples are never written anew."""

import json
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import terrainprop
from terrainprop.results.files import FORMAT_VERSION

SAMPLES = Path(__file__).with_name("released")
VERSIONS = range(1, FORMAT_VERSION + 1)


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("kind", ["route", "pulse", "sweep"])
def test_every_variable_and_attribute_is_read(kind, version):
    path = SAMPLES / f"{kind}_{version}.nc"
    result = terrainprop.open_result(path)
    with netCDF4.Dataset(path) as stored:
        stored.set_auto_mask(False)
        assert stored.format_version == version
        assert set(stored.ncattrs()) <= set(result.attrs)
        for name, variable in stored.variables.items():
            np.testing.assert_array_equal(result[name], variable[...])


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(("kind", "main"), [("route", "path_loss_db"), ("pulse", "field")])
def test_it_plots_and_its_scenario_still_runs(kind, main, version):
    result = terrainprop.open_result(SAMPLES / f"{kind}_{version}.nc")
    assert any(axes.lines for axes in terrainprop.plot_result(result).axes)
    again = terrainprop.simulate(json.loads(result.scenario), progress=False)
    assert again[main].dims == result[main].dims
    assert set(result.variables) <= set(again.variables)


def test_a_stored_case_opens_whole():
    stored = terrainprop.open_result(SAMPLES / "cases_1" / "route.case")
    assert stored.identical(terrainprop.open_result(SAMPLES / "route_1.nc"))

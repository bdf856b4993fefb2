"""Studies of areas, planned and gathered in this process."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from area_cases import SITE, area, flat, ridge, write_tile

from terrainprop import InputError, open_result
from terrainprop.sweeps.planning import builders

SMALL = {"radius_m": 600, "pixel_m": 200, "radials": 8}


def test_each_row_names_its_map_and_the_deepest_method_is_the_reference(gathered):
    sweep = {"method": ["knife_edge", "mfie", "pe"]}
    gathered(area(write_tile("a.tif", ridge), **SMALL, frequency_hz=3e7, sweep=sweep))
    summary = pd.read_csv("results/study/summary.csv")
    assert summary["map"].tolist() == ["case-1", "case-2", "case-3"]
    whole = xr.load_dataset("results/study/sweep.nc").path_loss_db
    for row in summary.itertuples():
        own = open_result(f"results/study/maps/{row.map}.nc").path_loss_db
        assert row.median_path_loss_db == pytest.approx(np.nanmedian(own))
        np.testing.assert_array_equal(whole.sel({"method": row.method}), own)
    for number, method in enumerate(["mfie", "knife_edge"], 1):
        difference = open_result(f"results/study/maps/difference-{number}.nc").difference_db
        expected = whole.sel({"method": method}) - whole.sel({"method": "pe"})
        np.testing.assert_allclose(difference, expected, atol=1e-9)


def test_sites_too_far_apart_are_refused_in_planning(planned):
    sites = {"a.tif": SITE, "b.tif": (25.0, 35.0)}
    rows = [
        {"terrain.dem": write_tile(name, flat, site), "transmitter.position": list(site)}
        for name, site in sites.items()
    ]
    with pytest.raises(InputError, match="studies of their own"):
        planned(area("a.tif", radius_m=100, pixel_m=10, radials=4, cases=rows))


def test_the_time_of_a_vast_map_is_said_before_its_ground_is_read(planned, monkeypatch, capsys):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(builders.Namer, "of_sector", stop)
    with pytest.raises(KeyboardInterrupt):
        planned(area(write_tile("a.tif", ridge), radials=100_000, frequency_hz=6e10, method="pe"))
    assert "a map of 100,000 radials takes about" in capsys.readouterr().err

"""Studies of links and of areas with several sites, planned and gathered in this process."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from network_cases import POINTS, SITES, link, network, solved, table

from terrainprop import InputError, open_result, to_table
from terrainprop.plots.drawing import draw_study
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.running.batches import Machine, Schedule

RADIOS = {"power_dbm": 0}, {"sensitivity_dbm": -120}


def test_a_study_gives_what_run_gives(gathered, monkeypatch):
    monkeypatch.setattr("terrainprop.plots.networks.MOST_DRAWN", 1)
    scenario = network(*RADIOS, choose=2, method="knife_edge")
    study = gathered(scenario | {"sweep": {"transmitter.height_m": [10, 20]}})
    alone, stored = solved(scenario), open_result("results/study/maps/case-2.nc")
    xr.testing.assert_equal(alone, stored)
    sweep = xr.load_dataset("results/study/sweep.nc")
    assert sweep.margin_db.dims == ("transmitter.height_m", "site", "point")
    assert sweep.point_name.values.tolist() == [*POINTS]
    np.testing.assert_array_equal(sweep.served[1], alone.served)
    assert len(to_table(sweep)) == 24
    rows = pd.read_csv("results/study/summary.csv").query("`transmitter.height_m` == 20")
    assert rows.site_name.tolist() == np.repeat([*SITES], 4).tolist()
    for name in ("path_length_m", "azimuth_deg", "clearance_fresnel", "margin_db", "served"):
        np.testing.assert_allclose(rows[name], alone[name].values.ravel())
    draw_study(Layout(), study.outline)
    assert all(Path("results/study", name).stat().st_size for name in study.outline.files)


def test_only_what_changes_a_loss_is_solved_again(planned):
    def names(site=None, point=None, **keys):
        return planned(network(site, point, method="hybrid", **keys)).plan.cases

    first = names(*RADIOS)
    assert len(set(first)) == 12
    site, point = {"power_dbm": 9, "losses_db": 1}, {"sensitivity_dbm": -99}
    keys = {"reliability_percent": 90, "choose": 1, "calibration": {"offset_db": 3}}
    assert names(site, point, **keys) == first
    others = {"Far": (36.5, -84.15)} | {name.upper(): at for name, at in POINTS.items()}
    more = names(point={"file": table("more.csv", others, power_dbm=range(5))})
    assert [name for at, name in enumerate(more) if at % 5] == first
    assert not {*names({"height_m": 21})} & {*first}


def test_a_sectors_bearing_is_in_its_links_names(planned):
    sector = {"azimuth_pattern": {"beamwidth_deg": 90}}
    plan = planned(link(sector, sweep={"transmitter.bearing_deg": [0, 90]})).plan
    assert len(set(plan.cases)) == 2


def test_a_pattern_that_a_row_names_is_watched(planned):
    Path("beam.csv").write_text("elevation_deg,gain_db\n-90,-9\n0,0\n90,-9\n")
    sites = table("own.csv", SITES, **{"pattern.file": ["beam.csv", "", ""]})
    first = planned(network({"file": sites})).plan
    assert "./beam.csv" in first.read_by_jobs
    Path("beam.csv").write_text("elevation_deg,gain_db\n-90,-20\n0,0\n90,-20\n")
    assert len({*planned(network({"file": sites})).plan.cases} - {*first.cases}) == 4


def test_links_are_spread_over_jobs_once_each(planned):
    plan = planned(network(*RADIOS, sweep={"transmitter.power_dbm": [0, 5, 10]})).plan
    batches = Schedule(Machine(2, batch_seconds=0.1), (), ()).add(plan, "none")
    assert len(batches) > 1
    assert sum(batch.count for batch in batches) == 12


def test_a_bad_row_stops_the_planning(planned):
    with pytest.raises(InputError, match=r"line 6 \(Away\)"):
        planned(network(point={"file": table("far.csv", POINTS | {"Away": (40, -84)})}))


def test_files_of_different_points(gathered):
    files = [table("a.csv", POINTS), table("b.csv", {"Mill": POINTS["Mill"]})]
    gathered(network(method="knife_edge", sweep={"receivers.file": files}))
    sweep = xr.load_dataset("results/study/sweep.nc")
    assert sweep.point_name.values.tolist() == [[*POINTS], ["Mill", "", "", ""]]
    np.testing.assert_array_equal(sweep.path_loss_db[0, :, 2], sweep.path_loss_db[1, :, 0])


def test_an_area_with_a_file_of_sites(gathered):
    area = {"centre": [36.585, -84.255], "radius_m": 600, "pixel_m": 300, "height_m": 2}
    scenario = network(RADIOS[0], choose=1) | {"receivers": None, "area": area | RADIOS[1]}
    sweep = {"reliability_percent": [50, 90], "area.sensitivity_dbm": [-120, -110]}
    plan = gathered(scenario | {"sweep": sweep}).plan
    assert 4 * len(set(plan.cases)) == len(plan.cases)
    alone = solved(scenario | {"reliability_percent": 50})
    xr.testing.assert_allclose(
        alone.margin_db, open_result("results/study/maps/case-1.nc").margin_db
    )
    summary = pd.read_csv("results/study/summary.csv")
    assert summary.chosen[0] == alone.site_name[alone.chosen].item()
    assert summary.covered_percent[0] == pytest.approx(alone.covered_percent.item())

import numpy as np
import pytest
from area_cases import SITE
from survey_cases import drive, positions, spiral, write_log

import terrainprop
from terrainprop import InputError, Scenario, simulate
from terrainprop.cli import main
from terrainprop.surveys.drive import Drive

pytestmark = pytest.mark.filterwarnings("ignore::terrainprop.AccuracyWarning")

SECTOR = {
    "pattern": {"beamwidth_deg": 8},
    "azimuth_pattern": {"beamwidth_deg": 90},
    "bearing_deg": 60,
}


@pytest.mark.parametrize(("method", "mast"), [("knife_edge", SECTOR), ("pe", {})])
def test_each_path_agrees_with_its_link(dem, tmp_path, method, mast):
    place_m, keys = spiral(8), {"method": method, "terrain_scatter": False, "frequency_hz": 144e6}
    scenario = drive(dem, write_log(tmp_path / "log.csv", place_m), mast, **keys)
    result = simulate(scenario)
    np.savetxt(
        tmp_path / "p.csv", np.transpose(positions(place_m)), "%.8f", header="lat lon", comments=""
    )
    points = {"receivers": {"file": tmp_path / "p.csv", "height_m": 2}, "measurements": None}
    links = simulate(scenario | points).isel(site=0)
    assert result.attrs["predicted_by"] == "paths"
    assert result.measurement_distance_m.values == pytest.approx(links.path_length_m, abs=0.01)
    assert result.predicted_path_loss_db.values == pytest.approx(links.path_loss_db, abs=1)
    assert (result.measurement_in_sight.values == (links.clearance_m > 0)).all()
    if mast:
        assert result.measurement_pattern_loss_db.values == pytest.approx(
            links.pattern_loss_db, abs=0.3
        )


def test_radials_give_the_pixels_of_the_map_and_stop_at_the_last_measurement(dem, tmp_path):
    place_m = np.append(spiral(25, 1500).round(-2), 2900)
    log = write_log(tmp_path / "log.csv", place_m)
    scenario = drive(dem, log, SECTOR, {"predict": "radials", "average_m": 100})
    result, plan = simulate(scenario), Drive(Scenario(**scenario))
    disc = plan.area.model_dump() | {"radials": plan.radials}
    whole = simulate(scenario | {"area": disc, "measurements": None, "preset": "real_world"})
    at = {"x": result.measurement_east_m, "y": result.measurement_north_m}
    pixels = whole.path_loss_db.sel(at, method="nearest")
    assert result.predicted_path_loss_db.values == pytest.approx(pixels, abs=0.01)
    solved_m = sum(len(each) * each.reach_m for each in map(plan.sector, range(plan.sectors)))
    assert solved_m < 0.5 * plan.radials * plan.area.radius_m


def test_readings_are_averaged_in_power_and_a_standstill_counts_once(dem, tmp_path):
    jitter = np.random.default_rng(1).normal(0, 3, (300, 2)) @ [1, 1j]
    place_m = np.array([990, 1010, *(2000 + jitter), 2040, 2500j])
    loss_db = np.array([100, 110, *(120 + jitter.real / 100), 130, 140])
    log = write_log(tmp_path / "log.csv", place_m, loss_db)
    result = simulate(drive(dem, log, measurements={"average_m": 100}))
    pair_db = -10 * np.log10((1 + 0.1) / 2)
    assert result.measured_path_loss_db.values == pytest.approx(
        [100 + pair_db, 120 + pair_db, 140], abs=0.01
    )
    assert result.measurement_readings.values.tolist() == [2, 301, 1]
    assert len(simulate(drive(dem, log)).measurement) == 5


def test_the_statistics_leave_out_bounds_and_add_up_by_group(dem, tmp_path):
    loss_db = np.minimum(np.linspace(100, 160, 30), 150)
    log = write_log(tmp_path / "log.csv", spiral(30), loss_db)
    result = simulate(drive(dem, log, {"losses_db": 2}, {"gain_dbi": 3}))
    error_db = (result.predicted_path_loss_db.values - loss_db - 1)[loss_db < 150]
    assert result.mean_error_db == pytest.approx(error_db.mean())
    assert result.rms_error_db == pytest.approx(np.sqrt(np.mean(error_db**2)))
    groups = terrainprop.to_table(result, "group").set_index("group_name")
    sight = groups.loc[["in sight", "hidden"]]
    assert sight.group_measurement_count @ sight.group_mean_error_db == pytest.approx(
        error_db.sum()
    )
    assert groups.group_measurement_count.sum() == 2 * len(error_db)


@pytest.mark.parametrize("predict", ["paths", "radials"])
def test_a_drive_may_reach_the_edge_of_the_tiles_and_leave_them(dem, tmp_path, predict):
    log = write_log(tmp_path / "log.csv", np.array([1000, 5000j, 5555j, 5600j, 9000 + 0j]))
    result = simulate(drive(dem, log, measurements={"predict": predict}))
    assert result.measurement_line.values.tolist() == [2, 3, 4]
    assert "line 5: left out 2" in result.attrs["warnings"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"transmitter": {"height_m": 9}}, "transmitter.position: a drive test"),
        ({"terrain": {"points": [[0, 0], [9, 0]]}}, "needs `dem`"),
        ({"method": "utd"}, "cannot predict a drive test"),
        ({"receivers": {"height_m": 2}}, "A drive test has no receivers"),
        ({"choose": 1}, "applies to links"),
        ({"transmitter": {"height_m": 9, "position": SITE}}, "line 1: .*power_dbm"),
    ],
)
def test_refusals(dem, tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        simulate(drive(dem, write_log(tmp_path / "log.csv", spiral(5))) | change)


def test_the_commands(dem, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    scenario = Scenario(**drive(dem, write_log("log.csv", spiral(20))))
    (tmp_path / "survey.yaml").write_text(scenario.model_dump_json(exclude_none=True))
    assert main(["run", "survey.yaml", "-o", "a.nc", "-o", "a.csv", "-o", "a.png"]) == 0
    assert "in sight" in capsys.readouterr().out
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 21
    assert main(["calibrate", "a.nc", "-o", "a.yaml"]) == 0
    again = "--set=calibration.file=b.yaml"  # which it replaces, and so need not exist
    assert main(["calibrate", "survey.yaml", again, "-o", "b.yaml"]) == 0
    assert (tmp_path / "a.yaml").read_text() == (tmp_path / "b.yaml").read_text()
    assert main(["calibrate", "survey.yaml", "-o", "survey.yaml"]) == 2
    assert main(["run", "survey.yaml", again, "-o", "b.nc"]) == 0
    before, after = (terrainprop.open_result(f"{name}.nc").rms_error_db for name in "ab")
    assert after < before
    assert main(["calibrate", "b.nc"]) == 2

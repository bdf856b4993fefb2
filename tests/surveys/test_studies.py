import csv
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from area_cases import SITE
from survey_cases import drive, spiral, write_log

from terrainprop import Calibration, InputError, calibrate, open_result, simulate, write_calibration
from terrainprop.plots.drawing import draw_study
from terrainprop.problem.calibration import read_calibration
from terrainprop.sweeps.layout import Layout

pytestmark = pytest.mark.filterwarnings("ignore::terrainprop.AccuracyWarning")

FOLDER = Path("results/study")
TERMS = Calibration(
    offset_db=3,
    slope_db_per_decade=5,
    excess_weight=0.7,
    cover_db={"forest": 4},
    sigma_db=6,
    distance_m=(100, 2000),
)


def rows_of(name):
    with (FOLDER / name).open(newline="") as stream:
        return list(csv.DictReader(stream))


def route(**more):
    Path("log.csv").write_text("distance_m,loss\n500,95\n1200,118\n2100,120\n2900,131\n3500,140\n")
    return {
        "terrain": {"points": [[0, 0], [1500, 40], [3000, 0]]},
        "transmitter": {"height_m": 20, "power_dbm": 9, "pattern": {"beamwidth_deg": 4}},
        "receivers": {"distance_m": [400, 1200, 2800], "height_m": [2, 5]},
        "clutter": [{"from_m": 1000, "to_m": 1400, "kind": "forest"}],
        "measurements": {"file": "log.csv", "height_m": 2},
        "frequency_hz": 435e6,
        "earth": {"k_factor": 4 / 3},
        "method": "p1812",
        **more,
    }


@pytest.mark.parametrize("kind", ["route", "area", "link", "drive"])
def test_a_new_calibration_solves_nothing_and_gives_what_a_run_does(dem, gathered, kind):
    placed = drive(dem, write_log("drive.csv", spiral(5)), preset="none")
    scenario = {
        "route": route(),
        "area": placed
        | {"measurements": None, "area": {"radius_m": 600, "pixel_m": 200, "height_m": 2}},
        "link": placed
        | {"measurements": None, "receivers": {"position": [50.02, SITE[1]], "height_m": 2}},
        "drive": placed,
    }[kind]
    plain = gathered(scenario).plan
    scenario = scenario | {"calibration": {"file": "c.yaml"}}
    digests = {plain.digest}
    for terms in (Calibration(offset_db=1), TERMS):
        write_calibration(terms, "c.yaml")
        plan = gathered(scenario).plan
        assert plan.cases == plain.cases
        digests.add(plan.digest)
    assert len(digests) == 3
    stored, alone = open_result(rows_of("cases.csv")[0]["result"]), simulate(scenario)
    xr.testing.assert_allclose(stored, alone[list(stored)])
    assert {*alone} - {*stored} <= {"solved_loss_db"}
    assert {*stored.attrs["warnings"].splitlines()} == {*alone.attrs["warnings"].splitlines()}
    name = "predicted_path_loss_db" if kind == "drive" else "path_loss_db"
    np.testing.assert_allclose(open_result(FOLDER / "sweep.nc")[name], alone[name])


def test_calibrations_may_be_swept(gathered):
    gathered(route(sweep={"calibration.offset_db": [0, 5]}))
    low, high = open_result(FOLDER / "sweep.nc").mean_error_db.values
    assert high - low == pytest.approx(5)


def test_a_study_compares_methods_on_one_log_and_calibrates_each(dem, gathered):
    scenario = drive(dem, write_log("log.csv", spiral(12)))
    study = gathered(scenario | {"sweep": {"method": ["knife_edge", "p1812"]}, "calibrate": True})
    draw_study(Layout(), study.outline)
    assert all((FOLDER / name).stat().st_size for name in study.outline.files)
    for summary, fitted in zip(rows_of("summary.csv"), rows_of("calibrations.csv"), strict=True):
        alone = simulate(scenario | {"method": summary["method"]})
        assert float(summary["rms_error_db"]) == pytest.approx(alone.rms_error_db)
        assert read_calibration(FOLDER / fitted["file"]) == calibrate(alone)
    assert {"in sight", "1 to 2 km"} < {row["group"] for row in rows_of("groups.csv")}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"calibrate": ["ground"]}, "cannot be fitted over 'ground'"),
        ({"calibrate": True, "measurements": None}, "needs `measurements`"),
        ({"calibrate": True, "calibration": {"offset_db": 1}}, "has no `calibration`"),
        ({"calibration": {"file": "none.yaml"}}, "none.yaml: cannot be read"),
    ],
)
def test_refusals(planned, change, message):
    with pytest.raises(InputError, match=message):
        planned(route(**change))

"""What `run` writes and prints."""

import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import route_case, run, short_case

from terrainprop import InputError, open_result, to_table, write_result
from terrainprop.cli import main
from terrainprop.runtime import workers


@pytest.fixture(autouse=True)
def _link(_elsewhere):
    Path("link.yaml").write_text(json.dumps(route_case()))


def command(*arguments):
    return main(["run", "link.yaml", "--threads", "1", *arguments])


def test_each_suffix_picks_its_format():
    assert command("-o", "a.csv", "-o", "new/a.nc") == 0
    table, result = pd.read_csv("a.csv"), open_result("new/a.nc")
    assert list(table)[:2] == ["distance_m", "height_m"]
    assert table.path_loss_db.values == pytest.approx(result.path_loss_db.values.ravel(), rel=1e-14)


@pytest.mark.parametrize(("name", "message"), [("a.xlsx", ".nc or .csv"), ("out/", "a folder")])
def test_an_unknown_output_is_refused_before_anything_is_written(name, message, capsys):
    assert command("-o", "a.nc", "-o", name) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["link.yaml"]


def test_set_overrides_any_key():
    Path("cases").mkdir()
    Path("cases/link.yaml").write_text(json.dumps(route_case(ground="sea")))
    Path("010").write_text("0,0\n2000,9\n")
    settings = ["terrain.points=null", "terrain.file=010", "ground=null", "frequency_hz=868e6"]
    settings += ["receivers={distance_m: [1 km, end], height_m: 010}"]
    assert main(["run", "cases/link.yaml", "-o", "a.nc", *(f"--set={s}" for s in settings)]) == 0
    receivers = {"distance_m": [1000, 2000], "height_m": 10}
    plain = route_case(
        terrain={"points": [[0, 0], [2000, 9]]}, receivers=receivers, frequency_hz=868e6
    )
    xr.testing.assert_allclose(open_result("a.nc"), run(plain))


@pytest.mark.parametrize(
    ("setting", "message"),
    [("method", "key=value"), ("transmitter.hieght_m=3", "Did you mean height_m"), ("a=[", "YAML")],
)
def test_a_bad_setting(setting, message, capsys):
    assert command("--set", setting) == 2
    assert message in capsys.readouterr().err


def test_without_a_file_one_receiver_gets_a_budget_that_adds_up(capsys):
    keys = "receivers.distance_m=end", "transmitter.power_dbm=1 W", "transmitter.gain_dbi=6"
    assert command(*(f"--set={key}" for key in keys)) == 0
    budget = {
        k: float(v) for k, v in re.findall(r"  (\S.*?) +(-?[\d.]+) ", capsys.readouterr().out)
    }
    assert budget["Path loss"] == round(run(route_case()).path_loss_db[-1].item(), 1)
    assert budget["Free-space loss"] + budget["Loss to the terrain"] == pytest.approx(
        budget["Path loss"], abs=0.11
    )
    assert budget["Received power"] == pytest.approx(36 - budget["Path loss"])


def test_without_a_file_every_receiver_is_printed(capsys):
    assert command() == 0
    assert len(capsys.readouterr().out.splitlines()) == 2 + 20


def test_a_pulse_as_a_table():
    result = run(short_case("td_utd"))
    assert to_table(result).fidelity.tolist() == result.fidelity.values.ravel().tolist()
    samples = to_table(result, along="time")
    assert np.array_equal(samples[samples.height_m == 4].field, result.field.sel(height=4)[0])
    with pytest.raises(InputError, match="no series 'measurement'"):
        to_table(result, along="measurement")


def test_a_sweep_as_a_table(gathered):
    gathered(route_case(sweep={"method": ["mfie", "efie"]}, cases=[{"transmitter.height_m": 7}]))
    sweep = open_result("results/study/sweep.nc")
    table = to_table(sweep).set_index(["method", "distance_m"])
    assert len(table) == 40
    assert table.path_loss_db["efie", 500] == sweep.path_loss_db.sel(
        {"method": "efie", "distance": 500}
    )
    assert set(table["transmitter.height_m"]) == {7}


def cf_findings(path, levels=("high", "medium")):
    checker = Path(sys.executable).with_name("compliance-checker")
    done = subprocess.run(
        [checker, "-t", "cf:1.8", "-f", "json", "-o", "-", path], capture_output=True
    )
    report = json.loads(done.stdout)["cf:1.8"]
    results = (result for level in levels for result in report[f"{level}_priorities"])
    return {message for result in results for message in result["msgs"]}


def test_files_follow_cf():
    Path("drive.csv").write_text("distance (m),loss (dB)\n900,80\n")
    settings = "--set=transmitter.power_dbm=30", "--set=measurements.file=drive.csv"
    assert command("-o", "wave.nc", *settings) == 0
    assert cf_findings("wave.nc") == set()
    assert open_result("wave.nc").path_loss_db.units == "dB"


def test_a_pulse_follows_cf_but_its_time_is_no_date():
    write_result(run(short_case("td_utd")), "pulse.nc")
    assert cf_findings("pulse.nc", ["high"]) == {
        "Coordinate variable 'time' should have standard_name='time', found: 'None'"
    }


def test_every_long_stage_has_a_bar_of_its_own(monkeypatch, capsys):
    monkeypatch.setattr(workers, "_QUIET_S", 0)
    assert command("--set=solver=fast", "--set=segments_per_wavelength=2", "-o", "a.nc") == 0
    bars = set(re.findall(r"([^\r\n]+): +0%", capsys.readouterr().err))
    assert {"result (1 of 2): compressing", "result (1 of 2): currents"} < bars
    assert "check (2 of 2): currents" in bars


def test_an_interrupt_inside_a_callback_still_stops_the_run():
    code = (
        "import ctypes, signal\n"
        "from terrainprop.runtime.startup import stop_at_any_interrupt\n"
        "stop_at_any_interrupt()\n"
        "ctypes.CFUNCTYPE(None)(lambda: signal.default_int_handler(2, None))()\n"
        "print('went on')"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "")

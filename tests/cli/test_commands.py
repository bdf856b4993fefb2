import json
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from cases import route_case, run, short_case

from terrainprop import write_result
from terrainprop.cli import main


@pytest.fixture
def scenario(tmp_path):
    path = tmp_path / "it's a $case.yaml"
    path.write_text(json.dumps(route_case()))
    return path


def command(*arguments):
    return main([str(argument) for argument in arguments])


def test_run_in_its_own_process_then_plot(scenario, tmp_path):
    output = tmp_path / "new folder" / "result.nc"
    arguments = [sys.executable, "-m", "terrainprop", "run", scenario, "-o", output]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert "20 receivers" in done.stdout
    xr.testing.assert_equal(xr.load_dataset(output), run(route_case()))
    assert command("plot", output, "-o", tmp_path / "loss.png") == 0
    assert (tmp_path / "loss.png").read_bytes().startswith(b"\x89PNG")


def test_bad_input_is_status_2_without_a_traceback(scenario, tmp_path):
    scenario.write_text(json.dumps(route_case(colour="red")))
    arguments = [sys.executable, "-m", "terrainprop", "run", scenario, "-o", tmp_path / "out.nc"]
    done = subprocess.run(arguments, capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.startswith("error: colour: unknown key")
    assert "Traceback" not in done.stderr


def test_no_input_is_overwritten(scenario, tmp_path, capsys):
    before = scenario.read_bytes()
    assert command("run", scenario, "-o", scenario) == 2
    assert command("run", scenario, "-o", tmp_path) == 2
    assert command("run", scenario, "-o", scenario / "out.nc") == 2
    assert command("plot", scenario, "-o", tmp_path / "out.png") == 2
    assert scenario.read_bytes() == before
    assert capsys.readouterr().err.count("error:") == 4


def test_profile_prints_what_was_understood(tmp_path, capsys):
    (tmp_path / "route.csv").write_text("Km;Höhe [ft]\n1,0;100\n1,5;200\n", encoding="utf-16")
    assert command("profile", tmp_path / "route.csv") == 0
    printed = capsys.readouterr()
    assert printed.out == "distance_m,height_m\n0,30.48\n500,60.96\n"
    assert "note:" in printed.err
    assert command("profile", tmp_path / "route.csv", "--reverse") == 0
    assert capsys.readouterr().out.splitlines()[1] == "0,60.96"


def test_profile_of_a_scenario_and_of_a_tile(scenario, tmp_path, capsys):
    assert command("profile", scenario) == 0
    assert capsys.readouterr().out.splitlines()[2] == "2500,50"
    np.full((1201, 1201), 77, ">i2").tofile(tmp_path / "S10W020.hgt")
    ends = "--start", -9.5, -19.5, "--end", -9.49, -19.5
    assert command("profile", tmp_path / "S10W020.hgt", *ends) == 0
    assert capsys.readouterr().out.splitlines()[1] == "0,77"


def test_init_keeps_a_users_edits(tmp_path, capsys):
    assert command("init", tmp_path) == 0
    config = tmp_path / "config" / "config.yaml"
    config.write_text("mine")
    assert command("init", tmp_path) == 2
    assert config.read_text() == "mine"
    assert "config.yaml exists" in capsys.readouterr().err


@pytest.mark.parametrize("content", [route_case(), short_case("td_utd")], ids=["wave", "pulse"])
def test_run_writes_the_file_that_xarray_would(content, tmp_path):
    (tmp_path / "case.yaml").write_text(json.dumps(content))
    assert command("run", "case.yaml", "-o", "ours.nc", "--threads", 1) == 0
    write_result(run(content), "xarrays.nc")
    ours, theirs = (xr.load_dataset(name, decode_cf=False) for name in ("ours.nc", "xarrays.nc"))
    timed = {key: theirs.attrs[key] for key in ("solve_seconds", "currents_seconds")}
    xr.testing.assert_identical(ours.assign_attrs(timed), theirs)
    assert ours.dtypes == theirs.dtypes

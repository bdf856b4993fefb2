"""Bad configs, failing cases, kills and a full disk."""

import os
import re
import signal
import subprocess
import time
from contextlib import suppress

import psutil
import pytest
import xarray as xr
from projects import PULSE_STUDY, Project


@pytest.mark.parametrize("name", ["../up", "a b", "it's", "$(touch x)"])
def test_a_name_that_is_no_plain_folder_is_refused(name, tmp_path):
    project = Project(tmp_path / "project", {name: PULSE_STUDY})
    done = project.attempt()
    assert done.returncode == 2
    assert "cannot name a study" in done.stdout
    assert not (project.folder / "results").exists()


def test_one_bad_case_stops_the_run_before_any_job(tmp_path):
    project = Project(tmp_path / "project", {"good": PULSE_STUDY, "bad": PULSE_STUDY | {}})
    project.studies["bad"]["sweep"] = PULSE_STUDY["sweep"] | {"receivers.height_m": [3, -1]}
    done = project.attempt()
    assert done.returncode == 2
    assert re.search(r"study bad: receivers.height_m.*below.*height_m: -1", done.stdout)
    assert "Traceback" not in done.stdout
    assert not (project.folder / "results").exists()


def test_a_failing_case_costs_only_itself_and_leaves_nothing_stale(project):
    project.studies["route"]["sweep"] = {"segments_per_wavelength": [1, 1e9]}
    project.studies["pulse"]["sweep"]["receivers.height_m"] = [3]
    assert project.attempt("--cores", 2, "--keep-going").returncode != 0
    results = project.folder / "results"
    (log,) = results.glob("_logs/currents/*1e09seg*.log")
    assert "too big for memory" in log.read_text()
    assert len(list(results.glob("_cache/cases/mfie-300MHz-1seg*"))) == 1
    assert project.numbers("pulse").sizes["receivers.height_m"] == 1
    assert list((results / "route").glob("*")) == []


def test_killed_again_and_again_then_finished_on_one_core(finished, tmp_path):
    project = Project(tmp_path / "project", {"pulse": PULSE_STUDY})
    for sign in ("_logs/currents/*.log", "_cache/cases/*", "pulse/sweep.nc"):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        run = psutil.Popen(project.command(), cwd=project.folder, env=project.environment, **quiet)
        while not any((project.folder / "results").glob(sign)):
            assert run.poll() is None
            time.sleep(0.002)
        run.suspend()
        for process in [*run.children(recursive=True), run]:
            with suppress(ProcessLookupError):
                os.kill(process.pid, signal.SIGKILL)
        run.wait()
        for path in project.folder.rglob("[!.]*.nc"):
            assert xr.load_dataset(path).format_version == 1
    project.run("--cores", 1)
    xr.testing.assert_equal(project.numbers("pulse"), finished.numbers("pulse"))


def test_a_write_that_runs_out_of_room(finished, tmp_path):
    project = Project(tmp_path / "project", {"pulse": PULSE_STUDY})
    done = project.attempt(prefix=["bash", "-c", 'ulimit -f 200; exec "$@"', "-"])
    assert done.returncode != 0
    assert "Is the disk full?" in done.stdout
    assert list(project.folder.glob("results/_cache/currents/*")) == []
    project.run()
    xr.testing.assert_equal(project.numbers("pulse"), finished.numbers("pulse"))

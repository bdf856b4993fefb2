"""Bad configs, failing cases, kills and a full disk."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
import xarray as xr
from projects import PULSE_STUDY, Project, gathering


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
    done = project.attempt()
    assert done.returncode != 0
    named = (
        r"1 of 2 cases failed.*\n.*segments_per_wavelength: 1000000000 failed: .*too big for memory"
    )
    assert re.search(named, done.stdout)
    results = project.folder / "results"
    assert project.numbers("pulse").sizes["receivers.height_m"] == 1
    assert list((results / "route").glob("*")) == []
    project.studies["route"]["exclude"] = [{"segments_per_wavelength": 1e9}]
    assert project.run() == gathering("route")


def test_a_dry_run_changes_nothing_and_others_locks_stay(project):
    def files():
        paths = (path for path in project.folder.rglob("*") if path.is_file())
        return {
            path: path.stat().st_mtime_ns for path in paths if path.suffix not in (".yaml", ".pkl")
        }

    locks = project.folder / ".snakemake/locks"
    locks.mkdir(exist_ok=True)
    (locks / "0.output.lock").write_text("theirs.txt\n")
    (locks / "1.output.lock").write_text("results/route/sweep.nc\n")
    project.studies["route"]["frequency_hz"] = 1e8
    before = files()
    assert project.planned() == {"cases": 1} | gathering("route")
    assert re.search(r"should take about \d+ s on 2 cores", project.printed)
    assert files() == before
    project.run("--list-rules")
    assert [path.name for path in locks.iterdir()] == ["0.output.lock"]


def test_the_workflow_loads_without_fcntl():
    hide = "import sys; sys.modules['fcntl'] = None"
    use = "from terrainprop.sweeps.running import main; main.recover_from_kill(main.Layout(), list)"
    assert subprocess.run([sys.executable, "-c", f"{hide}; {use}"]).returncode == 0


@pytest.mark.parametrize("backend", ["file", "db"])
def test_killed_again_and_again_then_finished_on_one_core(backend, finished, tmp_path):
    project = Project(tmp_path / "project", {"pulse": PULSE_STUDY})
    with (project.folder / "profiles/default/config.yaml").open("a") as profile:
        profile.write(f"persistence-backend: {backend}\n")
    for sign in ("_logs/batches/*solved.log", "_cache/cases/*.zip", "pulse/sweep.nc"):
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
    assert project.run("--cores", 1).keys() <= gathering("pulse").keys()
    assert not any(project.folder.rglob(".*.partial"))
    xr.testing.assert_equal(project.numbers("pulse"), finished.numbers("pulse"))


def test_a_write_that_runs_out_of_room(finished, tmp_path):
    project = Project(tmp_path / "project", {"pulse": PULSE_STUDY})
    done = project.attempt(prefix=["bash", "-c", 'ulimit -f 200; exec "$@"', "-"])
    assert done.returncode != 0
    assert "Is the disk full?" in done.stdout
    assert list(project.folder.glob("results/_cache/currents/*")) == []
    project.run()
    xr.testing.assert_equal(project.numbers("pulse"), finished.numbers("pulse"))

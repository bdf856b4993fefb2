"""The cluster profiles give the numbers of a local run."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from projects import PULSE_STUDY, Project, on

TINY = ("--configfile", "config/tiny.yaml")
PRIVATE = ["unshare", "--net", "--mount"]


def why_no_slurm():
    for tool in ("slurmctld", "slurmd", "sbatch", "munged", "ip", "unshare"):
        if not shutil.which(tool):
            return f"{tool} is not installed"
    probe = subprocess.run([*PRIVATE, "ip", "link", "set", "lo", "up"], capture_output=True)
    return "this user may not make a network namespace" if probe.returncode else None


def test_the_tiny_config_locally_with_its_report_and_through_slurm(tmp_path):
    local = Project(tmp_path / "local", None)
    local.run(*TINY, "--profile", "workflow/profiles/local")
    assert {path.name for path in (local.folder / "results").glob("[!_]*")} == {
        "tiny_pulse",
        "tiny_route",
    }
    local.run(*TINY, "--report", "report.html")
    page = (local.folder / "report.html").read_text()
    assert page.count("data:image/png") >= 6
    assert "summary.csv" in page
    assert not re.search(r"<(script|link|img)[^>]*(src|href)=.https?:", page)

    if reason := why_no_slurm():
        pytest.skip(f"the local half passed, but there is no Slurm here: {reason}")
    cluster = Project(tmp_path / "cluster", None)
    options = "--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", 1
    slurm = [*PRIVATE, "bash", Path(__file__).with_name("one_node_slurm.sh")]
    cluster.run_on("slurm", *TINY, *options, prefix=slurm)
    for study in ("tiny_pulse", "tiny_route"):
        xr.testing.assert_equal(cluster.numbers(study), local.numbers(study))


def test_pbs_jobs_read_only_their_part(finished, with_qsub, tmp_path):
    """Neither the config nor the route's file is there by the time that a job runs."""
    cluster = Project(tmp_path / "cluster", finished.studies)
    with_qsub(cluster, "rm -f config/config.yaml config/*.csv")
    cluster.run_on("pbs", "route", "results/pulse/sweep.nc")
    submitted = (cluster.folder / "submitted.txt").read_text().splitlines()
    assert len(submitted) == 7  # compile, solve and gather for each study, and one drawing
    assert all(re.search(r"ncpus=\d+:mem=\d+mb -l walltime=\d+ ", line) for line in submitted)
    for study in finished.studies:
        xr.testing.assert_equal(cluster.numbers(study), finished.numbers(study))


def test_a_job_that_the_scheduler_kills_is_sent_again(finished, with_qsub, tmp_path):
    cluster = Project(tmp_path / "cluster", {"pulse": PULSE_STUDY})
    lose_one = "if [[ ${@: -1} == *solve_currents* ]] && mkdir lost; then echo 1; exit; fi"
    with_qsub(cluster, lose_one).run_on("pbs", "results/pulse/sweep.nc", "--retries", 1)
    assert (cluster.folder / "submitted.txt").read_text().count("solve_currents") == 2
    xr.testing.assert_equal(cluster.numbers("pulse"), finished.numbers("pulse"))


def test_sge_asks_for_more_on_a_retry_and_keeps_the_sound_case(project, with_qsub):
    cliff = {"terrain": {"points": [[0, 0], [30, 0], [31, 20]]}, "frequency_hz": 1e8}
    failing = {"receivers": {"distance_m": 20, "height_m": 2}, "backscatter": True}
    study = project.studies["route"] | cliff | failing | {"sweep": {"max_iterations": [1, 50]}}
    project.studies = {"route": study}
    limit = r"""ulimit -v $(($(grep -oP 'h_vmem=\K\d+' <<< "$*") * 1024))"""
    done = with_qsub(project, limit).attempt(*on("sge"), "--retries", 1)
    assert done.returncode != 0
    assert "the case max_iterations: 1 failed" in done.stdout
    submitted = (project.folder / "submitted.txt").read_text()
    first, second = np.array(re.findall(r"h_vmem=(\d+)M -l h_rt=(\d+) .*solve_", submitted), int)
    assert list(second - [1000, 0]) == list(2 * (first - [1000, 0]))
    assert project.planned()["cases"] == 1

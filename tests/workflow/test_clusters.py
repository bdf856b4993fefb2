"""The cluster profiles give the numbers of a local run."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
import xarray as xr
from projects import PULSE_STUDY, Project

TINY = ("--configfile", "config/tiny.yaml")
QUICK = ("--cores", 2, "--retries", 0, "--latency-wait", 5, "--seconds-between-status-checks", 1)
PRIVATE = ["unshare", "--net", "--mount"]

# Stands in for a scheduler: it records its options, and runs the job at once.
QSUB = """#!/bin/bash
echo "$*" >> submitted.txt
bash "${@: -1}" >> jobs.txt 2>&1
echo $$
"""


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
    cluster.run(*TINY, "--profile", "workflow/profiles/slurm", *QUICK, *options, prefix=slurm)
    for study in ("tiny_pulse", "tiny_route"):
        xr.testing.assert_equal(cluster.numbers(study), local.numbers(study))


@pytest.fixture
def with_qsub(tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/qsub").write_text(QSUB)
    (tmp_path / "bin/qsub").chmod(0o755)

    def prepare(project):
        project.environment["PATH"] = f"{tmp_path / 'bin'}:{project.environment['PATH']}"
        return project

    return prepare


def test_pbs_groups_short_jobs(finished, with_qsub, tmp_path):
    cluster = with_qsub(Project(tmp_path / "cluster", {"pulse": PULSE_STUDY}))
    cluster.run("--profile", "workflow/profiles/pbs", *QUICK, "results/pulse/sweep.nc")
    submitted = (cluster.folder / "submitted.txt").read_text().splitlines()
    assert len(submitted) == 4  # compile, solve, both receivers together, gather
    assert all(re.search(r"ncpus=\d+:mem=\d+mb -l walltime=\d+ ", line) for line in submitted)
    xr.testing.assert_equal(cluster.numbers("pulse"), finished.numbers("pulse"))


def test_sge_asks_for_more_on_a_retry(project, with_qsub):
    cliff = {"terrain": {"points": [[0, 0], [30, 0], [31, 20]]}, "frequency_hz": 1e8}
    failing = {
        "receivers": {"distance_m": 20, "height_m": 2},
        "backscatter": True,
        "max_iterations": 1,
    }
    project.studies = {"route": project.studies["route"] | cliff | failing}
    done = with_qsub(project).attempt("--profile", "workflow/profiles/sge", *QUICK, "--retries", 1)
    assert done.returncode != 0
    submitted = (project.folder / "submitted.txt").read_text()
    first, second = (
        map(int, pair) for pair in re.findall(r"mem_free=(\d+)M -l h_rt=(\d+)", submitted)
    )
    assert list(second) == pytest.approx([2 * value for value in first], rel=0.01)

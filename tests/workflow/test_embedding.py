"""Folders of the first release, users' own rules, and the workflow as a module."""

import json
import shutil

import numpy as np
import pytest
import xarray as xr
from projects import PULSE_STUDY, REPOSITORY, ROUTE_STUDY, Project, gathering

OWN_RULE = """

rule route:
    input: study_files(PLAN.studies["route"])
    output: "own.txt"
    resources: mem_mb=100, runtime=1
    params: config["studies"]["route"]["method"]
    shell: "echo {params} > {output}"
"""
IMPORTER = """
configfile: "outer.yaml"

module radio:
    snakefile: "inner/Snakefile"
    prefix: "radio"
    {}

use rule * from radio as radio_*

rule everything:
    default_target: True
    input: rules.radio_all.input
"""


def test_a_folder_of_the_first_release_runs_with_its_own_files(finished, with_qsub, tmp_path):
    project = Project(tmp_path / "old", {"route": ROUTE_STUDY, "gather": PULSE_STUDY})
    for name in ("profiles", "workflow"):
        shutil.rmtree(project.folder / name)
    shutil.copytree(REPOSITORY / "tests/released/project_1", project.folder, dirs_exist_ok=True)
    with (project.folder / "Snakefile").open("a") as stream:
        stream.write(OWN_RULE)
    memory = {
        "solve_currents": 3001,
        "evaluate_receivers": 3002,
        "gather": 3003,
        "draw_route": 3004,
    }
    overrides = [f"{rule}:mem_mb={size}" for rule, size in memory.items()]
    with_qsub(project).run_on("pbs", "route", "--set-resources", *overrides)
    submitted = (project.folder / "submitted.txt").read_text()
    assert all(submitted.count(f"mem={size}mb") == 1 for size in memory.values())
    assert (project.folder / "own.txt").read_text() == "mfie\n"
    project.run()
    xr.testing.assert_equal(project.numbers("route"), finished.numbers("route"))
    xr.testing.assert_equal(project.numbers("gather"), finished.numbers("pulse"))


@pytest.mark.parametrize("given", ["config: config", ""])
def test_as_a_module_with_a_prefix(given, finished, tmp_path):
    Project(tmp_path / "inner", {"inner": PULSE_STUDY}).command()
    (tmp_path / "outer.yaml").write_text(json.dumps({"studies": {"outer": PULSE_STUDY}, "own": 1}))
    (tmp_path / "Snakefile").write_text(IMPORTER.format(given))
    done = Project(tmp_path, None).attempt()
    assert done.returncode == 0, done.stdout
    assert not (tmp_path / "results").exists()
    sweep = xr.load_dataset(
        tmp_path / "radio/results" / ("outer" if given else "inner") / "sweep.nc"
    )
    xr.testing.assert_equal(sweep.field, finished.numbers("pulse").field)


def test_a_folder_of_91e984a_runs_over_its_own_store(tmp_path):
    shutil.copytree(REPOSITORY / "tests/released/91e984a/project", tmp_path / "old")
    project = Project(tmp_path / "old", None)
    before = project.numbers("route").path_loss_db
    ran = project.run("route", "--cores", 2, "--configfile", "config/samples.yaml")
    assert ran == {"currents": 1, "cases": 2} | gathering("route")
    np.testing.assert_allclose(project.numbers("route").path_loss_db, before, atol=1e-6)

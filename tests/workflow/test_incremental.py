"""A change re-runs what it touches, and nothing else."""

import os
import shutil

import numpy as np
import pytest
import xarray as xr
from cases import run
from projects import REPOSITORY, ROUTE, gathering


def reversed_everywhere(value):
    if isinstance(value, dict):
        return {key: reversed_everywhere(value[key]) for key in reversed(value)}
    return value


def test_nothing_reruns_without_a_real_change(project):
    assert project.run() == {}
    project.studies = reversed_everywhere(project.studies)
    project.studies["pulse"]["sweep"] |= {
        "receivers.height_m": [3.0, "1.5"],
        "pulse.sampling_rate_hz": ["2.0e+10"],
    }
    project.studies["pulse"]["pulse"] |= {"peak_frequency_hz": "850e6", "order": 2}
    project.studies["route"]["receivers"]["distance_m"].reverse()
    (project.folder / "config/my route.csv").write_text("# surveyed again\n" + ROUTE)
    assert project.run() == {}


def test_a_new_height_solves_no_currents(project):
    before = project.numbers("pulse")
    project.studies["pulse"]["sweep"]["receivers.height_m"].append(2)
    assert project.run() == {"cases": 1} | gathering("pulse")
    kept = project.numbers("pulse").sel({"receivers.height_m": [1.5, 3]})
    xr.testing.assert_equal(kept, before)


def test_a_new_method_or_rate_runs_only_that(project):
    sweep = project.studies["pulse"]["sweep"]
    sweep["method"].append("mfie_ift")
    expected = {"currents": 1, "cases": 2} | gathering("pulse")
    assert project.run() == expected
    sweep["pulse.sampling_rate_hz"].append(30e9)  # the inverse transform's currents serve any rate
    assert project.run() == expected | {"cases": 4}


def test_a_new_pulse_or_terrain_leaves_the_other_study_alone(project):
    expected = {"cases": 2} | gathering("pulse")
    project.studies["pulse"]["pulse"]["order"] = 3
    assert project.planned() == expected
    project.studies["pulse"]["pulse"]["order"] = 2
    project.studies["pulse"]["terrain"]["points"][1][1] = 0.6
    assert project.planned() == expected


def test_a_files_content_counts_and_going_back_is_not_stale(project):
    before, route = project.numbers("route"), project.folder / "config/my route.csv"
    route.write_text(ROUTE.replace("12", "30"))
    assert project.run() == {"currents": 1, "cases": 1} | gathering("route")
    assert np.all(project.numbers("route").path_loss_db > before.path_loss_db + 3)
    route.write_text(ROUTE)
    assert project.run() == gathering("route")
    xr.testing.assert_equal(project.numbers("route"), before)


@pytest.mark.parametrize("target", ["all", "results/route/sweep.nc"])
def test_a_change_is_seen_with_an_old_date_and_no_records(target, project):
    before, route = project.numbers("route"), project.folder / "config/my route.csv"
    route.write_text(ROUTE.replace("12", "30"))
    os.utime(route, (1.6e9, 1.6e9))
    shutil.rmtree(project.folder / ".snakemake")
    assert project.run(target, "--cores", 2, "--rerun-triggers", "mtime")["cases"] == 1
    assert np.all(project.numbers("route").path_loss_db > before.path_loss_db + 3)


def test_one_study_by_name_with_a_key_changed_on_the_command_line(project):
    project.studies["pulse"]["pulse"]["order"] = 3
    change = "studies={route: {frequency_hz: 435e6}}"
    ran = project.run("route", "--cores", 2, "--config", change)
    assert ran == {"currents": 1, "cases": 1} | gathering("route")
    assert "1 case to solve" in project.printed
    assert "jobid" not in project.printed
    scenario = project.studies["route"] | {"frequency_hz": 435e6}
    scenario["terrain"] = {"file": project.folder / "config/my route.csv"}
    np.testing.assert_array_equal(project.numbers("route").path_loss_db, run(scenario).path_loss_db)


def test_forcing_a_solve_solves_again(project):
    ran = project.run("route", "--cores", 2, "--forcerun", "evaluate_receivers")
    assert ran == {"cases": 1} | gathering("route")
    ran = project.run("route", "--cores", 2, "--forceall")
    assert ran == {"currents": 1, "cases": 1} | gathering("route")


def test_editing_a_plot_redraws_and_editing_a_family_solves_only_its_cases(project, tmp_path):
    source = tmp_path / "source"
    for part in ("terrainprop", "workflow"):
        shutil.copytree(REPOSITORY / part, source / part)
    project.environment |= {"PYTHONPATH": str(source), "TERRAINPROP_CACHE_DIR": str(tmp_path)}

    def edit(name, old, new):
        path = source / "terrainprop" / name
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    edit("methods/time_domain/corrected/pairs.py", "\nimport ", "\n# A comment.\nimport ")
    edit("plots/overview.py", "\ndef timings(", "\n@(lambda draw: draw)\ndef timings(")
    assert project.run("--cores", 2, "--rerun-triggers", "mtime") == {
        "draw_pulse": 1,
        "draw_route": 1,
    }
    before = project.numbers("pulse")
    # This is inlined into other files.
    edit("methods/time_domain/corrected/pairs.py", "(8 * np.pi)", "(8.4 * np.pi)")
    solves = {"currents": 1, "cases": 2}
    assert project.run() == solves | gathering("pulse")
    assert abs(project.numbers("pulse").field - before.field).max() > 1e-3 * before.field.max()

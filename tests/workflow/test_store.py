"""Damage to the store is mended, and `terrainprop store` drops only what no study uses."""

import csv
import shutil

import pytest
import xarray as xr
from projects import gathering

from terrainprop.cli import main


def packs(project, kind):
    return sorted(project.folder.glob(f"results/_cache/{kind}/*.zip"))


def store(project, capsys, *arguments):
    assert main(["store", str(project.folder), *arguments]) == 0
    return {line.split()[0]: line.split()[1:] for line in capsys.readouterr().out.splitlines()}


def test_damaged_and_deleted_files_are_solved_again(project, finished):
    first, second = packs(project, "cases")
    first.unlink()
    second.write_bytes(second.read_bytes()[:100])
    for path in (
        *packs(project, "currents")[:1],
        *project.folder.glob("results/_cache/studies/*/*"),
    ):
        path.write_bytes(path.read_bytes()[:50])
    expected = {"currents": 1, "cases": 3} | gathering("pulse", "route")
    assert project.run("--cores", 2, "--rerun-triggers", "mtime") == expected
    for study in project.studies:
        xr.testing.assert_equal(project.numbers(study), finished.numbers(study))


def test_a_damaged_sweep_or_figure_is_made_again(project, finished):
    for name in ("route/sweep.nc", "pulse/summary.png"):
        path = project.folder / "results" / name
        path.write_bytes(path.read_bytes()[:1000])
    assert project.run() == gathering("route") | {"draw_pulse": 1}
    xr.testing.assert_equal(project.numbers("route"), finished.numbers("route"))


def test_pruning_keeps_what_is_used(project, capsys, monkeypatch):
    project.studies["pulse"]["sweep"]["receivers.height_m"] = [3]
    del project.studies["route"]
    assert "results/route is from a study that is not in this run" in project.attempt().stdout
    report = store(project, capsys)
    assert (report["pulse"][0], report["no"][1], report["no"][4]) == ("1", "2", "1")
    report = store(project, capsys, "--prune")
    assert (report["pulse"][0], report["pulse"][3], report["no"][1]) == ("1", "1", "0")
    store(project, capsys, "--drop-currents")
    assert packs(project, "currents") == []
    assert project.run() == {}

    monkeypatch.chdir(project.folder)
    with (project.folder / "results/pulse/cases.csv").open() as stream:
        (row,) = csv.DictReader(stream)
    assert main(["plot", row["result"], "-o", "case.png"]) == 0
    assert (project.folder / "case.png").stat().st_size > 10_000


@pytest.mark.parametrize("obstacle", ["running", "Give a study's folder"])
def test_pruning_refuses(obstacle, project, capsys):
    if obstacle == "running":
        (project.folder / ".snakemake/locks").mkdir(exist_ok=True)
        (project.folder / ".snakemake/locks/0.input.lock").write_text("anything\n")
    else:
        shutil.rmtree(project.folder / "results")
    assert main(["store", str(project.folder), "--prune"]) == 2
    assert obstacle in capsys.readouterr().err

"""The manual's examples run, its links lead somewhere, and it names every key."""

import doctest
import importlib
import json
import re
import shlex
from pathlib import Path

import pytest
import yaml
from projects import REPOSITORY

import terrainprop
from terrainprop.cli import main
from terrainprop.sweeps.config import Source
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.planning import plan_studies

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").glob("*.md"))]


def blocks(page, language):
    text = (REPOSITORY / "docs" / page).read_text()
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.filterwarnings("ignore::terrainprop.AccuracyWarning")
def test_the_tutorial():
    Path("route.csv").write_text(*blocks("tutorial.md", "csv"))
    Path("link.yaml").write_text(*blocks("tutorial.md", "yaml"))
    for line in "".join(blocks("tutorial.md", "sh")).splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert terrainprop.open_result("link.nc").terrain_distance_m.max() == 6000
    assert Path("link.png").stat().st_size > 10_000


@pytest.mark.filterwarnings("ignore::terrainprop.AccuracyWarning")
def test_the_python_example():
    exec(*blocks("results.md", "python"), {})
    assert Path("wedge.png").stat().st_size > 10_000


def test_the_scenario_and_the_study_are_valid(tmp_path):
    Path("scenario.yaml").write_text(blocks("configuration.md", "yaml")[0])
    assert terrainprop.load_scenario("scenario.yaml").method == "td_mfie_fft"
    Path("routes").mkdir()
    for name in ("a", "b"):
        Path(f"routes/{name}.csv").write_text(*blocks("tutorial.md", "csv"))
    Path("links.csv").write_text(*blocks("sweeps.md", "csv"))
    studies = [yaml.safe_load(block)["studies"] for block in blocks("sweeps.md", "yaml")]
    sources = {name: Source(study, tmp_path) for each in studies for name, study in each.items()}
    counts = {name: len(own.plan.cases) for name, own in plan_studies(sources, Layout()).items()}
    assert counts == {"masts": 590, "routes": 2, "links": 400}


@pytest.mark.parametrize("name", ["simulation", "analytic.plane", "sources.pulses"])
def test_docstrings(name):
    failed, attempted = doctest.testmod(importlib.import_module(f"terrainprop.{name}"))
    assert attempted > failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


def test_every_key_is_documented():
    words = set(re.findall(r"\w+", "".join(page.read_text() for page in PAGES)))
    schema = json.loads((REPOSITORY / "config/schema.json").read_text())
    models = [schema, *schema["$defs"].values()]
    assert {key for model in models for key in model.get("properties", ())} <= words


def test_the_validation_table_names_real_tests():
    commands = re.findall(r"`(\S+\.py) -k (\w+)`", (REPOSITORY / "docs/validation.md").read_text())
    assert commands
    for path, name in commands:
        assert re.search(rf"def test_\w*{name}", (REPOSITORY / "tests" / path).read_text()), name

"""The manual's examples run, its links lead somewhere, and it names every key."""

import doctest
import json
import re
import shlex
from pathlib import Path

import pytest
import yaml
from cases import plans_of
from projects import REPOSITORY

import terrainprop
from docs.tools.pages import generated
from terrainprop.cli import main
from terrainprop.sweeps.planning.config import Source

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").rglob("*.md"))]


def blocks(page, language):
    text = (REPOSITORY / "docs" / page).read_text()
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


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
    counts = {name: len(own.plan.cases) for name, own in plans_of(sources).items()}
    assert counts == {"masts": 590, "links": 400}


@pytest.mark.filterwarnings("ignore::terrainprop.AccuracyWarning")
def test_the_recipes(gathered, capsys):
    mast, drive, routes = blocks("recipes.md", "yaml")[:3]
    gathered(yaml.safe_load(mast)["studies"]["mast"])
    exec(blocks("recipes.md", "python")[0].replace("/mast/", "/study/"), {})
    assert 0 < len(capsys.readouterr().out.split()) < 56
    Path("drive.csv").write_text(*blocks("recipes.md", "csv"))
    Path("drive.yaml").write_text(drive)
    for line in blocks("recipes.md", "sh")[0].splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert "(4 points)" in capsys.readouterr().out
    Path("routes").mkdir()
    Path("routes/a.csv").write_text(*blocks("tutorial.md", "csv"))
    gathered(yaml.safe_load(routes)["studies"]["routes"])
    assert terrainprop.open_result("results/study/sweep.nc").distance == 6000


@pytest.mark.filterwarnings("ignore::terrainprop.AccuracyWarning")
def test_the_recipes_for_pulses():
    for name, text in zip(("band", "travel"), blocks("recipes.md", "yaml")[3:], strict=True):
        Path(f"{name}.yaml").write_text(text)
    for line in "".join(blocks("recipes.md", "sh")[1:]).splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert len(Path("channel.s2p").read_text().splitlines()) == 3 + 1001
    assert all(Path(f"travel.{end}").stat().st_size > 10_000 for end in ("png", "gif"))


@pytest.mark.filterwarnings("ignore::terrainprop.AccuracyWarning")
def test_the_real_world():
    Path("route.yaml").write_text(*blocks("real_world.md", "yaml"))
    for line in "".join(blocks("real_world.md", "sh")).splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert Path("slopes.png").stat().st_size > 10_000


def test_the_microwave_hop(capsys):
    Path("hop.yaml").write_text(*blocks("links.md", "yaml"))
    shown, *answer = blocks("links.md", "console")[0].splitlines()
    assert main(shlex.split(shown)[2:]) == 0
    assert capsys.readouterr().out.splitlines() == answer
    for line in (block for block in blocks("recipes.md", "console") if "hop.yaml" in block):
        assert main(shlex.split(line)[2:]) == 0
    printed = capsys.readouterr().out
    assert "transmitter: 38.2 m" in printed
    assert re.search(r"Available +99\.99", printed)
    assert Path("hop.pdf").stat().st_size > 10_000


def test_sensors_and_gateways(capsys, planned):
    for name, text in zip(("gateways", "sensors"), blocks("networks.md", "csv"), strict=True):
        Path(f"{name}.csv").write_text(text, encoding="utf-8")
    farm, area, study = blocks("networks.md", "yaml")
    Path("farm.yaml").write_text(farm)
    shown, _, *answer = blocks("networks.md", "console")[0].splitlines()
    assert main(shlex.split(shown)[2:]) == 0
    assert capsys.readouterr().out.splitlines()[-3:] == answer[-3:]
    for lines in (block for block in blocks("recipes.md", "console") if "farm.yaml" in block):
        for line in lines.splitlines():  # by a quicker method
            assert main([*shlex.split(line)[2:], "--set", "method=p1812"]) == 0
    assert Path("farm.html").stat().st_size > 10_000
    assert terrainprop.Scenario(**yaml.safe_load(area)).choose == 2
    assert len(set(planned(yaml.safe_load(study)["studies"]["farm"]).plan.cases)) == 2 * 4 * 8


@pytest.mark.filterwarnings("ignore::terrainprop.AccuracyWarning")
def test_the_drive_test(planned, capsys):
    exec(*blocks("calibration.md", "python"), {})
    scenario, study = blocks("calibration.md", "yaml")
    Path("survey.yaml").write_text(scenario)
    for block in blocks("calibration.md", "console"):
        shown, *answer = block.splitlines()
        assert main(shlex.split(shown)[2:]) == 0
        assert capsys.readouterr().out.splitlines()[1:] == answer[1:]  # the first has the time
    assert planned(yaml.safe_load(study)["studies"]["survey"]).plan.kind == "drives"


def test_the_maps(gathered):
    scenario, study = blocks("areas.md", "yaml")
    Path("mast.yaml").write_text(scenario)
    for line in "".join(blocks("areas.md", "sh")).splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert {path.suffix for path in Path().glob("mast.*")} >= {".nc", ".png", ".html", ".kmz"}
    Path("sites.csv").write_text(*blocks("areas.md", "csv"))
    gathered(yaml.safe_load(study)["studies"]["sites"])
    served = terrainprop.open_result("results/study/maps/best_server-2.nc")
    assert served.site_name.values.tolist() == ["East", "West"]


@pytest.mark.parametrize("page", [p for p in PAGES if ">>>" in p.read_text()], ids=lambda p: p.name)
def test_examples_print_what_they_show(page):
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert attempted > failed == 0


def test_generated_pages_are_current():
    for path, text in generated().items():
        assert path.read_text() == text, "run: make generate"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


def keys_of(node, models, above=""):
    """Each key of a schema, with the one that it stands under. A study's own stand under none."""
    if isinstance(node, dict):
        for key, part in node.get("properties", {}).items():
            yield above, key
            yield from keys_of(part, models, "" if key == "studies" else key)
        named = [models[node["$ref"].split("/")[-1]]] if "$ref" in node else []
        node = named + [part for name, part in node.items() if name not in ("properties", "$defs")]
    for part in node if isinstance(node, list) else ():
        yield from keys_of(part, models, above)


def undocumented(schema, pages):
    """The keys that no page sets as code, together with the key above them."""
    code = (re.findall(r"^```yaml\n(.*?)^```|^```.*?^```|`([^`]+)`", p, re.M | re.S) for p in pages)
    words = [{"", *re.findall(r"\w+", " ".join(map("".join, spans)))} for spans in code]
    keys = set(keys_of(schema, schema["$defs"]))
    return sorted(".".join(pair) for pair in keys if not any(set(pair) <= page for page in words))


def test_every_key_is_documented(capsys):
    assert main(["schema"]) == 0
    written = [page.read_text() for page in PAGES if page.name != "python.md"]
    assert undocumented(json.loads(capsys.readouterr().out), written) == []


def test_a_key_in_prose_or_on_another_page_is_not_documented():
    pulse = {"properties": {"width": {}, "order": {}, "shape": {}}}
    schema = {"properties": {"pulse": {"$ref": "#/$defs/Pulse"}}, "$defs": {"Pulse": pulse}}
    pages = ["A `pulse` has a width and a `shape`.", "The `order` of something else."]
    assert undocumented(schema, pages) == ["pulse.order", "pulse.width"]


def test_the_validation_table_names_real_tests():
    commands = re.findall(r"`(\S+\.py) -k (\w+)`", (REPOSITORY / "docs/validation.md").read_text())
    assert commands
    for path, name in commands:
        assert re.search(rf"def test_\w*{name}", (REPOSITORY / "tests" / path).read_text()), name

"""The shipped configs validate, and their figure sets draw from small versions of them."""

import json
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from cases import SHORT_WEDGE, plans_of, span
from projects import REPOSITORY

from terrainprop.plots.drawing import draw_study
from terrainprop.scenario.documents import read_yaml
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.outputs import files_of
from terrainprop.sweeps.planning.config import read_config
from terrainprop.sweeps.planning.schema import config_schema
from terrainprop.thesis.catalogue import FIGURE_SETS

CONFIG = REPOSITORY / "config"
STUDIES = {
    name: study
    for path in CONFIG.glob("*.yaml")
    for name, study in read_yaml(path)["studies"].items()
}


def test_the_schema_is_current_and_takes_the_shipped_configs():
    schema = json.loads((CONFIG / "schema.json").read_text())
    assert schema == config_schema(FIGURE_SETS), "run: terrainprop schema > config/schema.json"
    for path in CONFIG.glob("*.yaml"):
        jsonschema.validate(read_yaml(path), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"studies": {"a": {"pulse": {"odrer": 2}}}}, schema)


def test_danish_studies_join_when_their_folder_is_named(shared_data):
    sources, notes, _ = read_config({}, [], CONFIG)
    assert "hjorringvej" not in sources
    assert len(notes) == 1
    sources, notes, _ = read_config({"danish_data": str(shared_data / "danish")}, [], CONFIG)
    assert len(plans_of(sources)["hjorringvej"].plan.cases) == 16
    assert notes == []


def test_every_figure_set_is_shipped_and_captioned():
    assert {name for study in STUDIES.values() for name in study.get("figures", ())} == set(
        FIGURE_SETS
    )
    for caption in files_of(FIGURE_SETS.values()).values():
        assert (REPOSITORY / "workflow/report" / f"{caption}.rst").is_file()


def shrunk(name):
    study = STUDIES[name] | {"sweep": dict(STUDIES[name]["sweep"])}
    sweep = study["sweep"]
    if name == "wedge":
        sweep |= {"frequency_hz": [3e7, 1e8], "segments_per_wavelength": [0.5, 2]}
        return study | {"receivers": {"distance_m": span(500, 5000, 500), "height_m": 10}}
    if name == "hjorringvej":
        np.savetxt("drive.txt", [[200, 90], [400, 100]])
        return study | {
            "terrain": {"points": [[0, 0], [200, 5], [400, 0]]},
            "receivers": {"distance_m": span(100, 400, 100), "height_m": 2.4},
            "measurements": {"file": "drive.txt"},
        }
    study |= {
        "terrain": {"points": (np.array(SHORT_WEDGE) / 4).tolist()},
        "transmitter": {"height_m": 0.5},
        "receivers": {"distance_m": 10, "height_m": [0.5, 1]},
    }
    if name == "double_wedge":
        sweep |= {"pulse.sampling_rate_hz": [10e9, 20e9], "receivers.height_m": [0.5, 1, 1.5, 2]}
        study["exclude"] = []
    if name == "narrowing":
        sweep["pulse"] = sweep["pulse"][:2]
    return study


@pytest.mark.parametrize(
    "name",
    [
        "wedge",
        "double_wedge",
        "run_times",
        "formulations",
        "diffraction",
        "hjorringvej",
        "narrowing",
    ],
)
@pytest.mark.filterwarnings("ignore::terrainprop.AccuracyWarning")
def test_figure_sets_draw_the_files_that_they_promise(name, gathered):
    outline = gathered(shrunk(name)).outline
    draw_study(Layout(), outline)
    for file in outline.files:
        assert Path("results/study", file).stat().st_size > 100

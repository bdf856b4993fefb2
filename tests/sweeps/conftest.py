import json
from pathlib import Path

import pytest

from terrainprop.store.shelf import Shelf
from terrainprop.sweeps.batches import Machine, Schedule
from terrainprop.sweeps.config import Source
from terrainprop.sweeps.gather import gather_study
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.parts import Part, part_of
from terrainprop.sweeps.plan import as_json
from terrainprop.sweeps.planning import plan_studies
from terrainprop.sweeps.worker import work


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def planned():
    def plan(content):
        return plan_studies({"study": Source(content, Path())}, Layout())["study"]

    return plan


@pytest.fixture
def gathered(planned):
    """Run a study's jobs in this process, as far as results/study/sweep.nc. Return the study."""

    def run_study(content):
        study, layout = planned(content), Layout()
        study.plan.save(study.path)
        currents = Shelf(layout.currents)
        schedule = Schedule(Machine(2), Shelf(layout.cases), currents)
        for batch in schedule.add(study.plan, "none", "currents" in study.options.figures):
            written = as_json(part_of(study, batch, "0", currents.places, 0)._asdict())
            failed = {}
            work(Part(**json.loads(written)), layout, 1, failed, lambda *_: None)
            assert failed == {}
        gather_study(layout, study.outline)
        return study

    return run_study

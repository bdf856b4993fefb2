import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from cases import plans_of

from terrainprop.store.packs import RecordStore
from terrainprop.sweeps.gathering.gather import gather_study
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.planning.config import Source
from terrainprop.sweeps.planning.plan import as_json
from terrainprop.sweeps.running.batches import Machine, Schedule
from terrainprop.sweeps.running.parts import Part, part_of
from terrainprop.sweeps.running.worker import work


@pytest.fixture(scope="session")
def shared_data():
    """Other people's terrain and measurements, which the project may not ship."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("third-party terrain data is not in ../shared/data")
    return folder


@pytest.fixture
def within():
    """Assert that an error is within its limit, and print it: `-rP` shows the figures."""

    def check(label, error, limit):
        error = np.asarray(error, float)
        print(f"{label}: {np.array2string(error, precision=3)} (limit {limit})")
        assert np.all(error <= limit), label

    return check


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    """No test writes into the checkout."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def planned():
    def plan(content):
        return plans_of({"study": Source(content, Path())})["study"]

    return plan


@pytest.fixture
def gathered(planned):
    """Run a study's jobs in this process, as far as results/study/sweep.nc. Return the study."""

    def run_study(content):
        study, layout = planned(content), Layout()
        study.plan.save(study.path)
        currents = RecordStore(layout.currents)
        schedule = Schedule(Machine(2), RecordStore(layout.cases), currents)
        for batch in schedule.add(study.plan, "none", study.needs_currents):
            written = as_json(part_of(study, batch, "0", currents.places, 0)._asdict())
            failed = {}
            work(Part.from_json(written), layout, 1, failed, lambda *_: None)
            assert failed == {}
        gather_study(layout, study.outline)
        return study

    return run_study


def pytest_sessionstart(session):
    """Compile once, before the workers and the workflow's jobs would each do it."""
    if not hasattr(session.config, "workerinput") and not session.config.option.collectonly:
        groups = (
            "frequency.backscatter, {0}frequency.synthesis, {0}standard.itu.prediction",
            "time_domain.solvers, {0}parabolic.solver, terrainprop.mechanisms.slopes.sums",
        )
        imports = (
            "import terrainprop.methods." + group.format("terrainprop.methods.") for group in groups
        )
        for process in [subprocess.Popen([sys.executable, "-c", code]) for code in imports]:
            process.wait()

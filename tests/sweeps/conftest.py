import json
from pathlib import Path

import pytest
from cases import problem_of, run

from terrainprop import write_result
from terrainprop.compute.workers import Workers
from terrainprop.methods import METHODS
from terrainprop.results import write_solution
from terrainprop.simulation import solve
from terrainprop.sweeps.config import Source
from terrainprop.sweeps.gather import gather
from terrainprop.sweeps.layout import CASE, CURRENTS, read_manifest
from terrainprop.sweeps.plan import Plan


@pytest.fixture
def gathered(tmp_path, monkeypatch):
    """Run a study's jobs in this process, and gather it into sweep.nc. Return its manifest."""
    monkeypatch.chdir(tmp_path)

    def run_study(content):
        plan = Plan({"study": Source(content, tmp_path)})
        for name, job in plan.cases.items():
            write_result(run(json.loads(job.scenario)), CASE.format(name=name))
        for name in plan.studies["study"].currents_drawn:
            scenario = json.loads(plan.solves[name].scenario)
            solution = solve(problem_of(scenario), METHODS[scenario["method"]], Workers())
            write_solution(solution, Path(CURRENTS.format(name=name)))
        Path("manifest.json").write_text(plan.studies["study"].manifest)
        manifest = read_manifest(Path("manifest.json"))
        gather(manifest, Path("sweep.nc"))
        return manifest

    return run_study

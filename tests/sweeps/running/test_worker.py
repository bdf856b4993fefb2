import json
import os
from pathlib import Path

import numpy as np
import pytest
from cases import route_case, run

from terrainprop import InputError
from terrainprop.store.packs import RecordStore
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.planning.plan import as_json
from terrainprop.sweeps.running import worker
from terrainprop.sweeps.running.batches import Machine, Schedule
from terrainprop.sweeps.running.parts import Part, part_of
from terrainprop.sweeps.running.supervising import run_batch

LAYOUT, OUTPUT = Layout(), Path("out.json")
HEIGHTS = {"transmitter.height_m": [5, 10, 15, 20]}

# Stands in for the kernel's out-of-memory killer: it ends the worker at the 15 m mast.
KILLER = """
import os, sys
if "terrainprop.sweeps.running.worker" in sys.orig_argv:
    from terrainprop import simulation
    solve = simulation.solve
    die = lambda: os.kill(os.getpid(), 9)
    simulation.solve = lambda c, w, **k: die() if c.problem.source_z_m == 15 else solve(c, w, **k)
"""


@pytest.fixture
def written(planned):
    """Write the part of a study that is one batch. Return the plan, and the part's path."""

    def write(content, retries=0):
        study = planned(content)
        (batch,) = Schedule(Machine(1, batch_seconds=1e30), (), ()).add(study.plan, "none")
        LAYOUT.run("0").mkdir(parents=True)
        LAYOUT.part("0", 0).write_text(as_json(part_of(study, batch, "0", {}, retries)._asdict()))
        return study.plan, LAYOUT.part("0", 0)

    return write


def stored(plan):
    return [name in RecordStore(LAYOUT.cases) for name in plan.cases]


def test_a_job_takes_the_planners_profile_and_refuses_a_changed_pattern(written):
    Path("route.csv").write_text("distance_m,height_m\n0,0\n2500,50\n5000,0\n")
    Path("beam.csv").write_text("elevation_deg,gain_db\n-90,-9\n0,0\n90,-9\n")
    sweep = {"transmitter.pattern": ["isotropic", {"file": "beam.csv"}]}
    plan, path = written(route_case(terrain={"file": "route.csv"}, sweep=sweep))
    Path("route.csv").unlink()
    Path("beam.csv").write_text("elevation_deg,gain_db\n-90,-9\n0,-1\n90,0\n")
    run_batch(LAYOUT, path, 1, 1, OUTPUT)
    loss = RecordStore(LAYOUT.cases).read(plan.cases[0]).variables["path_loss_db"].values
    np.testing.assert_array_equal(loss, run(route_case()).path_loss_db)
    assert "beam.csv changed during the run" in json.loads(OUTPUT.read_text())[plan.cases[1]]


def test_a_crash_costs_only_its_case(written, monkeypatch):
    Path("site").mkdir()
    Path("site/sitecustomize.py").write_text(KILLER)
    monkeypatch.setenv("PYTHONPATH", str(Path("site").resolve()), os.pathsep)
    plan, path = written(route_case(sweep=HEIGHTS))
    run_batch(LAYOUT, path, 1, 1, OUTPUT)
    assert stored(plan) == [True, True, False, True]
    assert "signal 9" in json.loads(OUTPUT.read_text())[plan.cases[2]]


def test_a_retry_tries_only_what_failed(written):
    plan, path = written(route_case(sweep={"segments_per_wavelength": [1, 1e9]}), retries=1)
    with pytest.raises(InputError, match=r"tried again.*too big for memory"):
        run_batch(LAYOUT, path, 1, 1, OUTPUT)
    packs = RecordStore(LAYOUT.cases).packs
    run_batch(LAYOUT, path, 1, 2, OUTPUT)
    assert (stored(plan), RecordStore(LAYOUT.cases).packs) == ([True, False], packs)
    assert "too big for memory" in json.loads(OUTPUT.read_text())[plan.cases[1]]


def test_work_is_saved_as_it_goes_and_currents_are_solved_once(written, monkeypatch):
    monkeypatch.setattr(worker, "_SAVE_EVERY_S", -1)
    plan, path = written(route_case(sweep=HEIGHTS | {"receivers.height_m": [2, 4]}))
    solves, saved, solve = [], [], worker.solve
    monkeypatch.setattr(worker, "solve", lambda *a, **k: solves.append(1) or solve(*a, **k))

    def report(name, _):
        if name in plan.cases:
            saved.append(sum(stored(plan)))

    worker.work(Part.load(path), LAYOUT, 1, {}, report)
    assert (len(solves), saved) == (4, list(range(8)))

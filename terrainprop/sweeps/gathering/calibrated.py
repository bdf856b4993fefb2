"""Apply each case's calibration to a study of routes, whose stored results have none."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.mechanisms.calibration import Calibrated
from terrainprop.mechanisms.levels import Levels
from terrainprop.results.comparison import comparison
from terrainprop.scenario import parse_scenario
from terrainprop.store.packs import RecordStore
from terrainprop.store.records import Record
from terrainprop.sweeps.outputs import CALIBRATED, case_name
from terrainprop.sweeps.planning.plan import Plan
from terrainprop.terrain.clutter import COVERS, Stand, cover_at
from terrainprop.variables import GRID, described

_PACK_BYTES = 64e6
_AT_MEASUREMENTS = {
    "path_loss_db": "predicted_path_loss_db",
    "free_space_loss_db": "measurement_free_space_db",
    "pattern_loss_db": "measurement_pattern_loss_db",
    "sigma_db": "measurement_sigma_db",
    "distance": "measurement_distance_m",
}


def _levels(held: dict[str, Floats]) -> Levels:
    """At the grid's points, row by row, and then at the measurements. Some are NaN."""
    grid = held | {"distance": held["distance"].repeat(len(held["height"]))}
    every = {
        name: np.append(grid[name], held.get(measured, []))
        for name, measured in _AT_MEASUREMENTS.items()
        if name in grid
    }
    columns = (held.get(f"clutter_{name}", np.zeros(0)) for name in ("from_m", "to_m", "cover"))
    stands = (Stand(a, b, 0, 0, 0, COVERS[int(code)]) for a, b, code in zip(*columns, strict=True))
    every["cover"] = cover_at(tuple(stands), every.pop("distance")).astype(float)
    return Levels(every.pop("path_loss_db"), every.pop("free_space_loss_db"), outputs=every)


def with_calibration(record: Record, terms: str) -> Record:
    """What the run would have given with these terms, which are JSON."""
    content = json.loads(record.attrs["scenario"]) | {"calibration": json.loads(terms)}
    scenario, held = parse_scenario(content), {k: v.values for k, v in record.variables.items()}
    levels = Calibrated().adjust(scenario, _levels(held))
    shape, count = held["path_loss_db"].shape, held["path_loss_db"].size
    added_db = levels.outputs["calibration_db"][:count].reshape(shape)
    found = {"calibration_db": added_db, "path_loss_db": held["path_loss_db"] + added_db}
    found["solved_loss_db"] = held.get("solved_loss_db", held["path_loss_db"])
    for name in held.keys() & {"propagation_factor_db", "received_power_dbm"}:
        found[name] = held[name] - added_db
    if "sigma_db" in levels.outputs:
        found["sigma_db"] = levels.outputs["sigma_db"][:count].reshape(shape) + 0 * added_db
    entries = {name: (GRID, values) for name, values in found.items()}
    if "measured_path_loss_db" in held:
        is_predicted = ~np.isnan(held["measurement_free_space_db"])
        measured = {
            "measured_path_loss_db": held["measured_path_loss_db"],
            "measurement_is_counted": held["measurement_is_counted"] == 1,
        }
        own = levels.taken(count + np.flatnonzero(is_predicted))
        entries |= comparison(own, is_predicted, measured)  # type: ignore[arg-type]
    about = {
        "scenario": scenario.model_dump_json(exclude_none=True),
        "warnings": "\n".join([*record.attrs["warnings"].splitlines(), *levels.warnings]),
    }
    changed = {name: described(name, *entry) for name, entry in entries.items()}
    return Record(record.variables | changed, record.attrs | about)


def calibrate_routes(plan: Plan, cases: RecordStore, folder: Path) -> tuple[Plan, RecordStore]:
    """The study's results go into a store of its own, and the plan gets their names there."""
    shutil.rmtree(folder / CALIBRATED, ignore_errors=True)
    if not plan.calibrations:
        return plan, cases
    own, waiting, size = RecordStore(folder / CALIBRATED), {}, 0
    for row, (name, terms) in enumerate(zip(plan.cases, plan.calibrations, strict=True)):
        record = with_calibration(cases.read(name), terms) if terms else cases.read(name)
        waiting[case_name(row)], size = record, size + record.nbytes
        if size > _PACK_BYTES or row == len(plan.cases) - 1:
            own.add("", waiting)
            waiting, size = {}, 0
    return replace(plan, cases=[*map(case_name, range(len(plan.cases)))]), own

"""The calibrations that a study fits: a file for each, and a table of them all."""

from terrainprop.errors import InputError
from terrainprop.plots.sweep import Sweep
from terrainprop.problem.calibration import write_calibration
from terrainprop.scenario.calibration import Calibration
from terrainprop.surveys.calibrating import fit_calibration, fit_warnings
from terrainprop.sweeps.gathering.tables import Cell, write_csv
from terrainprop.sweeps.outputs import CALIBRATION, CALIBRATIONS_TABLE

_TERMS = ("offset_db", "slope_db_per_decade", "excess_weight", "sigma_db")
_SCORES = ("measurements", "rms_before_db", "rms_after_db")


def _cells(calibration: Calibration) -> list[Cell]:
    scores = (float(getattr(calibration.validation, name)) for name in _SCORES)
    return [
        *(getattr(calibration, name) for name in _TERMS),
        *scores,
        " ".join(fit_warnings(calibration)),
    ]


def draw(sweep: Sweep) -> None:
    """One that cannot be fitted has only its row, with the reason."""
    plan, rows = sweep.plan, list[list[Cell]]()
    pooled = [at for at, axis in enumerate(plan.axes) if axis.name in plan.pooled]
    apart = [axis.name for axis in plan.axes if axis.name not in plan.pooled]
    for number, group in enumerate(plan.groups(pooled), 1):
        swept, name = [plan.labels(group[0])[key] for key in apart], f"{CALIBRATION}-{number}.yaml"
        try:
            calibration = fit_calibration([*map(sweep.result, group)])
        except InputError as error:
            rows.append([*swept, *[""] * (1 + len(_TERMS) + len(_SCORES)), str(error)])
            continue
        write_calibration(calibration, sweep.folder / name)
        rows.append([*swept, name, *_cells(calibration)])
    header = [*apart, "file", *_TERMS, *_SCORES, "warnings"]
    write_csv(sweep.folder / CALIBRATIONS_TABLE, header, rows)

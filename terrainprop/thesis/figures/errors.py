"""Each case's agreement with its measurements, as one short table."""

import numpy as np

from terrainprop.plots.sweep import Sweep
from terrainprop.sweeps.gathering.tables import write_csv

_COLUMNS = ("measurement_count", "mean_error_db", "std_error_db", "rms_error_db")


def draw(sweep: Sweep) -> None:
    rows = []
    for entry in sweep.entries():
        result = sweep.result(entry.row)
        values = [round(float(result.get(name, np.nan)), 2) for name in _COLUMNS]
        rows.append([*entry.labels.values(), *values])
    write_csv(sweep.folder / "errors.csv", [*sweep.axes, *_COLUMNS], rows)

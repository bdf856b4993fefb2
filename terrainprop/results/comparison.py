"""A prediction beside measurements, on a route or on a drive test."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrainprop.arrays import Booleans, Floats
from terrainprop.mechanisms.levels import Levels
from terrainprop.terrain.clutter import COVERS

MEASUREMENT = ("measurement",)
STATISTICS = ("measurement_count", "mean_error_db", "std_error_db", "rms_error_db")

_EDGES_KM = (0, 0.5, 1, 2, 5, 10, 20, 50, np.inf)
_SPANS = {
    f"{low:g} to {high:g} km" if high < np.inf else f"over {low:g} km": (low, high)
    for low, high in pairwise(_EDGES_KM)
}
_SIGHT = {"in sight": 1, "hidden": 0}
GROUPS = (*_SPANS, *_SIGHT, *COVERS)

Entries = dict[str, tuple[tuple[str, ...], Any]]


def statistics(error_db: Floats) -> dict[str, float]:
    with np.errstate(invalid="ignore"):  # infinite where no ray arrives
        rms_db = np.sqrt(np.mean(error_db**2))
        found = float(len(error_db)), error_db.mean(), error_db.std(), rms_db
    return dict(zip(STATISTICS, found, strict=True))


def comparison(
    levels: Levels,
    is_predicted: Booleans,
    measured: Mapping[str, NDArray[Any]],
) -> Entries:
    """`levels` are at those measurements that are predicted; the others hold NaN. `measured` has
    the variables that are known of them all."""
    own = {
        "predicted_path_loss_db": levels.loss_db,
        "measurement_free_space_db": levels.free_space_db,
    }
    for name in ("pattern_loss_db", "sigma_db", "calibration_db"):
        own |= {f"measurement_{name}": levels.outputs[name]} if name in levels.outputs else {}
    found = {
        name: values.astype(np.int8) if values.dtype == bool else values
        for name, values in measured.items()
    }
    for name, values in own.items():
        found[name] = np.full(len(is_predicted), np.nan)
        found[name][is_predicted] = values
    error_db = found["predicted_path_loss_db"] - found["measured_path_loss_db"]
    overall = statistics(error_db[measured["measurement_is_counted"]])
    return {name: (MEASUREMENT, values) for name, values in found.items()} | {
        name: ((), value) for name, value in overall.items()
    }


def _groups(values: Mapping[str, NDArray[Any]]) -> Iterator[tuple[str, Booleans]]:
    km = values["measurement_distance_m"] / 1000
    for name, (low, high) in _SPANS.items():
        yield name, (low <= km) & (km < high)
    for name, seen in _SIGHT.items():
        yield name, values["measurement_in_sight"] == seen
    if "measurement_cover" in values:
        for code, kind in enumerate(COVERS):
            yield kind, values["measurement_cover"] == code


def breakdown(values: Mapping[str, NDArray[Any]]) -> Entries:
    """The statistics by distance, by sight and by cover, of each group that has a measurement."""
    error_db = values["predicted_path_loss_db"] - values["measured_path_loss_db"]
    is_counted = values["measurement_is_counted"] == 1
    groups = {name: own & is_counted for name, own in _groups(values)}
    rows = {name: statistics(error_db[own]) for name, own in groups.items() if own.any()}
    found = {f"group_{key}": [row[key] for row in rows.values()] for key in STATISTICS}
    return {name: (("group",), own) for name, own in {"group_name": [*rows], **found}.items()}

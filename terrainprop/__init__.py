"""Radio waves and ultra-wideband pulses over irregular terrain."""

import importlib
from typing import TYPE_CHECKING, Any

from terrainprop._version import __version__
from terrainprop.errors import AccuracyWarning, ConvergenceError, InputError

if TYPE_CHECKING:
    from terrainprop.decisions.mast import lowest_mast
    from terrainprop.maps import write_map
    from terrainprop.plots.result import plot_result
    from terrainprop.problem.calibration import write_calibration
    from terrainprop.results.exports import write_channel
    from terrainprop.results.files import open_result, write_result
    from terrainprop.results.tables import to_table
    from terrainprop.scenario import Scenario, load_scenario
    from terrainprop.scenario.calibration import Calibration
    from terrainprop.simulation import calibrate, simulate

__all__ = [
    "AccuracyWarning",
    "Calibration",
    "ConvergenceError",
    "InputError",
    "Scenario",
    "__version__",
    "calibrate",
    "load_scenario",
    "lowest_mast",
    "open_result",
    "plot_result",
    "simulate",
    "to_table",
    "write_calibration",
    "write_channel",
    "write_map",
    "write_result",
]

# Imported on first use, so that planning a sweep or reading a profile does not wait for xarray.
_HOMES = {
    "Calibration": "scenario.calibration",
    "Scenario": "scenario",
    "calibrate": "simulation",
    "load_scenario": "scenario",
    "lowest_mast": "decisions.mast",
    "open_result": "results.files",
    "plot_result": "plots.result",
    "simulate": "simulation",
    "to_table": "results.tables",
    "write_calibration": "problem.calibration",
    "write_channel": "results.exports",
    "write_map": "maps",
    "write_result": "results.files",
}


def __getattr__(name: str) -> Any:
    if name in ("analytic", "sources"):
        return importlib.import_module(f"terrainprop.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'terrainprop' has no attribute {name!r}")
    return getattr(importlib.import_module(f"terrainprop.{_HOMES[name]}"), name)

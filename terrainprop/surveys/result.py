"""From the solved paths of a drive test to its result."""

from collections.abc import Sequence

import numpy as np

from terrainprop._version import __version__
from terrainprop.areas import pixels
from terrainprop.arrays import Floats
from terrainprop.mechanisms.contract import Pixels
from terrainprop.mechanisms.levels import FAINTEST_DB, Levels
from terrainprop.mechanisms.table import levels_over
from terrainprop.methods.traits import traits_of
from terrainprop.problem.clutter import cover_round
from terrainprop.readers.rasters.tiles import along_geodesics
from terrainprop.results import trust
from terrainprop.results.comparison import MEASUREMENT, Entries, breakdown, comparison
from terrainprop.runtime.workers import Workers
from terrainprop.store.records import FORMAT_VERSION, Record
from terrainprop.surveys.drive import Drive
from terrainprop.variables import described

_GROUND_CELLS = 121
NO_SIGNAL_DB = FAINTEST_DB - 200  # beyond this a loss stands for no power, whatever was added to it


def _lon_lat(drive: Drive, east_m: Floats, north_m: Floats) -> tuple[Floats, Floats]:
    bearing_deg = np.degrees(np.arctan2(east_m, north_m))
    return along_geodesics(drive.site, bearing_deg, np.hypot(east_m, north_m))


def _ground(drive: Drive) -> Entries:
    """Under the drive and its site, for the map."""
    place_m = np.append(drive.means.place_m, 0)
    half_m = 0.55 * max(np.ptp(place_m.real), np.ptp(place_m.imag))
    east_m, north_m = (
        (own.min() + own.max()) / 2 + np.linspace(-half_m, half_m, _GROUND_CELLS)
        for own in (place_m.real, place_m.imag)
    )
    lon, lat = _lon_lat(drive, *np.meshgrid(east_m, north_m))
    height_m = drive.model.at_points(lon.ravel(), lat.ravel()).reshape(lon.shape)
    return {
        "surroundings_east_m": (("surroundings_x",), east_m),
        "surroundings_north_m": (("surroundings_y",), north_m),
        "surroundings_height_m": (("surroundings_y", "surroundings_x"), height_m),
    }


def _measurements(drive: Drive, levels: Levels) -> Entries:
    means, scenario = drive.means, drive.scenario
    east_m, north_m = means.place_m.real, means.place_m.imag
    lon, lat = _lon_lat(drive, east_m, north_m)
    measured = {
        "measurement_latitude_deg": lat,
        "measurement_longitude_deg": lon,
        "measurement_east_m": east_m,
        "measurement_north_m": north_m,
        "measurement_distance_m": np.abs(means.place_m),
        "measurement_along_m": means.along_m,
        "measurement_line": means.line,
        "measurement_readings": means.readings,
        "measured_path_loss_db": means.path_loss_db,
        "measurement_is_bound": means.is_bound,
        "measurement_is_counted": ~means.is_bound & (levels.loss_db < NO_SIGNAL_DB),
        "measurement_in_sight": levels.outputs["line_of_sight"] >= 0.5,
    }
    if scenario.clutter:
        measured["measurement_cover"] = cover_round(scenario, east_m, north_m)
    return comparison(levels, np.ones(len(lon), bool), measured)


def assemble(drive: Drive, sectors: Sequence[Record], workers: Workers | None = None) -> Record:
    place_m, scenario = drive.means.place_m, drive.solved
    points = Pixels(drive.problem, place_m.real, place_m.imag, workers or Workers())
    levels = levels_over(points, drive.levels(sectors))
    entries = _measurements(drive, levels)
    entries |= breakdown({name: values for name, (_, values) in entries.items()}) | _ground(drive)
    flag = trust.flags(levels.relative_error, levels.cause, scenario.tolerance_db)
    if flag is not None:
        entries["measurement_flag"] = MEASUREMENT, flag
    cure = traits_of(scenario.method).below_the_floor
    said = trust.flag_warnings(flag, scenario.tolerance_db, True, cure, "predictions")
    warnings = [each.replace("`flag` and `error_db`", "`measurement_flag`") for each in said]
    if silent := (levels.loss_db >= NO_SIGNAL_DB).sum():
        warnings.append(f"At {silent:,} measurement(s) the method finds no signal: not compared.")
    notes = [*levels.notes]
    if bounds := drive.means.is_bound.sum():
        notes.append(
            f"The statistics leave out {bounds:,} measurement(s) at the floor, and so lean toward "
            "strong signals. A calibration allows for them."
        )
    attributes = pixels.run_attributes(
        drive, sectors, notes, [*drive.warnings, *warnings, *levels.warnings]
    )
    attributes |= {
        "format_version": FORMAT_VERSION,
        "terrainprop_version": __version__,
        "kind": "drive_test",
        "scenario": drive.asked.model_dump_json(exclude_none=True),
        "predicted_by": "radials" if drive.on_radials else "paths",
        "radials": len(drive.numbers) if drive.on_radials else drive.sectors,
        "average_m": drive.average_m,
    }
    return Record({name: described(name, *entry) for name, entry in entries.items()}, attributes)

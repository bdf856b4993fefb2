"""Measurements along a route, and the receivers that stand in for them."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from terrainprop.arrays import Booleans, Floats
from terrainprop.errors import InputError
from terrainprop.scenario.antennas import MeasurementFile, axis_values
from terrainprop.scenario.model import Scenario
from terrainprop.terrain.profile import Profile

if TYPE_CHECKING:
    from terrainprop.readers.measurements.drives import DriveLog
    from terrainprop.readers.measurements.logs import Measurements
    from terrainprop.readers.measurements.positions import Ends


@dataclass(frozen=True, eq=False)
class Survey:
    """Measurements, and which of them lie on the profile and so have a receiver."""

    distance_m: Floats
    path_loss_db: Floats
    on_profile: Booleans
    counted: Booleans
    is_bound: Booleans  # of those in the chosen range
    warnings: tuple[str, ...] = ()


def _log_of(spec: MeasurementFile, frequency_hz: float) -> Path:
    path = spec.file or dict(spec.files or ()).get(frequency_hz)
    if path is None:
        raise InputError(f"measurements.files: none is listed for {frequency_hz:g} Hz. Add one.")
    return path


def read_drive_log(
    spec: MeasurementFile,
    frequency_hz: float,
    eirp_dbm: float | None,
    site: tuple[float, float],
    site_name: str | None,
) -> "DriveLog":
    from terrainprop.readers.measurements.drives import read_drive
    from terrainprop.readers.measurements.levels import Link

    link = Link(frequency_hz, eirp_dbm, spec.gain_dbi or 0.0, spec.from_m, spec.floor_dbm, False)
    options = spec.model_dump(
        include={"quantity", "columns", "transmitter", "use_snr"}, exclude_none=True
    )
    return read_drive(_log_of(spec, frequency_hz), site, link, site_name=site_name, **options)


def read_survey(
    spec: MeasurementFile,
    frequency_hz: float,
    eirp_dbm: float | None,
    receiver_gain_dbi: float,
    ends: "Ends | None",
) -> "Measurements":
    from terrainprop.readers.measurements.levels import Link
    from terrainprop.readers.measurements.logs import read_measurements

    link = Link(frequency_hz, eirp_dbm, receiver_gain_dbi, spec.from_m, spec.floor_dbm)
    options = spec.model_dump(include={"quantity", "distance_unit", "columns"})
    return read_measurements(_log_of(spec, frequency_hz), link=link, ends=ends, **options)


def build_survey(
    scenario: Scenario,
    terrain: Profile,
    read: Callable[..., "Measurements"],
    gains_dbi: tuple[float, float],
    notes: list[str],
) -> tuple[Survey | None, float]:
    spec, grid = scenario.measurements, scenario.grid
    if spec is None:
        return None, 0.0
    heights = axis_values(grid.height_m)
    if spec.height_m is None and (len(heights) > 1 or grid.height_reference != "ground"):
        raise InputError("measurements.height_m: give the height above ground that they are for.")
    power_dbm = scenario.transmitter.power_dbm
    eirp_dbm = None if power_dbm is None else power_dbm + gains_dbi[0]
    start, end = scenario.terrain.start, scenario.terrain.end
    ends = (start, end) if start and end else None
    data = read(spec, scenario.frequency_hz or 0.0, eirp_dbm, gains_dbi[1], ends)
    notes += data.notes
    x, length = data.distance_m, terrain.length_m
    on_profile = (x > 0) & (x <= length)
    if not on_profile.all():
        notes.append(
            f"{(~on_profile).sum()} measurements lie off the profile and are not compared."
        )
    counted = on_profile & (x >= spec.from_m) & (x <= (spec.to_m or length))
    is_bound = counted & data.is_bound
    if spec.floor_dbm is not None:
        counted &= ~is_bound
    if not counted.any():
        raise InputError(
            f"measurements: none lies on the profile between from_m and to_m; they run from "
            f"{x.min():g} m to {x.max():g} m. Check the range and measurements.distance_unit."
        )
    survey = Survey(x, data.path_loss_db, on_profile, counted, is_bound, data.warnings)
    return survey, spec.height_m or float(heights[0])

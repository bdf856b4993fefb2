"""From the means along the radials to the result of an area."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from terrainprop.areas.disc import Disc, distinct
from terrainprop.areas.grid import Grid
from terrainprop.areas.radials import ERROR, LEVEL, LOSS, SIGHT, VARIANCE, kept
from terrainprop.arrays import Floats
from terrainprop.methods.contract import Field, as_db
from terrainprop.problem.building import transmitter_gain_dbi
from terrainprop.results import trust
from terrainprop.scenario.area import USUAL_THRESHOLD_DB
from terrainprop.store.records import Record

_ACROSS = (np.arange(6) - 2.5) / 6  # where a pixel is sampled across the radials, in pixels
_AT_ONCE = 50_000  # pixels
_DBUV_PER_M = 77.2  # from the dBm of an isotropic antenna at 1 MHz


def _in_pixels(disc: Disc, means: Floats, range_m: Floats, bearing_deg: Floats) -> Floats:
    """Rows as in `means`. Along a radial they are means already, so only across is left."""
    along = disc.receiver_distance_m[kept(len(disc.receiver_distance_m), disc.per_pixel)]
    aside_m = _ACROSS[:, None] * disc.area.pixel_m
    bearing_deg = bearing_deg + np.degrees(np.arctan2(aside_m, range_m))
    step, outward = np.divmod(
        np.interp(np.hypot(range_m, aside_m), along, np.arange(len(along))), 1
    )
    radial, onward = np.divmod(bearing_deg * (disc.radials / 360), 1)
    near, far = step.astype(int), np.minimum(step + 1, len(along) - 1).astype(int)
    points = np.zeros((len(means), *step.shape))
    for side, share in ((radial, 1 - onward), (radial + 1, onward)):
        own = side.astype(int) % disc.radials
        points += share * (means[:, own, near] * (1 - outward) + means[:, own, far] * outward)
    points[[LOSS, LEVEL]] -= disc.antenna.gain_db(bearing_deg)
    power, found = 10 ** (-points[LOSS] / 10), points.mean(axis=1)
    found[LOSS] = -10 * np.log10(power.mean(axis=0))
    found[VARIANCE] += points[LEVEL].var(axis=0)
    found[ERROR] = np.sqrt((power * points[ERROR] ** 2).sum(axis=0) / power.sum(axis=0))
    return found


def _levels(disc: Disc, loss_db: Floats) -> dict[str, Any]:
    scenario, area, layers = disc.scenario, disc.area, dict[str, Any]()
    is_covered = loss_db <= (area.threshold_db or USUAL_THRESHOLD_DB)
    if (power_dbm := scenario.transmitter.power_dbm) is not None:
        isotropic_dbm = power_dbm + transmitter_gain_dbi(scenario, disc.inputs) - loss_db
        layers["received_power_dbm"] = isotropic_dbm + (area.gain_dbi or 0.0)
        to_field = _DBUV_PER_M + 20 * math.log10((scenario.frequency_hz or 0) / 1e6)
        layers["field_strength_dbuv_per_m"] = isotropic_dbm + to_field
        if area.threshold_dbm is not None:
            is_covered = layers["received_power_dbm"] >= area.threshold_dbm
    layers["covered_area_km2"] = is_covered.sum() * area.pixel_m**2 / 1e6
    return layers | {"covered_percent": 100 * is_covered.sum() / np.isfinite(loss_db).sum()}


def _attributes(disc: Disc, sectors: Sequence[Record], warnings: list[str]) -> dict[str, Any]:
    scenario, area, about = disc.scenario, disc.area, [sector.attrs for sector in sectors]
    pattern_notes = disc.inputs.pattern(scenario.transmitter.pattern, True)[2]
    said = {
        "notes": [
            *disc.notes,
            *pattern_notes,
            *(n for air in scenario.airs for n in disc.inputs.air(air)[1]),
        ],
        "warnings": [*disc.model.warnings, *warnings],
    }
    attributes: dict[str, Any] = {
        key: "\n".join(
            distinct([*own, *(line for each in about for line in each[key].splitlines())])
        )
        for key, own in said.items()
    }
    megahertz, mast = (scenario.frequency_hz or 0) / 1e6, scenario.transmitter
    attributes |= {
        "kind": "coverage",
        "description": f"{disc.solved.method} at {megahertz:g} MHz, from {mast.height_m:g} m above "
        f"{mast.height_reference.replace('_', ' ')} to receivers {area.height_m:g} m high",
        "scenario": scenario.model_dump_json(exclude_none=True),
        "method": disc.solved.method,
        "radials": disc.radials,
        "segments": max(each["segments"] for each in about),
        "solve_seconds": sum(each["solve_seconds"] for each in about),
        "currents_seconds": 0.0,
        "threads": about[0]["threads"],
        "hardware": about[0]["hardware"],
    }
    return attributes | area.model_dump(
        include={"threshold_db", "threshold_dbm"}, exclude_none=True
    )


def assemble(disc: Disc, sectors: Sequence[Record]) -> Record:
    area, means = disc.area, np.concatenate([each.variables["means"].values for each in sectors], 1)
    half = math.floor(area.radius_m / area.pixel_m + 1e-9)
    axis = area.pixel_m * np.arange(-half, half + 1, dtype=float)
    grid = Grid(disc.site, axis, axis)
    found, ground_m = (
        np.full((len(means), *grid.lon.shape), np.nan),
        np.full(grid.lon.shape, np.nan),
    )
    inside = np.argwhere(grid.range_m <= area.radius_m * (1 + 1e-9)).T
    for start in range(0, inside.shape[1], _AT_ONCE):
        rows, columns = some = tuple(inside[:, start : start + _AT_ONCE])
        found[:, rows, columns] = _in_pixels(
            disc, means, grid.range_m[some], grid.bearing_deg[some]
        )
        ground_m[some] = disc.model.at_points(grid.lon[some], grid.lat[some])
    layers = {
        "path_loss_db": found[LOSS],
        "spread_db": np.sqrt(np.maximum(found[VARIANCE], 0)),
        "line_of_sight": found[SIGHT].clip(0, 1),
        "ground_height_m": ground_m,
    }
    warnings, tolerance_db = [], disc.scenario.tolerance_db
    if not np.isnan(means[ERROR]).all():
        error = found[ERROR][tuple(inside)]
        flag = trust.flags(Field(error, error), tolerance_db)
        warnings = trust.flag_warnings(
            flag, tolerance_db, True, disc.method.below_the_floor, "pixels"
        )
        layers |= {"error_db": as_db(found[ERROR]), "flag": np.full(ground_m.shape, np.nan)}
        layers["flag"][tuple(inside)] = flag
    sites = [(disc.scenario.transmitter.name or "", *disc.site)]
    return grid.record(
        layers | _levels(disc, found[LOSS]), sites, _attributes(disc, sectors, warnings)
    )

"""From the means along the radials to the result of an area."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrainprop.areas.disc import Disc, distinct
from terrainprop.areas.grid import Grid
from terrainprop.areas.radials import CAUSE, ERROR, LEVEL, LOSS, VARIANCE, kept
from terrainprop.arrays import LIGHT_SPEED, Booleans, Floats, Integers
from terrainprop.flags import NO_SIGNAL
from terrainprop.mechanisms.contract import Pixels
from terrainprop.mechanisms.levels import FAINTEST_DB, Levels
from terrainprop.mechanisms.table import levels_over
from terrainprop.methods.contract import as_db
from terrainprop.methods.traits import traits_of
from terrainprop.problem import slips
from terrainprop.readers.rasters.tiles import WGS84
from terrainprop.results import trust
from terrainprop.runtime.workers import Workers
from terrainprop.scenario.area import USUAL_THRESHOLD_DB
from terrainprop.store.records import Record
from terrainprop.variables import DECLARED

_ACROSS = (np.arange(6) - 2.5) / 6  # where a pixel is sampled across the radials, in pixels
_AT_ONCE = 50_000  # pixels
_DBUV_PER_M = 77.2  # from the dBm of an isotropic antenna at 1 MHz


def _kept_distance_m(disc: Disc) -> Floats:
    """Along a radial, of its means."""
    return disc.receiver_distance_m[kept(len(disc.receiver_distance_m), disc.per_pixel)]


def _across(disc: Disc, range_m: Floats, bearing_deg: Floats) -> tuple[Floats, Floats]:
    """The ranges and the bearings at which each pixel is sampled, as [sample, pixel]."""
    aside_m = _ACROSS[:, None] * disc.area.pixel_m
    return np.hypot(range_m, aside_m), bearing_deg + np.degrees(np.arctan2(aside_m, range_m))


def radials_round(disc: Disc, range_m: Floats, bearing_deg: Floats) -> Integers:
    """Those that the level of each pixel comes from, as [any, pixel]."""
    before = np.floor(_across(disc, range_m, bearing_deg)[1] * (disc.radials / 360)).astype(int)
    return np.concatenate([before, before + 1]) % disc.radials


def with_the_antenna(
    disc: Disc, values: dict[str, Floats], bearing_deg: Floats
) -> dict[str, Floats]:
    """The values of radials, which know nothing of the gain in azimuth, with that gain."""
    gain_db = disc.antenna.gain_db(bearing_deg)
    if disc.antenna.gain_db(np.arange(360.0)).any():
        values = {"pattern_loss_db": np.zeros(gain_db.shape)} | values
    losses = {LEVEL, *(name for name, each in DECLARED.items() if each.average == "loss")}
    return {name: own - gain_db if name in losses else own for name, own in values.items()}


def _in_pixels(
    disc: Disc, means: dict[str, Floats], range_m: Floats, bearing_deg: Floats
) -> dict[str, Floats]:
    """`means` are [radial, distance]. Along a radial they are means already, so only across is
    left."""
    along, (range_m, bearing_deg) = _kept_distance_m(disc), _across(disc, range_m, bearing_deg)
    step, outward = np.divmod(np.interp(range_m, along, np.arange(len(along))), 1)
    radial, onward = np.divmod(bearing_deg * (disc.radials / 360), 1)
    sides = np.array([radial, radial + 1]).astype(int)[:, None] % disc.radials
    sides = np.searchsorted(disc.numbers, sides).clip(max=len(disc.numbers) - 1)
    steps = np.array([step, np.minimum(step + 1, len(along) - 1)]).astype(int)
    corners = (sides * len(along) + steps).reshape(4, *step.shape)
    shares = np.array([1 - onward, onward])[:, None] * np.array([1 - outward, outward])
    shares = shares.reshape(corners.shape)
    between = {
        n: np.einsum("i...,i...->...", shares, means[n].take(corners)) for n in means if n != CAUSE
    }
    at_points = with_the_antenna(disc, between, bearing_deg)
    loss_db, error, cause = at_points[LOSS], None, None
    if ERROR in means:
        worst = (shares * means[ERROR].take(corners)).argmax(axis=0)
        error, cause = (
            at_points[ERROR],
            np.asarray(means[CAUSE].take(np.choose(worst, corners)), np.int64),
        )
    outputs = {name: own for name, own in at_points.items() if name in DECLARED and name != LOSS}
    points = Levels(loss_db, loss_db, error, cause, None, outputs)
    pixels = points.averaged(lambda values: values.mean(axis=0), len(_ACROSS) // 2)
    variance = at_points[VARIANCE].mean(axis=0) + at_points[LEVEL].var(axis=0)
    found = {**pixels.outputs, LOSS: np.minimum(pixels.loss_db, FAINTEST_DB)}
    found["spread_db"] = np.sqrt(np.maximum(variance, 0))
    if pixels.relative_error is not None:
        found |= {ERROR: pixels.relative_error, CAUSE: np.asarray(pixels.cause)}
    return found


def as_levels(disc: Disc, found: dict[str, Floats], range_m: Floats) -> Levels:
    """From values under the names of a sector's record."""
    outputs = {name: own for name, own in found.items() if name in DECLARED and name != LOSS}
    outputs["line_of_sight"] = outputs["line_of_sight"].clip(0, 1)
    free_db = 20 * np.log10(4 * np.pi * range_m * (disc.scenario.frequency_hz or 0) / LIGHT_SPEED)
    cause = found[CAUSE].astype(int) if CAUSE in found else None
    return Levels(found[LOSS], free_db, found.get(ERROR), cause, None, outputs)


def levels_at(
    disc: Disc, sectors: Sequence[Record], range_m: Floats, bearing_deg: Floats
) -> Levels:
    """Of pixels centred anywhere, from the radials alone."""
    count = len(_kept_distance_m(disc))

    def in_full(values: Floats) -> Floats:
        return np.pad(values, ((0, 0), (0, count - values.shape[1])), "edge")

    means = {
        name: np.concatenate([in_full(sector.variables[name].values) for sector in sectors])
        for name in sectors[0].variables
    }
    parts = [
        _in_pixels(disc, means, range_m[at : at + _AT_ONCE], bearing_deg[at : at + _AT_ONCE])
        for at in range(0, len(range_m), _AT_ONCE)
    ]
    found = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return as_levels(disc, found, np.maximum(range_m, disc.area.pixel_m / 4))


def _levels(disc: Disc, sectors: Sequence[Record], grid: Grid, inside: Booleans) -> Levels:
    range_m, bearing_deg = grid.range_m[inside], grid.bearing_deg[inside]
    lon, lat = grid.lon[inside], grid.lat[inside]
    if disc.offset_m:
        site = (np.full(len(lon), each) for each in disc.site[::-1])
        bearing_deg, _, range_m = WGS84.inv(next(site), next(site), lon, lat)
    levels = levels_at(disc, sectors, range_m, bearing_deg)
    blocks = (slice(at, at + _AT_ONCE) for at in range(0, len(lon), _AT_ONCE))
    ground_m = np.concatenate([disc.model.at_points(lon[some], lat[some]) for some in blocks])
    return levels.naming(ground_height_m=ground_m)


def _coverage(disc: Disc, loss_db: Floats, flag: NDArray[np.int8] | None) -> dict[str, Any]:
    scenario, area, layers = disc.scenario, disc.area, dict[str, Any]()
    is_covered = loss_db <= (area.threshold_db or USUAL_THRESHOLD_DB)
    if (power_dbm := scenario.transmitter.power_dbm) is not None:
        isotropic_dbm = power_dbm + disc.inputs.transmitter_gain_dbi(scenario) - loss_db
        layers["received_power_dbm"] = isotropic_dbm + (area.gain_dbi or 0.0)
        to_field = _DBUV_PER_M + 20 * math.log10((scenario.frequency_hz or 0) / 1e6)
        layers["field_strength_dbuv_per_m"] = isotropic_dbm + to_field
        if area.threshold_dbm is not None:
            is_covered = layers["received_power_dbm"] >= area.threshold_dbm
    if flag is not None:
        is_covered &= ~np.isin(flag, NO_SIGNAL)
    layers["covered_area_km2"] = is_covered.sum() * area.pixel_m**2 / 1e6
    return layers | {"covered_percent": 100 * is_covered.mean()}


def run_attributes(
    disc: Disc, sectors: Sequence[Record], notes: Sequence[str], warnings: Sequence[str]
) -> dict[str, Any]:
    scenario, area, about = disc.scenario, disc.area, [sector.attrs for sector in sectors]
    gain_dbi = disc.inputs.transmitter_gain_dbi(scenario)
    said = {
        "notes": [
            *disc.notes,
            *notes,
            *slips.preset_hint(disc.problem),
            *(n for air in scenario.airs for n in disc.inputs.air(air)[1]),
        ],
        "warnings": [
            *disc.model.warnings,
            *disc.inputs.air_warnings(scenario),
            *slips.threshold_warnings(scenario, gain_dbi),
            *warnings,
        ],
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
        "radials": len(disc.numbers),
        "segments": max(each["segments"] for each in about),
        "solve_seconds": sum(each["solve_seconds"] for each in about),
        "currents_seconds": 0.0,
        "threads": about[0]["threads"],
        "hardware": about[0]["hardware"],
    }
    return attributes | area.model_dump(
        include={"threshold_db", "threshold_dbm"}, exclude_none=True
    )


def assemble(disc: Disc, sectors: Sequence[Record], workers: Workers | None = None) -> Record:
    area, scenario = disc.area, disc.solved
    half = math.floor(area.radius_m / area.pixel_m + 1e-9)
    axis = area.pixel_m * np.arange(-half, half + 1, dtype=float)
    grid = Grid(disc.centre, axis, axis)
    inside = grid.range_m <= area.radius_m * (1 + 1e-9)
    north_m, east_m = axis[np.argwhere(inside).T]
    pixels = Pixels(disc.problem, east_m, north_m, workers or Workers())
    levels = levels_over(pixels, _levels(disc, sectors, grid, inside))
    layers: dict[str, Any] = {LOSS: levels.loss_db, **levels.outputs}
    flag = trust.flags(levels.relative_error, levels.cause, scenario.tolerance_db)
    if levels.relative_error is not None:
        layers |= {"error_db": as_db(levels.relative_error), "flag": flag}
    layers |= _coverage(disc, levels.loss_db, flag)
    for name, values in layers.items():
        if np.ndim(values):
            layers[name] = np.full(inside.shape, np.nan)
            layers[name][inside] = values
    cure = traits_of(scenario.method).below_the_floor
    warnings = trust.flag_warnings(flag, scenario.tolerance_db, True, cure, "pixels")
    attributes = run_attributes(disc, sectors, levels.notes, [*warnings, *levels.warnings])
    return grid.record(layers, [(scenario.transmitter.name or "", *disc.site)], attributes)

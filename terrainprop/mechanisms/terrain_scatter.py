"""Power that the slopes round a path scatter to the receiver."""

import importlib
from dataclasses import replace

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.mechanisms.clutter import terminal_loss_db
from terrainprop.mechanisms.contract import FromSlopes, Mechanism, Path, Pixels, Solve
from terrainprop.mechanisms.levels import Levels
from terrainprop.problem.scatter import gas_db_per_km, pattern_loss_db
from terrainprop.scenario import Scenario
from terrainprop.scenario.real_world import USUAL_GAMMA_DB
from terrainprop.terrain.paths import edge_loss_db, edge_parameter, horizons

# Fitted by benchmarks/constants.py: how far the scatter lies below the power over one edge.
BELOW_THE_EDGE_DB = 28.5

_ROUGH_SLOPE = 0.05  # the estimate fades on ground whose slopes deviate by less than this
_SLOPE_STEP_M = 100.0
_UNRESOLVED_DB = 80.0  # below free space: slopes nearly always bring a map's pixels more than this
_DIRECTIONAL_DBI = 24.0  # of both antennas together


def _gamma_db(scenario: Scenario) -> float:
    assert scenario.terrain_scatter
    return scenario.terrain_scatter.gamma_db


def _slope_variance(path: Path) -> float:
    terrain = path.problem.terrain
    x_m = np.linspace(0, terrain.length_m, max(round(terrain.length_m / _SLOPE_STEP_M), 10) + 1)
    return float(np.var(np.diff(terrain.height_at(x_m)) / x_m[1]))


def estimate_db(path: Path) -> Floats:
    """From the profile alone: a fixed amount below the loss over Bullington's equivalent edge,
    which stands for the ways round the obstacle. Lambert's law makes the power grow as the square
    of the slopes, so smooth ground has none."""
    problem, x_m, z_m = path.problem, path.receivers.x_m, path.receivers.z_m
    seen = horizons(problem.profile, problem.source_z_m, x_m, z_m)
    direct = (z_m - problem.source_z_m) / x_m
    edge_db = edge_loss_db(edge_parameter(seen, direct, x_m, problem.wavelength_m))
    with np.errstate(divide="ignore"):
        smooth_db = 10 * np.log10(1 + np.divide(_ROUGH_SLOPE**2, _slope_variance(path)))
    loss_db = problem.free_space_db(path.receivers) + edge_db + BELOW_THE_EDGE_DB + smooth_db
    loss_db += USUAL_GAMMA_DB - _gamma_db(problem.scenario)
    return loss_db + pattern_loss_db(problem, path.receivers)


def _gas_db(scenario: Scenario, distance_m: Floats) -> Floats:
    """Over the straight path, which a scattered one exceeds by little where gases matter."""
    per_km = gas_db_per_km(scenario.frequency_hz or 0.0) if scenario.troposcatter else 0.0
    return per_km * distance_m / 1000


def _warn_of_beams(path: Path, levels: Levels, loss_db: Floats) -> Levels:
    scenario = path.problem.scenario
    ends = scenario.transmitter, scenario.grid
    is_told = any(end.azimuth_pattern or hasattr(end.pattern, "file") for end in ends)
    if is_told or path.problem.gain_dbi < _DIRECTIONAL_DBI or (loss_db > levels.loss_db + 3).all():
        return levels
    warning = (
        "Scatter from slopes carries this link, and the antennas were taken to have their gain "
        "all round. Narrow beams receive less of it: give each antenna its `azimuth_pattern`."
    )
    return replace(levels, warnings=(*levels.warnings, warning))


def _from_slopes(path: Path) -> FromSlopes | None:
    if path.from_slopes or not (landscape := path.problem.landscape):
        return path.from_slopes
    from terrainprop.mechanisms.slopes.sums import along_route

    scatter, series = along_route(path, _gamma_db(path.problem.scenario))
    return FromSlopes(*scatter, series, landscape.ground.notes)


class TerrainScatter(Mechanism):
    def applies(self, scenario: Scenario) -> bool:
        return bool(scenario.terrain_scatter)

    def load(self, scenario: Scenario) -> None:
        if scenario.terrain.dem or scenario.terrain.sample:
            importlib.import_module("terrainprop.mechanisms.slopes.sums")

    def on_path(self, path: Path, solve: Solve) -> Levels:
        problem, x_m = path.problem, path.receivers.x_m
        if path.is_radial:
            return solve(path.beside(problem.free_space_db(path.receivers) + _UNRESOLVED_DB))
        more_db = terminal_loss_db(path) + _gas_db(problem.scenario, x_m)
        summed = _from_slopes(path)
        if summed is None:
            loss_db = estimate_db(path) + more_db
            levels = solve(path.beside(loss_db)).saying(
                "Scatter from slopes was estimated from the profile alone, by an empirical rule. "
                "With `terrain.dem` it is summed over the real slopes."
            )
        else:
            levels = solve(path.beside(loss_db := summed.loss_db + more_db))
            levels = replace(levels, series=summed.series).saying(*summed.notes)
            levels = levels.naming(terrain_scatter_delay_spread_s=summed.delay_spread_s)
        levels = levels.plus(loss_db).naming(terrain_scatter_loss_db=loss_db)
        return _warn_of_beams(path, levels, loss_db) if summed else levels

    def on_pixels(self, pixels: Pixels, levels: Levels) -> Levels:
        from terrainprop.mechanisms.slopes.sums import over_area

        scenario, landscape = pixels.problem.scenario, pixels.problem.landscape
        assert landscape
        (loss_db, spread_s), lit_db = over_area(pixels, _gamma_db(scenario))
        east_m, north_m = landscape.source_m
        loss_db += _gas_db(scenario, np.hypot(pixels.east_m - east_m, pixels.north_m - north_m))
        loss_db += levels.outputs.get("clutter_limit_db", 0.0)
        return (
            levels.plus(loss_db)
            .naming(terrain_scatter_loss_db=loss_db, terrain_scatter_delay_spread_s=spread_s)
            .naming(slope_illumination_db=lit_db)
            .saying(*landscape.ground.notes)
        )

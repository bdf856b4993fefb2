"""`sigma_db`: how far a measurement is expected to lie from the prediction. It is empirical."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.mechanisms.contract import Path, Pointwise, Solve
from terrainprop.mechanisms.levels import Levels
from terrainprop.methods.contract import Loss, Shared
from terrainprop.methods.table import method_named
from terrainprop.problem.model import Problem
from terrainprop.scenario import Scenario
from terrainprop.scenario.statistics import Statistics
from terrainprop.terrain.clutter import KINDS, Stand
from terrainprop.terrain.ground import NAMED
from terrainprop.terrain.profile import SEA
from terrainprop.terrain.terminals import woodland_maximum_db

# Fitted to measured paths, by maximum likelihood. They add as independent deviations.
BASE_DB = 7.4
SHADOW_SHARE = 0.31  # of ITU-R P.833's greatest loss to woodland, which grows with frequency
UNKNOWN_COVER_SHARE = 0.32  # of the loss that a forest on all of the land would add

_HALF_SHADOW_DB = 20.0  # beyond free space, where the shadow's variance is half grown
_HIGHEST_HZ = 5e9  # of the measurements


def sigma_db(frequency_hz: float, excess_db: Floats, forest_db: Floats | float) -> Floats:
    depth = 1 - _HALF_SHADOW_DB / (_HALF_SHADOW_DB + excess_db.clip(0))
    shadow_db = SHADOW_SHARE * woodland_maximum_db(min(frequency_hz, _HIGHEST_HZ))
    return np.sqrt(BASE_DB**2 + shadow_db**2 * depth + (UNKNOWN_COVER_SHARE * forest_db) ** 2)


def _wooded(problem: Problem) -> Problem:
    terrain, ground = problem.terrain, problem.ground
    edges_m = np.unique([*ground.starts_m, *(at for at, _ in terrain.zones), terrain.length_m])
    is_sea = terrain.zone_at(edges_m) == SEA
    is_sea |= [ground.materials[at] is NAMED["sea"] for at in ground.stretch_at(edges_m)]
    stands = (
        Stand(from_m, to_m, KINDS["forest"].height_m, 1.0, 0.0, "forest")
        for (from_m, to_m), is_open in zip(pairwise(edges_m.tolist()), is_sea, strict=False)
        if not is_open
    )
    return replace(problem, stands=tuple(stands))


def _forest_db(path: Path, levels: Levels) -> Floats:
    """What a forest would add, by ITU-R P.1812. It is 0 on a path that clears the trees."""

    def loss_db(problem: Problem) -> Floats:
        answer = method_named("p1812").field(problem, Shared(), path.receivers, path.workers)
        assert isinstance(answer, Loss)
        return answer.loss_db

    outputs = levels.outputs
    if "p1812_loss_db" in outputs and not path.problem.scenario.average_m:
        bare_db = outputs["p1812_loss_db"] - outputs.get("gas_loss_db", 0.0)
    else:
        bare_db = loss_db(path.problem)
    with np.errstate(invalid="ignore"):  # in the null of a pattern
        return np.nan_to_num(loss_db(_wooded(path.problem)) - bare_db).clip(0)


class Variability(Pointwise):
    """For the predictions that have been scored: those with scatter from slopes, and P.1812's
    median. Without scatter, a solver misses by far more in a shadow."""

    def applies(self, scenario: Scenario) -> bool:
        usual = Statistics()
        asked = scenario.statistics or usual
        is_median = asked.time_percent == asked.location_percent == usual.time_percent
        return bool(scenario.terrain_scatter) or (
            scenario.method in ("hybrid", "p1812") and is_median
        )

    def load(self, scenario: Scenario) -> None:
        method_named("p1812").load()

    def on_path(self, path: Path, solve: Solve) -> Levels:
        scenario, levels = path.problem.scenario, solve(path)
        if scenario.clutter is None and not scenario.terrain.surface:
            levels = levels.naming(unknown_cover_db=_forest_db(path, levels))
        return super().on_path(path, lambda _: levels)

    def adjust(self, scenario: Scenario, levels: Levels) -> Levels:
        excess_db = levels.loss_db - levels.free_space_db
        forest_db = levels.outputs.get("unknown_cover_db", 0.0)
        return levels.naming(sigma_db=sigma_db(scenario.frequency_hz or 0.0, excess_db, forest_db))

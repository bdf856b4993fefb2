"""`sigma_db`: how far a measurement is expected to lie from the prediction. It is empirical."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.mechanisms.blend import basic_p1812_db
from terrainprop.mechanisms.contract import Path, Pointwise, Solve
from terrainprop.mechanisms.levels import Levels
from terrainprop.methods.table import method_named
from terrainprop.problem.model import Problem
from terrainprop.scenario import Scenario
from terrainprop.scenario.statistics import Statistics
from terrainprop.terrain.clutter import KINDS, Stand
from terrainprop.terrain.ground import NAMED
from terrainprop.terrain.profile import SEA
from terrainprop.terrain.terminals import woodland_maximum_db


class Deviations(NamedTuple):
    """They add as independent ones. The shares are of ITU-R P.833's greatest loss to woodland,
    which grows with frequency."""

    base_db: float
    shadow_share: float
    unknown_cover_share: float


FITTED = Deviations(7.05, 0.29, 0.43)  # to measured paths: see benchmarks/constants.py

_HALF_SHADOW_DB = 20.0  # beyond free space, where the shadow's variance is half grown
_GRAZING_DB = 6.0  # the loss of a path that just touches an edge
_HIGHEST_HZ = 5e9  # of the measurements


def sigma_db(
    parts: Deviations, frequency_hz: Floats | float, excess_db: Floats, exposure: Floats | float
) -> Floats:
    depth = 1 - _HALF_SHADOW_DB / (_HALF_SHADOW_DB + excess_db.clip(0))
    shares = parts.shadow_share**2 * depth + (parts.unknown_cover_share * exposure) ** 2
    woodland_db = woodland_maximum_db(np.minimum(frequency_hz, _HIGHEST_HZ))
    return np.sqrt(parts.base_db**2 + woodland_db**2 * shares)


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


def _exposure(path: Path) -> Floats:
    """From 0 for a path that would clear a forest on all of its land, to 1 for one that would
    graze it or worse."""
    problem, receivers = _wooded(path.problem), path.receivers
    if not problem.stands:
        return np.zeros(len(receivers))
    excess_db = basic_p1812_db(replace(path, problem=problem)) - problem.free_space_db(receivers)
    return (excess_db / _GRAZING_DB).clip(0, 1)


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
            levels = levels.naming(unknown_cover=_exposure(path))
        return super().on_path(path, lambda _: levels)

    def adjust(self, scenario: Scenario, levels: Levels) -> Levels:
        excess_db = levels.loss_db - levels.free_space_db
        exposure = levels.outputs.get("unknown_cover", 0.0)
        return levels.naming(
            sigma_db=sigma_db(FITTED, scenario.frequency_hz or 0.0, excess_db, exposure)
        )

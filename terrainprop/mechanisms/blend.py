"""`hybrid`'s empirical half: a weighted mean, in decibels, of the physics and ITU-R P.1812."""

from dataclasses import replace

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.mechanisms.contract import Mechanism, Path, Pointwise, Solve
from terrainprop.mechanisms.levels import FAINTEST_DB, Levels
from terrainprop.methods.contract import Loss, Shared, as_db
from terrainprop.methods.table import method_named
from terrainprop.problem.scatter import pattern_loss_db
from terrainprop.scenario import Scenario
from terrainprop.sources.antennas import isotropic

# The two miss measurements by about as much, and partly in opposite ways. This is not fitted.
WEIGHT = 0.5

# P.1812 has no weight at the first of each pair, and its whole weight at the second.
_LOW_HZ, _HIGH_HZ = (30e6, 50e6), (6e9, 3e9)
_SHORT_M = (250.0, 500.0)
_LOW_MAST_M, _HIGH_MAST_M = (0.25, 1.0), (3000.0, 1500.0)
# A microwave hop is left to the solver as the obstruction that P.1812 finds on it vanishes.
_MICROWAVE_HZ, _CLEAR_DB = (1.5e9, 3e9), 3.0
_DEEPEST_NULL_DB = 100.0  # a Gaussian beam has no side lobes, and so no limit of its own


def _smoothstep(share: Floats | float) -> Floats:
    share = np.clip(share, 0, 1)
    return np.asarray(share**2 * (3 - 2 * share))


def _ramp(value: Floats | float, ends: tuple[float, float]) -> Floats:
    """From 0 to 1 between the ends, on a logarithmic scale."""
    return _smoothstep(np.log(value / ends[0]) / np.log(ends[1] / ends[0]))


def _weight(path: Path, excess_db: Floats) -> Floats:
    problem, x_m = path.problem, path.receivers.x_m
    hz = problem.frequency_hz
    weight = WEIGHT * _ramp(hz, _LOW_HZ) * _ramp(hz, _HIGH_HZ) * _ramp(x_m, _SHORT_M)
    for mast_m in (problem.source_height_m, path.receivers.z_m - problem.profile.height_at(x_m)):
        weight *= _ramp(mast_m, _LOW_MAST_M) * _ramp(mast_m, _HIGH_MAST_M)
    weight *= 1 - _ramp(hz, _MICROWAVE_HZ) * (1 - _smoothstep(excess_db / _CLEAR_DB))
    return weight * (not problem.airs)  # its median is of the ordinary air, not of the one given


def basic_p1812_db(path: Path) -> Floats:
    """P.1812's loss between isotropic antennas."""
    problem = replace(path.problem, pattern=isotropic, receiver_pattern=None)
    answer = method_named("p1812").field(problem, Shared(), path.receivers, path.workers)
    assert isinstance(answer, Loss)
    return answer.loss_db


class Reference(Mechanism):
    """P.1812's loss and its weight, which a pixel or a local mean averages before the blend."""

    def applies(self, scenario: Scenario) -> bool:
        return scenario.method == "hybrid"

    def on_path(self, path: Path, solve: Solve) -> Levels:
        levels, basic_db = solve(path), basic_p1812_db(path)
        loss_db = basic_db + levels.outputs.get("gas_loss_db", 0.0)
        loss_db += np.minimum(pattern_loss_db(path.problem, path.receivers), _DEEPEST_NULL_DB)
        weight = _weight(path, basic_db - levels.free_space_db)
        return levels.naming(p1812_loss_db=loss_db, p1812_weight=weight)


class Blend(Pointwise):
    def applies(self, scenario: Scenario) -> bool:
        return scenario.method == "hybrid"

    def adjust(self, scenario: Scenario, levels: Levels) -> Levels:
        assert levels.relative_error is not None
        weight = levels.outputs["p1812_weight"]
        own_db, theirs_db = (
            np.minimum(each, FAINTEST_DB)
            for each in (levels.loss_db, levels.outputs["p1812_loss_db"])
        )
        error = levels.relative_error
        shared_error = 1 - 10 ** (-(1 - weight) * as_db(error) / 20)
        return replace(
            levels.naming(physical_loss_db=levels.loss_db),
            loss_db=own_db + weight * (theirs_db - own_db),
            relative_error=np.where(weight > 0, shared_error, error),
        )

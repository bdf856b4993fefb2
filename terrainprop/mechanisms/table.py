"""The mechanisms, in the order in which they act on a method's answer."""

from collections.abc import Callable
from functools import partial

import numpy as np

from terrainprop.errors import InputError
from terrainprop.mechanisms.blend import Blend, Reference
from terrainprop.mechanisms.calibration import Calibrated
from terrainprop.mechanisms.clutter import TerminalClutter
from terrainprop.mechanisms.contract import Mechanism, Path, Pixels, Pointwise, Solve
from terrainprop.mechanisms.levels import Levels, levels_of
from terrainprop.mechanisms.local_mean import LocalMean
from terrainprop.mechanisms.terrain_scatter import TerrainScatter
from terrainprop.mechanisms.troposcatter import Troposcatter
from terrainprop.mechanisms.variability import Variability
from terrainprop.methods.contract import Field, Loss
from terrainprop.scenario import Scenario

MECHANISMS: list[Mechanism] = [
    TerminalClutter(),
    Troposcatter(),
    TerrainScatter(),
    Reference(),
    LocalMean(),
    Blend(),
    Variability(),
    Calibrated(),
]

# Hills focus a wave by a few decibels, and a duct at most halves the free-space loss. A level
# above both bounds is a solver's failure.
_MOST_FOCUS_DB, _ABOVE_A_DUCT_DB = 12.0, 6.0


def _acting(scenario: Scenario) -> list[Mechanism]:
    return [mechanism for mechanism in MECHANISMS if mechanism.applies(scenario)]


def load_mechanisms(scenario: Scenario) -> None:
    for mechanism in _acting(scenario):
        mechanism.load(scenario)


def _require_passive(path: Path, levels: Levels) -> None:
    gain_db = levels.free_space_db - levels.loss_db
    is_wrong = ~(gain_db <= np.maximum(_MOST_FOCUS_DB, levels.free_space_db / 2 + _ABOVE_A_DUCT_DB))
    if is_wrong.any():
        at = int(is_wrong.argmax())
        what = "a field that is not a number"
        if np.isfinite(gain_db[at]):
            what = f"a level {gain_db[at]:.0f} dB above free space, which no passive ground gives,"
        raise InputError(
            f"method: {path.problem.scenario.method} gave {what} at {path.receivers.x_m[at]:g} m. "
            "Check the scenario for extreme values, or use another method."
        )


def levels_on(path: Path, ask: Callable[[Path], Field | Loss]) -> tuple[Field | Loss, Levels]:
    """`ask` puts a path to the method. Its last answer is returned too, for what it says."""
    acting, answers = _acting(path.problem.scenario), []

    def solve(path: Path) -> Levels:
        answers.append(ask(path))
        levels = levels_of(path.problem, path.receivers, answers[-1])
        _require_passive(path, levels)
        return levels.naming(solved_loss_db=levels.loss_db) if acting else levels

    chain: Solve = solve
    for mechanism in acting:
        chain = partial(mechanism.on_path, solve=chain)
    levels = chain(path)
    return answers[-1], levels


def adjusted(scenario: Scenario, levels: Levels) -> Levels:
    """`levels` are those of links, which `levels_on` gave."""
    for mechanism in _acting(scenario):
        if isinstance(mechanism, Pointwise):
            levels = mechanism.adjust(scenario, levels)
    return levels


def levels_over(pixels: Pixels, levels: Levels) -> Levels:
    """`levels` are the means of the radials, which `levels_on` gave."""
    for mechanism in _acting(pixels.problem.scenario):
        levels = mechanism.on_pixels(pixels, levels)
    return levels

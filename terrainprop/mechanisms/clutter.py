"""The limit on what clutter costs an antenna that stands in it.

A slab scatters nothing down to such an antenna, so its solved loss grows with depth without end.
Real trees and streets do: ITU-R P.833 and P.2108 give the loss against an antenna clear of them.
"""

from dataclasses import replace

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.mechanisms.contract import Mechanism, Path, Solve
from terrainprop.mechanisms.levels import Levels
from terrainprop.methods.table import method_named
from terrainprop.problem.model import Receivers
from terrainprop.scenario import Scenario
from terrainprop.terrain.clutter import Terminal, terminal_losses

_REFLECTION_DB = 6.0  # what bare ground can add by its reflection, and the top of clutter may not


def _terminals(path: Path) -> tuple[Terminal, Terminal]:
    problem, receivers = path.problem, path.receivers
    place = problem.profile, problem.source_z_m, receivers.x_m, receivers.z_m
    return terminal_losses(problem.stands, problem.frequency_hz, *place)


def terminal_loss_db(path: Path) -> Floats:
    """Of both ends together. A slab of the user's own constants has no such figure, and gives 0."""
    if not path.problem.stands:
        return np.zeros(len(path.receivers))
    return np.nan_to_num(sum(end.loss_db for end in _terminals(path)), posinf=0.0)


def _joined(first: Receivers, second: Receivers) -> Receivers:
    columns = (np.broadcast_arrays(each.x_m, each.z_m, each.background) for each in (first, second))
    x_m, z_m, background = map(np.concatenate, zip(*columns, strict=True))
    return replace(first, x_m=x_m, z_m=z_m, background=background)


def _weaker(first: Levels, second: Levels) -> Levels:
    is_first = first.loss_db > second.loss_db
    assert first.relative_error is not None
    assert second.relative_error is not None
    return replace(
        first,
        loss_db=np.maximum(first.loss_db, second.loss_db),
        relative_error=np.where(is_first, first.relative_error, second.relative_error),
        cause=np.where(is_first, first.causes, second.causes),
    )


def _at_least(levels: Levels, where: Integers, limit: Levels) -> Levels:
    """Either value may be off, so the error is how far the stronger of the two can move."""
    assert levels.relative_error is not None
    assert limit.relative_error is not None
    loss_db, error, cause = (
        levels.loss_db.copy(),
        levels.relative_error.copy(),
        levels.causes.copy(),
    )
    sizes = np.array([levels.factor[where], limit.factor])
    errors = np.fmin([error[where], limit.relative_error], 1e9)
    size, highest = sizes.max(axis=0), sizes * (1 + errors)
    moves = np.maximum(highest.max(axis=0) - size, size - (sizes * (1 - errors)).max(axis=0))
    loss_db[where], error[where] = np.minimum(loss_db[where], limit.loss_db), moves / size
    cause[where] = np.where(highest[0] > highest[1], cause[where], limit.causes)
    return replace(levels, loss_db=loss_db, relative_error=error, cause=cause)


class TerminalClutter(Mechanism):
    """Clear of the clutter, an antenna has the weaker of two levels: that over bare ground, and
    that at its own height above the clutter's top, which knows of the clutter on the way."""

    def applies(self, scenario: Scenario) -> bool:
        return bool(scenario.clutter) and method_named(scenario.method).fades

    def on_path(self, path: Path, solve: Solve) -> Levels:
        problem, receivers, count = path.problem, path.receivers, len(path.receivers)
        sender, receiver = _terminals(path)
        most_db = np.nan_to_num(sender.loss_db + receiver.loss_db, posinf=0.0)
        if not len(where := np.flatnonzero(most_db)):
            return solve(path).naming(clutter_limit_db=most_db)
        buried, passed = receivers.taken(where), 10 ** (-most_db[where] / 20)
        buried = replace(buried, background=buried.background / passed)
        bare = solve(replace(path, problem=replace(problem, stands=()), receivers=buried))
        if bare.relative_error is None:
            return solve(path).naming(clutter_limit_db=most_db)

        lift_m = (receiver.clutter_m * (receiver.loss_db > 0))[where]
        lifted = replace(buried, z_m=buried.z_m + lift_m)
        background = np.broadcast_to(receivers.background, count).copy()
        background[where] = np.hypot(background[where], bare.factor * passed)
        own = replace(receivers, background=background)
        if sender.loss_db.any():
            raised = replace(problem, source_z_m=problem.source_z_m + float(sender.clutter_m[0]))
            above = solve(replace(path, problem=raised, receivers=lifted))
            levels = solve(replace(path, receivers=own))
        else:
            both = solve(replace(path, receivers=_joined(own, lifted)))
            levels, above = both.taken(slice(count)), both.taken(slice(count, None))
        clear = _weaker(bare, above.attenuated(-_REFLECTION_DB))
        capped = _at_least(levels, where, clear.attenuated(most_db[where]))
        if (capped.loss_db < levels.loss_db).any():
            capped = capped.saying(
                "Where an antenna is inside the clutter, the loss that this adds was limited to "
                "`clutter_limit_db`, by ITU-R P.833 and P.2108. `solved_loss_db` has no limit."
            )
        return capped.naming(clutter_limit_db=most_db)

"""Flags, which say which values to distrust, and the warning that sums them up."""

import numpy as np
from numpy.typing import NDArray

from terrainprop.arrays import Floats, Integers
from terrainprop.flags import MEANINGS, Flag
from terrainprop.methods.contract import FLOOR_ERROR, misses


def flags(
    relative_error: Floats | None, cause: Integers | None, tolerance_db: float
) -> NDArray[np.int8] | None:
    """A flag for each receiver; None if the method says nothing of its error."""
    if relative_error is None:
        return None if cause is None else cause.astype(np.int8)
    error = np.where(np.isnan(relative_error), np.inf, relative_error)
    flag = np.where(error > FLOOR_ERROR, Flag.FLOOR, Flag.MISSES_TOLERANCE)
    is_flagged = misses(error, tolerance_db)
    if cause is not None:
        flag, is_flagged = np.where(cause > 0, cause, flag), is_flagged | (cause == Flag.NO_RAY)
    return np.where(is_flagged, flag, Flag.GOOD).astype(np.int8)


def flag_warnings(
    flag: NDArray[np.int8] | None,
    tolerance_db: float,
    has_error: bool,
    cure: str,
    what: str = "receivers",
) -> list[str]:
    if flag is None or not flag.any():
        return []
    counts = np.bincount(flag, minlength=len(Flag))
    if counts[Flag.NO_RAY]:
        return [
            f"No ray reaches {counts[Flag.NO_RAY]} of {len(flag)} receivers, so their field is "
            "zero (see `flag`). The integral equations cover such shadows."
        ]
    if not has_error:
        return []
    states = {
        Flag.FLOOR: "{} numerical floor, too weak to compute",
        Flag.STEEP_GROUND: "{} " + MEANINGS[Flag.STEEP_GROUND].cause,
        Flag.STEEP_RAY: "{} " + MEANINGS[Flag.STEEP_RAY].cause,
        Flag.MISSES_TOLERANCE: f"may miss the tolerance of {tolerance_db:g} dB",
    }
    if len(flag) == 1:
        text = f"The result {states[Flag(flag[0])].format('is')}"
    else:
        said = [
            f"{counts[kind]} {state.format('are' if counts[kind] > 1 else 'is')}"
            for kind, state in states.items()
            if counts[kind]
        ]
        text = f"Of {len(flag)} {what}, {'; '.join(said)}"
    text += " (see `flag` and `error_db`)."
    if counts[Flag.FLOOR]:
        text += f" A floor is a bound: the true level may be far lower. {cure}"
    return [text.rstrip()]

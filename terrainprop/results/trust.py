"""Flags, which say which values to distrust, and the warning that sums them up."""

import numpy as np
from numpy.typing import NDArray

from terrainprop.methods.contract import FLOOR_ERROR, Field, misses

GOOD, MISSES_TOLERANCE, FLOOR, NO_RAY = range(4)


def flags(field: Field, tolerance_db: float) -> NDArray[np.int8] | None:
    """A flag for each receiver; None if the method says nothing of its error."""
    if (error := field.relative_error) is not None and field.reached is None:
        error = np.where(np.isnan(error), np.inf, error)
        missing = misses(error, tolerance_db)
        floor = missing & (error > FLOOR_ERROR)
        return np.select([floor, missing], [FLOOR, MISSES_TOLERANCE], GOOD).astype(np.int8)
    if field.reached is None:
        return None
    is_doubtful = field.is_doubtful or (error is not None and misses(error, tolerance_db))
    reached = np.where(is_doubtful, MISSES_TOLERANCE, GOOD)
    return np.where(field.reached, reached, NO_RAY).astype(np.int8)


def flag_warnings(
    flag: NDArray[np.int8] | None,
    tolerance_db: float,
    has_error: bool,
    cure: str,
    what: str = "receivers",
) -> list[str]:
    if flag is None or not flag.any():
        return []
    counts = np.bincount(flag, minlength=4)
    if counts[NO_RAY]:
        return [
            f"No ray reaches {counts[NO_RAY]} of {len(flag)} receivers, so their field is zero "
            "(see `flag`). The integral equations cover such shadows."
        ]
    if not has_error:
        return []
    floor = f"{counts[FLOOR]} are numerical floor and " if counts[FLOOR] else ""
    missing = f"may miss the tolerance of {tolerance_db:g} dB"
    text = f"Of {len(flag)} {what}, {floor}{counts[MISSES_TOLERANCE]} {missing}"
    if len(flag) == 1:
        text = f"The result {'is numerical floor' if floor else missing}"
    text += " (see `flag` and `error_db`)."
    return [f"{text} {cure}" if floor and cure else text]

"""The rows of a log whose position cannot be trusted."""

import functools
import re
from collections.abc import Callable, Iterator

import numpy as np

from terrainprop.arrays import Booleans, Complexes, Floats
from terrainprop.readers.tables.layout import Layout
from terrainprop.readers.tables.numerals import rough_value
from terrainprop.readers.tables.table import cell_of
from terrainprop.readers.tables.units import words

_WORST_HDOP, _WORST_ACCURACY_M = 10.0, 100.0
_NO_FIX = re.compile(r"(?i)0|v|no|false|none|invalid|no.?fix")
_IS_POOR: dict[str, Callable[[str], bool]] = {
    "(?:gps )?(?:fix(?: quality| type| valid)?|valid)": lambda cell: bool(_NO_FIX.fullmatch(cell)),
    "(?:gps )?hdop": lambda cell: rough_value(cell) > _WORST_HDOP,
    "(?:gps |horizontal )?accuracy(?: m| meters)?": lambda c: rough_value(c) > _WORST_ACCURACY_M,
}
# A step is a jump if it is longer than this many metres, and than this many usual steps.
_STRAY, _AFTER_A_FREEZE = (1000.0, 20.0), (100.0, 4.0)


def _said_to_be_poor(layout: Layout) -> Iterator[tuple[str, Booleans]]:
    for at, name in enumerate(layout.header.cells if layout.header else ()):
        for pattern, is_poor in _IS_POOR.items():
            if re.fullmatch(pattern, " ".join(words(name))):
                cells = (cell_of(row, at) for row in layout.data)
                poor = np.array([*map(functools.cache(is_poor), cells)])
                if not poor.all():  # or the logger does not fill the column in
                    yield f"{name!r} says that the fix is lost or poor", poor


def _jumps(place_m: Complexes, limits: tuple[float, float]) -> tuple[Floats, Booleans]:
    step_m = np.abs(np.diff(place_m))
    usual_m = np.median(step_m[step_m > 0]) if step_m.any() else 0.0
    return step_m, step_m > max(limits[0], limits[1] * usual_m)


def _strays(place_m: Complexes) -> Booleans:
    """Single positions far from the two on either side, which are near each other."""
    step_m, is_jump = _jumps(place_m, _STRAY)
    returns = np.abs(place_m[2:] - place_m[:-2]) < step_m[1:] / 5
    return np.pad(is_jump[1:] & is_jump[:-1] & returns, 1)[: len(place_m)]


def _frozen(place_m: Complexes) -> Booleans:
    """A logger that has lost its fix may repeat the last one. Unlike at a standstill, the next
    position then lies far ahead."""
    step_m, is_jump = _jumps(place_m, _AFTER_A_FREEZE)
    is_repeat = np.append(False, step_m == 0)
    run = np.cumsum(~is_repeat)
    is_long = np.bincount(run)[1:] > 3
    if is_long.mean() > 0.5:  # readings at chosen spots, and not on the move
        return np.zeros(len(run), bool)
    return is_repeat & is_long[run - 1] & np.isin(run, run[:-1][is_jump])


def lost_fixes(
    layout: Layout, latitude: Floats, longitude: Floats, place_m: Complexes
) -> dict[str, Booleans]:
    """The rows, by their cause. `place_m` is east + j north of the site."""
    has_zero = (latitude == 0) | (longitude == 0)
    is_void = ~np.isfinite(place_m) | ((latitude == 0) & (longitude == 0))
    is_void |= has_zero & ~(np.abs(place_m) < 1e5)
    lost = {"the position is a marker for no fix": is_void, **dict(_said_to_be_poor(layout))}
    for cause, find in {
        "the position jumps far from the track and back": _strays,
        "the position stays frozen and then jumps, as after a lost fix": _frozen,
    }.items():
        left = ~np.any([*lost.values()], axis=0)
        lost[cause] = np.zeros(len(left), bool)
        if left.any():
            lost[cause][left] = find(place_m[left])
    return lost

"""The values of a result's `flag`: why a level is not to be trusted, and what to make of it."""

from enum import IntEnum
from typing import NamedTuple


class Flag(IntEnum):
    """The numbers are part of the file format. They say nothing of which is worse."""

    GOOD = 0
    MISSES_TOLERANCE = 1
    FLOOR = 2
    NO_RAY = 3
    STEEP_RAY = 4
    STEEP_GROUND = 5


class Meaning(NamedTuple):
    cause: str
    advice: str  # a sentence that someone who reads a map can act on
    severity: int
    is_signal: bool  # whether the level may count as coverage, or as a working link


MEANINGS = {
    Flag.GOOD: Meaning("within the tolerance", "The level can be used as it is.", 0, True),
    Flag.MISSES_TOLERANCE: Meaning(
        "less accurate than asked",
        "The level is roughly right: allow for its estimated error.",
        1,
        True,
    ),
    Flag.STEEP_RAY: Meaning(
        "too steeply above or below the antenna",
        "The place is in sight and the level is about right, but its fading is not.",
        2,
        True,
    ),
    Flag.STEEP_GROUND: Meaning(
        "on ground too steep for the method",
        "The level may be several decibels off, either way.",
        3,
        True,
    ),
    Flag.FLOOR: Meaning(
        "too weak to compute",
        "The level is at most the one shown, and may be far lower: count on no signal.",
        4,
        False,
    ),
    Flag.NO_RAY: Meaning(
        "reached by no ray", "This method finds no signal here: try a wave solver.", 5, False
    ),
}
NO_SIGNAL = tuple(flag for flag, meaning in MEANINGS.items() if not meaning.is_signal)

"""What a job asks of the machine or the cluster."""

import math
from typing import NamedTuple

_START_MB = 700  # the interpreter, its libraries, and a compilation if the cache is cold
_START_S = 90.0
_TIME_MARGIN = 4.0
_MEMORY_MARGIN = 1.3


class Needs(NamedTuple):
    """`bytes` and `seconds` are for the work itself, on one core."""

    bytes: float
    seconds: float
    threads: int = 1

    def mem_mb(self, attempt: int) -> int:
        return math.ceil(_START_MB + _MEMORY_MARGIN * self.bytes / 1e6) * 2 ** (attempt - 1)

    def minutes(self, attempt: int) -> int:
        # Threads are not counted on: the cluster may grant fewer than were asked for.
        return math.ceil((_START_S + _TIME_MARGIN * self.seconds) / 60) * 2 ** (attempt - 1)


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(round(seconds), 1)} s"
    if seconds < 5400:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 2 * 86400 else f"{seconds / 86400:,.0f} days"

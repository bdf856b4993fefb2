"""Name the processor, for tables of times."""

import contextlib
import functools
import platform
from pathlib import Path


@functools.cache
def processor() -> str:
    with contextlib.suppress(OSError), Path("/proc/cpuinfo").open() as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.machine()

"""From a field to the answers that a result holds, and the files that hold those."""

import importlib
from typing import Any


def __getattr__(name: str) -> Any:
    """`results.files` on first use: it imports xarray, which a job that solves does without."""
    if name not in ("FORMAT_VERSION", "open_result", "write_result"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.files"), name)

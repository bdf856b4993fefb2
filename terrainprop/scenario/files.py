"""The files that a scenario names."""

import os
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel


def named_files(value: object) -> Iterator[Path]:
    """Every path in a scenario, or in a part of one."""
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel):
        for name, part in value:
            if name != "points":
                yield from named_files(part)
    elif isinstance(value, tuple):
        for part in value:
            yield from named_files(part)


def portable_path(path: Path) -> str:
    """Relative to the working folder if it lies inside, so that a project can be moved."""
    here = Path.cwd()
    return f".{os.sep}{path.relative_to(here)}" if path.is_relative_to(here) else str(path)

"""Refractivity from a radiosonde's ascent."""

from pathlib import Path

from terrainprop.readers.files import decode_lines, read_bytes
from terrainprop.readers.soundings import igra, table
from terrainprop.readers.soundings.levels import Sounding, refractivity_profile
from terrainprop.readers.tables.table import read_grid
from terrainprop.readers.tables.workbook import is_workbook

__all__ = ["Sounding", "read_sounding"]


def read_sounding(path: Path, row: int | None = None) -> Sounding:
    """`row` picks one of several ascents, from 1."""
    notes: list[str] = []
    content = read_bytes(path, "atmosphere")
    lines = [] if is_workbook(content) else decode_lines(path, content, notes)
    if igra.recognises(lines):
        levels = igra.read_levels(path, lines, row)
    else:
        levels = table.read_levels(read_grid(path, "atmosphere", notes), row, notes)
    return refractivity_profile(path, levels, notes)

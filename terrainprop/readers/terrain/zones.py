"""A profile's column of radio-climatic zones, as ITU-R P.452 and Study Group 3 write it."""

import re

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.readers.tables.layout import Layout, Role
from terrainprop.readers.tables.rows import Grid
from terrainprop.readers.tables.table import cell_of
from terrainprop.terrain.profile import COASTAL, INLAND, LAND, SEA

_ZONE = Role("zone", "zon[ae]s?|radiomet|met|climatic", "", unless="utm|time|fresnel")
_NAMES = {
    SEA: "b|sea|water|ocean",
    COASTAL: "a1|coast(?:al)?(?: land)?",
    INLAND: "a2|inland",
    LAND: "land",
}
_KEYED = re.compile(r"(?<![a-z\d])(\d)\s*[-=:]\s*(sea|coast|inland)")  # 3=Sea
_OF_SG3 = {"1": SEA, "3": COASTAL, "4": INLAND}
_OF_P452 = {"1": COASTAL, "2": INLAND, "3": SEA}


def _named(text: str) -> int | None:
    return next((zone for zone, name in _NAMES.items() if re.fullmatch(name, text)), None)


def _numbering(heading: str, cells: list[str], height: Floats) -> dict[str, int | None]:
    """Two are in use, and each has the sea where the other has the coast."""
    if keyed := _KEYED.findall(heading):
        return {number: _named(name) for number, name in keyed}
    if "4" in cells or "2" in cells:
        return {**(_OF_SG3 if "4" in cells else _OF_P452)}
    one, three = (height[np.equal(cells, code)] for code in "13")
    if one.size and three.size:
        return {**(_OF_SG3 if one.mean() < three.mean() else _OF_P452)}
    return dict.fromkeys("13", COASTAL if (height > 0).any() else SEA)


def read_zones(
    grid: Grid, layout: Layout, height: Floats, notes: list[str], warnings: list[str]
) -> Integers | None:
    """The zone of each row, from a column that is named for zones or holds only A1, A2 and B."""
    names = layout.header.cells if layout.header else []
    for index in range(max(len(names), len(layout.data[0].cells))):
        heading = names[index].lower() if index < len(names) else ""
        if not (_ZONE.match(heading) or _named(cell_of(layout.data[0], index).lower()) is not None):
            continue
        cells = [re.sub(r"[.,]0*$", "", cell_of(row, index).lower()) for row in layout.data]
        numbers = _numbering(heading, cells, height) if _ZONE.match(heading) else {}
        zones = {cell: numbers.get(cell, _named(cell)) for cell in {*cells}}
        unknown = [at for at, cell in enumerate(cells) if zones[cell] is None]
        if len(unknown) == len(cells) or (unknown and not _ZONE.match(heading)):
            continue
        if unknown:
            warnings.append(
                f"{grid.where(layout.data[unknown[0]], index)}: {cells[unknown[0]][:20]!r} is no "
                f"radio-climatic zone. It and {len(unknown) - 1} more were taken as land. Write "
                "A1 for coastal land, A2 for inland, or B for sea."
            )
        codes = np.array([zones[cell] or LAND for cell in cells])
        notes.append(
            f"Read column {index + 1} as radio-climatic zones: {(codes == SEA).sum()} of "
            f"{len(codes)} points are sea."
        )
        return codes
    return None

"""What is particular to the logs of Meshtastic's range test."""

import re
from dataclasses import replace

from terrainprop.readers.tables.layout import Layout, note_skipped
from terrainprop.readers.tables.numerals import rough_value
from terrainprop.readers.tables.table import cell_of

_HEADER = re.compile(r"time,from,sender name,.*,payload,rx rssi\s*")
_LED_BY_A_LEVEL = re.compile(r"(-?\d+),((?:[\d?]{2}:.*)?)\s*")
_AFTER_THE_NAME = 8  # cells between the sender's name and the payload


def with_whole_rows(lines: list[str]) -> list[str]:
    """Some firmware writes each packet's RSSI after the end of its line, and so at the start of
    the next. It also leaves a name that holds commas unquoted."""
    if not _HEADER.fullmatch(lines[0]):
        return lines
    lines, last = lines.copy(), 0
    for at, line in enumerate(lines):
        if last and (led := _LED_BY_A_LEVEL.fullmatch(line)):
            lines[last], line = f"{lines[last].rstrip()},{led[1]}", led[2]
        head, quote, payload = line.partition(',"')
        cells = head.split(",")
        if quote and len(cells) > 3 + _AFTER_THE_NAME:
            cells[2:-_AFTER_THE_NAME] = [" ".join(cells[2:-_AFTER_THE_NAME])]
        lines[at] = ",".join(cells) + quote + payload
        last = at if line.strip() else last
    return lines


def without_relayed(layout: Layout, notes: list[str]) -> Layout:
    """The level of a relayed packet is that of its last hop."""
    names = (
        [name.lower().replace("_", " ") for name in layout.header.cells] if layout.header else []
    )
    if not {"hop start", "hop limit"} <= {*names}:
        return layout
    start, left = names.index("hop start"), names.index("hop limit")
    relayed = {
        row.number: row
        for row in layout.data
        if rough_value(cell_of(row, left)) < rough_value(cell_of(row, start))
    }
    note_skipped("relayed packet", [*relayed.values()], notes)
    return replace(layout, data=[row for row in layout.data if row.number not in relayed])

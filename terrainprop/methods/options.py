"""The table of which method takes which key, from the methods' own answers."""

from terrainprop.methods.table import method_named, method_names
from terrainprop.scenario.model import OPTIONS


def options_table() -> list[str]:
    """As Markdown, with one column for all the methods that answer alike."""
    columns: dict[tuple[str, ...], list[str]] = {}
    for name in method_names():
        method = method_named(name)
        marks = ("✓" if k in method.reads else "–" * (k in method.tolerates) for k in OPTIONS)
        columns.setdefault(tuple(marks), []).append(f"`{name}`")
    rows = [["Key", *map(", ".join, columns.values())], ["---", *[":-:"] * len(columns)]]
    rows += [[f"`{key}`", *(marks[n] for marks in columns)] for n, key in enumerate(OPTIONS)]
    return [f"| {' | '.join(row)} |" for row in rows]

"""The units that a table's titles give to its columns, as in `distances in km, heights in m`."""

import re
from collections.abc import Sequence

from terrainprop.readers.tables.layout import Role
from terrainprop.readers.tables.rows import Row
from terrainprop.readers.tables.units import Units

_CLAUSE = re.compile(r"(?i)[,;]| / |\band\b|(?<=[)\]])")
_OF_ALL = re.compile(r"(?i)\b(?:all|both)\b.*\bin\b")
_LONGEST_TITLE = 500


def without_quantities(text: str) -> str:
    """`distances in km` tells of a column's unit, and `a 5 km route` does not."""
    return re.sub(r"\d\s*[^\W\d]+", "", text)


def units_in_titles(titles: list[Row], roles: Sequence[Role], units: Units) -> list[dict[str, Row]]:
    """For each role, the units that titles name for it, each with the title that does."""
    found: list[dict[str, Row]] = [{} for _ in roles]
    for row in titles:
        text = (row.text or ", ".join(row.cells))[:_LONGEST_TITLE]
        if re.search(r"\d", without_quantities(text)):
            continue  # it gives a value of its own, as `Tx height (ft): 30` does
        waiting: list[int] = []
        for clause in _CLAUSE.split(text):
            if re.search(r"\d", clause):
                waiting = []
                continue
            own = [at for at, role in enumerate(roles) if role.match(clause) == 2]
            named = units.named_in(clause)
            if len(named) == 1:
                meant = range(len(roles)) if not own and _OF_ALL.search(clause) else own
                # `distance and height in feet` gives the unit to both, and `distance, height
                # (ft)` to the second alone.
                shared = waiting if own and re.search(r"(?i)\band\b", text) else []
                for at in {*meant, *shared}:
                    found[at].setdefault(named[0], row)
            waiting = [] if named else own
    return found

"""A link's budget, or a network's points and sites, for the terminal."""

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from terrainprop.results.link_tables import Table, link_tables, link_verdict
from terrainprop.store.records import Record

if TYPE_CHECKING:
    import xarray as xr

Values = Mapping[str, NDArray[Any]]

_MOST_ROWS, _MOST_NAMED = 12, 50  # where a file holds the rest
_LABEL = 28


def _lines(table: Table) -> list[str]:
    def line(label: str, cells: Sequence[str], unit: str = "") -> str:
        return f"{label:<{_LABEL + 2}}{''.join(f'{cell:>11}' for cell in cells)} {unit}".rstrip()

    rows = (line(f"  {row.label}", row.cells, row.unit) for row in table.rows)
    return [line(table.title, table.columns), *rows]


def _table(columns: Mapping[str, Sequence[str]], texts: int) -> list[str]:
    """The first columns are text, and the others numbers."""
    padded = []
    for at, (name, cells) in enumerate(columns.items()):
        width = max(map(len, [name, *cells]))
        padded.append([(str.ljust if at < texts else str.rjust)(c, width) for c in [name, *cells]])
    return ["  " + "  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _points(values: Values) -> list[str]:
    """Each with its server, or else with the site in use that comes nearest to serving it."""
    merit = np.fmin(values.get("margin_db", np.nan), values.get("return_margin_db", np.nan))
    merit = np.nan_to_num(merit if np.ndim(merit) else -values["path_loss_db"], nan=-1e9)
    in_use = values.get("chosen", np.ones(len(merit), bool))
    site = np.where(in_use[:, None], merit, -np.inf).argmax(axis=0)
    if "server" in values:
        site = np.where(np.isnan(values["server"]), site, values["server"]).astype(int)
    link = site, np.arange(len(site))
    columns = {
        "point": values["point_name"].tolist(),
        "best site": values["site_name"][site].tolist(),
    }
    columns["km"] = [f"{length_m / 1000:.2f}" for length_m in values["path_length_m"][link]]
    for name in ("path_loss_db", "margin_db", "return_margin_db", "c_over_i_db"):
        if name in values:
            own = values[name][link] if values[name].ndim > 1 else values[name]
            columns[name] = ["" if np.isnan(each) else f"{each:z.1f}" for each in own]
    if "served" in values:
        columns["served"] = ["yes" if each else "no" for each in values["served"][link]]
    return _table(columns, 2)


def _listed(names: NDArray[np.str_], is_whole: bool) -> str:
    shown = names if is_whole else names[:_MOST_NAMED]
    return ", ".join(shown) + f" and {len(names) - len(shown):,} more" * (len(shown) < len(names))


def _service(values: Values, percent: float, is_whole: bool) -> list[str]:
    names, is_served = values["point_name"], values["server_count"] > 0
    by_any, lines = values["served"].any(axis=0), []
    if len(values["served"]) > 1 and (is_whole or len(values["served"]) <= _MOST_ROWS):
        columns = {"site": values["site_name"].tolist()}
        columns["serves"] = [f"{count:,}" for count in values["served"].sum(axis=1)]
        if "chosen" in values:
            columns["chosen"] = ["yes" if each else "" for each in values["chosen"]]
        lines += _table(columns, 1)
    if "chosen" in values:
        lines.append(f"Chosen: {_listed(values['site_name'][values['chosen']], True)}")
    lines.append(
        f"Served at {percent:g} % reliability: {is_served.sum():,} of {len(names):,} points"
    )
    for text, where in (
        ("Served only by sites that were not chosen", by_any & ~is_served),
        ("Served by no site", ~by_any),
    ):
        lines += [f"{text}: {_listed(names[where], is_whole)}"] * bool(where.any())
    return lines


def of_links(result: "Record | xr.Dataset", as_answer: bool) -> list[str]:
    """`as_answer`: no file holds the result, so every point is shown."""
    values = {str(name): each.values for name, each in result.variables.items()}
    about, (sites, points) = result.attrs, values["path_loss_db"].shape
    scenario = json.loads(about["scenario"])
    percent, spent = scenario.get("reliability_percent", 50), f"{about['solve_seconds']:.3g} s"
    if sites == points == 1:
        return [
            f"{about['method']}: {values['site_name'][0]} to {values['point_name'][0]}, {spent}",
            *(line for table in link_tables(result) for line in _lines(table)),
            *link_verdict(result),
        ]
    counts = f"{sites:,} site{'s' * (sites > 1)} by {points:,} point{'s' * (points > 1)}"
    return [
        f"{about['method']}: {counts}, {spent}",
        *(_points(values) if as_answer or points <= _MOST_ROWS else ()),
        *(_service(values, percent, as_answer) if "served" in values else ()),
    ]

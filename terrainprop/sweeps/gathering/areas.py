"""Gather a study of areas: put each case's sectors together, and compare the cases."""

import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from terrainprop.areas.combining import best_server, difference
from terrainprop.areas.disc import Disc
from terrainprop.areas.pixels import assemble
from terrainprop.problem.inputs import Inputs
from terrainprop.results.netcdf import read_record, write_record
from terrainprop.scenario import parse_scenario
from terrainprop.scenario.area import USUAL_THRESHOLD_DB
from terrainprop.store.packs import RecordStore
from terrainprop.store.records import Record
from terrainprop.sweeps.gathering.tables import TIMINGS, Labels, line_of, write_lines
from terrainprop.sweeps.outputs import BEST_SERVER, DIFFERENCE, MAPS
from terrainprop.sweeps.planning.axes import site_axes
from terrainprop.sweeps.planning.plan import Plan
from terrainprop.sweeps.planning.values import text_of


class Maps:
    """The files of a study's cases. `plan` has a row for each, and they can be read as a store."""

    def __init__(self, sectors: Plan, study_folder: Path) -> None:
        self._sectors, self.plan, self.folder = sectors, sectors.whole(), study_folder / MAPS

    def path(self, name: str) -> Path:
        return self.folder / f"{name}.nc"

    def whole(self, row: int) -> Record:
        return read_record(self.path(self.plan.cases[row]))

    def read(self, name: str) -> Record:
        """What goes into sweep.nc: numbers, at pixels east and north of each case's own site."""
        variables, about = read_record(self.path(name))
        del variables["crs"], variables["site_name"]
        for key, (dims, values, attrs) in variables.items():
            attrs.pop("grid_mapping", None)
            if dims == ("site",):
                variables[key] = variables[key]._replace(dims=(), values=values[0])
        return Record(variables, about)

    def assemble(self, cases: RecordStore) -> None:
        inputs, sectors = Inputs(), self._sectors
        for name, content, position in zip(
            self.plan.cases, sectors.areas, self.plan.positions, strict=True
        ):
            rows = sectors.rows[tuple(position)]
            records = [cases.read(sectors.cases[row]) for row in rows[rows >= 0]]
            disc = Disc(parse_scenario(json.loads(content)), inputs)
            write_record(assemble(disc, records), self.path(name))

    def _values(self, row: int, along: list[int]) -> str:
        labels = list(self.plan.labels(row).items())
        return ", ".join(f"{labels[n][0]}: {text_of(labels[n][1]):.60}" for n in along)

    def _groups(self, along: list[int]) -> Iterator[tuple[str, list[int]]]:
        """The cases that differ only along some axes, with what they have in common."""
        plan, groups = self.plan, defaultdict(list)
        others = [n for n, axis in enumerate(plan.axes) if n not in along and len(axis.labels) > 1]
        for row, position in enumerate(plan.positions):
            groups[tuple(position[others])].append(row)
        for rows in groups.values():
            yield self._values(rows[0], others), rows

    def combine(self) -> None:
        plan, along = self.plan, site_axes(self.plan.axes)
        for number, (common, rows) in enumerate(self._groups(along) if along else (), 1):
            names = {row: self._values(row, along) for row in rows}
            record = best_server(self.whole, names, common)
            write_record(record, self.path(f"{BEST_SERVER}-{number}"))
        along, number = [n for n, axis in enumerate(plan.axes) if axis.name == "method"], 0
        for common, rows in self._groups(along) if along else ():
            # The others are set against the first that estimates its error.
            rows.sort(
                key=lambda row: (
                    "flag" not in self.whole(row).variables,
                    plan.labels(row)["method"] != "pe",
                )
            )
            for row in rows[1:]:
                first, second, number = self.whole(rows[0]), self.whole(row), number + 1
                text = "; ".join(
                    filter(
                        None,
                        [f"{second.attrs['method']} less {first.attrs['description']}", common],
                    )
                )
                write_record(difference(first, second, text), self.path(f"{DIFFERENCE}-{number}"))

    def write_tables(self) -> int:
        """Return how many cases have warnings."""
        labels, lines, warned = Labels(self.plan.axes), defaultdict(list), 0
        for row, position in enumerate(self.plan.positions):
            variables, about = self.whole(row)
            by_power = "threshold_dbm" in about
            flag = variables["flag"].values if "flag" in variables else np.full(1, np.nan)
            columns = {
                "summary.csv": {
                    "threshold_db": np.nan
                    if by_power
                    else about.get("threshold_db", USUAL_THRESHOLD_DB),
                    "threshold_dbm": about.get("threshold_dbm", np.nan),
                    **{
                        key: variables[key].values.item()
                        for key in ("covered_area_km2", "covered_percent")
                    },
                    "median_path_loss_db": np.nanmedian(variables["path_loss_db"].values),
                    "flagged_percent": 100 * (flag > 0).sum() / ((flag >= 0).sum() or np.nan),
                },
                "timings.csv": {key: about[key] for key in TIMINGS},
                "cases.csv": {"result": str(self.path(self.plan.cases[row]))}
                | {key: about[key].replace("\n", " ") for key in ("notes", "warnings")},
            }
            for name, cells in columns.items():
                lines[name].append(labels.at(position) + line_of(cells.values()))
            warned += bool(about["warnings"])
        for name, cells in columns.items():
            write_lines(self.folder.parent / name, [*labels.header, *cells], lines[name])
        return warned

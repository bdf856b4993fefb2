"""Gather a study of areas: put each case's sectors together, and compare the cases."""

import json
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import netCDF4
import numpy as np

from terrainprop.areas.combining import best_server, difference
from terrainprop.areas.pixels import assemble
from terrainprop.decisions.areas import decide
from terrainprop.methods.table import method_named
from terrainprop.networks.coverage import Coverage
from terrainprop.problem.inputs import Inputs
from terrainprop.results.netcdf import read_record, write_record
from terrainprop.scenario import Scenario, parse_scenario
from terrainprop.scenario.area import USUAL_THRESHOLD_DB
from terrainprop.store.packs import RecordStore
from terrainprop.store.records import Record
from terrainprop.sweeps.gathering.tables import TIMINGS, Cell, Labels, line_of, write_lines
from terrainprop.sweeps.outputs import BEST_SERVER, DIFFERENCE, MAPS
from terrainprop.sweeps.planning.axes import method_axes, site_axes
from terrainprop.sweeps.planning.identity import essential, files_read
from terrainprop.sweeps.planning.plan import Plan
from terrainprop.sweeps.planning.signatures import InputFiles
from terrainprop.sweeps.planning.values import text_of
from terrainprop.variables import LINKS, PIXELS, described, summary_columns


def _summary(record: Record) -> dict[str, Cell]:
    """Its coverage, and each variable that is declared for a summary; of a layer, the median."""
    variables, about = record
    flag = variables["flag"].values if "flag" in variables else np.full(1, np.nan)
    by_power = "threshold_dbm" in about or "deciding_margin" in about
    cells: dict[str, Cell] = {
        "threshold_db": np.nan if by_power else about.get("threshold_db", USUAL_THRESHOLD_DB),
        "threshold_dbm": about.get("threshold_dbm", np.nan),
        **{key: variables[key].values.item() for key in ("covered_area_km2", "covered_percent")},
        "median_path_loss_db": np.nan,  # it keeps this place
        "flagged_percent": 100 * (flag > 0).sum() / ((flag >= 0).sum() or np.nan),
    }
    for name in summary_columns(variables.keys() - {"flag", "served", "chosen"}):
        dims, values, _ = variables[name]
        if dims == PIXELS and not np.isnan(values).all():
            cells[f"median_{name}"] = float(np.nanmedian(values))
        elif values.size == 1:
            cells[name] = values.item()
    if "chosen" in variables:
        cells["chosen"] = "; ".join(variables["site_name"].values[variables["chosen"].values])
    return cells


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
        variables.pop("crs", None)
        for key, (dims, values, attrs) in variables.items():
            attrs.pop("grid_mapping", None)
            if dims == ("site",) and about["kind"] == "coverage":
                variables[key] = variables[key]._replace(dims=(), values=values[0, ...])
        return Record(variables, about)

    def add_names(self, sweep: netCDF4.Dataset) -> None:
        """Of the sites and the points. They go by case too, if the cases differ in them."""
        dims = [dim for dim in LINKS if dim in sweep.dimensions]
        names = {
            dim: np.full((*self.plan.shape, len(sweep.dimensions[dim])), "", object) for dim in dims
        }
        for row, position in enumerate(self.plan.positions if dims else ()):
            variables = self.whole(row).variables
            for dim in dims:
                own = variables[f"{dim}_name"].values
                names[dim][(*position, slice(len(own)))] = own.tolist()
        for dim, table in names.items():
            by_case, swept = (
                table[tuple(self.plan.positions.T)].reshape(-1, table.shape[-1]),
                [axis.name for axis in self.plan.axes],
            )
            is_common = (by_case == by_case[0]).all()
            variable = sweep.createVariable(
                f"{dim}_name", str, (dim,) if is_common else (*swept, dim)
            )
            variable.setncatts(described(f"{dim}_name", (), "").attrs)
            variable[...] = by_case[0] if is_common else table

    def _put_together(self, scenario: Scenario, inputs: Inputs, parts: Iterator[Record]) -> Record:
        coverage = Coverage(scenario, inputs)
        maps = coverage.each_site(lambda disc: assemble(disc, [*islice(parts, disc.sectors)]))
        return decide(coverage, maps)

    def assemble(self, cases: RecordStore) -> None:
        """The pixels need the files again: the ground under each, and the pattern in azimuth."""
        inputs, sectors, files = Inputs(), self._sectors, InputFiles(self._sectors.read_by_jobs)
        for row, content in enumerate(sectors.areas):
            rows = sectors.rows[tuple(self.plan.positions[row])]
            records = (cases.read(sectors.cases[each]) for each in rows[rows >= 0])
            scenario = parse_scenario(json.loads(content))
            with files.unchanged(set(files_read(essential(scenario)))):
                record = self._put_together(scenario, inputs, records)
            write_record(record, self.path(self.plan.cases[row]))

    def _values(self, row: int, along: list[int]) -> str:
        labels = list(self.plan.labels(row).items())
        return ", ".join(f"{labels[n][0]}: {text_of(labels[n][1]):.60}" for n in along)

    def _common(self, row: int, along: list[int]) -> str:
        """Its values along the other axes. A combined map itself names its sites and methods."""
        axes = enumerate(self.plan.axes)
        return self._values(row, [n for n, axis in axes if n not in along and len(axis.labels) > 1])

    def write_best_servers(self) -> None:
        along = site_axes(self.plan.axes)
        for number, rows in enumerate(self.plan.groups(along) if along else (), 1):
            names = {row: self._values(row, along) for row in rows}
            record = best_server(
                self.whole, names, self._common(rows[0], along + method_axes(self.plan.axes))
            )
            write_record(record, self.path(f"{BEST_SERVER}-{number}"))

    def _rank(self, row: int) -> tuple[bool, float]:
        """First come the methods that estimate their error, and of those the deepest floor."""
        floor_db = method_named(str(self.plan.labels(row)["method"])).floor_db
        return "flag" not in self.whole(row).variables, floor_db if np.isfinite(
            floor_db
        ) else np.inf

    def write_differences(self) -> None:
        along = method_axes(self.plan.axes)
        groups = [sorted(rows, key=self._rank) for rows in self.plan.groups(along) if along]
        pairs = ((rows[0], row) for rows in groups for row in rows[1:])
        for number, (reference, row) in enumerate(pairs, 1):
            first, second = self.whole(reference), self.whole(row)
            compared = f"{second.attrs['method']} less {first.attrs['description']}"
            text = "; ".join(
                filter(None, [compared, self._common(row, along + site_axes(self.plan.axes))])
            )
            write_record(difference(first, second, text), self.path(f"{DIFFERENCE}-{number}"))

    def _write_table(self, name: str, rows: list[dict[str, Cell]]) -> None:
        labels, header = (
            Labels(self.plan.axes),
            [*dict.fromkeys(key for row in rows for key in row)],
        )
        lines = (
            labels.at(position) + line_of(row.get(key, "") for key in header)
            for position, row in zip(self.plan.positions, rows, strict=True)
        )
        write_lines(self.folder.parent / name, [*labels.header, *header], lines)

    def _write_summary(self) -> None:
        rows = (
            _summary(self.whole(row)) | {"map": name} for row, name in enumerate(self.plan.cases)
        )
        self._write_table("summary.csv", list(rows))

    def write_tables(self) -> int:
        """Return how many cases have warnings."""
        self._write_summary()
        timings, listing = [], list[dict[str, Cell]]()
        for name in self.plan.cases:
            record = read_record(self.path(name))
            texts = {key: record.attrs[key].replace("\n", " ") for key in ("notes", "warnings")}
            timings.append({key: record.attrs[key] for key in TIMINGS} | {"map": name})
            listing.append({"result": str(self.path(name)), **texts, "map": name})
        for name, rows in {"timings": timings, "cases": listing}.items():
            self._write_table(f"{name}.csv", rows)
        return sum(bool(row["warnings"]) for row in listing)

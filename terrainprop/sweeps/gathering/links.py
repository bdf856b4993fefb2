"""Gather a study of links: put each case's links together, and decide from them."""

from collections.abc import Iterator

import numpy as np

from terrainprop.decisions.links import decide
from terrainprop.networks.network import Network
from terrainprop.networks.solving import Solved
from terrainprop.networks.table import assemble
from terrainprop.problem.inputs import Inputs
from terrainprop.scenario import Scenario
from terrainprop.store.records import Record
from terrainprop.sweeps.gathering.areas import Maps
from terrainprop.sweeps.gathering.tables import Cell, Labels, line_of, write_lines
from terrainprop.variables import LINKS, summary_columns

_NAMES = ["site_name", "point_name"]


def _by_link(record: Record, name: str) -> list[Cell]:
    """Site by site. It is empty for a case that lacks the variable."""
    shape = record.variables["path_loss_db"].values.shape
    if name not in record.variables:
        return [""] * (shape[0] * shape[1])
    dims, values, _ = record.variables[name]
    values = values.reshape(
        [size if dim in dims else 1 for dim, size in zip(LINKS, shape, strict=True)]
    )
    cells: list[Cell] = np.broadcast_to(values, shape).ravel().tolist()
    return cells


class Networks(Maps):
    def _put_together(self, scenario: Scenario, inputs: Inputs, parts: Iterator[Record]) -> Record:
        network = Network(scenario, inputs)
        return decide(network, assemble(network, list(map(Solved.from_record, parts))))

    def _write_summary(self) -> None:
        """A row for each link."""
        rows, labels = range(len(self.plan.cases)), Labels(self.plan.axes)
        names = _NAMES + summary_columns(
            {name for row in rows for name in self.whole(row).variables}
        )

        def lines() -> Iterator[bytes]:
            for row in rows:
                record, start = self.whole(row), labels.at(self.plan.positions[row])
                for cells in zip(*(_by_link(record, name) for name in names), strict=True):
                    yield start + line_of([*cells, self.plan.cases[row]])

        write_lines(self.folder.parent / "summary.csv", [*labels.header, *names, "map"], lines())

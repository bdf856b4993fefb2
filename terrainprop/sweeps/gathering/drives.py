"""Gather a study of drive tests: put each case's paths together, and compare with its log."""

from collections.abc import Iterator

from terrainprop.problem.inputs import Inputs
from terrainprop.results.comparison import STATISTICS
from terrainprop.scenario import Scenario
from terrainprop.store.records import Record
from terrainprop.surveys.drive import Drive
from terrainprop.surveys.result import assemble
from terrainprop.sweeps.gathering.areas import Maps
from terrainprop.sweeps.gathering.tables import Cell


class Drives(Maps):
    def _put_together(self, scenario: Scenario, inputs: Inputs, parts: Iterator[Record]) -> Record:
        return assemble(Drive(scenario, inputs), list(parts))

    def read(self, name: str) -> Record:
        """Cases differ in their groups, which have a table of their own."""
        variables, about = super().read(name)
        own = {key: each for key, each in variables.items() if each.dims in ((), ("measurement",))}
        return Record(own, about)

    def _write_summary(self) -> None:
        rows = list[dict[str, Cell]]()
        for row, name in enumerate(self.plan.cases):
            variables = self.whole(row).variables
            rows.append({key: variables[key].values.item() for key in STATISTICS} | {"map": name})
        self._write_table("summary.csv", rows)

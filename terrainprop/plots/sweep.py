"""A study's results, looked up by their swept values."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from terrainprop.errors import InputError
from terrainprop.methods import METHODS
from terrainprop.results import open_result
from terrainprop.sweeps.layout import Entry, Manifest
from terrainprop.sweeps.values import Label


class Sweep:
    def __init__(self, manifest: Manifest, folder: Path) -> None:
        self.name, self.folder = manifest.name, folder
        self.axes: dict[str, list[Any]] = dict(manifest.axes)
        if "method" in self.axes:
            self.axes["method"] = [name for name in METHODS if name in self.axes["method"]]
        self._entries = manifest.entries

    def gathered(self) -> xr.Dataset:
        """sweep.nc, unread."""
        return xr.open_dataset(self.folder / "sweep.nc", engine="netcdf4", cache=False)

    def entries(self, fixed: Mapping[str, Label] | None = None) -> list[Entry]:
        wanted = (fixed or {}).items()
        return [e for e in self._entries if all(e.labels.get(k) == v for k, v in wanted)]

    def entry(self, fixed: Mapping[str, Label]) -> Entry:
        if not (entries := self.entries(fixed)):
            raise InputError(
                f"study {self.name}: figures: one of them needs the case {dict(fixed)}. Add the "
                "case, or remove the figure set."
            )
        return entries[0]

    def case(self, fixed: Mapping[str, Label] | None = None) -> xr.Dataset:
        """The result of the first case with these values."""
        return open_result(self.entry(fixed or {}).result)

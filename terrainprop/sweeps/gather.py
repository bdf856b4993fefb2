"""Gather a study's results into sweep.nc, holding one case in memory at a time.

Each swept key is a dimension. An axis that differs between cases, such as time at several sampling
rates, becomes the union of their values, with NaN where a case has none. Nothing is interpolated.
"""

import json
import math
from pathlib import Path
from typing import Any

import dask
import netCDF4
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from terrainprop._version import __version__
from terrainprop.answers.variables import described
from terrainprop.files import written_aside
from terrainprop.results import FORMAT_VERSION, open_raw
from terrainprop.sizing import require_memory
from terrainprop.sweeps.layout import Manifest
from terrainprop.sweeps.values import units_of

_RECEIVER_KEYS = {"distance": "receivers.distance_m", "height": "receivers.height_m"}
_FROM_ATTRIBUTES = {
    *("segments", "solve_seconds", "currents_seconds", "threads"),
    *("backscatter_residual", "backscatter_iterations"),
}
_CASES_PER_GRAPH = 32
_COMPRESS_FROM = 256  # values of a variable in one case
_LARGEST_CHUNK = 2**19


class _Union:
    """The variables and the axes that the cases have between them."""

    def __init__(self, manifest: Manifest) -> None:
        self.variables: dict[str, tuple[tuple[str, ...], dict[str, str]]] = {}
        self.axes: dict[str, NDArray[Any]] = {}
        self.sizes: dict[str, int] = {}
        # A sweep over single heights or distances is that axis itself.
        self._swept = {
            axis
            for axis, key in _RECEIVER_KEYS.items()
            if key in manifest.axes and isinstance(manifest.axes[key][0], float)
        }
        for entry in manifest.entries:
            with open_raw(entry.result) as case:
                self._include(case)

    def _include(self, case: netCDF4.Dataset) -> None:
        for name in case.variables.keys() - self._swept:
            variable = case[name]
            if name not in self.variables:
                dims = tuple(dim for dim in variable.dimensions if dim not in self._swept)
                self.variables[name] = (
                    dims,
                    {k: variable.getncattr(k) for k in ("units", "long_name")},
                )
            if name in case.dimensions:
                self.axes[name] = np.union1d(self.axes.get(name, []), variable[:])
        for name in case.dimensions.keys() - self._swept:
            size = len(self.axes.get(name, case.dimensions[name]))
            self.sizes[name] = max(self.sizes.get(name, 0), size)
        for name in _FROM_ATTRIBUTES.intersection(case.ncattrs()) - self.variables.keys():
            self.variables[name] = (), described(name, (), 0).attrs

    def read(self, path: Path) -> dict[str, Any]:
        """A case's variables, spread out along the common axes."""
        with open_raw(path) as case:
            places = {name: np.arange(len(size)) for name, size in case.dimensions.items()}
            for name in self.axes.keys() & places.keys():
                places[name] = np.searchsorted(self.axes[name], case[name][:])
            values = {name: case.getncattr(name) for name in _FROM_ATTRIBUTES & {*case.ncattrs()}}
            for name in case.variables.keys() - places.keys():
                dims = self.variables[name][0]
                own = case[name][...].reshape([len(places[dim]) for dim in dims])
                values[name] = np.full([self.sizes[dim] for dim in dims], np.nan)
                values[name][np.ix_(*(places[dim] for dim in dims))] = own
        return values


def _coordinates(manifest: Manifest, union: _Union) -> xr.Dataset:
    swept = {
        key: xr.Variable(key, labels, {"units": units_of(key), "long_name": key})
        for key, labels in manifest.axes.items()
    }
    own = {
        name: xr.Variable(name, union.axes[name], union.variables[name][1])
        for name in sorted(union.axes)
    }
    about = {
        "format_version": FORMAT_VERSION,
        "terrainprop_version": __version__,
        "study": manifest.name,
        "swept_keys": json.dumps(list(manifest.axes)),
    }
    return xr.Dataset(coords=swept | own, attrs=about)


def _declare(target: netCDF4.Dataset, swept: list[str], union: _Union) -> None:
    """Add the variables, which stay NaN until a case fills them."""
    for dim in sorted(union.sizes.keys() - union.axes.keys()):
        target.createDimension(dim, union.sizes[dim])
    for name in sorted(union.variables.keys() - union.axes.keys()):
        dims, about = union.variables[name]
        shape = [union.sizes[dim] for dim in dims]
        count, packing = math.prod(shape), dict[str, Any]()
        require_memory(32.0 * count, f"the common axes of {name}", "Split the study.")
        if count >= _COMPRESS_FROM:
            rows = int(np.clip(shape[0] * _LARGEST_CHUNK // count, 1, shape[0]))
            chunk = [1] * len(swept) + [rows, *shape[1:]]
            # Each chunk is written once, and whole: a cache would only fill the memory.
            packing = {"zlib": True, "complevel": 1, "chunksizes": chunk, "chunk_cache": 1}
        variable = target.createVariable(name, "f8", (*swept, *dims), fill_value=np.nan, **packing)
        variable.setncatts(about)


def gather(manifest: Manifest, path: Path) -> None:
    union = _Union(manifest)
    with written_aside(path) as aside:
        _coordinates(manifest, union).to_netcdf(aside, engine="netcdf4")
        with netCDF4.Dataset(aside, "a") as target:
            _declare(target, list(manifest.axes), union)

            def store(position: tuple[int, ...], values: dict[str, Any]) -> None:
                for name, array in values.items():
                    target[name][(*position, ...)] = array

            read, write = dask.delayed(union.read), dask.delayed(store)
            for start in range(0, len(manifest.entries), _CASES_PER_GRAPH):
                entries = manifest.entries[start : start + _CASES_PER_GRAPH]
                writes = [write(entry.position, read(entry.result)) for entry in entries]
                dask.compute(*writes, scheduler="synchronous")  # netCDF is not thread-safe

"""Result files."""

from pathlib import Path

import numpy as np
import xarray as xr

from terrainprop.errors import InputError
from terrainprop.results.conventions import as_in_memory, file_attributes, variable_attributes
from terrainprop.runtime.files import written_aside
from terrainprop.store.packs import is_stored, read_stored
from terrainprop.store.records import FORMAT_VERSION


def write_result(dataset: xr.Dataset, path: str | Path) -> None:
    """Write a dataset as netCDF4. The file appears whole or not at all, and its folder is made.

    >>> import terrainprop
    >>> result = terrainprop.simulate({
    ...     "terrain": {"points": [[0, 0], [900, 0]]}, "transmitter": {"height_m": 9},
    ...     "receivers": {"distance_m": [500, 900], "height_m": 2},
    ...     "frequency_hz": 1e8, "method": "utd",
    ... })
    >>> terrainprop.write_result(result, "out/link.nc")
    """
    dataset = dataset.copy()
    dataset.attrs = file_attributes(dataset.attrs)
    for name, variable in dataset.variables.items():
        variable.attrs = variable_attributes(name, variable.attrs)
        if name in dataset.dims:
            variable.encoding["_FillValue"] = None
    with written_aside(Path(path)) as aside:
        dataset.to_netcdf(aside, engine="netcdf4")


def _load(path: Path) -> xr.Dataset:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. `terrainprop run` writes one.")
    try:
        dataset = xr.load_dataset(path.resolve(), engine="netcdf4")
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{path}: not a whole netCDF file ({error}). Run it again.") from None
    dataset.attrs = as_in_memory(dataset.attrs)
    if "crs" in dataset:  # the file names them as coordinates, for other programs
        dataset = dataset.reset_coords([*{"latitude", "longitude"} & {*dataset.coords}])
    for variable in dataset.variables.values():
        if "grid_mapping" in variable.attrs:
            variable.encoding.pop("coordinates", None)
        variable.attrs = as_in_memory(variable.attrs)
    return dataset


def open_result(path: str | Path) -> xr.Dataset:
    """Read a result into memory, as an `xarray.Dataset`.

    `path` is a result file, a study's `sweep.nc`, or a value from the `result` column of its
    `cases.csv`.

    >>> import terrainprop
    >>> result = terrainprop.simulate({
    ...     "terrain": {"points": [[0, 0], [900, 0]]}, "transmitter": {"height_m": 9},
    ...     "receivers": {"distance_m": [500, 900], "height_m": 2},
    ...     "frequency_hz": 1e8, "method": "utd",
    ... })
    >>> terrainprop.write_result(result, "link.nc")
    >>> terrainprop.open_result("link.nc").identical(result)
    True
    """
    dataset = read_stored(path).to_dataset() if is_stored(path) else _load(Path(path))
    version = dataset.attrs.get("format_version")
    if not isinstance(version, int | np.integer) or "terrainprop_version" not in dataset.attrs:
        raise InputError(f"{path}: not a terrainprop result. `terrainprop run` writes one.")
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: its format, {version}, is too new. Upgrade terrainprop.")
    return dataset

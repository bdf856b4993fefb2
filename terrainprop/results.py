"""Result files."""

from pathlib import Path

import numpy as np
import xarray as xr

from terrainprop.errors import InputError
from terrainprop.files import written_aside
from terrainprop.store.records import FORMAT_VERSION
from terrainprop.store.shelf import is_stored, read_stored


def write_result(dataset: xr.Dataset, path: str | Path) -> None:
    with written_aside(Path(path)) as aside:
        dataset.to_netcdf(aside, engine="netcdf4")


def _load(path: Path) -> xr.Dataset:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. `terrainprop run` writes one.")
    try:
        return xr.load_dataset(path.resolve(), engine="netcdf4")
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{path}: not a whole netCDF file ({error}). Run it again.") from None


def open_result(path: str | Path) -> xr.Dataset:
    """Read a result file into memory, or a case that the `result` column of cases.csv names."""
    dataset = read_stored(path).to_dataset() if is_stored(path) else _load(Path(path))
    version = dataset.attrs.get("format_version")
    if not isinstance(version, int | np.integer) or "terrainprop_version" not in dataset.attrs:
        raise InputError(f"{path}: not a terrainprop result. `terrainprop run` writes one.")
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: its format, {version}, is too new. Upgrade terrainprop.")
    return dataset

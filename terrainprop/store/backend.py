"""Lets `xarray.open_dataset` take the values in the `result` column of cases.csv."""

import os
from collections.abc import Iterable

import xarray as xr

from terrainprop.store.packs import is_stored, read_stored


class StoredCase(xr.backends.BackendEntrypoint):
    description = "Open a case in the store of a terrainprop study"
    open_dataset_parameters = ("filename_or_obj", "drop_variables")

    def guess_can_open(self, filename_or_obj: object) -> bool:
        return isinstance(filename_or_obj, str | os.PathLike) and is_stored(filename_or_obj)

    def open_dataset(
        self, filename_or_obj: object, *, drop_variables: str | Iterable[str] | None = None
    ) -> xr.Dataset:
        assert isinstance(filename_or_obj, str | os.PathLike)
        dataset = read_stored(filename_or_obj).to_dataset()
        return dataset.drop_vars(drop_variables or (), errors="ignore")

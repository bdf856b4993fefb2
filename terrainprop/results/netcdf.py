"""Write and read netCDF as xarray would. Importing xarray takes longer than most solves."""

from pathlib import Path

import netCDF4
import numpy as np

from terrainprop.results.conventions import as_in_memory, file_attributes, variable_attributes
from terrainprop.runtime.files import written_aside
from terrainprop.store.records import Record, Variable


def add_variable(target: netCDF4.Dataset, name: str, variable: Variable) -> None:
    dims, values, about = variable
    for dim, size in zip(dims, values.shape, strict=True):
        if dim not in target.dimensions:
            target.createDimension(dim, size)
    if values.dtype.kind == "U":
        texts = [text.encode("utf-8", "backslashreplace").decode() for text in values.tolist()]
        stored, values = target.createVariable(name, str, dims), np.array(texts, object)
    elif values.dtype.kind == "b":
        stored, values = target.createVariable(name, "i1", dims), values.astype("i1")
        about = about | {"dtype": "bool"}
    else:
        fill = np.nan if values.dtype.kind == "f" and dims != (name,) else None
        values = values.astype("i4") if values.dtype == np.int64 else values  # CF 1.8 has no i8
        stored = target.createVariable(name, values.dtype, dims, fill_value=fill)
    stored.setncatts(variable_attributes(name, about))
    stored[...] = values


def write_record(record: Record, path: Path) -> None:
    with written_aside(path) as aside, netCDF4.Dataset(aside, "w") as target:
        target.setncatts(file_attributes(record.attrs))
        for name, variable in record.variables.items():
            add_variable(target, name, variable)


def read_record(path: Path) -> Record:
    with netCDF4.Dataset(path) as source:
        source.set_auto_maskandscale(False)
        variables = {}
        for name, stored in source.variables.items():
            about = {key: value for key, value in vars(stored).items() if key != "_FillValue"}
            values = np.asarray(stored[...], stored.dtype)
            if about.pop("dtype", None) == "bool":
                values = values.astype(bool)
            variables[name] = Variable(stored.dimensions, values, as_in_memory(about))
        return Record(variables, as_in_memory(vars(source)))

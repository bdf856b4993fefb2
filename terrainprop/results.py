"""Result files, and the files that hold currents between two jobs."""

import json
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from terrainprop.errors import InputError
from terrainprop.files import written_aside
from terrainprop.solution import Currents, Solution
from terrainprop.terrain.mesh import Mesh

FORMAT_VERSION = 1


def write_result(dataset: xr.Dataset, path: str | Path) -> None:
    with written_aside(Path(path)) as aside:
        dataset.to_netcdf(aside, engine="netcdf4")


def open_result(path: str | Path) -> xr.Dataset:
    """Read a result file into memory."""
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such file. `terrainprop run` writes one.")
    try:
        dataset = xr.load_dataset(Path(path).resolve(), engine="netcdf4")
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{path}: not a whole netCDF file ({error}). Run it again.") from None
    version = dataset.attrs.get("format_version")
    if not isinstance(version, int | np.integer) or "terrainprop_version" not in dataset.attrs:
        raise InputError(f"{path}: not a terrainprop result. `terrainprop run` writes one.")
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: its format, {version}, is too new. Upgrade terrainprop.")
    return dataset


def open_raw(path: Path) -> netCDF4.Dataset:
    """Open a file without xarray's decoding, which takes far longer than reading a small case."""
    dataset = netCDF4.Dataset(path)
    dataset.set_auto_maskandscale(False)
    return dataset


def write_solution(solution: Solution, path: Path) -> None:
    """Complex currents are stored with a last dimension of 2: their real and imaginary parts."""
    variables = {}
    for name, currents in solution.currents.items():
        for axis, nodes in (("x", currents.mesh.node_x_m), ("z", currents.mesh.node_z_m)):
            attributes = {"units": "m", "long_name": f"{axis} of the segments' ends"}
            variables[f"{name}_node_{axis}"] = xr.Variable(f"{name}_node", nodes, attributes)
        values, dims = currents.values, [f"{name}_segment", "step"]
        if np.iscomplexobj(values):
            dims = ["harmonic", dims[0], "part"][-values.ndim - 1 :]
            values = np.ascontiguousarray(values)[..., None].view(float)
        attributes = {"units": "1/m", "long_name": "magnetic current on the clock t − R1/c"}
        variables[name] = xr.Variable(dims, values, attributes)
    reports = {name: currents.report for name, currents in solution.currents.items()}
    details = {
        "reports": json.dumps(reports),
        "solve_seconds": solution.seconds,
        "threads": solution.threads,
        "hardware": solution.hardware,
    }
    write_result(xr.Dataset(variables, attrs={"format_version": FORMAT_VERSION, **details}), path)


def read_solution(path: Path) -> Solution:
    with xr.open_dataset(path, engine="netcdf4", mask_and_scale=False) as stored:
        currents = {}
        for name, report in json.loads(stored.attrs["reports"]).items():
            values = stored[name].to_numpy()
            mesh = Mesh(stored[f"{name}_node_x"].to_numpy(), stored[f"{name}_node_z"].to_numpy())
            values = values.view(complex)[..., 0] if "part" in stored[name].dims else values
            currents[name] = Currents(mesh, values, report)
        seconds, threads = float(stored.attrs["solve_seconds"]), int(stored.attrs["threads"])
        return Solution(currents, seconds, threads, stored.attrs["hardware"])

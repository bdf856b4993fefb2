"""Gather a study's cases from the store into sweep.nc, a block at a time.

Each swept key is a dimension, and so are the table (`case`) and the draws (`draw`).
"""

import itertools
import json
import math
from collections.abc import Callable
from pathlib import Path

import dask
import netCDF4
import numpy as np

from terrainprop._version import __version__
from terrainprop.arrays import Floats
from terrainprop.methods.table import method_named
from terrainprop.results.conventions import file_attributes, variable_attributes
from terrainprop.results.netcdf import add_variable
from terrainprop.runtime.files import written_aside
from terrainprop.runtime.memory import require_memory
from terrainprop.store.packs import RecordStore
from terrainprop.store.records import FORMAT_VERSION, Record, Variable
from terrainprop.sweeps.gathering.blocks import Block, block_shape, blocks
from terrainprop.sweeps.gathering.calibrated import calibrate_routes
from terrainprop.sweeps.gathering.tables import write_tables
from terrainprop.sweeps.gathering.union import OWN_VALUES, Union
from terrainprop.sweeps.layout import Layout, Outline
from terrainprop.sweeps.planning.plan import Plan
from terrainprop.sweeps.planning.values import columns_of, units_of
from terrainprop.variables import GRID

_BLOCKS_PER_GRAPH = 16
_CHUNK_FROM = 4096  # values of a variable in the whole study
_LARGEST_CHUNK = 2**19
_SPARSE = 0.8  # a variable that is less full is compressed; a full one would hardly shrink


def _describe(target: netCDF4.Dataset, plan: Plan, union: Union) -> None:
    about = {
        "format_version": FORMAT_VERSION,
        "terrainprop_version": __version__,
        "study": plan.name,
        "swept_keys": json.dumps([axis.name for axis in plan.axes]),
    }
    for axis in plan.axes:
        coordinates = {axis.name: axis.labels} | columns_of(axis.name, axis.settings)
        for key, labels in coordinates.items():
            described = {"units": units_of(key), "long_name": key}
            add_variable(target, key, Variable((axis.name,), np.array(labels), described))
    if columns := [name for name in target.variables if name not in target.dimensions]:
        about["coordinates"] = " ".join(columns)
    for name in sorted(union.axes):
        add_variable(target, name, Variable((name,), union.axes[name], union.variables[name][1]))
    target.setncatts(file_attributes(about))


def _declare(
    target: netCDF4.Dataset, plan: Plan, union: Union, block: tuple[int, ...]
) -> dict[str, netCDF4.Variable]:
    """Add the variables, which stay NaN until a case fills them."""
    for dim in sorted(union.sizes.keys() - union.axes.keys()):
        target.createDimension(dim, union.sizes[dim])
    variables, swept = {}, [axis.name for axis in plan.axes]
    for name, shape in union.shapes().items():
        dims, about = union.variables[name]
        count, chunks = math.prod(shape), None
        total = count * math.prod(plan.shape)
        if shape and total >= _CHUNK_FROM:
            rows = int(np.clip(shape[0] * _LARGEST_CHUNK // count, 1, shape[0]))
            chunks = [*block, rows, *shape[1:]]
        label = OWN_VALUES[name] if name in union.counted else name
        variables[name] = target.createVariable(
            label,
            "f8",
            (*swept, *dims),
            fill_value=np.nan,
            chunksizes=chunks,
            chunk_cache=1 if chunks else None,  # each chunk is written once, and whole
            zlib=bool(chunks) and union.filled[name] < _SPARSE * total,
            complevel=1,
        )
        variables[name].setncatts(variable_attributes(label, about))
        variables[name].set_auto_maskandscale(False)
    return variables


def _write(
    plan: Plan,
    read_case: Callable[[str], Record],
    path: Path,
    finish: Callable[[netCDF4.Dataset], None] = lambda _: None,
) -> list[str]:
    """Return the names of the variables that have a value for a case, or for each receiver."""
    union = Union(plan)
    for name in plan.cases:
        union.include(read_case(name))
    require_memory(4.0 * union.case_bytes, "the cases' common axes", "Split the study.")
    shapes, block = union.shapes(), block_shape(plan.shape, union.case_bytes)

    def read(where: Block) -> dict[str, Floats]:
        rows = plan.rows[where]
        arrays = {name: np.full(np.shape(rows) + shape, np.nan) for name, shape in shapes.items()}
        for at, row in np.ndenumerate(rows):
            if row >= 0:
                union.place(read_case(plan.cases[row]), arrays, at)
        return arrays

    with written_aside(path) as aside, netCDF4.Dataset(aside, "w") as target:
        _describe(target, plan, union)
        variables = _declare(target, plan, union, block)

        def store(where: Block, arrays: dict[str, Floats]) -> None:
            for name, array in arrays.items():
                variables[name][(*where, ...)] = array

        reading, storing = dask.delayed(read, pure=False), dask.delayed(store, pure=False)
        waiting = blocks(plan.shape, block)
        while some := list(itertools.islice(waiting, _BLOCKS_PER_GRAPH)):
            writes = [storing(where, reading(where)) for where in some]
            dask.compute(*writes, scheduler="synchronous")  # netCDF is not thread-safe
        finish(target)
    return [name for name, (dims, _) in union.variables.items() if {*dims} <= {*GRID}]


def gather_routes(plan: Plan, cases: RecordStore, folder: Path) -> int:
    plan, cases = calibrate_routes(plan, cases, folder)
    return write_tables(plan, cases, _write(plan, cases.read, folder / "sweep.nc"), folder)


def gather_areas(plan: Plan, cases: RecordStore, folder: Path) -> int:
    from terrainprop.sweeps.gathering.areas import Maps  # GDAL is slow to load

    maps = Maps(plan, folder)
    maps.assemble(cases)
    maps.write_best_servers()
    maps.write_differences()
    _write(maps.plan, maps.read, folder / "sweep.nc", maps.add_names)
    return maps.write_tables()


def gather_links(plan: Plan, cases: RecordStore, folder: Path) -> int:
    from terrainprop.sweeps.gathering.links import Networks  # GDAL is slow to load

    networks = Networks(plan, folder)
    networks.assemble(cases)
    _write(networks.plan, networks.read, folder / "sweep.nc", networks.add_names)
    return networks.write_tables()


def gather_drives(plan: Plan, cases: RecordStore, folder: Path) -> int:
    from terrainprop.sweeps.gathering.drives import Drives  # GDAL is slow to load

    drives = Drives(plan, folder)
    drives.assemble(cases)
    _write(drives.plan, drives.read, folder / "sweep.nc")
    return drives.write_tables()


def gather_study(layout: Layout, outline: Outline) -> int:
    """Write sweep.nc and the tables. Return how many cases have warnings."""
    plan = Plan.load(layout.plans(outline.name) / outline.plan)
    for name in plan.methods:
        method_named(name)  # one of another package declares its variables when it is imported
    cases = RecordStore(layout.cases, only=set(plan.cases))
    gather = {
        "routes": gather_routes,
        "areas": gather_areas,
        "links": gather_links,
        "drives": gather_drives,
    }[plan.kind]
    return gather(plan, cases, layout.root / outline.name)

"""What each command does. Each imports only what it needs, so that it starts quickly."""

import argparse
import json
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from terrainprop import maps
from terrainprop.errors import InputError
from terrainprop.runtime.files import require_writable
from terrainprop.runtime.startup import start_lean, stop_at_any_interrupt

if TYPE_CHECKING:
    import xarray as xr

    from terrainprop.store.records import Record

_PROFILE_OPTIONS = (
    *("format", "distance_unit", "height_unit", "reverse", "columns", "sheet", "row"),
    *("start", "end", "step_m", "fill_voids_m", "coordinates", "track_distance", "below_sea_level"),
)


def tell(kind: str, lines: Iterable[str]) -> None:
    for line in lines:
        print(f"{kind}: {line}", file=sys.stderr)


def _file(name: str) -> Path:
    if name.endswith(("/", os.sep)):
        raise InputError(f"{name} is a folder. Give a file name, such as {name}result.nc.")
    return Path(name)


def run(arguments: argparse.Namespace) -> None:
    from terrainprop.cli.outputs import check_format, write_outputs
    from terrainprop.scenario.files import named_files
    from terrainprop.scenario.loading import read_scenario

    scenario = read_scenario(arguments.scenario, arguments.set)
    outputs = list(dict.fromkeys(map(_file, arguments.output)))
    for path in outputs:
        require_writable(path, inputs=[arguments.scenario, *named_files(scenario)])
        check_format(path, scenario)
    if arguments.own_process:
        start_lean()
        stop_at_any_interrupt()

    from terrainprop import simulation
    from terrainprop.results.digest import digest

    result = simulation.run(scenario, arguments.threads, progress=not arguments.quiet)
    tell("note", result.attrs["notes"].splitlines())
    tell("warning", result.attrs["warnings"].splitlines())
    tell("warning", write_outputs(result, outputs))
    if not (arguments.quiet and outputs):
        print(*digest(result, not outputs), *(f"Wrote {path}" for path in outputs), sep="\n")


def calibrate(arguments: argparse.Namespace) -> None:
    from terrainprop import simulation
    from terrainprop.problem.calibration import write_calibration
    from terrainprop.results.files import open_result
    from terrainprop.scenario.files import named_files
    from terrainprop.scenario.loading import read_scenario
    from terrainprop.surveys import calibrating

    solved = [path for path in arguments.sources if path.suffix.lower() == ".nc"]
    if solved and arguments.set:
        raise InputError(
            f"--set: {solved[0]} is a result, and cannot be changed. Give its scenario."
        )
    scenarios = [
        simulation.to_calibrate(read_scenario(path, arguments.set))
        for path in arguments.sources
        if path not in solved
    ]
    if output := arguments.output and _file(arguments.output):
        require_writable(output, inputs=[*arguments.sources, *named_files(tuple(scenarios))])
        if output.suffix.lower() not in (".yaml", ".yml"):
            raise InputError(f"{output}: a calibration is written as YAML. End its name in .yaml.")
    if arguments.own_process:
        start_lean()
        stop_at_any_interrupt()
    results: list[Record | xr.Dataset] = [
        *map(open_result, solved),
        *(simulation.run(each, arguments.threads, not arguments.quiet) for each in scenarios),
    ]
    for kind in ("note", "warning"):
        tell(
            kind, dict.fromkeys(s for each in results for s in each.attrs[f"{kind}s"].splitlines())
        )
    calibration = calibrating.fit_calibration(results)
    tell("warning", calibrating.fit_warnings(calibration))
    if output:
        write_calibration(calibration, output)
    if not (arguments.quiet and output):
        print(*calibrating.summary(calibration), *[f"Wrote {output}"] * bool(output), sep="\n")


def plot(arguments: argparse.Namespace) -> None:
    from terrainprop.plots.result import animate, plot_result
    from terrainprop.plots.style import save
    from terrainprop.results.files import open_result

    output = _file(arguments.output)
    require_writable(output, inputs=[arguments.result])
    result = open_result(arguments.result)
    if "crs" in result:
        maps.write_map(result, output, None if arguments.kind == "auto" else arguments.kind)
    elif maps.is_network(result) and arguments.kind != "slopes":
        from terrainprop.plots.link import write_links

        write_links(result, output, arguments.kind)
    elif output.suffix.lower() == ".gif" and arguments.kind in ("auto", "snapshots"):
        animate(result, output)
    else:
        save(plot_result(result, arguments.kind), output)


def mast(arguments: argparse.Namespace) -> int:
    """The status is 1 if no height is enough."""
    from terrainprop.decisions.mast import lowest_mast
    from terrainprop.scenario.loading import read_scenario

    scenario = read_scenario(arguments.scenario, arguments.set)
    if arguments.own_process:
        stop_at_any_interrupt()
    given = {key: vars(arguments)[key] for key in ("k", "fresnel", "margin_db", "highest_m")}
    answer = lowest_mast(scenario, arguments.end, **given)
    tell("note", answer.notes)
    tell("warning", answer.warnings)
    print(answer)
    return int(answer.height_m is None)


def profile(arguments: argparse.Namespace) -> None:
    from terrainprop.problem.terrain import read_terrain
    from terrainprop.scenario.documents import read_yaml
    from terrainprop.scenario.loading import validate
    from terrainprop.scenario.terrain import Terrain

    path = arguments.file
    given = {key: value for key in _PROFILE_OPTIONS if (value := vars(arguments)[key]) is not None}
    if path.suffix.lower() in (".yaml", ".yml"):
        terrain = read_yaml(path).get("terrain")
        if not isinstance(terrain, dict):
            raise InputError(f"{path}: terrain: missing. Give a scenario, or a profile's file.")
        spec = validate(Terrain, terrain | given, path.parent)
    else:
        raster = path.is_dir() or path.suffix.lower() in (".hgt", ".tif", ".tiff")
        spec = validate(Terrain, {"dem" if raster else "file": path, **given})
    read = read_terrain(spec)
    tell("note", read.notes)
    tell("warning", read.warnings)
    rows = zip(read.distance_m, read.height_m, strict=True)
    print("distance_m,height_m", *(f"{x:.12g},{z:.12g}" for x, z in rows), sep="\n")


def init(arguments: argparse.Namespace) -> None:
    from terrainprop.project import create_project

    create_project(arguments.folder)
    print(f"Made {arguments.folder}. Edit config/config.yaml there, and run `snakemake --cores 2`.")


def store(arguments: argparse.Namespace) -> None:
    from terrainprop.sweeps.running.pruning import Store, prune

    if arguments.prune or arguments.drop_currents:
        print(prune(arguments.folder, arguments.drop_currents))
    print(*Store(arguments.folder).report(), sep="\n")


def schema(_: argparse.Namespace) -> None:
    from terrainprop.sweeps.planning.schema import config_schema
    from terrainprop.thesis.catalogue import FIGURE_SETS

    print(json.dumps(config_schema(FIGURE_SETS), indent=1, ensure_ascii=False))


def methods(_: argparse.Namespace) -> None:
    from terrainprop.methods.options import options_table

    print(*options_table(), sep="\n")

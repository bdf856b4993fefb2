"""The `terrainprop` command."""

import argparse
import json
import os
import sys
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

from terrainprop._version import __version__
from terrainprop.errors import AccuracyWarning, ConvergenceError, InputError
from terrainprop.files import require_writable
from terrainprop.startup import start_lean

_PROFILE_OPTIONS = (
    *("format", "distance_unit", "height_unit", "reverse", "columns", "sheet", "row"),
    *("start", "end", "step_m", "fill_voids_m"),
)


def _tell(kind: str, lines: Iterable[str]) -> None:
    for line in lines:
        print(f"{kind}: {line}", file=sys.stderr)


def _run(arguments: argparse.Namespace) -> None:
    from terrainprop.scenario import load_scenario
    from terrainprop.scenario.files import named_files

    scenario = load_scenario(arguments.scenario)
    require_writable(arguments.output, inputs=[arguments.scenario, *named_files(scenario)])
    if arguments.own_process:
        start_lean()

    from terrainprop.answers.digest import digest
    from terrainprop.results import write_result
    from terrainprop.simulation import simulate

    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        result = simulate(scenario, threads=arguments.threads, progress=not arguments.quiet)
    write_result(result, arguments.output)
    _tell("note", result.attrs["notes"].splitlines())
    _tell("warning", result.attrs["warnings"].splitlines())
    if not arguments.quiet:
        print(*digest(result), f"Wrote {arguments.output}", sep="\n")


def _plot(arguments: argparse.Namespace) -> None:
    from terrainprop.plots.result import plot_result
    from terrainprop.plots.style import save
    from terrainprop.results import open_result

    require_writable(arguments.output, inputs=[arguments.result])
    save(plot_result(open_result(arguments.result), arguments.kind), arguments.output)


def _profile(arguments: argparse.Namespace) -> None:
    from terrainprop.inputs import read_terrain
    from terrainprop.scenario.loading import read_yaml, validate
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
    profile = read_terrain(spec)
    _tell("note", profile.notes)
    rows = zip(profile.distance_m, profile.height_m, strict=True)
    print("distance_m,height_m", *(f"{x:.12g},{z:.12g}" for x, z in rows), sep="\n")


def _init(arguments: argparse.Namespace) -> None:
    from terrainprop.project import create_project

    create_project(arguments.folder)
    print(f"Made {arguments.folder}. Edit config/config.yaml there, and run `snakemake --cores 2`.")


def _store(arguments: argparse.Namespace) -> None:
    from terrainprop.sweeps.pruning import Store, prune

    if arguments.prune or arguments.drop_currents:
        print(prune(arguments.folder, arguments.drop_currents))
    print(*Store(arguments.folder).report(), sep="\n")


def _schema(_: argparse.Namespace) -> None:
    from terrainprop.sweeps.schema import config_schema

    print(json.dumps(config_schema(), indent=1, ensure_ascii=False))


def _column(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="terrainprop", description="Radio waves and pulses over irregular terrain."
    )
    parser.add_argument("--version", action="version", version=f"terrainprop {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = commands.add_parser("run", help="solve one scenario")
    run.add_argument("scenario", type=Path, help="a YAML file")
    run.add_argument("-o", "--output", type=Path, required=True, help="the netCDF file to write")
    run.add_argument("--threads", type=int, help="default: every core")
    run.add_argument("-q", "--quiet", action="store_true", help="print only notes and warnings")
    run.set_defaults(command=_run)

    plot = commands.add_parser("plot", help="draw a result")
    plot.add_argument("result", type=Path)
    plot.add_argument("-o", "--output", type=Path, required=True, help="a png, pdf or svg file")
    plot.add_argument("--kind", default="auto", help="route, map, height_gain or pulse")
    plot.set_defaults(command=_plot)

    profile = commands.add_parser("profile", help="print a profile as it is understood")
    profile.add_argument("file", type=Path, help="a profile, an elevation model or a scenario")
    profile.add_argument("--format", help="csv, xlsx, sg3, itm or splat")
    profile.add_argument("--distance-unit", help="m, km, ft or mi")
    profile.add_argument("--height-unit", help="m, km, ft or mi")
    profile.add_argument(
        "--reverse", action=argparse.BooleanOptionalAction, help="the file starts at the receiver"
    )
    profile.add_argument("--columns", nargs=2, type=_column, metavar=("DISTANCE", "HEIGHT"))
    profile.add_argument("--sheet", help="of a workbook")
    profile.add_argument("--row", type=int, help="which profile of an ITM file, from 1")
    for end in ("--start", "--end"):
        profile.add_argument(end, nargs=2, type=float, metavar=("LAT", "LON"))
    profile.add_argument("--step-m", type=float, help="between points cut from an elevation model")
    profile.add_argument("--fill-voids-m", type=float, help="the longest void to interpolate")
    profile.set_defaults(command=_profile)

    init = commands.add_parser("init", help="make a folder in which snakemake runs studies")
    init.add_argument("folder", type=Path)
    init.set_defaults(command=_init)

    store = commands.add_parser("store", help="show what the store of finished cases holds")
    store.add_argument("folder", type=Path, nargs="?", default=Path(), help="where snakemake runs")
    store.add_argument("--prune", action="store_true", help="drop what no study uses")
    store.add_argument("--drop-currents", action="store_true", help="prune, and drop all currents")
    store.set_defaults(command=_store)

    commands.add_parser("schema", help="print the config's JSON schema").set_defaults(
        command=_schema
    )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv, argparse.Namespace(own_process=argv is None))
    try:
        arguments.command(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # piped into `head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, ConvergenceError, OSError) as error:
        _tell("error", str(error).splitlines())
        return 2
    except KeyboardInterrupt:
        return 130
    return 0

"""Read the command line, and turn what goes wrong into an exit status."""

import argparse
import codecs
import io
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from terrainprop._version import __version__
from terrainprop.cli import commands
from terrainprop.errors import ConvergenceError, InputError

_IN_ASCII = str.maketrans({"✓": "x", "−": "-", "–": "-", "µ": "u", "²": "2", "×": "x"})


def _in_ascii(error: UnicodeError) -> tuple[str, int]:
    """For what a terminal's code page lacks: a like sign, or else an escape that suits JSON too."""
    assert isinstance(error, UnicodeEncodeError)
    return json.dumps(error.object[error.start : error.end].translate(_IN_ASCII))[1:-1], error.end


def _print_in_any_encoding() -> None:
    codecs.register_error("terrainprop", _in_ascii)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.encoding.lower().startswith("utf"):
            stream.reconfigure(errors="terrainprop")


def _column(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def _ratio(text: str) -> float:
    above, _, below = text.partition("/")
    try:
        return float(above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(f"{text!r} is no number, such as 0.6 or 4/3") from None


def _add_settings(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="override a key, as in transmitter.height_m=30; may repeat",
    )


def _add_mast(mast: argparse.ArgumentParser) -> None:
    mast.add_argument("scenario", type=Path, help="a YAML file with one link")
    mast.add_argument("--end", default="transmitter", help="transmitter (the default) or receivers")
    mast.add_argument(
        "--k", action="append", type=_ratio, help="such as 4/3; may repeat. Default: the scenario's"
    )
    mast.add_argument(
        "--fresnel",
        action="append",
        type=_ratio,
        metavar="SHARE",
        help="of the first Fresnel zone to clear: once, or once for each k. Default: 0.6, unless "
        "a margin is asked for",
    )
    mast.add_argument("--margin-db", type=float, metavar="DB", help="to reach both ways, at each k")
    mast.add_argument("--highest-m", type=float, default=200.0, metavar="M", help="default: 200")
    _add_settings(mast)
    mast.set_defaults(command=commands.mast)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="terrainprop", description="Radio waves and pulses over irregular terrain."
    )
    parser.add_argument("--version", action="version", version=f"terrainprop {__version__}")
    choices = parser.add_subparsers(required=True, metavar="COMMAND")

    run = choices.add_parser("run", help="solve one scenario")
    run.add_argument("scenario", type=Path, help="a YAML file")
    run.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        help="a .nc or .csv file to write; .png, .pdf or .svg for a figure; for a pulse .s2p or "
        ".taps.csv; for an area .tif, .kmz or .html; for links .kmz, .geojson or .html. It may "
        "repeat. Without it, the answer is printed",
    )
    _add_settings(run)
    run.add_argument("--threads", type=int, help="default: every core")
    run.add_argument("-q", "--quiet", action="store_true", help="print only notes and warnings")
    run.set_defaults(command=commands.run)

    fit = choices.add_parser("calibrate", help="fit a correction to a scenario's measurements")
    fit.add_argument(
        "sources",
        type=Path,
        nargs="+",
        metavar="scenario",
        help="a YAML file with `measurements`, or its .nc result; several are fitted together",
    )
    fit.add_argument(
        "-o", "--output", help="the .yaml file to write. Without it, the terms are only printed"
    )
    fit.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="as for run")
    fit.add_argument("--threads", type=int, help="default: every core")
    fit.add_argument("-q", "--quiet", action="store_true", help="print only notes and warnings")
    fit.set_defaults(command=commands.calibrate)

    plot = choices.add_parser("plot", help="draw a result")
    plot.add_argument("result", type=Path)
    plot.add_argument(
        "-o",
        "--output",
        required=True,
        help="a png, pdf or svg file; gif for a pulse; tif, kmz or html for an area; kmz, geojson "
        "or html for links",
    )
    plot.add_argument(
        "--kind",
        default="auto",
        help="route, path, map, height_gain, pulse, snapshots or slopes; for an area, a variable; "
        "for a link, map or slopes; for a drive test, residuals, along or groups",
    )
    plot.set_defaults(command=commands.plot)

    _add_mast(choices.add_parser("mast", help="find the lowest antenna at one end of a link"))

    profile = choices.add_parser("profile", help="print a profile as it is understood")
    profile.add_argument("file", type=Path, help="a profile, an elevation model or a scenario")
    profile.add_argument(
        "--format", help="csv, xlsx, sg3, itm, splat, radio_mobile, gpx, kml or ozi"
    )
    profile.add_argument("--distance-unit", help="m, km, ft, mi, yd, nmi, cm or mm")
    profile.add_argument("--height-unit", help="m, km, ft, mi, yd, nmi, cm or mm")
    profile.add_argument(
        "--reverse", action=argparse.BooleanOptionalAction, help="the file starts at the receiver"
    )
    profile.add_argument("--columns", nargs=2, type=_column, metavar=("DISTANCE", "HEIGHT"))
    profile.add_argument("--coordinates", help="lat_lon, lon_lat or grid")
    profile.add_argument("--track-distance", help="along or direct, for a track that winds")
    profile.add_argument("--sheet", help="of a workbook")
    profile.add_argument("--row", type=int, help="which profile of a file, from 1")
    for end in ("--start", "--end"):
        profile.add_argument(end, nargs=2, type=float, metavar=("LAT", "LON"))
    profile.add_argument("--step-m", type=float, help="between points cut from an elevation model")
    profile.add_argument("--fill-voids-m", type=float, help="the longest void to interpolate")
    profile.add_argument("--below-sea-level", help="water or land")
    profile.set_defaults(command=commands.profile)

    init = choices.add_parser("init", help="make a folder in which snakemake runs studies")
    init.add_argument("folder", type=Path)
    init.set_defaults(command=commands.init)

    store = choices.add_parser("store", help="show what the store of finished cases holds")
    store.add_argument("folder", type=Path, nargs="?", default=Path(), help="where snakemake runs")
    store.add_argument("--prune", action="store_true", help="drop what no study uses")
    store.add_argument("--drop-currents", action="store_true", help="prune, and drop all currents")
    store.set_defaults(command=commands.store)

    methods = choices.add_parser("methods", help="print which method takes which key")
    methods.set_defaults(command=commands.methods)

    choices.add_parser("schema", help="print the config's JSON schema").set_defaults(
        command=commands.schema
    )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    _print_in_any_encoding()
    arguments = _parser().parse_args(argv, argparse.Namespace(own_process=argv is None))
    status = 0
    try:
        status = arguments.command(arguments) or 0
        sys.stdout.flush()
    except BrokenPipeError:  # piped into `head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, ConvergenceError, OSError) as error:
        commands.tell("error", str(error).splitlines())
        return 2
    except MemoryError:
        commands.tell("error", ["ran out of memory. Use fewer receivers, or a coarser mesh."])
        return 2
    except KeyboardInterrupt:
        return 130
    return status

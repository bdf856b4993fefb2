"""The files that `terrainprop run` writes, by their suffixes."""

from pathlib import Path
from typing import TYPE_CHECKING

from terrainprop import maps
from terrainprop.errors import InputError
from terrainprop.results import exports

if TYPE_CHECKING:
    from terrainprop.scenario import Scenario
    from terrainprop.store.records import Record

_NETCDF = (".nc", ".nc4", ".cdf", ".netcdf", ".h5", ".hdf5", "")
_FIGURES = (".png", ".pdf", ".svg")


def check_format(path: Path, scenario: "Scenario") -> None:
    """Before anything is solved."""
    drawn = maps.NETWORK_SUFFIXES if scenario.points else _FIGURES
    drawn = maps.SUFFIXES if scenario.area else drawn
    if exports.format_of(path):
        exports.check_scenario(path, scenario)
    elif path.suffix.lower() not in (".csv", *_NETCDF, *drawn):
        raise InputError(
            f"{path}: the suffix {path.suffix} is not a format of results. Use .nc or .csv; .png, "
            ".pdf or .svg for a figure; for a pulse .s2p or .taps.csv; for an area .tif, .kmz "
            "or .html; or for links .kmz, .geojson or .html. `terrainprop plot` draws other "
            "figures."
        )


def _write(result: "Record", path: Path) -> None:
    suffix = path.suffix.lower()
    if exports.format_of(path):
        exports.write_channel(result.to_dataset(), path)
    elif suffix in _NETCDF:
        from terrainprop.results.netcdf import write_record

        write_record(result, path)
    elif suffix == ".csv":
        from terrainprop.results.tables import write_table

        write_table(result.to_dataset(), path)
    elif "crs" in result.variables:
        maps.write_map(result.to_dataset(), path)
    elif "point_name" in result.variables:
        from terrainprop.plots.link import write_links

        write_links(result.to_dataset(), path)
    else:
        from terrainprop.plots.result import plot_result
        from terrainprop.plots.style import save

        save(plot_result(result.to_dataset()), path)


def write_outputs(result: "Record", paths: list[Path]) -> list[str]:
    """Write the numbers first, so that a figure that fails loses none. Return any warnings."""
    drawn = *maps.SUFFIXES, *maps.NETWORK_SUFFIXES
    for path in sorted(paths, key=lambda path: path.suffix.lower() in drawn):
        _write(result, path)
    if exports.TOUCHSTONE not in map(exports.format_of, paths):
        return []
    from terrainprop.results.aliasing import delay_aliasing

    return delay_aliasing(result.to_dataset())

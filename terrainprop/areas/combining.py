"""Maps that are made of several: the best server, and the difference between two."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from terrainprop.areas.grid import Grid
from terrainprop.arrays import Floats
from terrainprop.flags import MEANINGS, NO_SIGNAL
from terrainprop.readers.rasters.tiles import WGS84
from terrainprop.runtime.memory import require_memory
from terrainprop.scenario.area import USUAL_THRESHOLD_DB
from terrainprop.store.records import Record
from terrainprop.variables import PIXELS

Position = tuple[float, float]  # latitude and longitude
Attributes = Mapping[str, str | float]

_LOSS, _POWER, _GROUND, _FLAG = "path_loss_db", "received_power_dbm", "ground_height_m", "flag"
_PIXEL_BYTES = 350
_MOST_NAMED = 3  # of the maps that share a warning


def _sites(record: Record) -> list[tuple[str, float, float]]:
    names, latitudes, longitudes = (
        record.variables[f"site_{key}"].values.tolist()
        for key in ("name", "latitude_deg", "longitude_deg")
    )
    return list(zip(names, latitudes, longitudes, strict=True))


def _centre(record: Record) -> Position:
    crs = record.variables["crs"].attrs
    lat, lon = (float(crs[f"{key}_of_projection_origin"]) for key in ("latitude", "longitude"))
    return lat, lon


def _east_and_north(centre: Position, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    bearing, _, distance = WGS84.inv(
        np.full(lon.shape, centre[1]), np.full(lon.shape, centre[0]), lon, lat
    )
    return distance * np.sin(np.radians(bearing)), distance * np.cos(np.radians(bearing))


def _layer_names(record: Record) -> list[str]:
    names = (name for name, variable in record.variables.items() if variable.dims == PIXELS)
    return [name for name in names if name not in ("latitude", "longitude")]


def _resampled(record: Record, grid: Grid, names: Iterable[str]) -> dict[str, Floats]:
    """A map's layers at the pixels of another grid, each from its nearest pixel. A layer that it
    lacks is NaN."""
    axes = [record.variables[name].values for name in "xy"]
    column, row = (
        np.rint((at - axis[0]) / (axis[1] - axis[0])).clip(-1, len(axis)).astype(int) + 1
        for at, axis in zip(_east_and_north(_centre(record), grid.lon, grid.lat), axes, strict=True)
    )
    return {
        name: np.pad(1.0 * record.variables[name].values, 1, constant_values=np.nan)[row, column]
        if name in record.variables
        else np.full(row.shape, np.nan)
        for name in names
    }


def common_axes(
    sites: Sequence[Position], radii_m: Sequence[float], pixel_m: float
) -> tuple[Position, Floats, Floats]:
    """The centre, x and y of a grid that holds a disc round each site, if memory allows one."""
    lat, lon = np.array(sites).T
    centre = float(lat.mean()), float(np.angle(np.exp(1j * np.radians(lon)).sum(), deg=True))
    ends = [
        (np.floor((at - radii_m).min() / pixel_m), np.ceil((at + radii_m).max() / pixel_m))
        for at in _east_and_north(centre, lon, lat)
    ]
    count = float(np.prod(np.ptp(ends, axis=1) + 1))
    cure = "Sites this far apart need studies of their own."
    require_memory(count * _PIXEL_BYTES, f"the best server's {count:,.0f} pixels", cure)
    x_m, y_m = (pixel_m * np.arange(low, high + 1) for low, high in ends)
    return centre, x_m, y_m


def _merged(maps: Sequence[tuple[str, Attributes]], key: str) -> list[str]:
    """Each line of the maps' notes or warnings once, after the names of those that have it."""
    holders = defaultdict(list)
    for name, about in maps:
        for line in str(about.get(key, "")).splitlines():
            holders[line].append(name)
    lines = []
    for line, names in holders.items():
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        is_general = len(names) == len(maps)
        lines.append(line if is_general else f"{', '.join(names[:_MOST_NAMED])}{more}: {line}")
    return lines


def inherited(maps: Sequence[tuple[str, Attributes]], *warnings: str) -> Attributes:
    """What a combined map keeps of the named maps that it is made of."""
    scenarios = [json.loads(str(about["scenario"])) for _, about in maps]
    kept: dict[str, str | float] = {
        "method": ", ".join(dict.fromkeys(str(about["method"]) for _, about in maps)),
        "notes": "\n".join(_merged(maps, "notes")),
        "warnings": "\n".join([*warnings, *_merged(maps, "warnings")]),
        "scenarios": json.dumps(scenarios),
    }
    for key in ("frequency_hz", "tolerance_db"):
        if len(values := {scenario[key] for scenario in scenarios}) == 1:
            kept[key] = values.pop()
    return kept


def common_description(abouts: Sequence[Attributes]) -> str:
    """The maps' own if they agree, or else one without the masts."""
    if len(own := {str(about["description"]) for about in abouts}) == 1:
        return own.pop()
    scenarios = [json.loads(str(about["scenario"])) for about in abouts]
    methods, megahertz, heights = (
        " or ".join(dict.fromkeys(texts))
        for texts in (
            [str(about["method"]) for about in abouts],
            [f"{scenario['frequency_hz'] / 1e6:g}" for scenario in scenarios],
            [f"{scenario['area']['height_m']:g}" for scenario in scenarios],
        )
    )
    return f"{methods} at {megahertz} MHz, to receivers {heights} m high"


def _threshold(abouts: Sequence[Attributes]) -> tuple[dict[str, float], list[str]]:
    """The attribute for the strictest of the maps' thresholds, and a warning if they differ."""
    if powers := [float(about["threshold_dbm"]) for about in abouts if "threshold_dbm" in about]:
        key, values, strictest, units = "threshold_dbm", powers, max(powers), "dBm"
    if len(powers) < len(abouts):
        values = [float(about.get("threshold_db", USUAL_THRESHOLD_DB)) for about in abouts]
        key, strictest, units = "threshold_db", min(values), "dB"
    warning = f"The sites' thresholds differ. The area covered is for {strictest:g} {units}."
    differ = len(set(values)) > 1 or 0 < len(powers) < len(abouts)
    is_given = any(key in about for about in abouts)
    return {key: strictest} if is_given else {}, [warning] if differ else []


def _strongest(maps: Iterable[dict[str, Floats]], by_power: bool) -> dict[str, Floats]:
    """The layers of the strongest map at each pixel, and its number. A level that is only a bound
    loses to any signal, and names no server."""
    best: dict[str, Floats] = {}
    for number, own in enumerate(maps):
        # An infinite loss becomes the lowest number, which still beats no value at all.
        level = own[_POWER] if by_power else -own[_LOSS]
        own["level"] = np.where(np.isnan(level), -np.inf, np.nan_to_num(level))
        has_signal = np.isfinite(own[_LOSS]) & ~np.isin(own.get(_FLAG, 0), NO_SIGNAL)
        own["best_server"] = np.where(has_signal, number, np.nan)
        best = best or own
        is_served = ~np.isnan(best["best_server"])
        wins = np.where(has_signal == is_served, own["level"] > best["level"], has_signal)
        best = {name: np.where(wins, own[name], best[name]) for name in own}
    del best["level"]
    return best


def best_server(read: Callable[[int], Record], names: dict[int, str], description: str) -> Record:
    """The strongest site at each pixel; by loss, unless all have a power. `names` has what
    to `read` for each site, and a name in case it has none."""
    sites, centres, axes, abouts, layer_names = [], [], [], [], []
    for key, name in names.items():  # one map at a time is in memory
        record = read(key)
        ((own, lat, lon),) = _sites(record)
        sites.append((own or name, lat, lon))
        centres.append(_centre(record))
        axes.append(record.variables["x"].values)
        abouts.append(record.attrs)
        layer_names.append(_layer_names(record))
    grid = Grid(*common_axes(centres, [x[-1] for x in axes], min(x[1] - x[0] for x in axes)))
    kept = [name for name in layer_names[0] if all(name in own for own in layer_names)]
    if _FLAG not in kept and any(_FLAG in own for own in layer_names):
        kept.append(_FLAG)
    layers = _strongest((_resampled(read(key), grid, kept) for key in names), _POWER in kept)

    (threshold, warnings), decided = _threshold(abouts), {}
    margins = {about.get("deciding_margin") for about in abouts}
    if len(margins) == 1 and (margin := margins.pop()):
        decided, is_met = {"deciding_margin": margin}, layers[margin] >= 0
    elif "threshold_dbm" in threshold:
        is_met = layers[_POWER] >= threshold["threshold_dbm"]
    else:
        is_met = layers[_LOSS] <= threshold.get("threshold_db", USUAL_THRESHOLD_DB)
    covered = (is_met & ~np.isnan(layers["best_server"])).sum()
    layers["covered_area_km2"] = covered * (grid.x_m[1] - grid.x_m[0]) ** 2 / 1e6
    layers["covered_percent"] = 100 * covered / (~np.isnan(layers[_LOSS])).sum()
    maps = [(site[0], about) for site, about in zip(sites, abouts, strict=True)]
    text = "; ".join(filter(None, [common_description(abouts), description]))
    about = {"kind": "best_server", "description": text, **threshold, **inherited(maps, *warnings)}
    return grid.record(layers, sites, about | decided)


def _severity(flag: Floats) -> Floats:
    """−1 where there is no flag."""
    return np.select([flag == key for key in MEANINGS], [m.severity for m in MEANINGS.values()], -1)


def difference(first: Record, second: Record, description: str) -> Record:
    """The second's loss less the first's, with the worse flag of the two. There is no difference
    where either has no signal."""
    grid = Grid(_centre(first), *(first.variables[axis].values for axis in "xy"))
    ours, theirs = (_resampled(each, grid, (_LOSS, _FLAG, _GROUND)) for each in (first, second))
    flag = np.where(_severity(theirs[_FLAG]) > _severity(ours[_FLAG]), theirs[_FLAG], ours[_FLAG])
    with np.errstate(invalid="ignore"):  # both losses may be infinite
        excess_db = np.where(np.isin(flag, NO_SIGNAL), np.nan, theirs[_LOSS] - ours[_LOSS])
    layers = {"difference_db": excess_db, _FLAG: flag, _GROUND: ours[_GROUND]}
    maps = [(each.attrs["method"], each.attrs) for each in (first, second)]
    about = {"kind": "difference", "description": description, **inherited(maps)}
    return grid.record(layers, _sites(first), about)

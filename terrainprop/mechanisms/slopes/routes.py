"""Scatter to the receivers of a route, each from its own view of the ground."""

import numpy as np
from scipy import ndimage

from terrainprop.arrays import LIGHT_SPEED, Floats
from terrainprop.mechanisms.levels import Series
from terrainprop.mechanisms.slopes import kernels
from terrainprop.mechanisms.slopes.lighting import CORE_M, Gain, Place, Slopes
from terrainprop.runtime.workers import Workers

_VIEWS = 96  # a route with more receivers is interpolated between this many
_FEWEST_HEIGHTS = 3
_RAYS, _MOST_RAYS = 240, 1440  # of a view: the more, the fewer the views
_NO_CELLS = np.zeros((0, 0, 2))
_PICTURE_CELLS, _PICTURE_SLOPES, _PICTURED_SHARE = 81, 600, 0.95


def views(
    slopes: Slopes,
    cells: kernels.Singles,
    places: list[Place],
    gain: Gain,
    workers: Workers,
    by_cell: Floats = _NO_CELLS,
    rays: int = 0,
) -> Floats:
    """The sums of `kernels.gather`, as [place, 3]. The gain is a product of two cuts."""
    rays = rays or int(np.clip(_RAYS * _VIEWS / len(places), _RAYS, _MOST_RAYS))
    squeezed = np.linspace(-1, 1, kernels.PATTERN_STEPS + 1)
    elevation = np.arctan2(squeezed, 1 - np.abs(squeezed))
    bearing = np.linspace(0, 2 * np.pi, rays, endpoint=False)
    by_slope = gain(elevation, np.array(bearing[gain(np.zeros(1), bearing).argmax()]))
    by_ray = gain(np.array(elevation[by_slope.argmax()]), bearing) / max(by_slope.max(), 1e-300)
    sums = np.empty((len(places), 3))

    def view(at: int) -> None:
        ground = slopes.height_m, cells, slopes.cell_m, slopes.start(places[at]), slopes.air
        sums[at] = kernels.gather(*ground, CORE_M, by_ray, by_slope, by_cell)

    workers.each("slopes", view, len(places))
    return sums


def _lattice(values: Floats, most: int) -> tuple[Floats, Floats]:
    """At most so many of the values, evenly among them, and each value's place between those."""
    unique = np.unique(values)
    nodes = unique[np.unique(np.linspace(0, len(unique) - 1, most).round().astype(int))]
    return nodes, np.interp(values, nodes, np.arange(len(nodes)))


def sums_along(
    slopes: Slopes,
    cells: kernels.Singles,
    line: tuple[Floats, Floats],
    x_m: Floats,
    height_m: Floats,
    gain: Gain,
    workers: Workers,
) -> Floats:
    """As [receiver, 3]. `line` is the transmitter's place and the route's direction."""

    def seen_from(distances_m: Floats, heights_m: Floats) -> Floats:
        east_m, north_m = line[0][:, None] + line[1][:, None] * distances_m.ravel()
        places = list(map(Place, east_m, north_m, heights_m.ravel()))
        return views(slopes, cells, places, gain, workers)

    if len(x_m) <= _VIEWS:
        return seen_from(x_m, height_m)
    most = max(_VIEWS // len(np.unique(x_m)), _FEWEST_HEIGHTS)
    heights, up = _lattice(np.log(height_m).round(6), most)
    distances, along = _lattice(x_m, _VIEWS if len(heights) == 1 else 2 * _VIEWS // len(heights))
    sums = seen_from(*np.meshgrid(distances, np.exp(heights), indexing="ij"))
    logarithms = np.log(np.maximum(sums, 1e-300)).T.reshape(3, len(distances), -1)
    between = [ndimage.map_coordinates(each, [along, up], order=1) for each in logarithms]
    return np.where(between[0] > -600, np.exp(between), 0).T


def picture(
    slopes: Slopes, cells: kernels.Singles, source: Place, receiver: Place, gain: Gain
) -> Series:
    """The slopes that carry the power between two places, and the ground round them. Positions are
    from the source."""
    by_cell, ends = np.zeros((*slopes.height_m.shape, 2)), np.array([source[:2], receiver[:2]])
    views(slopes, cells, [receiver], gain, Workers(), by_cell)
    power, direct_m = by_cell[..., 0], float(np.hypot(*(ends[1] - ends[0])))
    length_m = by_cell[..., 1] / np.maximum(power, 1e-300)
    block = max(len(power) // 60, 1)
    starts = np.arange(0, len(power), block)

    def by_block(values: Floats) -> Floats:
        blocks = np.add.reduceat(np.add.reduceat(power * values, starts), starts, axis=1)
        return np.asarray(blocks.ravel())

    share = by_block(np.ones(1))
    order = np.argsort(-share)[:_PICTURE_SLOPES]
    order = order[: np.searchsorted(share[order].cumsum(), _PICTURED_SHARE * share.sum()) + 1]
    order = order[share[order] > 0]
    east_m, north_m, length_m = (
        by_block(each)[order] / share[order]
        for each in (slopes.axis_m, slopes.axis_m[:, None], length_m)
    )
    axes = []
    for own, of_ends in zip((east_m, north_m), ends.T, strict=True):
        low, high = np.append(own, of_ends).min(), np.append(own, of_ends).max()
        margin_m = 0.08 * direct_m + 0.08 * (high - low) + 500
        low, high = max(low - margin_m, slopes.axis_m[0]), min(high + margin_m, slopes.axis_m[-1])
        axes.append(np.linspace(low, high, _PICTURE_CELLS))
    at = np.meshgrid(*((axis - slopes.axis_m[0]) / slopes.cell_m for axis in axes))[::-1]
    ground_m = ndimage.map_coordinates(slopes.height_m, at, order=1, mode="nearest")
    return {
        "slope_east_m": (("slope",), east_m - source.east_m),
        "slope_north_m": (("slope",), north_m - source.north_m),
        "slope_share": (("slope",), share[order] / share.sum()),
        "slope_delay_s": (("slope",), (length_m - direct_m) / LIGHT_SPEED),
        "slope_receiver_east_m": ((), np.array(receiver.east_m - source.east_m)),
        "slope_receiver_north_m": ((), np.array(receiver.north_m - source.north_m)),
        "surroundings_east_m": (("surroundings_x",), axes[0] - source.east_m),
        "surroundings_north_m": (("surroundings_y",), axes[1] - source.north_m),
        "surroundings_height_m": (("surroundings_y", "surroundings_x"), ground_m),
    }

"""No unflagged value is wrong: `pe` and `auto` on seeded planes and wedges, against `analytic`.

TERRAINPROP_SCENARIOS=1000 makes the sample that large.
"""

import os
from typing import NamedTuple

import numpy as np
import pytest
from cases import complex_field, link, run

from terrainprop import analytic

SCENARIOS = int(os.environ.get("TERRAINPROP_SCENARIOS", "24"))


def scenario(seed):
    """A plane, level or not, a ridge, or a valley, with faces to 45° and antennas to 500 m."""
    rng = np.random.default_rng(seed)

    def between(low, high, count=None):
        return np.exp(rng.uniform(np.log(low), np.log(high), count))

    length_m, apex = between(600, 6000), rng.uniform(0.15, 0.85)
    first, second = np.tan(np.radians(between(0.5, 45, 2))) * rng.choice([-1, 1], 2)
    first, second = [(0, 0), (first, first), (0, second), (first, second)][min(seed % 6, 3)]
    rises = np.cumsum([0, first * apex * length_m, second * (1 - apex) * length_m])
    points = np.column_stack([[0, apex * length_m, length_m], rises - rises.min()])
    return link(
        points.tolist(),
        between(2, 500),
        np.sort(rng.uniform(0.02, 1, 12) * length_m).tolist(),
        np.sort(between(1.5, 500, 3)).tolist(),
        frequency_hz=between(50e6, 1e9),
        polarization=str(rng.choice(["horizontal", "vertical"])),
    )


def steepest_ray_deg(points, source, receiver):
    """Of the shortest path, and of the rays that are reflected once or twice."""
    left, apex, right = points
    faces = [(left - apex) / abs(left - apex), (right - apex) / abs(right - apex)]

    def path_by(bounces):
        images = [source]
        for face in bounces:
            images.append(apex + face**2 * np.conj(images[-1] - apex))
        path = [receiver]
        for face, image in zip(bounces[::-1], images[:0:-1], strict=True):
            start, end = (image - apex) / face, (path[-1] - apex) / face
            along = (start + (end - start) * start.imag / (start.imag - end.imag)).real
            if start.imag * end.imag >= 0 or along < 0:
                return []
            path.append(apex + along * face)
        return [source, *path[::-1]]

    is_hidden = apex.real < receiver.real and np.angle((apex - source) / (receiver - source)) > 0
    paths = [[source, apex, receiver] if is_hidden else [source, receiver]]
    paths += map(path_by, [faces[:1], faces[1:], faces, faces[::-1]])
    return max(np.abs(np.angle(np.diff(path), deg=True)).max() for path in paths if path)


class Outcome(NamedTuple):
    error_db: np.ndarray
    flag: np.ndarray
    ray_deg: np.ndarray


def outcome(seed, method):
    content = scenario(seed)
    result, points = run(content | {"method": method}), np.array(content["terrain"]["points"])
    x, z = np.broadcast_arrays(result.distance.values[:, None], result.altitude_m.values)
    source = 0, points[0, 1] + content["transmitter"]["height_m"]
    vertical = content["polarization"] == "vertical"
    exact = analytic.wedge_field(content["frequency_hz"], points, source, x, z, vertical)
    corners = points @ [1, 1j]
    rays = [steepest_ray_deg(corners, complex(*source), each) for each in (x + 1j * z).ravel()]
    error_db = np.abs(20 * np.log10(np.abs(complex_field(result) / exact)))
    return Outcome(error_db.ravel(), result.flag.values.ravel(), np.array(rays))


@pytest.mark.parametrize("method", ["pe", "auto"])
def test_an_unflagged_value_is_right_and_few_are_flagged(method, within):
    error_db, flag, ray_deg = np.hstack([outcome(seed, method) for seed in range(SCENARIOS)])
    within("largest unflagged error, dB", error_db[flag == 0].max(), 0.5)
    within("share flagged, with every ray below 45°", np.mean(flag[ray_deg < 45] > 0), 0.05)

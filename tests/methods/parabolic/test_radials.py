"""A radial beside scatter, which is marched less deeply, against a route at a tight tolerance."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d
from scipy.spatial import ConvexHull

from terrainprop.methods.contract import LIKELY_ERROR, Shared, as_db, error_beside
from terrainprop.methods.parabolic import PE, grid, refinement
from terrainprop.problem.building import prepare
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import parse_scenario

SCATTER = 1e-4


def hills(height_m=2, steepness=1.0, **keys):
    x = np.arange(0, 3001, 60.0)
    z = steepness * (70 * np.cos(x / 230) + 10 * np.cos(x / 61))
    scenario = {
        "terrain": {"points": np.column_stack([x, z + 300]).tolist()},
        "transmitter": {"height_m": 20},
        "receivers": {"distance_m": {"start": 100, "step": 10}, "height_m": height_m},
        "frequency_hz": 144e6,
        "ground": "average",
        "method": "pe",
        "tolerance_db": 1,
    }
    case = prepare(parse_scenario(scenario | keys))
    return case.problem, replace(case.receivers, background=SCATTER)


def mean_db(field, problem, receivers):
    power = np.abs(field.values / problem.free_field(receivers)) ** 2 + 10 * SCATTER**2
    return 10 * np.log10(uniform_filter1d(power, 8))


@pytest.mark.parametrize(
    ("keys", "limit_db"),
    [
        ({}, 0.04),
        ({"frequency_hz": 40e6}, 0.13),
        ({"frequency_hz": 40e6, "ground": "sea"}, 0.15),
        ({"frequency_hz": 2.4e9, "height_m": 10}, 0.06),
        ({"frequency_hz": 435e6, "polarization": "horizontal", "height_m": 30}, 0.7),
        (
            {"frequency_hz": 868e6, "clutter": [{"from_m": 500, "to_m": 1500, "kind": "forest"}]},
            0.5,
        ),
    ],
)
def test_its_mean_power_is_the_routes(keys, limit_db, within):
    problem, receivers = hills(**keys)
    radial = PE.radial(problem, replace(receivers, likely_error=0.01))
    route = PE.field(hills(**keys, tolerance_db=0.2)[0], Shared(), receivers, Workers())
    is_good = np.ones(len(receivers), bool)
    for each in (radial, route):
        size = np.abs(each.values / problem.free_field(receivers))
        error = error_beside(size, each.relative_error, SCATTER)
        is_good &= uniform_filter1d(as_db(error), 8) < 0.5
    apart_db = mean_db(radial, problem, receivers) - mean_db(route, problem, receivers)
    assert is_good.mean() > 0.5
    within("unflagged means", np.abs(apart_db[is_good]).max(), limit_db)


@pytest.mark.parametrize(
    ("likely_error", "steepness", "is_checked"),
    [(None, 0.5, True), (0.01, 0.5, False), (0.1, 0.5, True), (0.01, 2.3, True)],
)
def test_only_an_ordinary_radial_takes_its_neighbours_error(likely_error, steepness, is_checked):
    problem, receivers = hills(steepness=steepness)
    with mock.patch.object(refinement, "march", wraps=refinement.march) as spy:
        field = PE.radial(problem, replace(receivers, likely_error=likely_error))
    assert (spy.call_count > 1) == is_checked
    assert (LIKELY_ERROR in field.attributes) == (is_checked and steepness < 1)
    assert is_checked or field.relative_error.min() >= likely_error


def test_the_ceiling_follows_the_convex_hull():
    x, z = np.random.default_rng(1).normal(size=(2, 500))
    corners = ConvexHull(np.column_stack([x, z])).vertices
    left, right = x.argmin(), x.argmax()
    upper = corners[z[corners] >= np.interp(x[corners], x[[left, right]], z[[left, right]])]
    assert np.array_equal(grid._upper_hull(x, z)[0], np.sort(x[upper]))

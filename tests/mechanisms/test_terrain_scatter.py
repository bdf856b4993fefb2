"""Scatter from slopes, against a sum that knows the geometry."""

import numpy as np
import pytest
from area_cases import SITE, area, flat, hills, write_tile
from cases import run
from map_cases import GEOD

from terrainprop import InputError

HZ, GAMMA = 868e6, 10 ** (-21 / 10)
WAVELENGTH_M = 299_792_458 / HZ


def place(east_m, north_m):
    bearing = np.degrees(np.arctan2(east_m, north_m))
    return list(GEOD.fwd(SITE[1], SITE[0], bearing, np.hypot(east_m, north_m))[1::-1])


def wall_and_slope(east, north):
    """A ridge between the antennas, and north of its end a hillside that rises at 1 in 2."""
    ridge = 300 * np.clip(1 - np.abs(east) / 400, 0, 1) * np.clip((1000 - north) / 300, 0, 1)
    return 100 + ridge + 0.5 * np.clip(north - 3000, 0, 1200)


def route(dem, start=(-2000, 0), end=(2000, 0), masts=(20, 10), **more):
    return {
        "terrain": {"dem": dem, "start": place(*start), "end": place(*end)},
        "transmitter": {"height_m": masts[0]},
        "receivers": {"distance_m": "end", "height_m": masts[1]},
        "frequency_hz": HZ,
        "method": "pe",
        "tolerance_db": 3,
        "terrain_scatter": {"reach_m": 3400},
    } | more


def brute_force(gain=lambda elevation, azimuth: 1):
    """The loss and the delay spread of the hillside, in cells of 10 m. `gain` is the sender's."""
    east, north = np.meshgrid(np.arange(-5395, 5400, 10.0), np.arange(3005, 4200, 10.0))
    points = np.stack([east, north, wall_and_slope(east, north)], axis=-1)
    normal = np.array([0, -0.5, 1]) / np.hypot(0.5, 1)
    power, length = GAMMA * 100 * np.hypot(0.5, 1) * WAVELENGTH_M**2 / (4 * np.pi) ** 3, 0
    for antenna in np.array([[-2000, 0, 120], [2000, 0, 110]]):
        ray = points - antenna
        reach = np.linalg.norm(ray, axis=-1)
        shares = (np.array([-200, 0, 200]) - antenna[0])[:, None, None] / ray[..., 0]
        x, y, z = np.moveaxis(antenna + shares.clip(0, 1)[..., None] * ray, -1, 0)
        is_seen = (z >= wall_and_slope(x, y) - 1e-6).all(axis=0)
        power, length = power * is_seen * -(ray @ normal) / reach**3, length + reach
        if antenna[0] < 0:
            power = power * gain(
                np.arcsin(ray[..., 2] / reach), np.arctan2(ray[..., 1], ray[..., 0])
            )
    mean = np.average(length, weights=power)
    spread_s = np.sqrt(np.average((length - mean) ** 2, weights=power)) / 299_792_458
    return -10 * np.log10(power.sum()), spread_s


@pytest.fixture
def hillside():
    return write_tile("hillside.tif", wall_and_slope)


def test_a_hillside_behind_a_ridge(hillside):
    result, (loss_db, spread_s) = run(route(hillside)), brute_force()
    assert result.terrain_scatter_loss_db.item() == pytest.approx(loss_db, abs=0.5)
    assert result.terrain_scatter_delay_spread_s.item() == pytest.approx(spread_s, rel=0.15)
    powers = [
        10 ** (-result[f"{name}_loss_db"].item() / 10) for name in ("solved", "terrain_scatter")
    ]
    assert result.path_loss_db.item() == pytest.approx(-10 * np.log10(sum(powers)))
    on_it = (result.slope_north_m > 2900) & (result.slope_north_m < 4300)
    assert result.slope_share[on_it].sum() > 0.9


def test_gamma_scales_it(hillside):
    usual, rough = (
        run(route(hillside, terrain_scatter={"gamma_db": gamma_db, "cell_m": 100}))
        for gamma_db in (-21, -15)
    )
    assert (usual - rough).terrain_scatter_loss_db.item() == pytest.approx(6)


def test_the_patterns_of_either_end_apply(hillside):
    def gain(elevation, azimuth):
        squares = (np.degrees(elevation) / 5) ** 2 + (np.degrees(azimuth) / 60) ** 2
        return 2 ** (-4 * squares)

    beam = {"pattern": {"beamwidth_deg": 5}}
    beam["azimuth_pattern"] = {"beamwidth_deg": 60, "front_to_back_db": 90}
    sending, hearing = route(hillside), route(hillside, (2000, 0), (-2000, 0), (10, 20))
    sending["transmitter"] |= beam
    hearing["receivers"] |= beam
    found = [run(each).terrain_scatter_loss_db.item() for each in (sending, hearing)]
    assert found == pytest.approx([brute_force(gain)[0]] * 2, abs=1)
    assert found[0] > brute_force()[0] + 10


def test_it_is_reciprocal_and_stable_in_smaller_cells():
    dem, rng = write_tile("hills.tif", hills), np.random.default_rng(5)
    for start, end in rng.uniform(-2500, 2500, (3, 2, 2)):
        keys = {"frequency_hz": 144e6, "terrain_scatter": {"reach_m": 2500, "cell_m": 60}}
        finer = keys | {"terrain_scatter": {"reach_m": 2500, "cell_m": 30}}
        cases = route(dem, start, end, **keys), route(dem, end, start, (10, 20), **keys)
        there, back, fine = (
            run(case).terrain_scatter_loss_db.item() for case in (*cases, cases[0] | finer)
        )
        assert [back, fine] == pytest.approx([there, there], abs=0.7)


@pytest.mark.parametrize("is_profile", [False, True])
def test_flat_ground_scatters_nothing_that_counts(is_profile):
    scenario = route(write_tile("flat.tif", flat), masts=(20, 2), frequency_hz=144e6)
    if is_profile:
        scenario["terrain"] = {"points": [[0, 100], [4000, 100]]}
    result = run(scenario)
    assert result.path_loss_db.item() == pytest.approx(result.solved_loss_db.item(), abs=0.02)
    assert ("from the profile alone" in result.notes) == is_profile


def test_missing_tiles_narrow_the_search(hillside):
    result = run(route(hillside, terrain_scatter={"reach_m": 9000, "cell_m": 90}))
    assert "no heights for" in result.notes
    assert result.terrain_scatter_loss_db.item() == pytest.approx(brute_force()[0], abs=1)


def test_many_receivers_have_what_each_has_alone():
    scenario = route(write_tile("hills.tif", hills), frequency_hz=144e6)
    scenario["terrain_scatter"] = {"reach_m": 2500, "cell_m": 60}
    some = {"distance_m": list(range(500, 4000, 350)), "height_m": 5}
    many = {"distance_m": {"start": 150, "step": 10}, "height_m": [2, 3, 5, 8, 12]}
    alone, among = (
        run(scenario | {"receivers": each}).terrain_scatter_loss_db for each in (some, many)
    )
    assert np.abs(alone - among).median() < 0.5


def test_a_map_has_what_routes_have():
    dem = write_tile("hills.tif", hills)
    keys = {"method": "pe", "terrain_scatter": {"reach_m": 2000, "cell_m": 100}}
    found, gaps = run(area(dem, radials=8, **keys)), []
    for east, north in ((0, 1), (1, 0), (0, -1), (-1, 0)):
        scenario = route(dem, (0, 0), (3000 * east, 3000 * north), frequency_hz=144e6, **keys)
        scenario["terrain_scatter"] = {"reach_m": 5000, "cell_m": 100}
        scenario["receivers"] = {
            "distance_m": {"start": 500, "stop": 2900, "step": 200},
            "height_m": 2,
        }
        along = run(scenario).terrain_scatter_loss_db.squeeze()
        pixels = found.terrain_scatter_loss_db.sel(
            x=along.distance * east, y=along.distance * north
        )
        gaps += list(pixels.values - along.values)
    assert abs(np.median(gaps)) < 1
    assert np.median(np.abs(gaps)) < 1.5
    assert (found.path_loss_db <= found.solved_loss_db + 1e-9).sum() == found.path_loss_db.count()


def test_it_is_refused_where_it_would_do_nothing(hillside):
    with pytest.raises(InputError, match="terrain_scatter: mfie cannot honour"):
        run(route(hillside, method="mfie"))
    scenario = route(hillside, terrain_scatter=False)
    scenario["receivers"]["azimuth_pattern"] = {"beamwidth_deg": 60}
    with pytest.raises(InputError, match=r"receivers\.azimuth_pattern"):
        run(scenario)

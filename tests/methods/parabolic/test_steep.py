"""`pe` with high antennas, before steep faces, and among cliffs."""

import numpy as np
import pytest
from cases import complex_field, db_apart, link, receiver_points, run, span

from terrainprop import analytic
from terrainprop.flags import Flag
from terrainprop.methods.parabolic import PE, refinement
from terrainprop.problem.building import prepare
from terrainprop.results.trust import flags
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import parse_scenario

HORIZONTAL = {"polarization": "horizontal", "method": "pe"}
BOTH_WAYS = pytest.mark.parametrize("is_radial", [False, True], ids=["route", "radial"])


def unadmitted(content, is_radial):
    """The propagation factor in dB and the flags, without the refusal of cliffs."""
    case = prepare(parse_scenario(content | {"method": "pe", "tolerance_db": 1}))
    problem, receivers = case.problem, case.receivers
    if is_radial:
        field = PE.radial(problem, receivers)
    else:
        field = PE.field(problem, None, receivers, Workers())
    factor_db = 20 * np.log10(np.abs(field.values) / problem.free_field(receivers))
    return factor_db, flags(field.relative_error, field.cause, 1)


def in_metres(points):
    return {"points": points, "distance_unit": "m"}


@pytest.mark.parametrize("heights", [100, span(89, 100, 1)], ids=["sums", "fft"])
def test_a_reflected_wave_spreads_over_its_own_path(heights, within):
    content = link([[0, 0], [1000, 0]], 30, span(100, 1000, 4), heights, frequency_hz=868e6)
    result = run(content | HORIZONTAL)
    exact = analytic.plane_field(868e6, 30, *receiver_points(result), vertical=False)
    is_good = result.flag.values == 0
    assert is_good.mean() > 0.95
    within("largest dB", db_apart(complex_field(result), exact)[is_good].max(), 0.1)
    null_db = result.propagation_factor_db.sel(distance=516, height=100)
    assert null_db == pytest.approx(-33.38, abs=0.02)


def test_the_band_holds_what_a_steep_face_reflects():
    result = run(
        link([[0, 0], [2000, 0], [3100, 980]], 10, 2050, 2, frequency_hz=144e6) | HORIZONTAL
    )
    assert result.flag.item() == Flag.STEEP_RAY  # the face sends its wave up at 84°
    result = run(
        link([[0, 0], [2000, 0], [3100, 500]], 10, 2050, 2, frequency_hz=144e6) | HORIZONTAL
    )
    points = [[0, 0], [2000, 0], [3100, 500]]
    exact = analytic.wedge_field(144e6, points, (0, 10), *receiver_points(result), False)
    assert result.flag.item() == Flag.GOOD
    assert db_apart(complex_field(result), exact).item() < 0.1


def test_a_receiver_is_flagged_in_a_crowd_as_it_is_alone(within):
    ridge = [[0, 0], [400, 90], [800, 0]]
    result = run(link(ridge, 30, span(10, 120, 1), 2, frequency_hz=868e6, method="pe"))
    exact = analytic.wedge_field(868e6, ridge, (0, 30), *receiver_points(result))
    assert result.flag.sel(distance=24).item() == Flag.STEEP_RAY
    within("largest dB", db_apart(complex_field(result), exact)[result.flag == 0].max(), 0.15)


@BOTH_WAYS
def test_the_foot_of_the_mast_has_a_level_and_is_no_floor(is_radial):
    content = link([[0, 0], [2000, 0]], 100, span(5, 200, 5), 2, frequency_hz=4e8, ground="average")
    factor_db, flag = unadmitted(content, is_radial)
    assert set(flag) <= {Flag.GOOD, Flag.MISSES_TOLERANCE, Flag.STEEP_RAY}
    assert (flag[:7] == Flag.STEEP_RAY).all()
    assert np.abs(factor_db[:7]).max() < 0.01  # the direct wave alone
    assert np.abs(factor_db).max() < 7


def test_trees_weaken_the_steep_direct_wave_by_their_depth():
    content = link([[0, 0], [2000, 0]], 100, [10, 500], 2, frequency_hz=4e8)
    trees = {"from_m": 5, "to_m": 50, "height_m": 22, "permittivity": 1}
    factor_db, _ = unadmitted(content | {"clutter": [trees | {"conductivity_s_per_m": 2e-4}]}, True)
    assert factor_db[0] == pytest.approx(-8.686 * 376.73 * 1e-4 * 20.1, abs=0.05)


@BOTH_WAYS
def test_under_a_cliff_the_level_is_near_that_of_the_rims_wave(is_radial, within):
    content = link(
        in_metres([[0, 600], [300, 600], [310, 0], [900, 0]]), 30, span(330, 500, 10), 250
    )
    factor_db, flag = unadmitted(content | {"frequency_hz": 3e8} | HORIZONTAL, is_radial)
    x, rim = np.arange(330, 501, 10), [[0, 600], [300, 600], [310, 0]]
    exact = analytic.wedge_field(3e8, rim, (0, 630), x, 250, False) * np.hypot(x, 380)
    assert (flag == Flag.STEEP_GROUND).all()
    within("median dB", np.median(np.abs(factor_db - 20 * np.log10(np.abs(exact)))), 5)


@BOTH_WAYS
def test_from_the_foot_of_a_cliff_too(is_radial, within):
    points = [[0, 0], [90, 0], [100, 600], [900, 600]]
    content = link(in_metres(points), 300, span(300, 900, 50), 30, frequency_hz=3e8)
    factor_db, flag = unadmitted(content | HORIZONTAL, is_radial)
    x = np.arange(300, 901, 50)
    exact = analytic.wedge_field(3e8, points[1:], (0, 300), x, 630, False) * np.hypot(x, 330)
    assert (flag == Flag.STEEP_GROUND).all()
    within("median dB", np.median(np.abs(factor_db - 20 * np.log10(np.abs(exact)))), 5)


@BOTH_WAYS
@pytest.mark.parametrize("seed", range(6))
def test_any_ground_gives_a_level_that_passive_ground_could(seed, is_radial):
    rng = np.random.default_rng(seed)
    x = np.append(0, np.cumsum(np.exp(rng.uniform(np.log(0.3), np.log(100), 60))))
    z = np.cumsum(rng.normal(size=61) * rng.choice([0.3, 5, 80], 61))
    points = in_metres(np.column_stack([x, z - z.min()]).tolist())
    keys = {"frequency_hz": rng.choice([30e6, 150e6, 400e6]), "ground": "average"}
    factor_db, flag = unadmitted(link(points, 10, {"start": 5, "step": 10}, 2, **keys), is_radial)
    assert np.isfinite(factor_db).all()
    assert factor_db.max() < 12
    assert (factor_db[flag == Flag.FLOOR] < -40).all()


def test_a_march_that_diverges_is_not_reported(monkeypatch):
    march = refinement.march
    monkeypatch.setattr(refinement, "march", lambda *given: 1e50 * march(*given))
    content = link([[0, 0], [500, 40], [1000, 0]], 10, [400, 1000], 5, frequency_hz=1e8)
    factor_db, flag = unadmitted(content, is_radial=False)
    assert flag.tolist() == [Flag.STEEP_RAY, Flag.STEEP_GROUND]
    assert factor_db == pytest.approx([0, -17.6], abs=0.1)  # one knife edge, with ν = 1.68


@BOTH_WAYS
@pytest.mark.parametrize("name", ["T3", "T4"])
def test_measured_mountains_with_steps_of_70_degrees(name, is_radial, shared_data):
    terrain = {"file": shared_data / f"its/mountains/profiles/R2-020-{name}_O.csv"}
    content = link(terrain, 6.6, {"start": 50, "step": 50}, 8, frequency_hz=230e6, ground="average")
    factor_db, flag = unadmitted(content, is_radial)
    assert -170 < factor_db.min() < factor_db.max() < 13
    assert np.mean(flag == Flag.FLOOR) < 0.05


def test_a_receivers_tilt_is_from_its_own_horizontal():
    """Over 80 km each end sees the other 0.27° below its horizontal."""
    beam = {"pattern": {"beamwidth_deg": 0.8, "tilt_deg": -0.27}}
    content = link([[0, 0], [80e3, 0]], 600, 80e3, 600, frequency_hz=6e9, method="pe")
    content |= {"earth": {"k_factor": 4 / 3}, "tolerance_db": 1}
    losses = [
        run(content | {end: content[end] | beam}).path_loss_db.item()
        for end in ("transmitter", "receivers")
    ]
    assert losses[1] == pytest.approx(losses[0], abs=0.1)


def test_the_error_behind_a_steep_face_is_not_understated(within):
    ridge = [[0, 0], [750, 660], [1330, 260]]
    result = run(link(ridge, 5, span(850, 1300, 50), [4, 30], frequency_hz=4e8) | HORIZONTAL)
    exact = analytic.wedge_field(4e8, ridge, (0, 5), *receiver_points(result), vertical=False)
    within(
        "over its estimate", (db_apart(complex_field(result), exact) / result.error_db).max(), 1.5
    )

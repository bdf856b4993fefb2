"""A profile with far more points than a wave can feel, as lidar gives, and very short steps."""

import numpy as np
import pytest
from cases import complex_field, db_apart, link, receiver_points, rms, run, span

from terrainprop import analytic


def hills(step_m, noise_m=0.0):
    x = np.linspace(0, 3000, round(3000 / step_m) + 1)
    z = 100 + 15 * np.sin(x / 400) + 4 * np.sin(x / 90)
    return np.column_stack([x, z + noise_m * np.random.default_rng(0).normal(size=len(x))])


def over(points, frequency_hz, **more):
    keys = {"frequency_hz": frequency_hz, "ground": "average", "method": "pe"} | more
    return run(link(points.tolist(), 20, span(300, 3000, 100), 2, **keys))


@pytest.mark.parametrize(
    ("frequency_hz", "step_m", "noise_m", "limit_db"),
    [(50e6, 1, 0, 0.03), (50e6, 1, 0.05, 0.15), (435e6, 0.2, 0, 0.05), (10e6, 1, 0, 0.2)],
)
def test_it_gives_the_coarse_answer_in_as_few_steps(
    frequency_hz, step_m, noise_m, limit_db, within
):
    fine, coarse = over(hills(step_m, noise_m), frequency_hz), over(hills(10), frequency_hz)
    within("largest dB", np.abs(fine.path_loss_db - coarse.path_loss_db).max(), limit_db)
    assert fine.attrs["segments"] < 1.1 * coarse.attrs["segments"]
    assert "pe fitted" in fine.attrs["notes"]


def test_the_loss_at_50_mhz():
    assert over(hills(1), 50e6).path_loss_db[-1].item() == pytest.approx(98.4, abs=0.1)


def test_a_dike_between_two_coarse_points_is_kept(within):
    dike = np.array([[0, 0], [2903, 0], [2905, 2.5], [2907, 0], [3000, 0]])
    x = np.arange(0, 3000.1, 0.5)
    fine = np.column_stack([x, np.interp(x, *dike.T) + 0.002 * np.sin(x)])
    keys = {"frequency_hz": 9e8, "method": "pe"}
    surveyed, drawn, flat = (
        run(link(each.tolist(), 20, 2920, 1.5, **keys)).path_loss_db.item()
        for each in (fine, dike, dike[[0, -1]])
    )
    assert abs(drawn - flat) > 2
    within("dB", abs(surveyed - drawn), 0.2)


def test_the_error_shows_what_thinning_loses(within):
    """Against mfie, which follows every point, over ground that is rough for the wave."""
    x = np.arange(0, 1201.0)
    points = np.column_stack([x, 0.12 * np.sin(x / 5) + 0.1 * np.sin(x / 2.3)]).tolist()
    content = link(
        points, 10, span(200, 1200, 10), 1.5, frequency_hz=9e8, polarization="horizontal"
    )
    ours, theirs = (run(content | {"method": method}) for method in ("pe", "mfie"))
    apart_db = db_apart(complex_field(ours), complex_field(theirs))
    within("RMS, over that of the estimate", rms(apart_db) / rms(ours.error_db), 2)


def test_short_steps_in_a_narrow_band_do_not_grow(within):
    """A thousand changes of ground, all to the same, make a thousand steps."""
    ground = [{"from_m": x, "ground": "ideal"} for x in range(0, 20_000, 20)]
    content = link([[0, 0], [20e3, 0]], 30, [15e3, 20e3], 30, frequency_hz=1e8, ground=ground)
    result = run(content | {"method": "pe"})
    exact = analytic.plane_field(1e8, 30, *receiver_points(result))
    within("dB", db_apart(complex_field(result), exact).max(), 0.1)
    assert not result.flag.any()

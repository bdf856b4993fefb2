import numpy as np
import pytest
from cases import (
    DOUBLE_WEDGE,
    PULSE,
    WEDGE_5KM,
    C,
    complex_field,
    db_apart,
    link,
    percent,
    random_terrain,
    receiver_points,
    run,
    span,
    spectrum,
)

from terrainprop.analytic import wedge_field


@pytest.mark.parametrize("diffraction", ["single", "double"])
@pytest.mark.parametrize(
    "signal", [{"frequency_hz": 3e8, "method": "utd"}, {"method": "td_utd", "pulse": PULSE}]
)
def test_finite_and_continuous_on_the_shadow_boundary(signal, diffraction):
    heights = [5 - 1e-6, 5, 5 + 1e-6]
    result = run(
        link([[0, 0], [100, 5], [200, 0]], 5, 200, heights, diffraction=diffraction, **signal)
    )
    field = result.field.values[0] if "field" in result else complex_field(result).T
    assert np.abs(field - field[1]).max() < 2e-3 * np.abs(field).max()


def test_continuous_across_every_boundary_of_the_wedge(within):
    result = run(link(WEDGE_5KM, 10, 5000, span(1, 150, 0.5), method="utd", frequency_hz=3e8))
    exact = wedge_field(3e8, WEDGE_5KM, (0, 10), *receiver_points(result))
    within("error over free space", np.abs(complex_field(result) - exact).max() * 5000, 8e-5)


def test_concave_edge(within):
    points = [[0, 20], [500, 0], [1000, 30]]
    more = {"method": "utd", "frequency_hz": 3e8, "diffraction": "double"}
    result = run(link(points, 8, span(520, 1000, 10), [3, 20], **more))
    exact = wedge_field(3e8, points, (0, 28), *receiver_points(result))
    within("95th percentile, dB", np.percentile(db_apart(complex_field(result), exact), 95), 0.015)


def test_time_domain_coefficients_are_the_transform_of_utd(within):
    pulse = run(link(DOUBLE_WEDGE, 5, 200, 15, method="td_utd", pulse=PULSE))
    f = np.arange(1e7, 8e9, 2e7)
    field = [
        complex_field(run(link(DOUBLE_WEDGE, 5, 200, 15, method="utd", frequency_hz=one))).item()
        for one in f
    ]
    clock = pulse.time.values[:, None] + np.hypot(200, 10) / C
    expected = 4e7 * (np.exp(2j * np.pi * f * clock) @ (field * spectrum(f))).real
    within("apart, %", percent(pulse.field[0], expected), 0.08)


def test_a_point_on_a_straight_slope_changes_nothing():
    more = {"method": "utd", "frequency_hz": 3e8}
    split = [[0, 0], [1000, 20], [2500, 50], [4000, 20], [5000, 0]]
    a, b = (run(link(p, 10, span(500, 5000, 500), 10, **more)) for p in (WEDGE_5KM, split))
    np.testing.assert_allclose(complex_field(a), complex_field(b), rtol=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_any_profile_is_finite_or_flagged(seed):
    points = random_terrain(seed, 3000, 25, 0.06)
    result = run(link(points, 15, span(100, 3000, 100), [2, 40], method="utd", frequency_hz=5e8))
    assert np.isfinite(complex_field(result)).all()
    np.testing.assert_array_equal(np.isinf(result.path_loss_db), result.flag == 3)
    assert result.propagation_factor_db.max() < 15

"""The pulse methods against image theory, the exact wedge and an independent EFIE."""

import numpy as np
import pytest
from cases import (
    DOUBLE_WEDGE,
    PULSE,
    SHORT_WEDGE,
    SINGLE_WEDGE,
    currents_of,
    estimated_percent,
    exact_wedge_pulses,
    link,
    percent,
    reference,
    run,
    short_case,
    thesis_case,
    waveform,
)

from terrainprop.analytic import plane_pulse

TERRAINS = {
    "plane": [[0, 0], [200, 0]],
    "single_wedge": SINGLE_WEDGE,
    "double_wedge": DOUBLE_WEDGE,
}


INTEGRAL = ["mfie_ift", "td_mfie_fft", "efie_ift", "td_efie_fft"]


def errors_of(result, name):
    if name == "plane":
        time = np.arange(4000) / 40e9
        expected = [plane_pulse(waveform, time, 5, 200, z) for z in result.height.values]
    else:
        expected = reference(f"{name}_pulse")[1:]
    return percent(result.field.values[0], expected)


def thesis_errors(name, method, **more):
    return errors_of(run(thesis_case(method, TERRAINS[name], **more)), name)


@pytest.mark.parametrize("name", ["plane", "single_wedge"])
@pytest.mark.parametrize("method", [*INTEGRAL, "td_utd"])
def test_thesis_case(name, method, within):
    result = run(thesis_case(method, TERRAINS[name]))
    within("error, %", errors := errors_of(result, name), [0.08, 0.1, 0.11, 0.2])
    within("over its estimate", errors / estimated_percent(result), 1.3)


@pytest.mark.parametrize("mesh", [0.5, "auto"])
@pytest.mark.parametrize("method", INTEGRAL)
def test_the_double_wedge(method, mesh, within):
    """The reference itself is good to a few tenths of a per cent."""
    errors = thesis_errors("double_wedge", method, segments_per_wavelength=mesh)
    within("error, %", errors, [0.1, 0.13, 0.16, 0.6])


@pytest.mark.parametrize("method", INTEGRAL)
def test_a_higher_wedge_and_steeper_receivers(method, within):
    points, more = [[0, 0], [60, 4], [100, 0]], {"pulse": PULSE, "segments_per_wavelength": 0.5}
    result = run(link(points, 5, 100, [5, 40, 100], method=method, **more))
    errors = percent(result.field[0], exact_wedge_pulses(result, points))
    within("error, %", errors, [0.15, 0.14, 0.5 if "mfie" in method else 0.13])
    within("over its estimate", errors / estimated_percent(result), 1.5)


@pytest.mark.parametrize("method", ["td_mfie", "td_efie"])
def test_direct_sums_against_the_exact_wedge(method, within):
    result = run(short_case(method))
    within("error, %", percent(result.field[0], exact_wedge_pulses(result, SHORT_WEDGE)), 0.28)


@pytest.mark.parametrize(
    ("top_m", "more"),
    [
        (5, {}),
        (0.4, {"segments_per_wavelength": 0.05}),
        (0.4, {"pulse": PULSE | {"sampling_rate_hz": 10e9}}),
        (0.4, {"formulation": "thesis"}),
    ],
    ids=["shadow", "coarse", "slow", "thesis"],
)
@pytest.mark.parametrize("method", INTEGRAL)
def test_the_estimate_covers_a_poor_result(method, top_m, more, within):
    points = [[0, 0], [20, top_m], [40, 0]]
    result = run(short_case(method, points, **more))
    errors = percent(result.field[0], exact_wedge_pulses(result, points))
    print(errors)
    within("error over its estimate", errors / estimated_percent(result), 2)


@pytest.mark.parametrize("method", ["td_mfie_fft", "td_efie_fft"])
def test_the_current_has_no_ripple_up_to_the_last_segment(method, within):
    """On a plane it is the incident wave, times twice the sine of its grazing angle."""
    currents = currents_of(thesis_case(method, TERRAINS["plane"]))
    squared = currents.mesh.x_m[-1] ** 2 + 25
    expected = 10 / squared * waveform(np.arange(currents.values.shape[1]) / 40e9)
    within("error, %", percent(currents.values[-1], expected), 0.16)


@pytest.mark.parametrize(("diffraction", "lowest"), [("double", 0.45), ("triple", 0.08)])
def test_td_utd_with_multiple_diffraction(diffraction, lowest, within):
    errors = thesis_errors("double_wedge", "td_utd", diffraction=diffraction)
    within("error, %", errors, [lowest, 0.12, 0.12, 0.6])


def test_single_diffraction_misses_the_low_receivers():
    errors = thesis_errors("double_wedge", "td_utd")
    print(errors)
    assert errors[:2].min() > 10 > 1 > errors[2:].max()


@pytest.mark.parametrize(
    ("method", "expected"),
    [("td_mfie_fft", [2.2, 2.3, 6.8, 17]), ("td_efie_fft", [9.9, 6.3, 4.9, 4.4])],
)
def test_the_thesis_formulation_keeps_its_flaws(method, expected):
    errors = thesis_errors("double_wedge", method, formulation="thesis")
    print(errors)
    assert errors == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize("method", ["td_mfie_fft", "td_efie_fft"])
def test_error_falls_with_the_sampling_rate(method):
    errors = []
    for rate in (10e9, 20e9, 40e9):
        result = run(short_case(method, pulse=PULSE | {"sampling_rate_hz": rate}))
        errors.append(percent(result.field[0], exact_wedge_pulses(result, SHORT_WEDGE)).max())
    assert errors[0] > 3 * max(errors[1:])
    assert max(errors[1:]) < 0.5


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"formulation": "thesis"},
        {"ground": "sea"},
        {"ground": "wet", "polarization": "horizontal"},
    ],
    ids=["ideal", "thesis", "sea", "wet"],
)
@pytest.mark.parametrize("method", ["td_mfie_fft", "td_efie_fft"])
def test_no_late_time_growth(method, more, within):
    scenario = short_case(method, **more)
    samples = currents_of(scenario).values.shape[1]
    longer = PULSE | {"duration_s": 10 * samples / 40e9}
    size = np.abs(currents_of(scenario | {"pulse": longer}).values).max(axis=0)
    _, early, middle, late = (part.max() / size.max() for part in np.array_split(size, 4))
    assert early >= middle >= late
    within("last quarter over the peak", late, 7e-5 if "formulation" in more else 1e-5)


@pytest.mark.parametrize("method", ["mfie_ift", "td_mfie_fft", "td_utd"])
def test_a_late_reflection_is_in_the_window_and_does_not_alias(method, within):
    scenario = link([[0, 0], [60, 0]], 8, 60, 12, method=method, pulse=PULSE)
    result = run(scenario | {"segments_per_wavelength": 1})
    expected = plane_pulse(waveform, np.arange(4000) / 40e9, 8, 60, 12)
    assert np.argmin(expected) / 40e9 > 13e-9
    within("error, %", percent(result.field[0], expected), 0.09)

"""The pulse methods against image theory, the exact wedge and an independent EFIE."""

import numpy as np
import pytest
from cases import (
    DOUBLE_WEDGE,
    PULSE,
    SHORT_WEDGE,
    SINGLE_WEDGE,
    currents_of,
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


def thesis_errors(name, method, **more):
    result = run(thesis_case(method, TERRAINS[name], **more))
    if name == "plane":
        time = np.arange(4000) / 40e9
        expected = [plane_pulse(waveform, time, 5, 200, z) for z in result.height.values]
    else:
        expected = reference(f"{name}_pulse")[1:]
    return percent(result.field.values[0], expected)


@pytest.mark.parametrize("name", TERRAINS)
@pytest.mark.parametrize("method", ["mfie_ift", "td_mfie_fft", "efie_ift", "td_efie_fft"])
def test_thesis_case(name, method, within):
    limit = [1.5, 1.5, 1.5, 3] if "mfie" in method else 1
    within("error, %", thesis_errors(name, method), limit)


@pytest.mark.parametrize("method", ["mfie_ift", "efie_ift", "td_mfie_fft"])
def test_thesis_case_on_the_auto_mesh(method, within):
    errors = thesis_errors("double_wedge", method, segments_per_wavelength="auto")
    within("error, %", errors, [1.5, 1.5, 1.5, 3])


@pytest.mark.parametrize(("method", "limit"), [("td_mfie", 1.5), ("td_efie", 1)])
def test_direct_sums_against_the_exact_wedge(method, limit, within):
    result = run(short_case(method))
    within("error, %", percent(result.field[0], exact_wedge_pulses(result, SHORT_WEDGE)), limit)


@pytest.mark.parametrize("name", ["plane", "single_wedge"])
def test_td_utd(name, within):
    within("error, %", thesis_errors(name, "td_utd"), 1)


@pytest.mark.parametrize("diffraction", ["double", "triple"])
def test_td_utd_with_multiple_diffraction(diffraction, within):
    within("error, %", thesis_errors("double_wedge", "td_utd", diffraction=diffraction), 5)


def test_single_diffraction_misses_the_low_receivers():
    errors = thesis_errors("double_wedge", "td_utd")
    print(errors)
    assert errors[:2].min() > 5 > errors[2:].max()


@pytest.mark.parametrize(("method", "receiver"), [("td_mfie_fft", 3), ("td_efie_fft", 0)])
def test_the_thesis_formulation_keeps_its_flaws(method, receiver):
    errors = thesis_errors("double_wedge", method, formulation="thesis")
    print(errors)
    assert 5 < errors[receiver] < 25


@pytest.mark.parametrize("method", ["td_mfie_fft", "td_efie_fft"])
def test_error_falls_with_the_sampling_rate(method):
    errors = []
    for rate in (10e9, 20e9, 40e9):
        result = run(short_case(method, pulse=PULSE | {"sampling_rate_hz": rate}))
        errors.append(percent(result.field[0], exact_wedge_pulses(result, SHORT_WEDGE)).max())
    assert errors[0] > 1.5 * errors[1] > 2 * errors[2]


@pytest.mark.parametrize("formulation", ["corrected", "thesis"])
@pytest.mark.parametrize("method", ["td_mfie_fft", "td_efie_fft"])
def test_no_late_time_growth(method, formulation, within):
    scenario = short_case(method, formulation=formulation)
    samples = currents_of(scenario).values.shape[1]
    longer = PULSE | {"duration_s": 10 * samples / 40e9}
    size = np.abs(currents_of(scenario | {"pulse": longer}).values).max(axis=0)
    _, early, middle, late = (part.max() / size.max() for part in np.array_split(size, 4))
    assert early >= middle >= late
    within("last quarter over the peak", late, 1e-4)


@pytest.mark.parametrize("method", ["mfie_ift", "td_mfie_fft", "td_utd"])
def test_a_late_reflection_is_in_the_window_and_does_not_alias(method, within):
    scenario = link([[0, 0], [60, 0]], 8, 60, 12, method=method, pulse=PULSE)
    result = run(scenario | {"segments_per_wavelength": 1})
    expected = plane_pulse(waveform, np.arange(4000) / 40e9, 8, 60, 12)
    assert np.argmin(expected) / 40e9 > 13e-9
    within("error, %", percent(result.field[0], expected), 3)

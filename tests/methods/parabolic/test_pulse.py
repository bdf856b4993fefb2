"""`pe_ift` against exact pulses."""

import pytest
from cases import (
    PULSE,
    SINGLE_WEDGE,
    estimated_percent,
    exact_wedge_pulses,
    link,
    percent,
    run,
    thesis_case,
)


@pytest.mark.parametrize("points", [SINGLE_WEDGE, [[0, 0], [100, 8], [200, 0]]])
def test_the_exact_wedge(points, within):
    result = run(thesis_case("pe_ift", points), 2)
    error = percent(result.field[0], exact_wedge_pulses(result, points))
    within("per cent", error, 0.3)
    within("over its estimate", error / estimated_percent(result), 1)


def test_the_estimate_covers_a_shadow_48_db_deep(within):
    points = [[0, 0], [100, 20], [200, 0]]
    result = run(link(points, 5, 200, 5, method="pe_ift", pulse=PULSE), 2)
    error = percent(result.field[0], exact_wedge_pulses(result, points))
    within("over its estimate", error / estimated_percent(result), 1)


def test_lossy_ground_against_mfie_ift(within):
    content = link([[0, 0], [30, 0.5], [60, 0]], 2, 60, [2, 5], pulse=PULSE, ground="wet")
    ours, theirs = (run(content | {"method": name}, 2).field[0] for name in ("pe_ift", "mfie_ift"))
    within("per cent", percent(ours, theirs), 0.15)


def test_a_slab_delays_the_pulse_by_its_index():
    slab = {
        "from_m": 0,
        "to_m": 300,
        "height_m": 200,
        "permittivity": 1.02,
        "conductivity_s_per_m": 0,
    }
    pulse = {"peak_frequency_hz": 1e8, "sampling_rate_hz": 4e9}
    content = link([[0, 0], [300, 0]], 8, 300, 8, pulse=pulse, method="pe_ift", tolerance_db=1)
    inside, bare = (run(content | {"clutter": each}, 2).field[0, 0] for each in ([slab], []))
    delay_s = (inside.idxmax() - bare.idxmax()).item()
    assert delay_s == pytest.approx(300 * (1.02**0.5 - 1) / 299792458, abs=3e-10)

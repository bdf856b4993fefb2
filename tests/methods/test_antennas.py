"""Patterns and polarisation, against two rays with their weights."""

import numpy as np
import pytest
from cases import (
    SHORT_WEDGE,
    C,
    complex_field,
    exact_wedge_pulses,
    link,
    percent,
    receiver_points,
    run,
    short_case,
    span,
    waveform,
)

BEAM = {"beamwidth_deg": 10, "tilt_deg": -3}


def beam(elevation_deg):
    return 0.5 ** (2 * ((elevation_deg + 3) / 10) ** 2)


@pytest.fixture(params=["short_dipole", "beam", "csv", "msi"])
def pattern(request, tmp_path):
    """The scenario's value, and the amplitude at each elevation."""
    if request.param == "short_dipole":
        return "short_dipole", lambda degrees: np.cos(np.radians(degrees))
    if request.param == "beam":
        return BEAM, beam
    if request.param == "csv":
        rows = (f"{a},{max(20 * np.log10(beam(a + -3.0)), -60):.4f}" for a in np.arange(-90, 91))
        (tmp_path / "cut.csv").write_text("elevation_deg,gain_db\n" + "\n".join(rows))
        return {"file": tmp_path / "cut.csv", "tilt_deg": -3}, beam
    down = (np.arange(360) + 180) % 360 - 180
    rows = (f"{i} {-20 * np.log10(max(beam(-a), 1e-3)):.4f}" for i, a in enumerate(down))
    (tmp_path / "cut.msi").write_text("NAME test\nGAIN 10 dBi\nVERTICAL 360\n" + "\n".join(rows))
    return {"file": tmp_path / "cut.msi"}, beam


def two_rays(weight, source_m, x, z):
    for sign in (1, -1):
        rise = sign * z - source_m
        length = np.hypot(x, rise)
        yield length, sign * weight(np.degrees(np.arctan2(rise, x))) * x / length**2


@pytest.mark.parametrize("method", ["mfie", "efie", "utd"])
def test_pattern_weights_two_rays(method, pattern, within):
    scenario = link([[0, 0], [1500, 0]], 20, span(300, 1500, 50), [5, 30], method=method)
    scenario["transmitter"]["pattern"], weight = pattern
    result = run(scenario | {"frequency_hz": 900e6})
    x, z = receiver_points(result)
    expected = sum(a * np.exp(-2j * np.pi * 900e6 / C * r) for r, a in two_rays(weight, 20, x, z))
    limit = 0.003 if method == "utd" else 0.01
    within("error over free space", (np.abs(complex_field(result) - expected) * x).max(), limit)


@pytest.mark.parametrize("method", ["mfie_ift", "efie_ift", "td_mfie_fft", "td_efie", "td_utd"])
def test_pattern_weights_a_pulse(method, within):
    scenario = short_case(method, [[0, 0], [40, 0]])
    scenario["transmitter"] = {"height_m": 3, "pattern": {"beamwidth_deg": 60, "tilt_deg": 20}}
    result = run(scenario)
    expected = []
    for z in result.height.values:
        rays = list(two_rays(lambda a: 0.5 ** (2 * ((a - 20) / 60) ** 2), 3, 40, z))
        expected.append(
            sum(a * waveform(result.time.values - (r - rays[0][0]) / C) for r, a in rays)
        )
    within("error, %", percent(result.field[0], expected), 0.33 if "efie" in method else 0.17)


@pytest.mark.parametrize("method", ["mfie_ift", "td_mfie", "td_mfie_fft", "td_efie_fft", "td_utd"])
def test_horizontal_pulse_over_the_exact_wedge(method, within):
    result = run(short_case(method, polarization="horizontal"))
    expected = exact_wedge_pulses(result, SHORT_WEDGE, vertical=False)
    within("error, %", percent(result.field[0], expected), 0.3 if "efie" in method else 0.19)


def heard_rays(weight, source_m, x, z):
    """A wave that travels upward comes from below."""
    for sign in (1, -1):
        rise = z - sign * source_m
        length = np.hypot(x, rise)
        yield length, sign * weight(-np.degrees(np.arctan2(rise, x))) / length


@pytest.mark.parametrize("polarization", ["vertical", "horizontal"])
@pytest.mark.parametrize("method", ["mfie", "efie", "utd", "pe"])
def test_a_receivers_pattern_weights_two_rays(method, polarization, within):
    """As high as the transmitter's above: lower, the ground would lie in the beam's near field."""
    scenario = link([[0, 0], [1500, 0]], 20, span(300, 1500, 100), [20, 30], method=method)
    scenario["receivers"]["pattern"] = BEAM
    result = run(scenario | {"frequency_hz": 900e6, "polarization": polarization})
    x, z = receiver_points(result)
    expected = sum(a * np.exp(-2j * np.pi * 900e6 / C * r) for r, a in heard_rays(beam, 20, x, z))
    limit = {"utd": 1e-6, "pe": 0.015}.get(method, 0.008)
    within("error over free space", (np.abs(complex_field(result) - expected) * x).max(), limit)


@pytest.mark.parametrize(
    "method", ["mfie_ift", "efie_ift", "td_mfie_fft", "td_efie_fft", "td_utd", "pe_ift"]
)
def test_a_receivers_pattern_weights_a_pulse(method, within):
    scenario = short_case(method, [[0, 0], [40, 0]])
    scenario["receivers"]["pattern"] = {"beamwidth_deg": 60, "tilt_deg": 20}
    result, expected = run(scenario), []
    for z in result.height.values:
        rays = list(heard_rays(lambda a: 0.5 ** (2 * ((a - 20) / 60) ** 2), 1.5, 40, z))
        expected.append(
            sum(a * waveform(result.time.values - (r - rays[0][0]) / C) for r, a in rays)
        )
    within("error, %", percent(result.field[0], expected), 0.15)


@pytest.mark.parametrize("method", ["mfie", "utd", "pe", "knife_edge", "itm", "p452"])
def test_patterns_are_reciprocal_behind_a_hill(method, within):
    up, losses = {"beamwidth_deg": 10, "tilt_deg": 6}, []
    for end in ("transmitter", "receivers", None):
        scenario = link([[0, 0], [1000, 40], [2000, 0]], 10, 2000, 10, method=method)
        if end:
            scenario[end]["pattern"] = up
        more = {"frequency_hz": 435e6, "polarization": "horizontal"}
        losses.append(run(scenario | more).path_loss_db.item())
    assert losses[0] > losses[2] + 1
    within("dB", abs(losses[0] - losses[1]), 0.003)


@pytest.mark.parametrize("end", ["transmitter", "receivers"])
@pytest.mark.parametrize(("top_m", "width_deg"), [(10, 4), (40, 10), (40, 4), (100, 10)])
def test_the_estimate_covers_a_beams_near_field(top_m, width_deg, end, within):
    """`pe` weights plane waves, which is exact at any distance from the antenna."""
    scenario = link([[0, 0], [1000, top_m], [2000, 0]], 10, [300, 1200, 2000], 5)
    scenario |= {"frequency_hz": 435e6, "polarization": "horizontal"}
    scenario[end]["pattern"] = {"beamwidth_deg": width_deg}
    expected = run(scenario | {"method": "pe"}).path_loss_db
    for method in ("mfie", "efie", "auto"):
        result = run(scenario | {"method": method})
        allowed = np.maximum(2 * result.error_db, 0.1).where(result.flag < 2, np.inf)
        within(f"{method}, over its allowance", abs(result.path_loss_db - expected) / allowed, 1)
    within("auto, dB", abs(result.path_loss_db - expected), 0.1)

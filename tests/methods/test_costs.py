"""What the integral equations and the rays quote for sizes that nobody should wait for."""

import tracemalloc

import pytest
from cases import WEDGE_5KM, link, run, span

from terrainprop.methods.integral import method as integral
from terrainprop.methods.table import method_named
from terrainprop.problem.building import prepare
from terrainprop.scenario import parse_scenario

HILLS = {"sample": "jacksboro"}
SHORT_PULSE = {"pulse": {"peak_frequency_hz": 1e11, "sampling_rate_hz": 5e12}}
DENSE = {"frequency_hz": 1e9, "solver": "dense", "segments_per_wavelength": 174}


@pytest.mark.parametrize(
    ("name", "terrain", "more", "least_s"),
    [
        ("mfie", WEDGE_5KM, DENSE, 10_000),  # 4·10¹² pairs
        ("mfie", HILLS, {"frequency_hz": 3e11}, 60),  # its first mesh alone takes 110 s
        ("efie", HILLS, {"frequency_hz": 3e12}, 5000),
        ("mfie_ift", HILLS, SHORT_PULSE, 10_000),
        ("td_mfie_fft", HILLS, SHORT_PULSE, 10_000),
        ("td_utd", HILLS, SHORT_PULSE, 100),
    ],
)
def test_an_absurd_size_is_quoted_without_being_built(name, terrain, more, least_s):
    scenario = link(terrain, 10, span(200, 4700, 100), 10, method=name, **more)
    case, method = prepare(parse_scenario(scenario)), method_named(name)
    tracemalloc.start()
    try:
        cost = method.cost(case.problem, case.receivers, 1)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()
    assert cost.shared.seconds + cost.field.seconds > least_s


def test_a_refinement_that_would_take_too_long_leaves_flags(monkeypatch):
    scenario = link(HILLS, 10, span(200, 4700, 100), 10, method="mfie", frequency_hz=3e8)
    refined = run(scenario)
    monkeypatch.setattr(integral, "_LONGEST_REFINEMENT_S", 0.0)
    first = run(scenario)
    assert first.attrs["segments"] < refined.attrs["segments"]
    assert ((first.flag > 0) == (first.error_db > 0.1)).all()
    assert (first.flag > 0).sum() > (refined.flag > 0).sum()

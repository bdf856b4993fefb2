"""Over a long path, only the harmonics that the receivers need are solved."""

import pytest
from cases import PULSE, estimated_percent, exact_wedge_pulses, link, percent, run

from terrainprop.methods.frequency import method as frequency
from terrainprop.methods.frequency import synthesis

POINTS = [[0, 0], [300, 12], [600, 0]]


@pytest.mark.parametrize(("method", "limit"), [("mfie_ift", 0.2), ("efie_ift", 0.4)])
def test_against_the_exact_wedge(method, limit, monkeypatch, within):
    monkeypatch.setattr(frequency, "_LONG_S", 0.0)
    monkeypatch.setattr(synthesis, "solve", lambda *_: pytest.fail("currents were shared"))
    result = run(link(POINTS, 10, 600, [5, 30], method=method, pulse=PULSE), 2)
    errors = percent(result.field[0], exact_wedge_pulses(result, POINTS))
    within("error, %", errors, limit)
    within("over its estimate", errors / estimated_percent(result), 1)

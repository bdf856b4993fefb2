"""A pulse from its harmonics, for a channel of known echoes."""

import numpy as np
import pytest
from cases import PULSE, link, percent, waveform

from terrainprop.methods.harmonics import synthesise
from terrainprop.problem.building import prepare
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import parse_scenario

WINDOW_S = 100e-9


def received(transfer):
    """The waveform, its estimated error in per cent, and the frequencies that were solved."""
    case, asked = prepare(parse_scenario(link([[0, 0], [900, 0]], 5, 900, 5, pulse=PULSE))), []

    def solver(frequency_hz, _):
        asked.append(frequency_hz)
        return np.array([transfer(frequency_hz)]), np.zeros(1)

    values, error = synthesise(case.problem, case.receivers, WINDOW_S, solver, Workers())
    return values[0], 100 * error[0], asked


@pytest.mark.parametrize(
    ("size", "delay_s"),
    [
        (0, 0),
        *((size, delay_s) for size in (0.03, 0.5) for delay_s in (15e-9, 36e-9, 70e-9, 88e-9)),
    ],
)
def test_an_echo_comes_at_its_time(size, delay_s, within):
    """The first period is 11 ns, so two of these come whole trebled periods late."""
    values, estimate, asked = received(lambda f: 1 + size * np.exp(-2j * np.pi * f * delay_s))
    time_s = np.arange(len(values)) / 40e9
    error = percent(values, waveform(time_s) + size * waveform(time_s - delay_s))
    within("error, %", error, 0.25)
    within("over its estimate", error / estimate, 1)
    assert len(set(asked)) == len(asked)


def test_the_weakest_harmonics_of_a_longer_period_are_not_solved():
    asked = np.array(received(lambda f: 1 + 0.03 * np.exp(-2j * np.pi * f * 15e-9))[2])
    assert 2 * ((asked > 5e9) & (asked < 6e9)).sum() < ((asked > 1e9) & (asked < 2e9)).sum()

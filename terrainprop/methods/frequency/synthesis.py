"""`mfie_ift` and `efie_ift`: a pulse by inverse transform.

In its retarded time each current ends within a period that the terrain alone sets. That gives
the frequency step of the solve (Teles 4.5), and makes the currents at any other frequency an
interpolation. Receivers, whose echoes may come much later, use a finer step of their own.
"""

import math
from dataclasses import replace

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.frequency.continuous import solve_at
from terrainprop.methods.frequency.receivers import ReceiverSums
from terrainprop.methods.harmonics import relaxation, resample, waveforms
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.problem.model import Receivers
from terrainprop.problem.windows import current_period_s
from terrainprop.runtime.workers import Workers

_BATCH = 16  # frequencies interpolated at once


def solve(problem: IntegralProblem, mesh: Mesh, workers: Workers) -> Currents:
    """The spectrum of each segment's current, as [frequency, segment]."""
    frequency_hz, spectrum = problem.pulse.harmonics(current_period_s(problem))
    values = np.empty((len(frequency_hz), len(mesh)), complex)
    looser, reports = relaxation(spectrum), []

    def work(index: int) -> None:
        relaxed = replace(problem, tolerance_db=problem.tolerance_db * looser[index])
        currents = solve_at(relaxed, mesh, frequency_hz[index], Workers())
        values[index] = spectrum[index] * currents.values
        reports.append(currents.report)

    workers.each("frequencies", work, len(frequency_hz))
    return Currents(mesh, values, {key: max(r[key] for r in reports) for key in reports[0]})


def receive(
    problem: IntegralProblem,
    currents: Currents,
    receivers: Receivers,
    window_s: float,
    workers: Workers,
) -> Floats:
    pulse = problem.pulse
    samples = pulse.samples(max(problem.receiver_period_s(receivers), window_s))
    period_s, known_s = samples / pulse.sampling_rate_hz, current_period_s(problem)
    frequency_hz, spectrum = pulse.harmonics(period_s)
    sums = ReceiverSums(problem, currents.mesh, receivers)
    # The sums hold a direct wave of unit spectrum; this swaps it for the pulse's.
    field = np.outer(spectrum - 1, problem.direct_wave(receivers.x_m, receivers.z_m))

    def work(batch: int) -> None:
        rows = slice(batch * _BATCH, (batch + 1) * _BATCH)
        resampled = resample(currents.values, known_s, frequency_hz[rows])
        for out, values, frequency in zip(field[rows], resampled, frequency_hz[rows], strict=True):
            out += sums.field(values, frequency, Workers())

    workers.each("receivers", work, math.ceil(len(frequency_hz) / _BATCH))
    return waveforms(field, samples, pulse.samples(window_s)) * (2 / period_s)

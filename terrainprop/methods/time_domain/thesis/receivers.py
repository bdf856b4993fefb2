"""The field at the receivers (Teles 3.53)."""

from collections.abc import Callable

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.methods.time_domain.histories import MARGIN
from terrainprop.methods.time_domain.thesis import system
from terrainprop.problem.model import Receivers
from terrainprop.runtime.alignment import aligned_zeros
from terrainprop.runtime.workers import Workers

# (sources, histories of D, targets, target, how many sources) -> the scattered sum at each step
Sum = Callable[[Floats, Floats, Floats, int, int], Floats]


def _histories(problem: IntegralProblem, currents: Floats) -> Floats:
    """D on each segment. Past its window, what is left of a current fades smoothly to nothing."""
    count, samples = currents.shape
    fade = problem.pulse.samples(2 / problem.frequency_hz)
    changes = aligned_zeros((count, samples + fade + 2 * MARGIN))
    changes[:, MARGIN : MARGIN + samples] = currents
    changes[:, MARGIN + 1 : MARGIN + samples] -= currents[:, :-1]
    steps = np.diff(np.cos(np.linspace(0, np.pi / 2, fade + 1)) ** 2)
    changes[:, MARGIN + samples : -MARGIN] = np.outer(currents[:, -1], steps)
    return changes


def receive(
    summing: Callable[[IntegralProblem, Floats], Sum],
    problem: IntegralProblem,
    currents: Currents,
    receivers: Receivers,
    window_s: float,
    workers: Workers,
) -> Floats:
    """`summing` is a method's, and takes the pulse as it is sent."""
    x, z = receivers.x_m, receivers.z_m
    sent = problem.pulse.waveform(problem.pulse.times(window_s))
    field, scattered = np.outer(problem.direct_wave(x, z), sent), summing(problem, sent)
    sources = system.segment_table(problem, currents.mesh)
    targets = system.receiver_table(problem, receivers)
    changes = _histories(problem, currents.values)
    counts = np.searchsorted(currents.mesh.x_m, x)

    def work(i: int) -> None:
        field[i] -= scattered(sources, changes, targets, i, counts[i])

    workers.each("receivers", work, len(receivers))
    return field

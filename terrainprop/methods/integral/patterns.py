"""A receiver's pattern: each segment's current is weighted by the gain toward it."""

from dataclasses import replace

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.problem import Currents, IntegralProblem, Receive, Values
from terrainprop.problem.model import Receivers
from terrainprop.runtime.workers import Workers


def with_pattern(
    receive: Receive,
    problem: IntegralProblem,
    currents: Currents,
    receivers: Receivers,
    window_s: float,
    workers: Workers,
) -> Values:
    """`receive` is a solver's, which knows nothing of patterns."""
    mesh, x, z, fields = currents.mesh, receivers.x_m, receivers.z_m, {}
    pattern = problem.receiver_pattern
    assert pattern

    def gain(dx_m: Floats, dz_m: Floats) -> Floats:
        return problem.gain(pattern, -np.arctan2(dz_m, dx_m), np.hypot(dx_m, dz_m))

    def work(i: int) -> None:
        gains = gain(x[i] - mesh.x_m, z[i] - mesh.z_m)
        values = currents.values * (gains if np.iscomplexobj(currents.values) else gains[:, None])
        one = Receivers(x[i : i + 1], z[i : i + 1])
        fields[i] = receive(problem, replace(currents, values=values), one, window_s, Workers())

    workers.each("receivers", work, len(receivers))
    missing = (gain(x, z - problem.source_z_m) - 1) * problem.incident(x, z)
    if problem.is_pulse:
        missing = np.outer(missing, problem.pulse.waveform(problem.pulse.times(window_s)))
    return np.concatenate([fields[i] for i in range(len(x))]) + missing

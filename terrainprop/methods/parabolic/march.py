"""March the field over a grid, from the source, and sum it at the receivers."""

import cmath

import numpy as np
from scipy.special import erfc

from terrainprop.arrays import Complexes, Floats
from terrainprop.methods.parabolic import split_step
from terrainprop.methods.parabolic.grid import MANY_HEIGHTS, Grid
from terrainprop.methods.parabolic.layout import Probes, Records, Workspace
from terrainprop.methods.parabolic.medium import Medium
from terrainprop.methods.parabolic.steps import add_receivers, tabulate
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Advance

_SAMPLES_AT_ONCE = 5e6  # between two chances for the progress bar and Ctrl-C
_PATTERN_SAMPLES = 40_001  # 0.003° apart at the horizon


def _start_at_source(problem: Problem, steps: Records, space: Workspace) -> None:
    """Equation (2) for U = P(θ) e^{jph}/cos θ, which is known at every angle."""
    step = steps[0]

    def window(sine: Floats) -> Floats:
        return erfc((np.abs(sine) - step["centre"]) / step["edge"]) / 2

    sine = np.arange(-step["half"], step["half"] + 1) * step["sine_step"]
    angle, k_h = np.arcsin(sine), step["k"] * problem.source_height_m
    waves = problem.pattern(angle) * np.exp(1j * k_h * sine)
    if problem.source_height_m <= step["reflected_m"]:
        into = 2 * step["slope"] - angle
        sine_in, grazing = np.sin(into), step["admittance"] * np.sin(angle - step["slope"])
        image = problem.pattern(into) * np.exp(1j * k_h * sine_in)
        waves += (grazing - 1) / (grazing + 1) * window(sine_in) * (np.cos(into) > 0) * image
        pole = split_step.first_pole(steps, space.surface)
        gain = problem.pattern(np.array([cmath.asin(pole).real]))[0]
        space.surface[0] *= gain * cmath.exp(1j * k_h * pole) / cmath.sqrt(1 - pole**2)
    waves *= window(sine) / (np.sqrt(1 - sine**2) * step["length"] * step["dz"])
    space.waves[:, : len(waves)] = waves.real, waves.imag


def _probes(problem: Problem, grid: Grid, receivers: Receivers, spreading: Floats) -> Probes:
    x, own = receivers.x_m, grid.step_of(receivers.x_m)
    sines = np.linspace(-1, 1, _PATTERN_SAMPLES if problem.receiver_pattern else 0)
    return Probes(
        x - grid.x_m[own],
        receivers.z_m - grid.ground_m[own],
        x * problem.curvature_per_m,
        spreading,
        problem.receiver_gain(np.arcsin(sines)),
        problem.reads_ez,
    )


def _end_screens(
    problem: Problem, medium: Medium, grid: Grid, steps: Records, receivers: Receivers
) -> Complexes:
    """Equation (4) for what the loop leaves out: the first half of the first step's screen, at the
    source, and the way from the middle of a receiver's step to the receiver."""
    x, own = receivers.x_m, grid.step_of(receivers.x_m)
    middle, ground = grid.x_m[own] + steps["run_m"][own] / 2, np.interp(x, grid.x_m, grid.ground_m)
    last = medium.excess(middle, ground, receivers.z_m - ground, steps["dz"][own]) * (x - middle)
    source = grid.x_m[1:2] / 2, grid.ground_m[:1], np.array([problem.source_height_m])
    first = medium.excess(*source, np.array([1e-3])) * grid.x_m[1] / 2
    return np.exp(-1j * grid.k * (first + last))


def march(
    problem: Problem,
    medium: Medium,
    grid: Grid,
    receivers: Receivers,
    spreading: Floats,
    advance: Advance,
) -> Complexes:
    """The field of a line source, which in free space is √(k/2πR) e^{jπ/4 − jk(R − x)}.

    `spreading` is [receiver, 3]: the weight of each plane wave, as a quadratic in its sine.
    """
    steps, order = tabulate(problem, medium, grid), np.argsort(receivers.x_m, kind="stable")
    probes = _probes(problem, grid, receivers.taken(order), spreading[order])
    firsts = np.flatnonzero(np.diff(probes.run_m, prepend=np.inf, append=np.inf) != 0)
    most_heights = int(np.diff(firsts).max())
    add_receivers(steps, grid.step_of(receivers.x_m[order]), most_heights >= MANY_HEIGHTS)
    space = Workspace.for_steps(steps, medium.levels, most_heights)
    _start_at_source(problem, steps, space)
    in_order, values = np.zeros((2, len(order)), complex)
    chunk = max(int(_SAMPLES_AT_ONCE / steps["length"].mean()), 1)
    for start in range(0, len(steps), chunk):
        stop = min(start + chunk, len(steps))
        split_step.run(steps, start, stop, space, probes, in_order)
        advance(stop - start)
    values[order] = in_order
    if not medium.is_empty:
        values *= _end_screens(problem, medium, grid, steps, receivers)
    return values

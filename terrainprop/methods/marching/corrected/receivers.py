"""The field at the receivers. The delayed currents are summed first, and then filtered once."""

import itertools

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.methods.marching.convolution import Filter
from terrainprop.methods.marching.corrected import filters, pairs, system
from terrainprop.methods.marching.corrected.sums import add_delayed
from terrainprop.methods.marching.receivers import MARGIN
from terrainprop.methods.marching.system import step_m
from terrainprop.problem.model import Receivers
from terrainprop.runtime.alignment import aligned_zeros, row_length
from terrainprop.runtime.workers import Workers

_FADE_WAVELENGTHS = 4.0
_AT_ONCE = 256  # segments


def _smooth_step(t: Floats) -> Floats:
    t = t.clip(0, 1)
    return 1 - t**3 * (10 - t * (15 - 6 * t))


def _continued(mesh: Mesh, by_m: float) -> Mesh:
    """With the last segment repeated, so that the ground can fade out beyond the last receiver."""
    steps = np.arange(1, by_m / mesh.length_m[-1] + 2)
    nodes = (
        np.append(each, each[-1] + steps * (each[-1] - each[-2]))
        for each in (mesh.node_x_m, mesh.node_z_m)
    )
    return Mesh(*nodes)


def receive(
    problem: IntegralProblem,
    currents: Currents,
    receivers: Receivers,
    window_s: float,
    workers: Workers,
) -> Floats:
    x, z, pulse = receivers.x_m, receivers.z_m, problem.pulse
    sent, fade_m = pulse.waveform(pulse.times(window_s)), _FADE_WAVELENGTHS * problem.wavelength_m
    mesh, known = _continued(currents.mesh, fade_m), currents.values.shape[1]
    sources, targets = system.segments(problem, mesh), system.points(problem, x, z)
    channels = system.channels(problem, pairs.ALONG_X * problem.reads_ez)
    # The window has room after the last arrival, in which what is left of a current fades.
    ending = _smooth_step(1 - np.arange(known)[::-1] / pulse.samples(3 / problem.frequency_hz))
    stretch, samples = problem.ground.stretch_at(mesh.x_m), len(sent) + filters.TAPS
    heard = np.zeros((len(channels), len(problem.ground.materials), len(x), 2, samples))
    breaks = np.union1d(
        np.flatnonzero(np.diff(stretch)) + 1, [*range(0, len(mesh), _AT_ONCE), len(mesh)]
    ).tolist()

    def work(first: int, last: int) -> None:
        histories = aligned_zeros((_AT_ONCE, row_length(known + 2 * MARGIN)))
        for start, stop in itertools.pairwise(breaks):
            own = np.minimum(np.arange(start, stop), len(currents.mesh) - 1)
            np.multiply(
                currents.values[own], ending, out=histories[: len(own), MARGIN : MARGIN + known]
            )
            table = np.ascontiguousarray(np.pad(sources[:, start:stop], ((0, 0), (0, 8))))
            for i in range(first, last):
                fading = _smooth_step((mesh.x_m[start:stop] - x[i]) / fade_m)
                table[pairs.LENGTH, : len(own)] = sources[pairs.LENGTH, start:stop] * fading
                spans = np.array([[0, np.count_nonzero(fading)]])
                for channel, sums in zip(channels, heard[:, stretch[start]], strict=True):
                    add_delayed(table, histories, spans, targets, i, channel.flags, sums[i : i + 1])

    workers.split(work, len(x), -(-len(x) // workers.threads))
    magnetic, *electric = heard[..., 0, :] + filters.integrated(heard[..., 1, :])
    total = magnetic.sum(axis=0)
    for each in electric:
        total += sum(
            Filter(y)(part)
            for y, part in zip(system.admittances(problem, samples), each, strict=True)
        )
    scattered = Filter(filters.series(np.sqrt, samples))(total)[:, : len(sent)]
    if problem.reads_ez:  # as in the frequency domain: the direct wave is given without this term
        scattered -= (
            filters.integrated(scattered) * (step_m(problem) / problem.range_to(x, z))[:, None]
        )
    return np.outer(problem.incident(x, z) * problem.component(x, z), sent) - scattered

"""The field at the receivers. The delayed currents are summed first, and then filtered once."""

import itertools

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.methods.time_domain.convolution import Filter
from terrainprop.methods.time_domain.corrected import filters, pairs, system
from terrainprop.methods.time_domain.corrected.sums import add_delayed
from terrainprop.methods.time_domain.histories import MARGIN, step_m, zero_histories
from terrainprop.problem.model import Receivers
from terrainprop.runtime.workers import Workers

_FADE_WAVELENGTHS = 4.0  # beyond a receiver, as in the frequency domain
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


def _delayed_sums(
    problem: IntegralProblem,
    currents: Currents,
    receivers: Receivers,
    samples: int,
    workers: Workers,
) -> Floats:
    """[term, ground, receiver, (first, second), step]."""
    x, fade_m = receivers.x_m, _FADE_WAVELENGTHS * problem.wavelength_m
    mesh, known = _continued(currents.mesh, fade_m), currents.values.shape[1]
    sources, targets = system.segments(problem, mesh), system.points(problem, x, receivers.z_m)
    terms = system.terms(problem, pairs.ALONG_X * problem.reads_ez)
    # The window has room after the last arrival, in which what is left of a current fades.
    fade_steps = problem.pulse.samples(3 / problem.frequency_hz)
    ending = _smooth_step(1 - np.arange(known)[::-1] / fade_steps)
    stretch, real = problem.ground.stretch_at(mesh.x_m), currents.values.dtype
    totals = np.zeros((len(terms), len(problem.ground.materials), len(x), 2, samples), real)
    changes = np.flatnonzero(np.diff(stretch)) + 1
    breaks = np.union1d(changes, [*range(0, len(mesh), _AT_ONCE), len(mesh)]).tolist()

    def work(first: int, last: int) -> None:
        histories = zero_histories(_AT_ONCE, known, real)
        steps = histories[:, MARGIN : MARGIN + known]
        for start, stop in itertools.pairwise(breaks):
            own = np.minimum(np.arange(start, stop), len(currents.mesh) - 1)
            np.multiply(currents.values[own], ending.astype(real), out=steps[: len(own)])
            table = np.ascontiguousarray(np.pad(sources[:, start:stop], ((0, 0), (0, 8))))
            for i in range(first, last):
                fading = _smooth_step((mesh.x_m[start:stop] - x[i]) / fade_m)
                table[pairs.LENGTH, : len(own)] = sources[pairs.LENGTH, start:stop] * fading
                spans = np.array([[0, np.count_nonzero(fading)]])
                for term, sums in zip(terms, totals[:, stretch[start]], strict=True):
                    add_delayed(table, histories, spans, targets, i, term.flags, sums[i : i + 1])

    workers.split(work, len(x), -(-len(x) // workers.threads))
    return totals.astype(float, copy=False)


def receive(
    problem: IntegralProblem,
    currents: Currents,
    receivers: Receivers,
    window_s: float,
    workers: Workers,
) -> Floats:
    x, z, sent = receivers.x_m, receivers.z_m, problem.pulse.waveform(problem.pulse.times(window_s))
    samples = len(sent) + filters.TAPS
    sums = _delayed_sums(problem, currents, receivers, samples, workers)
    magnetic, *electric = sums[..., 0, :] + filters.integrated(sums[..., 1, :])
    total = magnetic.sum(axis=0)
    for each in electric:
        grounds = zip(system.admittances(problem, samples), each, strict=True)
        total += sum(Filter(admittance)(part) for admittance, part in grounds)
    scattered = Filter(filters.series(np.sqrt, samples))(total)[:, : len(sent)]
    if problem.reads_ez:  # as in the frequency domain: the direct wave is given without this term
        steps = problem.range_to(x, z) / step_m(problem)
        scattered -= filters.integrated(scattered) / steps[:, None]
    return np.outer(problem.direct_wave(x, z), sent) - scattered

"""What each segment must cancel, what it hears, and how it hears itself."""

from typing import Any, NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import IntegralProblem
from terrainprop.methods.marching.convolution import Filter, convolve
from terrainprop.methods.marching.corrected import filters, pairs
from terrainprop.methods.marching.system import step_m
from terrainprop.problem.windows import current_period_s

_MEMORY_PERIODS = 10.0


class Channel(NamedTuple):
    """One sum over the sources."""

    flags: int
    is_electric: bool = False  # it takes the sources' electric currents
    is_weighed: bool = False  # the target's own 1/δ acts on it


def points(problem: IntegralProblem, x_m: Floats, z_m: Floats, tangent: Any = (1.0, 0.0)) -> Floats:
    step = step_m(problem)
    return pairs.table_of(x_m / step, z_m / step, problem.source_z_m / step, tangent)


def segments(problem: IntegralProblem, mesh: Mesh) -> Floats:
    table = points(problem, mesh.x_m, mesh.z_m, mesh.tangent)
    table[pairs.LENGTH, : len(mesh)] = mesh.length_m / step_m(problem)
    table[pairs.NUMBER, : len(mesh)] = np.arange(len(mesh))
    return table


def channels(problem: IntegralProblem, reading: int) -> list[Channel]:
    """For a target that reads this."""
    flags = reading | pairs.HALF_ORDER * problem.half_order
    is_electric = problem.equation == "mfie" and not problem.ground.ideal
    return [Channel(flags)] + [Channel(flags | pairs.ELECTRIC, is_electric=True)] * is_electric


def admittances(problem: IntegralProblem, samples: int) -> list[Floats]:
    """1/δ as a filter, for each stretch of ground."""
    return [
        filters.admittance(material, problem.pulse, problem.vertical, samples)
        if material
        else np.zeros(samples)
        for material in problem.ground.materials
    ]


class System:
    """The unknown q of segment i obeys own_i ∗ q = excitation_i − what it hears."""

    def __init__(self, problem: IntegralProblem, mesh: Mesh) -> None:
        self.sent = problem.pulse.waveform(problem.pulse.times(current_period_s(problem)))
        self.samples, self.table = len(self.sent), segments(problem, mesh)
        self.half_derivative = filters.series(np.sqrt, self.samples + filters.AHEAD)
        self.half_integral = filters.series(lambda s: s**-0.5, self.samples)
        self._sharpening = filters.sharpening(problem.pulse)
        self.stretch, self.is_lossy = problem.ground.stretch_at(mesh.x_m), not problem.ground.ideal
        self._admittances = admittances(problem, self.samples)
        self.weigh = [Filter(each) for each in self._admittances]
        self._is_efie = problem.equation == "efie"
        self.is_explicit = self._is_efie and not self.is_lossy  # the current is what is left
        self.channels = channels(problem, pairs.ALONG_NORMAL * self.is_explicit)
        if self._is_efie and self.is_lossy:
            self.channels.append(
                Channel(self.channels[0].flags | pairs.ALONG_NORMAL, is_weighed=True)
            )

        self._size = problem.incident(mesh.x_m, mesh.z_m) * mesh.taper
        self._normal = problem.lit_sine(mesh)
        self._near = step_m(problem) * problem.near_slope(mesh)
        # Its integral forgets, or a pulse with any mean would leave a current for ever.
        age = problem.frequency_hz * np.arange(self.samples) / problem.pulse.sampling_rate_hz
        self._integral = convolve(np.exp(-age / _MEMORY_PERIODS), self.sent) - self.sent / 2
        self.own = pairs.OWN * np.sqrt(self.table[pairs.LENGTH, : len(mesh)] / (8 * np.pi))
        self._leaning = problem.leaning(mesh)
        self._electric = [convolve(each, self.half_integral) / 2 for each in self._admittances]

    def rest(self, rows: slice, heard: list[Floats]) -> Floats:
        """What a run of segments on one ground must cancel, from each channel's sum."""
        size, normal = self._size[rows, None], self._normal[rows, None]
        sloped = 0 * self.sent
        if self._is_efie:
            sloped = size * normal * self.sent + self._near[rows, None] * self._integral
        rest = sloped if self.is_explicit else size * self.sent
        for channel, values in zip(self.channels, heard, strict=True):
            if channel.is_weighed:
                rest = rest + self.weigh[self.stretch[rows.start]](sloped - values)
            else:
                rest = rest - values
        return filters.centred(rest, self._sharpening) if self.is_explicit else rest

    def own_filter(self, stretch: int, own: float, leaning: float) -> Floats:
        weights = leaning * self._electric[stretch]
        weights[0] += own
        return weights

    def own_key(self, i: int) -> tuple[int, float, float]:
        """Of the self term on lossy ground, rounded so that neighbours share it."""
        return int(self.stretch[i]), float(f"{self.own[i]:.4g}"), round(float(self._leaning[i]), 3)

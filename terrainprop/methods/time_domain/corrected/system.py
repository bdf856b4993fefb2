"""The excitation, the sums over the sources, and the self term."""

from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import IntegralProblem
from terrainprop.methods.time_domain.convolution import Filter, convolve
from terrainprop.methods.time_domain.corrected import filters, pairs
from terrainprop.methods.time_domain.histories import step_m
from terrainprop.problem.windows import current_period_s

_MEMORY_PERIODS = (
    10.0  # of the pulse's peak frequency. Empirical, and checked on the thesis's wedges.
)


class Term(NamedTuple):
    """One sum over the sources."""

    flags: int
    is_electric: bool = False  # it takes the sources' electric currents
    by_admittance: bool = False  # the target's own 1/δ acts on it


def points(
    problem: IntegralProblem, x_m: Floats, z_m: Floats, tangent: pairs.Tangent = (1.0, 0.0)
) -> Floats:
    step = step_m(problem)
    return pairs.table_of(x_m / step, z_m / step, problem.source_z_m / step, tangent)


def segments(problem: IntegralProblem, mesh: Mesh) -> Floats:
    table = points(problem, mesh.x_m, mesh.z_m, mesh.tangent)
    table[pairs.LENGTH, : len(mesh)] = mesh.length_m / step_m(problem)
    table[pairs.NUMBER, : len(mesh)] = np.arange(len(mesh))
    return table


def terms(problem: IntegralProblem, reading: int) -> list[Term]:
    """For a target that reads this."""
    flags = reading | pairs.HALF_ORDER * problem.half_order
    is_electric = problem.equation == "mfie" and not problem.ground.ideal
    return [Term(flags)] + [Term(flags | pairs.ELECTRIC, is_electric=True)] * is_electric


def admittances(problem: IntegralProblem, samples: int) -> list[Floats]:
    """1/δ as a filter, for each stretch of ground."""
    return [
        filters.admittance(material, problem.pulse, problem.vertical, samples)
        if material
        else np.zeros(samples)
        for material in problem.ground.materials
    ]


class System:
    """The unknown q of segment i obeys self_term_i ∗ q = excitation_i − the others' field."""

    def __init__(self, problem: IntegralProblem, mesh: Mesh) -> None:
        self.sent = problem.pulse.waveform(problem.pulse.times(current_period_s(problem)))
        self.samples, self.table = len(self.sent), segments(problem, mesh)
        self.half_derivative = filters.series(np.sqrt, self.samples + filters.AHEAD)
        self.half_integral = filters.series(lambda s: s**-0.5, self.samples)
        self._sharpening = filters.sharpening(problem.pulse)
        self.stretch, self.is_lossy = problem.ground.stretch_at(mesh.x_m), not problem.ground.ideal
        weights = admittances(problem, self.samples)
        self.admittances = [Filter(each) for each in weights]
        self._is_efie = problem.equation == "efie"
        self.is_explicit = self._is_efie and not self.is_lossy  # the current is what is left
        self.terms = terms(problem, pairs.ALONG_NORMAL * self.is_explicit)
        if self._is_efie and self.is_lossy:
            self.terms.append(Term(self.terms[0].flags | pairs.ALONG_NORMAL, by_admittance=True))

        self._size = problem.incident(mesh.x_m, mesh.z_m) * mesh.taper
        self._normal = problem.lit_sine(mesh)
        self._near = step_m(problem) * problem.near_field_derivative(mesh)
        # Its integral decays, or a pulse with any mean would leave a current for ever.
        age = problem.frequency_hz * np.arange(self.samples) / problem.pulse.sampling_rate_hz
        self._integral = convolve(np.exp(-age / _MEMORY_PERIODS), self.sent) - self.sent / 2
        lengths = self.table[pairs.LENGTH, : len(mesh)]
        self.self_terms = pairs.SELF_TERM * np.sqrt(lengths / (8 * np.pi))
        self._cosine = problem.half_angle_cosine(mesh)
        self._electric = [convolve(each, self.half_integral) / 2 for each in weights]

    def right_side(self, rows: slice, sums: list[Floats]) -> Floats:
        """For a run of segments on one ground, from each term's sum."""
        size, normal = self._size[rows, None], self._normal[rows, None]
        derivative = 0 * self.sent
        if self._is_efie:
            derivative = size * normal * self.sent + self._near[rows, None] * self._integral
        rest = derivative if self.is_explicit else size * self.sent
        for term, values in zip(self.terms, sums, strict=True):
            if term.by_admittance:
                rest = rest + self.admittances[self.stretch[rows.start]](derivative - values)
            else:
                rest = rest - values
        return filters.centred(rest, self._sharpening) if self.is_explicit else rest

    def self_filter(self, stretch: int, own: float, cosine: float) -> Floats:
        weights = cosine * self._electric[stretch]
        weights[0] += own
        return weights

    def self_key(self, i: int) -> tuple[int, float, float]:
        """Of the self term on lossy ground, rounded so that neighbours share it."""
        size, cosine = float(f"{self.self_terms[i]:.4g}"), round(float(self._cosine[i]), 3)
        return int(self.stretch[i]), size, cosine

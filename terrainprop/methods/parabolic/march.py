"""March the field along a course, and sum it at the receivers.

The field u is held on a vertical line, at the heights ζ = n·dz above the ground, without its
factor e^{−jkx}. Over each step the ground is straight, so the field there is that of the line and
of its mirror image. docs/methods/parabolic.md has the equations.
"""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from terrainprop.arrays import Complexes, Floats
from terrainprop.methods.parabolic import kernels
from terrainprop.methods.parabolic.course import Course, Window
from terrainprop.methods.parabolic.medium import Medium
from terrainprop.methods.parabolic.spectra import (
    TAPER_LENGTH,
    Workspace,
    fast_length,
    interpolation_table,
    weights,
)
from terrainprop.problem.model import Problem, Receivers

_ABSORBER_FOLDS = 20.0  # its loss grows by e this many times, from the highest path to the ceiling
_ABSORBED_NEPERS = 18.0


class _Step(NamedTuple):
    run_m: float
    slope: float
    admittance: complex  # 1/δ
    window: Window
    band: Floats
    length: int  # of the FFT
    period_m: float
    mirrored_m: float  # how high up the field can reach the ground from


class _Wave(NamedTuple):
    """A plane wave at a complex angle: the surface wave."""

    amplitude: complex
    sine: complex
    cosine: complex


def _weight(window: Window, sine: complex) -> complex:
    """W, continued a little way off the real axis. Further off, the wave dies within a step."""
    past = ((sine if sine.real >= 0 else -sine) - window.centre) / window.edge
    return complex(erfc(complex(past.real, min(max(past.imag, -1), 1)))) / 2


def _missed_at_the_ground(moments: Complexes, k: float, dz: float) -> list[complex]:
    """Euler and Maclaurin's dz² f′/12 − dz⁴ f‴/720 for f = u e^{jpζ}, as a cubic in σ."""
    plain, first, second, third = moments.tolist()
    low, high = 1j * k * dz**2 / 12, 1j * k**3 * dz**4 / 720
    return [
        -low * first - high * third,
        low * plain + 3 * high * second,
        -3 * high * first,
        high * plain,
    ]


class _March:
    def __init__(self, problem: Problem, medium: Medium, course: Course) -> None:
        self._problem, self._medium, self._course, self._k = problem, medium, course, course.k
        self._space = Workspace()
        self._dz = Window.flat_to(course.flat_sine[0]).spacing_m(course.k)
        self._field = np.zeros(0, complex)
        self._moments = np.zeros(4, complex)  # (j/k ∂/∂ζ)ⁿ u at the ground
        middle = (course.x_m[:-1] + course.x_m[1:]) / 2
        self._middle = middle.tolist()
        self._admittance = problem.ground.admittance(middle, problem.frequency_hz, problem.vertical)
        self._decay = np.zeros(0)

    def _step(self, at: int) -> _Step:
        course = self._course
        run = float(course.x_m[at + 1] - course.x_m[at])
        slope = math.atan2(course.ground_m[at + 1] - course.ground_m[at], run)
        window = Window.flat_to(float(course.flat_sine[at]))
        reach, steepest = window.reach_m(self._k, run, slope), window.steepest_rad
        mirrored = reach if at else 2 * reach
        stretch = math.cos(max(steepest - 2 * abs(slope), 0)) / math.cos(steepest)
        taper_m = TAPER_LENGTH / (self._k * window.edge)
        column = max(course.column_m[at], course.column_m[at + 1])
        length = fast_length(
            (column + stretch * min(mirrored + taper_m, column) + reach) / self._dz
        )
        period = length * self._dz
        band = self._space.band(window, 2 * math.pi / (self._k * period))
        admittance = complex(self._admittance[at])
        return _Step(run, slope, admittance, window, band, length, period, mirrored)

    def _surface_wave(self, step: _Step, spectrum: Callable[[complex], complex]) -> _Wave | None:
        """R has a pole at sin ψ = −δ, so near the real axis that a sum over real angles misses its
        share. `spectrum` gives U at a complex sine."""
        if abs(step.admittance) <= 1:
            return None
        grazing = cmath.asin(-1 / step.admittance)
        out, into = step.slope + grazing, step.slope - grazing
        sine, cosine = cmath.sin(out), cmath.cos(out)
        weight = _weight(step.window, sine) * _weight(step.window, cmath.sin(into))
        turns = -1j * self._k * sine * step.period_m
        if abs(weight) < 1e-10 or turns.real > 30 or min(cosine.real, cmath.cos(into).real) <= 0:
            return None
        residue = -2 * self._k / step.admittance * cmath.cos(into) / cmath.cos(grazing)
        amplitude = 1j * residue * weight * spectrum(cmath.sin(into)) / (1 - cmath.exp(turns))
        return _Wave(amplitude, sine, cosine)

    def _from_source(self, step: _Step) -> tuple[Complexes, _Wave | None]:
        """U = P(θ) e^{jph}/cos θ is known at every angle, and needs no transform."""
        problem, (sine, cosine, weight) = self._problem, step.band
        k_h = self._k * problem.source_height_m
        angle = np.arcsin(sine)
        waves = problem.pattern(angle) * np.exp(1j * k_h * sine)
        if problem.source_height_m > step.mirrored_m:
            return waves * weight / cosine, None
        into = 2 * step.slope - angle
        kept = weights(step.window, np.sin(into)) * (np.cos(into) > 0)
        grazing = step.admittance * np.sin(angle - step.slope)
        image = problem.pattern(into) * np.exp(1j * k_h * np.sin(into))
        waves += (grazing - 1) / (grazing + 1) * kept * image

        def spectrum(sine: complex) -> complex:
            gain = problem.pattern(np.array([cmath.asin(sine).real]))[0]
            return complex(gain * cmath.exp(1j * k_h * sine) / cmath.sqrt(1 - sine**2))

        return waves * weight / cosine, self._surface_wave(step, spectrum)

    def _from_column(self, step: _Step) -> tuple[Complexes, _Wave | None]:
        field, dz, k = self._field, self._dz, self._k
        missed = _missed_at_the_ground(self._moments, k, dz)
        field[0] /= 2
        # A hard cut would diffract the strong field up there toward the ground.
        taper = self._space.taper(k * dz * step.window.edge)
        whole = math.ceil(step.mirrored_m / dz)
        low = field[: whole + len(taper)].copy()
        low[whole:] *= taper[: max(len(low) - whole, 0)]
        waves = np.empty(step.band.shape[1], complex)
        kernels.reflect(
            self._space.transform(step.length).analyse(field),
            self._space.image(low),
            interpolation_table(),
            step.band,
            (step.slope, k * dz, dz, *step.window),
            np.array([step.admittance, *missed]),
            waves,
        )

        def spectrum(sine: complex) -> complex:
            total = kernels.series(low, cmath.exp(1j * k * dz * sine))
            return complex(dz * total + sum(term * sine**n for n, term in enumerate(missed)))

        return waves, self._surface_wave(step, spectrum)

    def _carried(self, step: _Step, waves: Complexes, run_m: float) -> Complexes:
        carried = np.empty_like(waves)
        kernels.carry(
            waves, step.band, self._k * run_m, self._k * run_m * math.tan(step.slope), carried
        )
        return carried

    def _along(self, step: _Step, wave: _Wave, run_m: float) -> complex:
        phase = self._k * run_m * (1 - wave.cosine - wave.sine * math.tan(step.slope))
        return wave.amplitude * cmath.exp(1j * phase)

    def _listen(
        self, at: int, step: _Step, waves: Complexes, surface: _Wave | None, x_m: float, z_m: Floats
    ) -> Complexes:
        run = x_m - self._course.x_m[at]
        ground = self._course.ground_m[at] + run * math.tan(step.slope)
        height, vertical = z_m - ground, self._problem.vertical
        carried, values = self._carried(step, waves, run), np.empty(len(z_m), complex)
        if vertical:  # E_z is cos θ times H_y
            carried *= step.band[1]
        kernels.at_heights(carried, 2 * math.pi / step.period_m, height, values)
        if surface:
            first = self._along(step, surface, run) * (surface.cosine if vertical else 1)
            values += first * np.exp(-1j * self._k * surface.sine * height)
        excess = self._medium.excess(self._middle[at], ground, height, self._dz)
        if excess is not None:  # half of the step's screen has been passed already
            values *= np.exp(-1j * self._k * excess * (run - step.run_m / 2))
        return values

    def _advance(self, at: int, step: _Step, waves: Complexes, surface: _Wave | None) -> None:
        transform, k = self._space.transform(step.length), self._k
        carried = self._carried(step, waves, step.run_m)
        self._moments = np.array(kernels.lay_out(carried, step.band, transform.spectrum))
        stride = max(int(step.window.spacing_m(k) / self._dz * (1 + 1e-9)), 1)
        count = math.ceil(self._course.column_m[at + 1] / self._dz)
        self._field, self._dz = transform.synthesise()[:count:stride].copy(), self._dz * stride
        if surface:
            first = self._along(step, surface, step.run_m)
            kernels.add_powers(self._field, first, cmath.exp(-1j * k * self._dz * surface.sine))
            self._moments += first * surface.sine ** np.arange(4)
        self._absorb(at, step)
        self._pass_screens(at)

    def _absorb(self, at: int, step: _Step) -> None:
        """A loss that grows exponentially with height reflects exponentially little."""
        fold_m = self._course.gap_m / _ABSORBER_FOLDS
        count = min(int(self._course.gap_m / self._dz), len(self._field))
        if len(self._decay) != count:
            self._decay = np.exp(np.arange(1 - count, 1) * self._dz / fold_m)
        above_top_m = (len(self._field) - 1) * self._dz - self._course.column_m[at + 1]
        climb = math.tan(step.window.steepest_rad) + abs(math.tan(step.slope))
        loss = _ABSORBED_NEPERS * climb * step.run_m / fold_m * math.exp(above_top_m / fold_m)
        self._field[len(self._field) - count :] *= np.exp(-loss * self._decay)

    def _pass_screens(self, at: int) -> None:
        """The second half of this step's screen, and the first half of the next one's."""
        x, height = self._course.x_m, np.arange(len(self._field), dtype=float) * self._dz
        delay: Complexes | None = None
        for step in (at, at + 1):
            excess = self._medium.excess(
                self._middle[step], self._course.ground_m[at + 1], height, self._dz
            )
            if excess is not None:
                delay = excess * (x[step + 1] - x[step]) / 2 + (0 if delay is None else delay)
        if delay is not None:
            screen = np.exp(-1j * self._k * delay)
            self._field *= screen
            self._moments *= screen[0]

    def run(self, receivers: Receivers, advance: Callable[[float], object]) -> Complexes:
        course, values = self._course, np.zeros(len(receivers), complex)
        order = np.argsort(receivers.x_m, kind="stable")
        columns = np.split(order, np.flatnonzero(np.diff(receivers.x_m[order])) + 1)[::-1]
        steps = len(course.flat_sine)
        for at in range(steps):
            step = self._step(at)
            waves, surface = self._from_column(step) if at else self._from_source(step)
            waves /= step.period_m
            is_last = at == steps - 1
            while columns and (is_last or receivers.x_m[columns[-1][0]] <= course.x_m[at + 1]):
                own = columns.pop()
                x_m = float(receivers.x_m[own[0]])
                values[own] = self._listen(at, step, waves, surface, x_m, receivers.z_m[own])
            if not is_last:
                self._advance(at, step, waves, surface)
            advance(1)
        source = np.array([self._problem.source_height_m])
        excess = self._medium.excess(self._middle[0], course.ground_m[0], source, 1e-3)
        return values * (
            1 if excess is None else np.exp(-0.5j * self._k * excess[0] * course.x_m[1])
        )


def march(
    problem: Problem,
    medium: Medium,
    course: Course,
    receivers: Receivers,
    advance: Callable[[float], object],
) -> Complexes:
    """The field of a line source, which in free space is √(k/2πR) e^{jπ/4 − jk(R − x)}."""
    return _March(problem, medium, course).run(receivers, advance)

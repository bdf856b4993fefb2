"""What `pe` and `pe_ift` read and cost."""

from dataclasses import replace

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Complexes, Floats
from terrainprop.errors import InputError
from terrainprop.methods.contract import Cost, Field, Method, Shared, Size
from terrainprop.methods.harmonics import synthesise
from terrainprop.methods.parabolic.grid import (
    MANY_HEIGHTS,
    STEEPEST_GROUND_DEG,
    Needs,
    Planner,
    Resolution,
)
from terrainprop.methods.parabolic.medium import Medium
from terrainprop.methods.parabolic.thinning import coarse_profile, thinned
from terrainprop.methods.traits import traits_of
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.windows import receiver_window_s
from terrainprop.runtime.workers import Workers

_SAMPLE_BYTES = 700  # two marches, with their FFTs' plans
# Rough times: for a sample of a step, for one in a receiver's sum, and to plan.
_SAMPLE_S, _RECEIVER_SAMPLE_S, _START_S = 4e-8, 2e-9, 3e-3
# A radial's checks and refinements, without scatter and with it, and what clutter multiplies them
# by. Measured on maps of the White Mountains and of Zion.
_RADIAL_MARCHES, _WITH_CLUTTER = (1.6, 1.6), 2.0

_LONGEST_S = 24 * 3600
_LOOSEST_DB = 6.0
_HARMONIC_SHARE = 2 / 3  # of a pulse's tolerance; the rest is left to the synthesis


class Parabolic(Method):
    floor_db = -200.0
    reads = frozenset(
        {
            "tolerance_db",
            "ground",
            "earth",
            "atmosphere",
            "clutter",
            "troposcatter",
            "terrain_scatter",
            "area",
        }
    )
    tolerates = frozenset({"segments_per_wavelength"})

    def admit(self, problem: Problem) -> None:
        """`field` answers on cliffs too, but only roughly, so a route over one is refused."""
        ground = coarse_profile(problem, with_features=False)
        slopes = np.degrees(np.abs(ground.slopes_rad))
        if slopes.max() > STEEPEST_GROUND_DEG and not problem.scenario.area:
            raise InputError(
                f"method: pe follows slopes up to {STEEPEST_GROUND_DEG:g}°, and the ground has "
                f"{slopes.max():.0f}° at {ground.distance_m[slopes.argmax()]:g} m. Smooth it, as a "
                "larger `terrain.step_m` does, or use mfie with `backscatter: true`."
            )

    def cost(self, problem: Problem, receivers: Receivers, threads: int) -> Cost:
        x, z = receivers.x_m, receivers.z_m
        mirrored = z - 2 * problem.profile.height_at(x) + problem.source_z_m
        rays = np.arctan2(np.maximum(np.abs(z - problem.source_z_m), np.abs(mirrored)), x)
        first = Resolution.first(problem.scenario.tolerance_db)
        coarse, receivers = thinned(problem, receivers)
        is_radial = bool(problem.scenario.area)
        is_local = is_radial and bool(problem.scenario.terrain_scatter)
        planner = Planner(coarse, Medium(problem), receivers, Needs(x, rays, is_local))
        samples = planner.grid(first).samples
        sums = min(len(x), MANY_HEIGHTS * len(np.unique(x)))
        seconds = _START_S + samples.sum() * _SAMPLE_S + sums * samples.mean() * _RECEIVER_SAMPLE_S
        if is_radial:
            seconds *= _RADIAL_MARCHES[is_local] * (_WITH_CLUTTER if problem.stands else 1)
        if seconds > _LONGEST_S:
            raise InputError(
                f"method: pe would take about {seconds / 3600:,.0f} hours here. "
                + traits_of("pe").smaller
            )
        held = samples.max() * _SAMPLE_BYTES + receivers.result_bytes()
        what = f"columns of {samples.max():,.0f} samples"
        return Cost(Size(held, float(seconds)), reserve_bytes=held, what=what)

    def load(self, problem: Problem | None = None) -> None:
        from terrainprop.methods.parabolic import solver  # noqa: F401 (it compiles the kernels)

    def field(
        self, problem: Problem, shared: Shared, receivers: Receivers, workers: Workers
    ) -> Field:
        from terrainprop.methods.parabolic.solver import Purpose, solve

        return solve(problem, receivers, workers, Purpose.ROUTE)

    def radial(self, problem: Problem, receivers: Receivers) -> Field:
        from terrainprop.methods.parabolic.solver import Purpose, solve

        return solve(problem, receivers, Workers(), Purpose.RADIAL)


def _at(problem: Problem, frequency_hz: float, looser: float = 1.0) -> Problem:
    tolerance_db = min(problem.scenario.tolerance_db * looser * _HARMONIC_SHARE, _LOOSEST_DB)
    scenario = problem.scenario.model_copy(update={"tolerance_db": tolerance_db})
    return replace(problem, source=frequency_hz, scenario=scenario)


def _window_s(problem: Problem, receivers: Receivers) -> float:
    delay_m = Medium(problem).longest_delay_m(problem, receivers)
    return receiver_window_s(problem, receivers) + delay_m / LIGHT_SPEED


class ParabolicPulse(Parabolic):
    """A march at each harmonic that the response needs."""

    pulse = True
    reads = Parabolic.reads - {"troposcatter", "terrain_scatter", "area"}

    def cost(self, problem: Problem, receivers: Receivers, threads: int) -> Cost:
        pulse, window_s = problem.pulse, _window_s(problem, receivers)
        top = super().cost(_at(problem, pulse.top_frequency_hz), receivers, 1)
        count = pulse.top_frequency_hz * window_s
        seconds = count * (top.field.seconds + _START_S) / 2
        if seconds > _LONGEST_S:
            raise InputError(
                f"method: pe_ift would take about {seconds / 3600:,.0f} hours. "
                + traits_of("pe_ift").smaller
            )
        held = top.field.bytes * threads + 100 * count * len(receivers)
        held += receivers.result_bytes(pulse.sampling_rate_hz * window_s)
        return top._replace(field=Size(held, seconds), is_parallel=True)

    def field(
        self, problem: Problem, shared: Shared, receivers: Receivers, workers: Workers
    ) -> Field:
        from terrainprop.methods.parabolic.solver import Purpose, solve

        steps = [0]

        def at_one(frequency_hz: float, looser: float) -> tuple[Complexes, Floats]:
            field = solve(
                _at(problem, frequency_hz, looser), receivers, Workers(), Purpose.HARMONIC
            )
            assert field.relative_error is not None
            steps.append(field.segments)
            return field.values, field.relative_error * np.abs(field.values)

        values, error = synthesise(
            problem, receivers, _window_s(problem, receivers), at_one, workers, spreads_alike=True
        )
        return Field(values, error, segments=max(steps))

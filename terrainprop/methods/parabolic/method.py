"""What `pe` reads and costs."""

import importlib
from types import ModuleType

import numpy as np

from terrainprop.errors import InputError
from terrainprop.methods.contract import Cost, Field, Method, Shared, Size
from terrainprop.methods.parabolic.course import plan_course, samples_of
from terrainprop.methods.parabolic.medium import Medium
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Workers

_SAMPLE_BYTES = 1500  # two marches, each with the transforms of several lengths
_SAMPLE_S, _STEP_S, _RECEIVER_SAMPLE_S = 1e-7, 3e-4, 1e-9
_STEEPEST_DEG = 55.0
_LONGEST_S = 24 * 3600


class Parabolic(Method):
    colour = "#009E73"
    kernels = "parabolic"
    reads = frozenset(
        {"tolerance_db", "ground", "earth", "atmosphere", "clutter", "troposcatter", "area"}
    )
    tolerates = frozenset({"segments_per_wavelength"})
    smaller = "Lower `frequency_hz`, or leave out the highest receivers and those near the mast."

    def _solver(self) -> ModuleType:
        return importlib.import_module("terrainprop.methods.parabolic.solver")

    def admit(self, problem: Problem) -> None:
        slopes = np.degrees(np.abs(problem.profile.slopes_rad))
        if slopes.max() > _STEEPEST_DEG:
            raise InputError(
                f"method: pe follows slopes up to {_STEEPEST_DEG:g}°, and the ground has "
                f"{slopes.max():.0f}° at {problem.profile.distance_m[slopes.argmax()]:g} m. Smooth "
                "it, as a larger `terrain.step_m` does, or use mfie with `backscatter: true`."
            )

    def cost(self, problem: Problem, receivers: Receivers, threads: int) -> Cost:
        x, z = receivers.x_m, receivers.z_m
        mirrored = z - 2 * problem.profile.height_at(x) + problem.source_z_m
        rays = np.arctan2(np.maximum(np.abs(z - problem.source_z_m), np.abs(mirrored)), x)
        samples = samples_of(plan_course(problem, Medium(problem), receivers, rays, 2))
        seconds = samples.sum() * _SAMPLE_S + len(samples) * _STEP_S
        seconds += len(receivers) * samples.mean() * _RECEIVER_SAMPLE_S
        if seconds > _LONGEST_S:
            raise InputError(
                f"method: pe would take about {seconds / 3600:,.0f} hours here. {self.smaller}"
            )
        held = samples.max() * _SAMPLE_BYTES + receivers.result_bytes()
        what = f"columns of {samples.max():,.0f} samples"
        return Cost(Size(held, float(seconds)), reserve_bytes=held, what=what)

    def load(self, problem: Problem | None = None) -> None:
        self._solver()

    def field(
        self, problem: Problem, shared: Shared, receivers: Receivers, workers: Workers
    ) -> Field:
        field: Field = self._solver().solve(problem, receivers, workers)
        return field

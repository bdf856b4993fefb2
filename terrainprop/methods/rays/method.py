"""What the ray methods read and cost."""

import importlib

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.methods.contract import Cost, Field, Method, Shared, Size
from terrainprop.methods.rays.utd import pulse_error, receive
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.windows import longest_window_s, receiver_window_s
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario

_MOST_CORNERS = 24  # for multiple diffraction, whose paths multiply with them
_RECEIVER_S, _SAMPLE_S = 2e-4, 3e-6  # measured on the thesis's double wedge
_WEDGES_CORNERS = 3  # two wedges: as far as single diffraction has been validated


def _corners(problem: Problem) -> int:
    return len(problem.profile.corners_only().distance_m) - 2


class Rays(Method):
    reads = frozenset({"diffraction", "ground"})
    tolerates = frozenset({"segments_per_wavelength", "formulation", "tolerance_db"})

    def __init__(self, pulse: bool) -> None:
        self.pulse = pulse

    def unused(self, scenario: Scenario) -> set[str]:
        return super().unused(scenario) - ({"tolerance_db"} if self.pulse else set())

    def admit(self, problem: Problem) -> None:
        diffraction = problem.scenario.diffraction
        corners = _corners(problem)
        if diffraction != "single" and corners > _MOST_CORNERS:
            raise InputError(
                f"diffraction: {diffraction} takes at most {_MOST_CORNERS} corners, and this "
                f"profile has {corners}. Use mfie or mfie_ift, which include every order."
            )

    def cost(self, problem: Problem, receivers: Receivers, threads: int) -> Cost:
        seconds = len(receivers) * _RECEIVER_S * 100 ** problem.scenario.asks_for("diffraction")
        if not self.pulse:
            return Cost(Size(receivers.result_bytes(), seconds))
        samples = problem.pulse.sampling_rate_hz * longest_window_s(problem, receivers)
        return Cost(
            Size(
                receivers.result_bytes(samples), 30 * seconds + len(receivers) * samples * _SAMPLE_S
            )
        )

    def load(self, problem: Problem | None = None) -> None:
        many = problem and problem.scenario.asks_for("diffraction")
        importlib.import_module("scipy.interpolate" if many else "scipy.special")

    def field(
        self, problem: Problem, shared: Shared, receivers: Receivers, workers: Workers
    ) -> Field:
        window_s = receiver_window_s(problem, receivers) if self.pulse else 0.0
        values = receive(problem, receivers, window_s, workers)
        reached = np.abs(values).reshape(len(receivers), -1).max(axis=1) > 0
        is_doubtful, error = _corners(problem) > _WEDGES_CORNERS, None
        if self.pulse:  # on real ground nothing is known of it
            error = np.ones(len(receivers)) if is_doubtful else pulse_error(problem, receivers)
        return Field(values, error, reached, is_doubtful=is_doubtful)

    def warnings(self, problem: Problem, receivers: Receivers, factor_db: Floats) -> list[str]:
        if _corners(problem) <= _WEDGES_CORNERS:
            return []
        return [
            f"The terrain has {_corners(problem)} corners, and rays suit a few wedges. On real "
            "ground they can be tens of dB out, so no receiver has `flag` 0. Set `method` to "
            f"{'mfie_ift' if self.pulse else 'mfie'}."
        ]

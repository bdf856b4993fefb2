"""What the frequency-domain methods read, share and cost."""

import importlib
from types import ModuleType

from terrainprop.methods.contract import Size
from terrainprop.methods.integral.method import IntegralMethod
from terrainprop.methods.integral.problem import IntegralProblem
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.windows import current_period_s
from terrainprop.scenario import Scenario

_TREE_FROM_SEGMENTS = 2000  # where the fast solver overtakes the dense one
_PAIR_S = 6e-9
_TREE_SEGMENT_S = 8e-6
_SWEEPS = 15  # of a backscatter iteration, with its set-up
_BACKSCATTER_DENSITY = 2.0  # below this a backward wave aliases into a forward one
_ANY_RATE_HZ = 1e17


def uses_tree(problem: IntegralProblem, segments: float) -> bool:
    return problem.solver == "fast" or (problem.solver == "auto" and segments > _TREE_FROM_SEGMENTS)


class Continuous(IntegralMethod):
    kernels = "frequency"
    lumps_segments, has_wide_angle = False, True
    floor_db = -60.0
    below_the_floor = "`method: pe` reaches far deeper shadows."

    def __init__(self, equation: str, colour: str) -> None:
        super().__init__(equation, colour)
        self.reads |= {"solver", "backscatter", "max_iterations"}
        self.reads |= set() if self.pulse else {"area"}
        self.reads |= {"ground"} if equation == "mfie" else set()

    def check(self, scenario: Scenario) -> None:
        for key in ("ground", "backscatter"):
            if scenario.formulation == "thesis" and scenario.asks_for(key):
                raise ValueError(f"{key}: the thesis has no such term. Use formulation: corrected")
        density = scenario.segments_per_wavelength
        if scenario.backscatter and density != "auto" and density < _BACKSCATTER_DENSITY:
            raise ValueError(
                f"segments_per_wavelength: backscatter needs at least {_BACKSCATTER_DENSITY:g} to "
                "tell a backward wave from a forward one. Raise it, or use auto"
            )

    def solver(self) -> ModuleType:
        return importlib.import_module("terrainprop.methods.frequency.continuous")

    def load(self, problem: Problem | None = None) -> None:
        if problem and problem.scenario.backscatter:
            importlib.import_module("terrainprop.methods.frequency.backscatter")
        super().load(problem)

    def currents_size(self, problem: IntegralProblem, segments: float, threads: int) -> Size:
        tree = uses_tree(problem, segments)
        working = segments * (850 if tree else 350) * (5 if problem.backscatter else 1)
        seconds = segments * _TREE_SEGMENT_S if tree else segments**2 / 2 * _PAIR_S
        return Size(working, seconds * (_SWEEPS if problem.backscatter else 1))

    def receivers_size(
        self, problem: IntegralProblem, segments: float, receivers: Receivers
    ) -> Size:
        heard = segments if problem.solver == "dense" else min(segments, 2e4)
        return Size(receivers.result_bytes() + 200 * segments, len(receivers) * heard * _PAIR_S)


class InverseTransform(Continuous):
    """A continuous wave at each harmonic of the pulse."""

    pulse = True
    below_the_floor = "`method: pe_ift` reaches far deeper shadows."

    def shared_part(self, scenario: Scenario) -> Scenario:
        assert scenario.pulse
        pulse = scenario.pulse.model_copy(update={"sampling_rate_hz": _ANY_RATE_HZ})
        return super().shared_part(scenario).model_copy(update={"pulse": pulse})

    def solver(self) -> ModuleType:
        return importlib.import_module("terrainprop.methods.frequency.synthesis")

    def currents_size(self, problem: IntegralProblem, segments: float, threads: int) -> Size:
        each = super().currents_size(problem, segments, threads)
        count = problem.pulse.top_frequency_hz * current_period_s(problem) + 1
        return Size(each.bytes * threads + count * (16 * segments + 600), count * each.seconds)

    def receivers_size(
        self, problem: IntegralProblem, segments: float, receivers: Receivers
    ) -> Size:
        pulse, period_s = problem.pulse, problem.receiver_period_s(receivers)
        each_s = (
            super().receivers_size(problem, segments, receivers).seconds + 2e-7 * segments + 3e-4
        )
        held = receivers.result_bytes(pulse.sampling_rate_hz * period_s) + 1500 * segments
        return Size(held, each_s * (pulse.top_frequency_hz * period_s + 1))

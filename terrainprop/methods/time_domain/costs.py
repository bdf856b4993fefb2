"""Which sums are taken, and what they cost. The figures are measured, on one core of Zen 3, on the
thesis's case and on 0.4 to 10 km of seeded hills."""

from terrainprop.methods.contract import Size
from terrainprop.methods.integral.problem import IntegralProblem
from terrainprop.problem.model import Receivers
from terrainprop.problem.windows import current_period_s

COARSE_DB = 0.1  # from this tolerance up, the fast sums are of lower order

_MULTIPLY_ADD_S = 1 / 18e9
_POINTS, _FEW_POINTS = 10, 6  # on a run of the tree
_TREE_FROM_SEGMENTS, _MORE_PER_FACET, _TREE_ALWAYS_FROM = 1200, 32, 3500
_TREE_SOURCES, _FACET_PAIR_SOURCES, _FACET_PAIR_BYTES = 300, 400, 300


def _facets(problem: IntegralProblem) -> int:
    return len(problem.profile.corners_only().distance_m) - 1


def tree_points(problem: IntegralProblem, segments: float) -> int:
    """On each run of the tree; 0 for the full sums, which equal the direct ones to round-off."""
    least = min(_TREE_FROM_SEGMENTS + _MORE_PER_FACET * _facets(problem), _TREE_ALWAYS_FROM)
    is_long = problem.solver == "auto" and segments > least
    if not (problem.corrected and (problem.solver == "fast" or is_long)):
        return 0
    return _FEW_POINTS if problem.tolerance_db >= COARSE_DB else _POINTS


def _pair_s(inputs: float, outputs: float, by_fft: bool) -> float:
    """For one source and one target. Their delay takes up much of the window."""
    return (6 * inputs if by_fft else inputs * outputs / 6) * _MULTIPLY_ADD_S


def of_currents(problem: IntegralProblem, segments: float, by_fft: bool) -> Size:
    samples = problem.pulse.sampling_rate_hz * current_period_s(problem)
    held, pairs = 24 * (segments + 400) * (samples + 150), segments**2 / 2
    if by_fft and tree_points(problem, segments):
        facet_pairs = _facets(problem) ** 2
        held = held / 2 + _FACET_PAIR_BYTES * facet_pairs
        pairs = min(pairs, (_TREE_SOURCES * segments + _FACET_PAIR_SOURCES * facet_pairs) / 2)
    return Size(held, pairs * _pair_s(samples, samples, by_fft))


def of_receivers(
    problem: IntegralProblem, segments: float, receivers: Receivers, by_fft: bool
) -> Size:
    rate = problem.pulse.sampling_rate_hz
    inputs, outputs = rate * current_period_s(problem), rate * problem.receiver_period_s(receivers)
    seconds = len(receivers) * segments * _pair_s(inputs, outputs, by_fft)
    return Size(receivers.result_bytes(outputs) + 1500 * segments, seconds)

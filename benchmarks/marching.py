"""The time-domain methods on the thesis case."""

from collections.abc import Iterator

import numpy as np

from benchmarks.cases import THESIS
from benchmarks.measuring import Row, Setting, best_seconds, fastest
from terrainprop.methods.integral.meshing import plan_mesh
from terrainprop.methods.marching import TD_MFIE
from terrainprop.methods.marching.filters import FILTERS
from terrainprop.methods.marching.system import step_m
from terrainprop.problem.building import prepare
from terrainprop.problem.windows import current_window_s
from terrainprop.scenario import parse_scenario


def blas_rate() -> float:
    """Floating-point operations a second of a double-precision matrix product, on every core."""
    matrix = np.random.default_rng(0).random((3000, 3000))
    return 2 * len(matrix) ** 3 / best_seconds(lambda: matrix @ matrix, 5)


def _operations() -> tuple[float, float]:
    """The multiplications and additions that the MFIE's sums need: direct, and by FFT."""
    problem = TD_MFIE.posed(prepare(parse_scenario(THESIS | {"method": "td_mfie"})).problem)
    mesh, samples = plan_mesh(problem).mesh(), problem.pulse.samples(current_window_s(problem))
    x, z = mesh.x_m, mesh.z_m
    r1 = problem.range_to(x, z)
    delay = (r1 + np.hypot(x[:, None] - x, z[:, None] - z) - r1[:, None]) / step_m(problem)
    steps = np.maximum(samples - delay[np.tril_indices(len(x), -1)], 0)
    return float((steps**2).sum()), float(2 * FILTERS * steps.sum())


def run(_: Setting) -> Iterator[Row]:
    blas = blas_rate()
    for method in ("td_mfie", "td_efie"):
        direct = fastest(THESIS | {"method": method}, repeats=1)
        slow = direct.attrs["solve_seconds"]
        results = {}
        for solver, target in (("dense", 28), ("fast", 100)):
            results[solver] = result = fastest(
                THESIS | {"method": f"{method}_fft", "solver": solver}, 7
            )
            quick = result.attrs["solve_seconds"]
            apart = float(abs(result["field"] - direct["field"]).max() / abs(direct["field"]).max())
            measured = f"{slow:.1f} s, {quick:.2f} s; fields {apart:.0e} of the peak apart"
            yield Row(f"`{method}` over `{method}_fft`, {solver}", measured, slow / quick, target)
        if method == "td_mfie":
            kernels = (("Direct sums", direct), ("FFT method, dense", results["dense"]))
            for (name, result), count in zip(kernels, _operations(), strict=True):
                rate = count / result.attrs["currents_seconds"]
                measured = f"{rate / 1e9:.0f} and {blas / 1e9:.0f} GFLOP/s"
                yield Row(f"{name}: rate over BLAS's", measured, rate / blas)

    times = []
    for rate in (10e9, 20e9, 40e9, 80e9):
        pulse = THESIS["pulse"] | {"sampling_rate_hz": rate}
        times.append(fastest(THESIS | {"method": "td_mfie_fft", "pulse": pulse}).solve_seconds)
    measured = ", ".join(f"{seconds:.2f}" for seconds in times) + " s at 10, 20, 40, 80 GHz"
    yield Row("`td_mfie_fft`, 80 over 10 GHz", measured, times[-1] / times[0], at_most=10)
    one, every = (
        fastest(THESIS | {"method": "td_mfie_fft"}, 5, n).solve_seconds for n in (1, None)
    )
    yield Row("`td_mfie_fft`, one core over all", f"{one:.2f} s, {every:.2f} s", one / every)

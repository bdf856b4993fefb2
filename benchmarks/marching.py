"""The time-domain methods on the thesis case."""

from collections.abc import Iterator

from benchmarks.cases import THESIS
from benchmarks.measuring import Row, Setting, fastest


def run(_: Setting) -> Iterator[Row]:
    for method in ("td_mfie", "td_efie"):
        direct = fastest(THESIS | {"method": method}, repeats=1)
        slow = direct.attrs["solve_seconds"]
        for solver, target in (("dense", 28), ("fast", 100)):
            result = fastest(THESIS | {"method": f"{method}_fft", "solver": solver}, 7)
            quick = result.attrs["solve_seconds"]
            apart = float(abs(result["field"] - direct["field"]).max() / abs(direct["field"]).max())
            measured = f"{slow:.1f} s, {quick:.2f} s; fields {apart:.0e} of the peak apart"
            yield Row(f"`{method}` over `{method}_fft`, {solver}", measured, slow / quick, target)

    times, dense = [], THESIS | {"method": "td_mfie_fft", "solver": "dense"}
    for rate in (10e9, 20e9, 40e9, 80e9):
        pulse = THESIS["pulse"] | {"sampling_rate_hz": rate}
        times.append(fastest(dense | {"pulse": pulse}).solve_seconds)
    measured = ", ".join(f"{seconds:.2f}" for seconds in times) + " s at 10, 20, 40, 80 GHz"
    yield Row("`td_mfie_fft`, 80 over 10 GHz", measured, times[-1] / times[0], at_most=10)
    one, every = (fastest(dense, 5, n).solve_seconds for n in (1, None))
    yield Row("`td_mfie_fft`, one core over all", f"{one:.2f} s, {every:.2f} s", one / every)

"""The dense and the fast solver, maps, and a pulse over a long route."""

from collections.abc import Iterator
from typing import Any

from benchmarks.cases import ROUTE_M, THESIS, route
from benchmarks.measuring import Row, Setting, added_mb, fastest, solve_peak_mb
from terrainprop.arrays import LIGHT_SPEED
from terrainprop.plots import style

_SIZES = (2_000, 6_000, 20_000, 60_000, 200_000, 600_000, 2_000_000)
_LARGEST_DENSE = 200_000


def _with_segments(scenario: dict[str, Any], count: int) -> dict[str, Any]:
    wavelengths = ROUTE_M * scenario["frequency_hz"] / LIGHT_SPEED
    return scenario | {"segments_per_wavelength": count / wavelengths}


def _scaling(setting: Setting) -> Iterator[Row]:
    base = route(setting.danish_data)
    figure, ((axes,),) = style.panels(
        1, 1, "An 11 km route at 970 MHz, with 1,101 receivers", (7, 4)
    )
    seconds = {}
    for method in ("mfie", "efie"):
        for solver, dash in (("dense", "--"), ("fast", "-")):
            sizes = [n for n in _SIZES if solver == "fast" or n <= _LARGEST_DENSE]
            for size in sizes:
                scenario = _with_segments(base, size) | {"method": method, "solver": solver}
                repeats = 1 if solver == "dense" and size > 20_000 else 3
                seconds[solver, size] = fastest(scenario, repeats).attrs["solve_seconds"]
            look = {"color": style.method_colour(method), "ls": dash, "marker": "o"}
            axes.loglog(
                sizes, [seconds[solver, n] for n in sizes], label=f"{method}, {solver}", **look
            )
        dense, fast = seconds["dense", 200_000], seconds["fast", 200_000]
        measured = f"{dense:.0f} s, {fast:.2f} s"
        yield Row(f"`{method}`, dense over fast at 200,000 segments", measured, dense / fast, 50)
        large = seconds["fast", 2_000_000]
        what = f"`{method}`, time at 2,000,000 over 200,000 segments"
        yield Row(what, f"{large:.1f} s, {fast:.2f} s", large / fast, at_most=15)
    axes.set(xlabel="Segments", ylabel="Currents and receivers (s)")
    style.shared_legend(figure)
    style.save(figure, setting.output / "scaling.png")


def _short(setting: Setting) -> Iterator[Row]:
    scenario = _with_segments(route(setting.danish_data), 72_000)
    dense, fast = (
        fastest(scenario | {"solver": solver}, repeats).attrs["solve_seconds"]
        for solver, repeats in (("dense", 1), ("fast", 5))
    )
    measured = f"{dense:.1f} s, {fast:.2f} s"
    yield Row("`mfie`, dense over fast at 72,000 segments", measured, dense / fast, 20)


def _memory(setting: Setting) -> Iterator[Row]:
    base = route(setting.danish_data) | {"solver": "fast"}
    tiny = _with_segments(base, 500)
    small, large = (added_mb(tiny, _with_segments(base, n)) for n in (200_000, 2_000_000))
    measured, growth = f"{large:.0f} MB, {small:.0f} MB above a tiny solve's", large / small
    yield Row("Memory at 2,000,000 over 200,000 segments", measured, growth, at_most=12)
    peak = solve_peak_mb(_with_segments(base, 2_000_000))
    yield Row("Memory at 2,000,000 segments over 2 GB", f"{peak:.0f} MB", peak / 2000, at_most=1)


def _map(setting: Setting) -> Iterator[Row]:
    distances = {"start": ROUTE_M / 1000, "stop": ROUTE_M, "step": ROUTE_M / 1000}
    grid = {"distance_m": distances, "height_m": {"start": 1, "stop": 200, "step": 1}}
    for method, density in (("auto", "auto"), ("pe", "auto"), ("mfie", "auto"), ("mfie", 0.5)):
        base = route(setting.danish_data) | {"method": method, "segments_per_wavelength": density}
        line, area = (fastest(s).attrs["solve_seconds"] for s in (base, base | {"receivers": grid}))
        what = f"`{method}`, a 1,000 × 200 map over the route, mesh `{density}`"
        yield Row(what, f"{area:.2f} s, {line:.3f} s", area / line, at_most=10)


def _long_pulse(setting: Setting) -> Iterator[Row]:
    scenario = route(setting.danish_data) | {
        "frequency_hz": None,
        "pulse": THESIS["pulse"],
        "method": "mfie_ift",
        "receivers": {"distance_m": ROUTE_M, "height_m": 2.4},
    }
    for density in (0.5, "auto"):
        result = fastest(scenario | {"segments_per_wavelength": density}, repeats=1)
        seconds, segments = result.attrs["solve_seconds"], result.attrs["segments"]
        what = f"The thesis pulse over 11 km, mesh `{density}`, over 3 minutes"
        yield Row(what, f"{seconds:.0f} s, {segments:,} segments", seconds / 180, at_most=1)


def run(setting: Setting) -> Iterator[Row]:
    for part in (_scaling, _short, _memory, _map, _long_pulse):
        yield from part(setting)

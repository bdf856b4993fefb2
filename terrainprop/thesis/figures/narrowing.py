"""Cost and error of marching and of the inverse transform, as the pulse shortens."""

from terrainprop.plots import style
from terrainprop.plots.sweep import Sweep
from terrainprop.thesis.figures.common import error_percent, ray_reference


def draw(sweep: Sweep) -> None:
    def peak_ghz(pulse: str) -> float:
        return style.scenario_of(sweep.case({"pulse": pulse}))["pulse"]["peak_frequency_hz"] / 1e9

    pulses = sorted(sweep.names("pulse"), key=peak_ghz)
    x = [peak_ghz(pulse) for pulse in pulses]
    references = [ray_reference(sweep.case({"pulse": pulse})) for pulse in pulses]
    figure, ((clock, error),) = style.panels(1, 2, "A narrowing pulse", (5.0, 3.8))
    for method in sweep.names("method"):
        results = [sweep.case({"method": method, "pulse": pulse}) for pulse in pulses]
        dash = "--" if method.startswith("td_") else "-"
        look = {"color": style.method_colour(method), "ls": dash, "marker": "o", "label": method}
        clock.loglog(x, [result.attrs["solve_seconds"] for result in results], **look)
        pairs = zip(results, references, strict=True)
        error.loglog(x, [error_percent(*pair).max() for pair in pairs], **look)
    clock.set_ylabel("Currents and receivers (s)")
    error.set_ylabel("Largest relative L2 error (%)")
    for axes in (clock, error):
        axes.set_xticks(x, [f"{value:g}" for value in x])
        axes.set_xticks([], minor=True)
        axes.set_xlabel("Peak frequency of the pulse (GHz)")
    style.shared_legend(figure)
    style.save(figure, sweep.folder / "narrowing.png")

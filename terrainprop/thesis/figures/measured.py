"""Figures 6 and 9 to 14 of the thesis: the Hjørringvej route against its measurements."""

from matplotlib.figure import Figure

from terrainprop.plots import labels, parts, style
from terrainprop.plots.sweep import Sweep
from terrainprop.results.digest import agreement
from terrainprop.thesis.catalogue import MEASURED_FIGURES
from terrainprop.thesis.figures.common import DENSITY, geometry

# The frequency and the densities of each figure.
_CONTENTS = (
    (970e6, (0.5, 3.0)),
    (1900e6, (0.5, 3.0)),
    (143.9e6, (0.5,)),
    (143.9e6, (3.0,)),
    (435e6, (0.5,)),
    (435e6, (3.0,)),
)


def _figure(sweep: Sweep, frequency_hz: float, densities: tuple[float, ...]) -> Figure:
    title = labels.value_label("frequency_hz", frequency_hz)
    figure, grid = style.panels(len(densities), 1, title, (10, 4.2), sharex=True)
    for (axes,), density in zip(grid, densities, strict=True):
        lines = [f"{density:g} segments/λ, predicted less measured:"]
        for method, width in (("efie", 2.6), ("mfie", 0.9)):
            result = sweep.case({"method": method, "frequency_hz": frequency_hz, DENSITY: density})
            line = result.isel(height=0)
            look = {"color": style.method_colour(method), "lw": width, "label": method}
            parts.draw_curve(axes, line, line["distance"].values, line["path_loss_db"].values, look)
            lines.append(f"{method}: {agreement(result)}")
        parts.draw_free_space(axes, line)
        parts.draw_measurements(axes, result)
        axes.set(xlabel="Distance (m)", ylabel="Path loss (dB)", xlim=(0, line["distance"][-1]))
        axes.set_title("\n".join(lines), fontsize="small", loc="left")
        axes.invert_yaxis()
    style.shared_legend(figure, 6)
    return figure


def draw(sweep: Sweep) -> None:
    style.save(geometry(sweep.case(), "The route", False), sweep.folder / "figure_06.png")
    for name, contents in zip(MEASURED_FIGURES, _CONTENTS, strict=True):
        style.save(_figure(sweep, *contents), sweep.folder / name)

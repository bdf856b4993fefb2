"""The thesis's formulation against the corrected one."""

from terrainprop.plots import parts, style
from terrainprop.plots.sweep import Sweep
from terrainprop.thesis.figures.common import error_percent, ray_reference


def draw(sweep: Sweep) -> None:
    reference, methods = ray_reference(sweep.case()), sweep.names("method")
    heights = reference["height"].values
    figure, grid = style.panels(len(methods), 2, "Thesis and corrected formulations", (5.5, 3.2))
    for (bars, wave), method in zip(grid, methods, strict=True):
        results = {
            name: sweep.case({"method": method, "formulation": name})
            for name in ("thesis", "corrected")
        }
        errors = {name: error_percent(result, reference) for name, result in results.items()}
        worst = {"distance": 0, "height": int(errors["thesis"][: len(heights)].argmax())}
        colour = style.method_colour(method)
        for offset, name in ((-0.2, "thesis"), (0.2, "corrected")):
            places = [index + offset for index in range(len(heights))]
            fill = "#AAAAAA" if name == "thesis" else colour
            drawn = bars.bar(places, errors[name][: len(heights)], 0.38, color=fill)
            bars.bar_label(drawn, fmt="%.2g", fontsize="small")
            receiver = results[name].isel(worst)
            receiver["field"] = receiver["field"] - reference["field"].isel(worst)
            look = {"color": "#AAAAAA", "lw": 2.5} if name == "thesis" else {"color": colour}
            label = name if name == "thesis" else f"{method}, {name}"
            parts.draw_waveform(wave, receiver, look | {"label": label})
        title = f"Error {parts.receiver_label(receiver)}"
        wave.set(title=title, ylabel="Error / free-space peak")
        bars.set_xticks(range(len(heights)), [f"{height:g}" for height in heights])
        bars.set(xlabel="Receiver height (m)", ylabel="Relative L2 error (%)", title=method)
        bars.margins(y=0.2)
    style.shared_legend(figure)
    style.save(figure, sweep.folder / "formulations.png")

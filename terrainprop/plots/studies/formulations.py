"""The thesis's formulation against the corrected one."""

from terrainprop.plots import parts, style
from terrainprop.plots.studies.common import busy_span_ns, error_percent, ray_reference
from terrainprop.plots.sweep import Sweep


def draw(sweep: Sweep) -> None:
    reference, methods = ray_reference(sweep.case()), sweep.axes["method"]
    heights = reference["height"].values
    figure, grid = style.panels(len(methods), 2, "Thesis and corrected formulations", (5.5, 3.2))
    for (bars, wave), method in zip(grid, methods, strict=True):
        results = {
            name: sweep.case({"method": method, "formulation": name})
            for name in ("thesis", "corrected")
        }
        errors = {name: error_percent(result, reference) for name, result in results.items()}
        worst = {"distance": 0, "height": int(errors["thesis"][: len(heights)].argmax())}
        colour = style.METHOD_COLOURS[method]
        for offset, name in ((-0.2, "thesis"), (0.2, "corrected")):
            places = [index + offset for index in range(len(heights))]
            fill = {"fc": "white", "hatch": "///"} if name == "thesis" else {"fc": colour}
            drawn = bars.bar(places, errors[name][: len(heights)], 0.38, ec=colour, **fill)
            bars.bar_label(drawn, fmt=f"{name}\n%.1f", fontsize="x-small")
            look = {"color": colour, "ls": "--" if name == "thesis" else "-", "lw": 1.8}
            parts.draw_waveform(wave, results[name].isel(worst), label=f"{method}, {name}", **look)
        truth = reference.isel(worst)
        parts.draw_waveform(wave, truth, color=style.REFERENCE, lw=0.7, label="triple diffraction")
        wave.set(xlim=busy_span_ns(truth, 0.05), title=f"Receiver {parts.receiver_label(truth)}")
        bars.set_xticks(range(len(heights)), [f"{height:g}" for height in heights])
        bars.set(xlabel="Receiver height (m)", ylabel="Relative L2 error (%)", title=method)
        bars.margins(y=0.2)
    style.shared_legend(figure, 3)
    style.save(figure, sweep.folder / "formulations.png")

"""Error and time against the sampling rate."""

import math

from terrainprop.plots import style
from terrainprop.plots.studies.common import HEIGHT, RATE, error_percent, ray_reference
from terrainprop.plots.sweep import Sweep
from terrainprop.results import open_result


def draw(sweep: Sweep) -> None:
    rates, heights = sweep.axes[RATE], sweep.axes[HEIGHT]
    title = "Error against TD-UTD with triple diffraction, and time"
    figure, grid = style.panels(math.ceil((len(heights) + 1) / 3), 3, title, (4.0, 3.0))
    clock = grid.flat[len(heights)]
    for axes, height in zip(grid.flat, heights, strict=False):
        reference = ray_reference(sweep.case({HEIGHT: height, RATE: rates[-1]}))
        for method in sweep.axes["method"]:
            entries = sweep.entries({"method": method, HEIGHT: height})
            results = [open_result(entry.result) for entry in entries]
            x = [float(entry.labels[RATE]) / 1e9 for entry in entries]
            look = {"color": style.METHOD_COLOURS[method], "marker": "o", "label": method}
            look |= {"ls": "--", "ms": 3} if method.endswith("fft") else {"lw": 2}
            axes.loglog(x, [error_percent(result, reference)[0] for result in results], **look)
            if height == heights[0] and method != "td_utd":
                clock.loglog(x, [result.attrs["currents_seconds"] for result in results], **look)
        axes.set(ylabel="Relative L2 error (%)", title=f"Receiver at {height:g} m")
    clock.set(ylabel="Time (s)", title="Solving the currents")
    for axes in grid.flat:
        if not axes.lines:
            axes.remove()
            continue
        axes.set_xticks([rate / 1e9 for rate in rates], [f"{rate / 1e9:g}" for rate in rates])
        axes.set_xticks([], minor=True)
        axes.set_xlabel("Sampling rate (GHz)")
    style.shared_legend(figure, 7)
    style.save(figure, sweep.folder / "error_and_time.png")

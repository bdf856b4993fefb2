"""Error and time against the sampling rate."""

from terrainprop.plots import style
from terrainprop.plots.sweep import Sweep
from terrainprop.thesis.figures.common import HEIGHT, RATE, error_percent, ray_reference


def draw(sweep: Sweep) -> None:
    rates, heights = sweep.numbers(RATE), sweep.numbers(HEIGHT)
    methods = sweep.names("method")
    title = "Error against TD-UTD with triple diffraction, and time"
    figure, grid = style.grid(len(heights) + 1, title, (4.0, 3.0))
    clock = grid[len(heights)]
    for axes, height in zip(grid, heights, strict=False):
        reference = ray_reference(sweep.case({HEIGHT: height, RATE: rates[-1]}))
        for method in methods:
            entries = sweep.entries({"method": method, HEIGHT: height})
            results = [sweep.result(entry.row) for entry in entries]
            x = [float(entry.labels[RATE]) / 1e9 for entry in entries]
            look: style.Look = {"color": style.method_colour(method), "label": method}
            # The direct sums and the FFT agree, so the one's marks are drawn round the other's.
            direct = method in ("td_mfie", "td_efie")
            look |= {"marker": "o" if "mfie" in method else "s", "ms": 9 if direct else 4}
            look |= {"mfc": "none", "lw": 3, "alpha": 0.7} if direct else {"lw": 1.1}
            axes.loglog(x, [error_percent(result, reference)[0] for result in results], **look)
            if height == heights[0] and method != "td_utd":
                clock.loglog(x, [result.attrs["currents_seconds"] for result in results], **look)
        axes.set(ylabel="Relative L2 error (%)", title=f"Receiver at {height:g} m")
    clock.set(ylabel="Time (s)", title="Solving the currents")
    for axes in grid:
        axes.set_xticks([rate / 1e9 for rate in rates], [f"{rate / 1e9:g}" for rate in rates])
        axes.set_xticks([], minor=True)
        axes.set_xlabel("Sampling rate (GHz)")
    style.shared_legend(figure, 7)
    style.save(figure, sweep.folder / "error_and_time.png")

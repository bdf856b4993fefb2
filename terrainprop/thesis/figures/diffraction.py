"""Do the rays that the thesis's TD-UTD lacks explain its mismatch at low receivers?"""

from terrainprop.plots import parts, style
from terrainprop.plots.sweep import Sweep
from terrainprop.thesis.figures.common import error_percent

_ORDERS = ("single", "double", "triple")


def draw(sweep: Sweep) -> None:
    method = next((name for name in sweep.names("method") if name != "td_utd"), "efie_ift")
    reference = sweep.case({"method": method})
    orders = [order for order in _ORDERS if order in sweep.axes["diffraction"]]
    rays = {order: sweep.case({"method": "td_utd", "diffraction": order}) for order in orders}
    count = reference.sizes["height"]
    title = f"TD-UTD with more rays, and its relative L2 difference from {method}"
    figure, grid = style.panels(count, 2, title, (5.5, 2.2), sharey="col")
    for (wave, apart), index in zip(grid, range(count), strict=True):
        truth = reference.isel(distance=0, height=index)
        parts.draw_waveform(wave, truth, {"color": style.method_colour(method), "label": method})
        for number, (order, result) in enumerate(rays.items()):
            receiver = result.isel(distance=0, height=index)
            look = style.apart(number, len(rays)) | {"color": style.COLOURS[2 * number]}
            if number == 0:
                parts.draw_waveform(wave, receiver, look)
            receiver["field"] = receiver["field"] - truth["field"]
            difference = receiver.dropna("time", subset=["field"])
            parts.draw_waveform(apart, difference, look | {"label": f"td_utd, {order} diffraction"})
        errors = (f"{o} {error_percent(r, reference)[index]:.2g} %" for o, r in rays.items())
        wave.set_title(f"Receiver at {truth['height'].item():g} m", fontsize="medium")
        apart.set_title(", ".join(errors), fontsize="medium")
        apart.set(xlim=wave.get_xlim(), ylabel=f"Less {method}")
    style.shared_legend(figure)
    style.save(figure, sweep.folder / "diffraction.png")

"""Do the rays that the thesis's TD-UTD lacks explain its mismatch at low receivers?"""

import math

from terrainprop.plots import parts, style
from terrainprop.plots.studies.common import error_percent
from terrainprop.plots.sweep import Sweep

_ORDERS = {"single": "--", "double": "-", "triple": ":"}


def draw(sweep: Sweep) -> None:
    method = next((name for name in sweep.axes["method"] if name != "td_utd"), "efie_ift")
    reference = sweep.case({"method": method})
    orders = [order for order in _ORDERS if order in sweep.axes["diffraction"]]
    rays = {order: sweep.case({"method": "td_utd", "diffraction": order}) for order in orders}
    count = reference.sizes["height"]
    title = f"TD-UTD with more rays, and its relative L2 difference from {method}"
    figure, grid = style.panels(math.ceil(count / 2), 2, title, (5.5, 3.0))
    for axes, index in zip(grid.flat, range(count), strict=False):
        truth = reference.isel(distance=0, height=index)
        colour = style.METHOD_COLOURS[method]
        parts.draw_waveform(axes, truth, color=colour, lw=3.5, alpha=0.5, label=method)
        for order, result in rays.items():
            look = {"color": style.METHOD_COLOURS["td_utd"], "ls": _ORDERS[order]}
            receiver = result.isel(distance=0, height=index)
            parts.draw_waveform(axes, receiver, label=f"td_utd, {order} diffraction", **look)
        errors = (f"{o} {error_percent(r, reference)[index]:.2g} %" for o, r in rays.items())
        axes.set_title(f"{truth['height'].item():g} m: {', '.join(errors)}", fontsize="medium")
    style.shared_legend(figure)
    style.save(figure, sweep.folder / "diffraction.png")

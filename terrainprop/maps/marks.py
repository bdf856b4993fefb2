"""What the figure of any map has on it: names, a scale bar and north."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import AbstractPathEffect, withStroke
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

HALO: list[AbstractPathEffect] = [withStroke(linewidth=2.5, foreground="white")]


def keep_apart(labels: list[Annotation], frame: Bbox, dpi: float) -> None:
    """Move each name from its mark to the first free side, within the frame; or else drop it."""
    gap, boxes = 8 * dpi / 72, [label.get_window_extent() for label in labels]
    taken = [Bbox([box.get_points().mean(axis=0)] * 2).padded(gap / 2) for box in boxes]
    for label, box in zip(labels, boxes, strict=True):
        for side in ((0, -1), (0, 1), (1, 0), (-1, 0)):
            shift = np.multiply(side, np.divide(box.size, 2) + gap)
            shift = np.clip(shift, *(frame.get_points() - box.get_points()))
            if not (moved := box.translated(*shift)).count_overlaps(taken):
                label.xyann = tuple(shift * 72 / dpi)
                taken.append(moved)
                break
        else:
            label.remove()


def draw_north(axes: Axes) -> None:
    arrow = {"arrowstyle": "-|>", "color": "black", "path_effects": HALO}
    axes.annotate(
        "N", (0.95, 0.98), (0, -38), "axes fraction", "offset points", arrow, ha="center"
    ).set_path_effects(HALO)


def draw_scale_bar(axes: Axes, width_m: float) -> None:
    decade = 10.0 ** np.floor(np.log10(width_m / 5))
    length_m = max(n * decade for n in (1, 2, 5) if n == 1 or n * decade <= width_m / 5)
    ends, frame = (0.02, 0.02 + length_m / width_m), axes.transAxes
    axes.plot(ends, [0.025] * 2, "k", lw=4, solid_capstyle="butt", gid="scale-bar", transform=frame)
    text = f"{length_m / 1e3:g} km" if length_m >= 1e3 else f"{length_m:g} m"
    axes.text(
        sum(ends) / 2, 0.035, text, ha="center", va="bottom", path_effects=HALO, transform=frame
    )

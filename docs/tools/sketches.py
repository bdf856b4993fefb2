"""Sketches of each method's geometry, and of the way of the data. Points are complex: x + jz."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from terrainprop.plots.style import GROUND

_BLUE, _RED, _GREY = "#0072B2", "#D55E00", "#555555"
_HILLS = (0, 2 + 0.1j, 4.4 + 0.9j, 6.4 + 0.3j, 8.2 + 0.6j, 10 + 0.2j)
_SOURCE, _RECEIVER = 2.4j, 10 + 2.1j


def _line(axes: Axes, points: Sequence[complex], **look: Any) -> None:
    axes.plot(np.real(points), np.imag(points), **look)


def _text(axes: Axes, at: complex, text: str, colour: str = "black") -> None:
    axes.text(at.real, at.imag, text, color=colour, ha="center", va="center", fontsize=12)


def _arrow(
    axes: Axes, start: complex, end: complex, colour: str, text: str = "", at: complex = 0.25j
) -> None:
    look = {"arrowstyle": "->", "color": colour, "shrinkA": 0, "shrinkB": 0, "lw": 1.2}
    axes.annotate("", (end.real, end.imag), (start.real, start.imag), arrowprops=look)
    _text(axes, (start + end) / 2 + at, text, colour)


def _path(axes: Axes, ground: Sequence[complex] = _HILLS, receiver: complex = _RECEIVER) -> None:
    axes.fill_between(np.real(ground), -0.7, np.imag(ground), color=GROUND, lw=0)
    _line(axes, ground, color=_GREY, lw=1)
    for foot, top, name in ((0, _SOURCE, "transmitter"), (ground[-1], receiver, "receiver")):
        _line(axes, [foot, top], color="black", marker="o", markevery=[1], ms=5)
        _text(axes, top + 0.35j, name)


def _segment(axes: Axes, face: int, name: str, with_normal: bool = False) -> complex:
    """Mark a segment in the middle of a face, and return its centre."""
    start, end = _HILLS[face : face + 2]
    centre, tangent = (start + end) / 2, (end - start) / abs(end - start)
    _line(axes, [centre - 0.35 * tangent, centre + 0.35 * tangent], color="black", lw=4)
    _text(axes, centre - 0.4j, name)
    if with_normal:
        _arrow(axes, centre, centre + 1j * tangent, "black", r"$\hat{n}_i$", 0.7j * tangent)
    return centre


def _mfie(axes: Axes) -> None:
    _path(axes)
    source, target = _segment(axes, 2, r"$m_j,\ \Delta_j$"), _segment(axes, 3, "$m_i$")
    _arrow(axes, _SOURCE, source, _BLUE, "$R_1$")
    _arrow(axes, source, target, _RED, "$R_2$", 0.5 + 0.22j)
    _arrow(axes, source, _RECEIVER, _RED, "$R_2$")
    _arrow(axes, _SOURCE, _RECEIVER, _BLUE, "$R$")


def _efie(axes: Axes) -> None:
    _path(axes)
    axes.fill_between([-1.8, 0], -0.7, 0, color=GROUND, alpha=0.4, lw=0)
    _text(axes, -0.9 - 0.35j, "run-in")
    source, target = _segment(axes, 2, "$m_j$"), _segment(axes, 3, "$m_i$", with_normal=True)
    _arrow(axes, _SOURCE, target, _BLUE, "$R_1$")
    _arrow(axes, source, target, _RED, "$R_2$", -0.45j)


def _inverse_transform(axes: Axes) -> None:
    _path(axes)
    point = (_HILLS[3] + _HILLS[4]) / 2
    _line(axes, np.add([_SOURCE - 0.1j + 0.1, 0.1, *_HILLS[1:4], point], 0.1j).tolist(), color=_RED)
    _text(axes, 0.35 + 1.2j, "$h$", _RED)
    _text(axes, 2.6 + 0.7j, "$l$", _RED)
    _arrow(axes, _SOURCE, point + 0.1j, _BLUE, "$R_1(l)$", 0.4 + 0.2j)
    _arrow(axes, _SOURCE, _RECEIVER, _BLUE, "$R$")


def _marching(axes: Axes) -> None:
    _path(axes)
    source = _segment(axes, 2, r"$j$: time $t - R_{1j}/c$" + " " * 14)
    target = _segment(axes, 3, " " * 14 + r"$i$: time $t - R_{1i}/c$")
    _arrow(axes, _SOURCE, source, _BLUE, "$R_{1j}$", -0.3j)
    _arrow(axes, _SOURCE, target, _BLUE, "$R_{1i}$")
    _arrow(axes, source, target, _RED, "$R_2$", 0.1 + 0.5j)
    _text(axes, 6 + 2.3j, r"$R_{1j} + R_2 - R_{1i} = (d + \varphi)\, c\Delta t$")


def _rays(axes: Axes) -> None:
    edge, receiver = 7 + 0.7j, 10 + 3.8j
    _path(axes, [0, edge, 10], receiver)
    tangent = edge / abs(edge)
    image = tangent**2 * _SOURCE.conjugate()
    along = (receiver - image) / tangent
    bounce = image + (receiver - image) * -(image / tangent).imag / along.imag
    _arrow(axes, _SOURCE, receiver, _GREY, "direct")
    _arrow(axes, _SOURCE, bounce, _BLUE, "reflected", -0.5 - 0.35j)
    _arrow(axes, bounce, receiver, _BLUE)
    _arrow(axes, _SOURCE, edge, _RED, "$s'$")
    _arrow(axes, edge, receiver, _RED, "$s$", 0.2 - 0.2j)
    for toward, radius, name in ((_SOURCE, 1.05, r"$\phi'$"), (receiver, 0.4, r"$\phi$")):
        angles = np.linspace(np.pi + np.angle(edge), np.angle(toward - edge) % (2 * np.pi))
        _line(axes, (edge + radius * np.exp(1j * angles)).tolist(), color="black", lw=0.8)
        _text(axes, edge + (radius + 0.25) * np.exp(1j * angles[22]), name)


def _parabolic(axes: Axes) -> None:
    _path(axes)
    foot, end = _HILLS[1:3]
    tangent, top = (end - foot) / abs(end - foot), foot + 2j
    for base, name in ((foot, "$u$"), (end, r"$u_\mathrm{next}$")):
        _line(axes, [base, base.real + 3j], color=_BLUE, lw=2)
        _text(axes, base.real + 3.25j, name, _BLUE)
    image = foot + tangent**2 * (top - foot).conjugate()
    _line(axes, [foot, foot + 0.45 * (image - foot)], color=_RED, lw=2, ls="--")
    _text(axes, foot + 1.15 - 0.5j, "image", _RED)
    bounce = foot + 1.4 * tangent
    incident = bounce - (foot + 0.75j)
    reflected = tangent**2 * incident.conjugate() / abs(incident)
    _arrow(axes, foot + 0.75j, bounce, "black", r"$\theta'$")
    _arrow(axes, bounce, bounce + 1.5 * reflected, "black", r"$\theta$", -0.25 + 0.15j)
    _arrow(axes, foot.real + 2.7j, end.real + 2.7j, _GREY, r"$\Delta x$", -0.25j)


def _data_flow(axes: Axes) -> None:
    for number, name in enumerate(
        ("scenario", "problem", "method", "levels", "dataset", "sweep", "figure")
    ):
        box = {"boxstyle": "round,pad=0.45", "fc": "#DEEBF7", "ec": _BLUE}
        axes.text(2 * number, 0, name, ha="center", va="center", fontsize=12, bbox=box)
        if number:
            _arrow(axes, 2 * number - 1.3, 2 * number - 0.7, "black")
    _line(axes, [-0.6 - 0.45j, -0.6 - 0.6j, 8.6 - 0.6j, 8.6 - 0.45j], color=_GREY, lw=1)
    _text(axes, 4 - 0.85j, "simulate", _GREY)
    axes.set(xlim=(-0.8, 12.8), ylim=(-1.1, 0.45))


_SKETCHES: dict[str, Callable[[Axes], None]] = {
    "sketch_mfie": _mfie,
    "sketch_efie": _efie,
    "sketch_inverse_transform": _inverse_transform,
    "sketch_marching": _marching,
    "sketch_rays": _rays,
    "sketch_parabolic": _parabolic,
    "data_flow": _data_flow,
}


def draw_all(folder: Path) -> None:
    for name, draw in _SKETCHES.items():
        figure = Figure((9.5, 4))
        axes = figure.subplots()
        draw(axes)
        axes.set_aspect("equal")
        axes.set_axis_off()
        with mpl.rc_context({"svg.hashsalt": name}):  # the same bytes each time
            about = {"Date": None, "Creator": None}
            figure.savefig(folder / f"{name}.svg", bbox_inches="tight", metadata=about)

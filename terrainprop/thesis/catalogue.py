"""The figure sets of the shipped studies, with their files. This imports no plotting code."""

from terrainprop.sweeps.outputs import FigureSet

_RATE, _HEIGHT = "pulse.sampling_rate_hz", "receivers.height_m"
_DENSITY = "segments_per_wavelength"
PULSE_FIGURES = [f"figure_{number}.png" for number in range(18, 26)]
MEASURED_FIGURES = [f"figure_{number:02}.png" for number in range(9, 15)]


def _set(name: str, pulse: bool, swept: tuple[str, ...], files: dict[str, str]) -> FigureSet:
    return FigureSet(f"terrainprop.thesis.figures.{name}", pulse, swept, files, name == "currents")


FIGURE_SETS = {
    "wedge": _set(
        "wedge",
        False,
        ("method", "frequency_hz", _DENSITY, "formulation"),
        {
            "figure_05.png": "geometry",
            "figure_07.png": "wedge",
            "figure_08.png": "wedge",
            "efie_convergence.png": "efie_convergence",
        },
    ),
    "pulses": _set(
        "pulses",
        True,
        ("method", _RATE, _HEIGHT),
        {"figure_16.png": "geometry", "figure_17.png": "pulse"}
        | dict.fromkeys(PULSE_FIGURES, "waveforms"),
    ),
    "currents": _set(
        "currents",
        True,
        ("method", _RATE),
        dict.fromkeys(("figure_26.png", "figure_27.png", "figure_28.png"), "currents"),
    ),
    "convergence": _set(
        "convergence", True, ("method", _RATE, _HEIGHT), {"error_and_time.png": "error_and_time"}
    ),
    "formulations": _set(
        "formulations", True, ("method", "formulation"), {"formulations.png": "formulations"}
    ),
    "table_1": _set(
        "table_1", True, ("method",), {"table_1.csv": "table_1", "table_1.md": "table_1_markdown"}
    ),
    "diffraction": _set(
        "diffraction", True, ("method", "diffraction"), {"diffraction.png": "diffraction"}
    ),
    "measured": _set(
        "measured",
        False,
        ("method", "frequency_hz", _DENSITY),
        {"figure_06.png": "geometry"} | dict.fromkeys(MEASURED_FIGURES, "measured"),
    ),
    "errors": _set("errors", False, (), {"errors.csv": "errors"}),
    "narrowing": _set("narrowing", True, ("method", "pulse"), {"narrowing.png": "narrowing"}),
}

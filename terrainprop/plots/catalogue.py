"""The files of each figure set. This imports no plotting code: the DAG is built from it."""

from typing import Literal, NamedTuple

from terrainprop.errors import InputError

FigureSet = Literal[
    "wedge",
    "pulses",
    "currents",
    "convergence",
    "formulations",
    "table_1",
    "diffraction",
    "measured",
    "errors",
    "narrowing",
]


class Contents(NamedTuple):
    """plots/studies/<set>.py draws `files`, each captioned by workflow/report/<caption>.rst."""

    pulse: bool
    swept: tuple[str, ...]
    files: dict[str, str]


COMMON = {"comparison.png": "comparison", "summary.png": "summary", "timings.png": "timings"}
SENSITIVITY, PERCENTILES = "sensitivity.png", "percentiles.csv"

_RATE, _HEIGHT = "pulse.sampling_rate_hz", "receivers.height_m"
_DENSITY = "segments_per_wavelength"
PULSE_FIGURES = [f"figure_{number}.png" for number in range(18, 26)]
MEASURED_FIGURES = [f"figure_{number:02}.png" for number in range(9, 15)]

SETS = {
    "wedge": Contents(
        False,
        ("method", "frequency_hz", _DENSITY, "formulation"),
        {
            "figure_05.png": "geometry",
            "figure_07.png": "wedge",
            "figure_08.png": "wedge",
            "efie_convergence.png": "efie_convergence",
        },
    ),
    "pulses": Contents(
        True,
        ("method", _RATE, _HEIGHT),
        {"figure_16.png": "geometry", "figure_17.png": "pulse"}
        | dict.fromkeys(PULSE_FIGURES, "waveforms"),
    ),
    "currents": Contents(
        True,
        ("method", _RATE),
        dict.fromkeys(("figure_26.png", "figure_27.png", "figure_28.png"), "currents"),
    ),
    "convergence": Contents(
        True, ("method", _RATE, _HEIGHT), {"error_and_time.png": "error_and_time"}
    ),
    "formulations": Contents(True, ("method", "formulation"), {"formulations.png": "formulations"}),
    "table_1": Contents(
        True, ("method",), {"table_1.csv": "table_1", "table_1.md": "table_1_markdown"}
    ),
    "diffraction": Contents(True, ("method", "diffraction"), {"diffraction.png": "diffraction"}),
    "measured": Contents(
        False,
        ("method", "frequency_hz", _DENSITY),
        {"figure_06.png": "geometry"} | dict.fromkeys(MEASURED_FIGURES, "measured"),
    ),
    "errors": Contents(False, (), {"errors.csv": "errors"}),
    "narrowing": Contents(True, ("method", "pulse"), {"narrowing.png": "narrowing"}),
}


def files_of(sets: list[str], keys: int, has_draws: bool) -> dict[str, str]:
    """What is drawn for a study in which so many keys vary, each with its caption."""
    files = dict(COMMON)
    files |= {SENSITIVITY: "sensitivity"} if keys > 1 else {}
    files |= {PERCENTILES: "percentiles_table"} if has_draws else {}
    return files | {name: caption for key in sets for name, caption in SETS[key].files.items()}


def every_file() -> dict[str, str]:
    return files_of(list(SETS), 2, True)


def check(name: str, swept: set[str], pulse: bool) -> None:
    contents = SETS[name]
    if contents.pulse != pulse or not swept >= set(contents.swept):
        signal = "a pulse" if contents.pulse else "a continuous wave"
        keys = f" and a sweep over {', '.join(contents.swept)}" * bool(contents.swept)
        raise InputError(f"figures: {name} needs {signal}{keys}. Remove it from figures.")

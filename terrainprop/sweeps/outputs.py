"""The files that a study gets. This imports no plotting code: the DAG is built from it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from terrainprop.errors import InputError

GATHERED = ("sweep.nc", "summary.csv", "timings.csv", "cases.csv")
SENSITIVITY, PERCENTILES = "sensitivity.png", "percentiles.csv"
MAPS, BEST_SERVER, DIFFERENCE = "maps", "best_server", "difference"  # of a study of areas
GROUPS = "groups.csv"  # of a study of drive tests
CALIBRATION, CALIBRATIONS_TABLE = "calibration", "calibrations.csv"  # that a study fits
CALIBRATED = "calibrated"  # the folder of a study of routes that applies one

_COMMON = {"comparison.png": "comparison", "summary.png": "summary", "timings.png": "timings"}
_ALSO_AS_PDF = ("comparison", "summary", "sensitivity")


class FigureSet(NamedTuple):
    """What a study may ask for under `figures`."""

    module: str  # whose draw(sweep) draws it
    pulse: bool
    swept: tuple[str, ...]  # the keys that the study must sweep
    files: dict[str, str]  # each with its caption, workflow/report/<caption>.rst
    needs_currents: bool = False


FigureSets = Mapping[str, FigureSet]

_SCORE_FILES = ("scores.csv", "predictions.csv", "scores.png", "scores.pdf")
SCORES = FigureSet("terrainprop.plots.scores", False, (), dict.fromkeys(_SCORE_FILES, "scores"))
CALIBRATIONS = FigureSet(
    "terrainprop.plots.calibrations", False, (), {CALIBRATIONS_TABLE: "calibrations"}
)


def case_name(row: int) -> str:
    return f"case-{row + 1}"


def files_of(
    sets: Iterable[FigureSet],
    keys: int = 2,
    has_draws: bool = True,
    maps: Iterable[str] = (BEST_SERVER, DIFFERENCE),
    has_groups: bool = True,
) -> dict[str, str]:
    """What is drawn for a study in which so many keys vary, each with its caption."""
    files = _COMMON | {f"{kind}.png": kind for kind in maps}
    files |= {SENSITIVITY: "sensitivity"} if keys > 1 else {}
    files |= {f"{name}.pdf": name for name in _ALSO_AS_PDF if f"{name}.png" in files}
    files |= {PERCENTILES: "percentiles_table"} if has_draws else {}
    files |= {GROUPS: "groups"} if has_groups else {}
    return files | {name: caption for each in sets for name, caption in each.files.items()}


def require_suits(name: str, wanted: FigureSet, swept: set[str], pulse: bool) -> None:
    if wanted.pulse != pulse or not swept >= set(wanted.swept):
        signal = "a pulse" if wanted.pulse else "a continuous wave"
        keys = f" and a sweep over {', '.join(wanted.swept)}" * bool(wanted.swept)
        raise InputError(f"figures: {name} needs {signal}{keys}. Remove it from figures.")

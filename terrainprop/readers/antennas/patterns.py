"""The vertical and the horizontal cut of an antenna pattern, from a file of any format."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.readers.antennas.cuts import AZIMUTH_KEY, Cut, Format, Options
from terrainprop.readers.antennas.msi import MSI
from terrainprop.readers.antennas.nec import NEC
from terrainprop.readers.antennas.nsma import NSMA
from terrainprop.readers.antennas.radio_mobile import RADIO_MOBILE
from terrainprop.readers.antennas.splat import SPLAT, without_comments
from terrainprop.readers.antennas.table import TABLE
from terrainprop.readers.tables.numerals import to_floats
from terrainprop.readers.tables.rows import Grid
from terrainprop.readers.tables.table import read_grid

_FORMATS = (NSMA, MSI, NEC, RADIO_MOBILE, SPLAT, TABLE)
_DEFAULTS = Options()
_UNREAD = {
    ".pat": "EDX's PAT",
    ".paf": "Planet's PAF or PAFX",
    ".apa": "WinProp's",
    ".ffs": "CST's far field",
    ".ffe": "Feko's far field",
    ".ffd": "HFSS's far field",
    ".json": "JSON",
    ".xml": "XML",
}
_MOST_GAIN_DB = 80  # the largest dishes
_WIDEST_GAP_DEG = 91.0
_GROUND_NULL_DB = 60


@dataclass(frozen=True, eq=False)
class PatternCut:
    """Gain relative to its maximum, at ascending angles: elevations within ±180° and positive up,
    or azimuths clockwise from the antenna's bearing."""

    angle_deg: Floats
    gain_db: Floats
    peak_gain_dbi: float | None = None
    notes: tuple[str, ...] = ()
    mechanical_tilt_deg: tuple[float, float] = (0.0, 0.0)  # that it includes, and its azimuth


def _format_of(grid: Grid, options: Options) -> Format:
    format = next(each for each in _FORMATS if each.recognises(grid))
    is_edx = any(row.cells == ["999"] for row in grid.rows)
    name = _UNREAD.get(".pat" if is_edx else grid.path.suffix.lower())
    is_plain = all(len(row.cells) == 2 for row in grid.rows[len(grid.rows) // 10 :])
    if format is TABLE and name and (is_edx or not is_plain):
        raise InputError(
            f"{grid.path}: this looks like {name} format, which is not read. Export the pattern "
            "as MSI Planet or NSMA (TIA-804), or as a table of angles and gains."
        )
    for option, value in [*options._asdict().items()][2:]:
        if value is not None and option not in format.options:
            raise InputError(
                f"{grid.path}: `{options.key}.{option}` does not apply to the format "
                f"{format.name}. Remove it."
            )
    return format


def _opened(path: Path, options: Options, notes: list[str]) -> tuple[Grid, Format]:
    grid = read_grid(path, options.key, notes, without_comments)
    if not grid.uncommented:
        raise InputError(f"{path}: it holds no pattern. Check `{options.key}.file`.")
    return grid, _format_of(grid, options)


def _require_plausible(cut: Cut, options: Options) -> None:
    degrees, gain_db = to_floats(cut.angle_deg), cut.gain_db
    if np.abs(degrees).max() > 720:
        raise InputError(
            f"{cut.where(int(np.abs(degrees).argmax()))}: the angle is beyond 360°. Correct it."
        )
    if (peak_db := gain_db.max() + max(cut.reference_dbi or 0, 0)) > _MOST_GAIN_DB:
        raise InputError(
            f"{cut.where(int(gain_db.argmax()))}: no antenna has a gain of {peak_db:g} dB. "
            "Correct it, or the gain that the file states."
        )
    off_axis = np.abs((degrees + 180) % 360 - 180)
    aside = gain_db[off_axis > 30]
    least_in_front = abs(gain_db[off_axis <= 15].min(initial=np.inf)) < 0.05
    if (
        least_in_front
        and aside.size
        and aside.min() >= 0
        and np.median(aside) > 10
        and not options.values
    ):
        raise InputError(
            f"{cut.where(int(gain_db.argmin()))}: the values are 0 dB in front and rise away from "
            "it, as an attenuation does and no gain. Change their sign or, for a table, set "
            f"`{options.key}.values` to attenuation."
        )


def _sorted(cut: Cut, degrees: Floats, tolerance_db: float, notes: list[str]) -> PatternCut:
    angles, first, which = np.unique(degrees, return_index=True, return_inverse=True)
    if (differs := np.abs(cut.gain_db - cut.gain_db[first][which]) > tolerance_db).any():
        raise InputError(
            f"{cut.where(int(differs.argmax()))}: this direction already has another gain. Keep "
            "one cut only."
        )
    if len(angles) < 2:
        raise InputError(f"{cut.where(0)}: this is the only angle. Give at least two.")
    peak_db = float(cut.gain_db.max())
    return PatternCut(
        angles,
        cut.gain_db[first] - peak_db,
        None if cut.reference_dbi is None else cut.reference_dbi + peak_db,
        tuple(dict.fromkeys(notes)),
        cut.mechanical_tilt_deg,
    )


def _elevations(cut: Cut, angles: str | None, notes: list[str]) -> Floats:
    """Within ±180°, from angles that count as the option `angles` says."""
    degrees = cut.angle_deg
    if angles == "zenith":
        degrees = [90 - each for each in degrees]
    elif angles == "depression":
        degrees = [-each for each in degrees]
    turn = Decimal(360)
    elevation = to_floats([each - turn.copy_sign(each) * (abs(each) > 180) for each in degrees])
    if np.abs(elevation).max() > 180:
        raise InputError(f"{cut.where(int(np.abs(elevation).argmax()))}: the angle is beyond 360°.")
    at_horizon = cut.gain_db[elevation == 0].max(initial=-np.inf)
    if elevation.min() == 0 and at_horizon < cut.gain_db.max() - _GROUND_NULL_DB:
        raise InputError(
            f"{cut.where(int(elevation.argmin()))}: the pattern ends in a null at the horizon, so "
            "it was computed over a ground, whose reflection would then count twice. Compute it "
            "in free space."
        )
    if elevation.min() > -90 or elevation.max() < 90:
        notes.append(
            f"The pattern covers {elevation.min():g}° to {elevation.max():g}°: the end values are "
            "held beyond."
        )
    return elevation


def read_pattern(path: Path, options: Options = _DEFAULTS) -> PatternCut:
    """The vertical cut."""
    notes: list[str] = []
    grid, format = _opened(path, options, notes)
    if (cut := format.vertical(grid, options, notes)) is None:
        raise InputError(
            f"{path}: this pattern is in azimuth only, and the path needs the vertical cut. Give "
            f"`{options.key}.file` the pattern in elevation, such as SPLAT!'s .el file. An area "
            f"takes this one as `{AZIMUTH_KEY}.file`."
        )
    elevation = _elevations(cut, None if format is TABLE else options.angles, notes)
    _require_plausible(cut, options)
    return _sorted(cut, elevation, 0.0, notes)


def read_azimuth(path: Path, options: Options) -> PatternCut | None:
    """The horizontal cut. A file that was given for its vertical cut may well have none."""
    notes: list[str] = []
    grid, format = _opened(path, options, notes)
    is_optional = options.key != AZIMUTH_KEY
    cut = None if is_optional and format is TABLE else format.horizontal(grid, options, notes)
    if cut is None:
        if is_optional:
            return None
        raise InputError(f"{path}: it holds no pattern in azimuth. Check `{AZIMUTH_KEY}.file`.")
    _require_plausible(cut, options)
    notes.append(f"Read the pattern in azimuth from {path.name}, clockwise from the bearing.")
    if cut.reference_dbi is not None and not is_optional:
        notes.append(
            f"Its peak gain is {cut.reference_dbi + cut.gain_db.max():.4g} dBi, which counts "
            "unless `transmitter.gain_dbi` or the file of `transmitter.pattern` gives another."
        )
    pattern = _sorted(cut, (to_floats(cut.angle_deg) % 360).round(6), 0.5, notes)
    gap_deg = np.diff(pattern.angle_deg, append=pattern.angle_deg[0] + 360).max()
    if gap_deg > _WIDEST_GAP_DEG:
        raise InputError(
            f"{path}: the pattern in azimuth leaves out {gap_deg:.0f}°. Give it all the way "
            "round, in degrees."
        )
    return pattern

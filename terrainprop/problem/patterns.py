"""The patterns that a scenario names for an antenna."""

from typing import TYPE_CHECKING, NamedTuple

from terrainprop.scenario.antennas import (
    AzimuthFile,
    GaussianBeam,
    PatternFile,
    PatternSpec,
    ReceiverGrid,
    Transmitter,
)
from terrainprop.sources import antennas

if TYPE_CHECKING:
    from terrainprop.readers.antennas.patterns import PatternCut


class ElevationPattern(NamedTuple):
    pattern: antennas.Pattern
    gain_dbi: float = 0.0  # as far as it is known
    notes: tuple[str, ...] = ()
    mechanical_tilt_deg: tuple[float, float] = (0.0, 0.0)  # that it includes, and its azimuth


def build_pattern(spec: PatternSpec, vertical: bool) -> ElevationPattern:
    if isinstance(spec, PatternFile):
        from terrainprop.readers.antennas.cuts import Options
        from terrainprop.readers.antennas.patterns import read_pattern

        options = Options(vertical=vertical, **spec.model_dump(exclude={"file", "tilt_deg"}))
        cut = read_pattern(spec.file, options)
        pattern = antennas.tabulated(cut.angle_deg, cut.gain_db, spec.tilt_deg)
        return ElevationPattern(
            pattern, cut.peak_gain_dbi or 0.0, cut.notes, cut.mechanical_tilt_deg
        )
    if isinstance(spec, GaussianBeam):
        return ElevationPattern(antennas.gaussian_beam(spec.beamwidth_deg, spec.tilt_deg))
    # A horizontal dipole lies across the path, and is the same at every elevation.
    dipole = spec == "short_dipole" and vertical
    return ElevationPattern(antennas.short_dipole if dipole else antennas.isotropic)


def read_azimuth_cut(end: Transmitter | ReceiverGrid, vertical: bool) -> "PatternCut | None":
    """From the file of `azimuth_pattern`, or else from that of `pattern`, if it has one."""
    spec = end.azimuth_pattern or end.pattern
    if not isinstance(spec, AzimuthFile | PatternFile):
        return None
    from terrainprop.readers.antennas.cuts import AZIMUTH_KEY, KEY, Options
    from terrainprop.readers.antennas.patterns import read_azimuth
    from terrainprop.readers.antennas.splat import companion_of

    keys = spec.model_dump(exclude={"file", "tilt_deg"})
    if isinstance(spec, AzimuthFile):
        return read_azimuth(spec.file, Options(AZIMUTH_KEY, vertical, **keys))
    return read_azimuth(companion_of(spec.file) or spec.file, Options(KEY, vertical, **keys))

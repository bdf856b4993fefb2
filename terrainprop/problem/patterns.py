"""The elevation pattern that a scenario names for an antenna."""

from terrainprop.scenario.antennas import GaussianBeam, PatternFile, PatternSpec
from terrainprop.sources import antennas


def build_pattern(
    spec: PatternSpec, vertical: bool
) -> tuple[antennas.Pattern, float, tuple[str, ...]]:
    """The pattern, its gain in dBi as far as that is known, and notes on reading it."""
    if isinstance(spec, PatternFile):
        from terrainprop.readers.antennas.patterns import read_pattern

        cut = read_pattern(spec.file, **spec.model_dump(exclude={"file", "tilt_deg"}))
        pattern = antennas.tabulated(cut.elevation_deg, cut.gain_db, spec.tilt_deg)
        return pattern, cut.peak_gain_dbi or 0.0, cut.notes
    if isinstance(spec, GaussianBeam):
        return antennas.gaussian_beam(spec.beamwidth_deg, spec.tilt_deg), 0.0, ()
    # A horizontal dipole lies across the path, and is the same at every elevation.
    dipole = spec == "short_dipole" and vertical
    return antennas.short_dipole if dipole else antennas.isotropic, 0.0, ()

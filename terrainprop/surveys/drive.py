"""A drive test made ready to run: its measurements, and the paths that reach them.

Few measurements each get their own path. Many share the radials of an area, of which only those
that pass a measurement are solved, and only as far as the last.
"""

import copy
import math
from collections.abc import Sequence

import numpy as np

from terrainprop.areas import pixels
from terrainprop.areas.disc import KEPT_PER_PIXEL, Disc, Sector
from terrainprop.arrays import LIGHT_SPEED, Floats
from terrainprop.errors import InputError
from terrainprop.mechanisms.levels import Levels
from terrainprop.problem.inputs import Inputs
from terrainprop.problem.terrain import open_model
from terrainprop.readers.rasters.radials import RadialTerrain
from terrainprop.readers.rasters.tiles import along_geodesics
from terrainprop.scenario import Scenario
from terrainprop.scenario.air import LandCover
from terrainprop.scenario.area import Area
from terrainprop.store.records import Record
from terrainprop.surveys.averaging import LocalMeans, local_means

USUAL_AVERAGE_M, USUAL_HEIGHT_M = 10.0, 1.5

_MOST_PATHS = 300
_PIXELS_TO_THE_RIM, _FINEST_PIXEL_M = 160, (30.0, 100.0)  # the second follows the ground's
_WAVELENGTHS_A_GROUP, _MOST_GROUPS = 10, 10  # of the receivers in a local mean
_NEAREST_M = 20.0  # within the error of a fix, the distance is unknown
_SPARE_PIXELS = 2  # by which a radial runs past the last measurement beside it


def _bearing_deg(means: LocalMeans) -> Floats:
    return np.degrees(np.arctan2(means.place_m.real, means.place_m.imag))


class Drive(Disc):
    """`scenario` is that of the area that holds the measurements, and `asked` the drive test's."""

    overshoots = True

    def __init__(self, scenario: Scenario, inputs: Inputs | None = None) -> None:
        spec, inputs = scenario.measurements, inputs or Inputs()
        assert spec
        self.asked, self.log = scenario, inputs.drive(scenario)
        self.average_m = spec.average_m or USUAL_AVERAGE_M
        means, averaged = local_means(self.log, self.average_m)
        notes, self.warnings = [*self.log.notes, averaged], [*self.log.warnings]
        means = self._within(means, max(spec.from_m, _NEAREST_M, self.average_m), notes)
        usual_m = float(np.median(np.abs(means.place_m)))
        ground = RadialTerrain(open_model(scenario.terrain), scenario.transmitter.site, usual_m)
        means = self._on_the_tiles(means, ground)
        self.on_radials = spec.predict == "radials" or (
            spec.predict != "paths" and len(means.place_m) > _MOST_PATHS
        )
        furthest_m, pixel_m = np.abs(means.place_m).max(), self.average_m
        if self.on_radials:
            finest_m = float(np.clip(ground.resolution_m, *_FINEST_PIXEL_M))
            pixel_m = math.ceil(max(pixel_m, finest_m, furthest_m / _PIXELS_TO_THE_RIM))
            means = self._within(means, pixel_m, notes)
        self.means = means
        area = Area(
            radius_m=min(furthest_m + _SPARE_PIXELS * pixel_m, 1e6),
            pixel_m=pixel_m if self.on_radials else max(pixel_m, furthest_m / _PIXELS_TO_THE_RIM),
            height_m=spec.height_m or USUAL_HEIGHT_M,
            gain_dbi=spec.gain_dbi,
        )
        super().__init__(scenario.model_copy(update={"area": area, "measurements": None}), inputs)
        if spec.height_m is None:
            notes.append(f"Took the antenna as {area.height_m:g} m high (`measurements.height_m`).")
        self.notes = [*notes, self._how(), *(n for n in self.notes if not n.startswith("Cut "))]

    def _within(self, means: LocalMeans, nearest_m: float, notes: list[str]) -> LocalMeans:
        assert self.asked.measurements
        distance_m, to_m = np.abs(means.place_m), self.asked.measurements.to_m or np.inf
        kept = (distance_m >= nearest_m) & (distance_m <= to_m)
        span = f"nearer than {nearest_m:g} m" + f" or further than {to_m:g} m" * (to_m < np.inf)
        if not (kept & ~means.is_bound).any():
            raise InputError(
                f"{self._where(means, 0)}: every measurement is at the floor, or {span}; they lie "
                f"from {distance_m.min():,.0f} to {distance_m.max():,.0f} m. Check "
                "`transmitter.position`, `measurements.from_m` and `measurements.to_m`."
            )
        if not kept.all():
            notes.append(f"Left out {(~kept).sum():,} measurement(s) {span}.")
        return means.taken(kept)

    def _where(self, means: LocalMeans, at: int) -> str:
        return f"{self.log.path}, {self.log.row_name} {means.line[at]}"

    def _on_the_tiles(self, means: LocalMeans, model: RadialTerrain) -> LocalMeans:
        site, terrain = self.asked.transmitter.site, self.asked.terrain
        distance_m = np.abs(means.place_m)
        if terrain.missing_tiles == "sea":
            return means
        kept = model.covers(*along_geodesics(site, _bearing_deg(means), distance_m))
        where = self._where(means, int(kept.argmin()))
        cure = "Add the tiles to `terrain.dem`, and check `transmitter.position`."
        if not (kept & ~means.is_bound).any():
            raise InputError(f"{where}: no measurement lies on the elevation model. {cure}")
        if not kept.all():
            self.warnings.append(
                f"{where}: left out {(~kept).sum():,} measurement(s) that lie off the elevation "
                f"model. {cure}"
            )
        return means.taken(kept)

    def _reaches_m(self) -> Floats:
        range_m, reach_m = np.abs(self.means.place_m), np.zeros(self.radials)
        for radial in pixels.radials_round(self, range_m, _bearing_deg(self.means)):
            np.maximum.at(reach_m, radial, range_m + _SPARE_PIXELS * self.area.pixel_m)
        return reach_m.clip(max=self.reach_m)

    def _how(self) -> str:
        if not self.on_radials:
            return "Predicted each measurement along its own path (`measurements.predict`)."
        return (
            f"Predicted from {len(self.numbers):,} radials, as the mean power over "
            f"{self.area.pixel_m:g} m round each measurement (`measurements.predict`)."
        )

    @property
    def sectors(self) -> int:
        return super().sectors if self.on_radials else len(self.means.place_m)

    def _path(self, number: int) -> Sector:
        """The profile of a link to one measurement, with receivers over the length that it is a
        mean of."""
        wavelengths = self.average_m * (self.asked.frequency_hz or 0.0) / LIGHT_SPEED
        groups = int(np.clip(wavelengths / _WAVELENGTHS_A_GROUP, 1, _MOST_GROUPS))
        length_m, path = abs(self.means.place_m[number]), copy.copy(self)
        path.per_pixel = KEPT_PER_PIXEL * (groups if self.method.fades else 1)
        x_m = length_m + self.average_m * np.linspace(-0.5, 0.5, path.per_pixel + 1)
        step_m = self.asked.terrain.step_m or self.model.resolution_m
        step_m = length_m / math.ceil(length_m / step_m - 1e-9)
        path.receiver_distance_m = path.once_a_pixel_m = x_m
        path.ground_distance_m = step_m * np.arange(math.ceil(x_m[-1] / step_m) + 1)
        if isinstance(self.scenario.clutter, LandCover):
            path.cover_distance_m = self.cover_distance_m  # or each copy would work it out
        return path.cut(_bearing_deg(self.means)[[number]], x_m[-1])

    def sector(self, number: int) -> Sector:
        try:
            return super().sector(number) if self.on_radials else self._path(number)
        except InputError as error:
            raise InputError(str(error).replace("area.radius_m", "measurements.to_m")) from None

    def levels(self, sectors: Sequence[Record]) -> Levels:
        """At the measurements, from the solved sectors alone."""
        range_m, bearing_deg = np.abs(self.means.place_m), _bearing_deg(self.means)
        if self.on_radials:
            return pixels.levels_at(self, sectors, range_m, bearing_deg)
        middle = {
            name: np.array(
                [each.variables[name].values[0, KEPT_PER_PIXEL // 2] for each in sectors], float
            )
            for name in sectors[0].variables
        }
        found = pixels.with_the_antenna(self, middle, bearing_deg)
        return pixels.as_levels(self, found, range_m)

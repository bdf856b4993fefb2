"""The keys of a scenario, each valid by itself."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag

from terrainprop.scenario.air import (
    Atmosphere,
    AtmosphereSpec,
    ClutterSpec,
    TroposcatterSpec,
)
from terrainprop.scenario.antennas import (
    MeasurementFile,
    Points,
    ReceiverGrid,
    ReceiversSpec,
    Transmitter,
)
from terrainprop.scenario.area import Area
from terrainprop.scenario.availability import Availability
from terrainprop.scenario.base import Count, Model, Positive
from terrainprop.scenario.calibration import CalibrationSpec
from terrainprop.scenario.methods import method_names
from terrainprop.scenario.pulse import Frequency, PulseSpec
from terrainprop.scenario.real_world import TerrainScatterSpec
from terrainprop.scenario.statistics import Statistics
from terrainprop.scenario.terrain import EarthSpec, GroundSpec, Terrain

DECISIONS = ("reliability_percent", "choose", "availability")  # they change no path loss

Density = Annotated[
    Annotated[Literal["auto"], Tag("<auto>")] | Annotated[Positive, Tag("<number>")],
    Discriminator(lambda value: "<auto>" if value == "auto" else "<number>"),
]


def _list_methods(schema: dict[str, Any]) -> None:
    schema["enum"] = method_names()


def is_a_drive_test(keys: dict[str, Any]) -> bool:
    return bool(keys.get("measurements")) and keys.get("receivers") is keys.get("area") is None


class Fields(Model):
    preset: Literal["real_world", "none"] | None = None
    """`real_world` fills in the keys that are left out, to predict what would be measured."""
    terrain: Terrain
    transmitter: Transmitter
    receivers: ReceiversSpec | None = None
    """Along a route, or at positions; or give `area`."""
    area: Area | None = None
    frequency_hz: Frequency | None = None
    """For a continuous wave; or give `pulse`."""
    pulse: PulseSpec | None = None
    method: str = Field("auto", json_schema_extra=_list_methods)
    segments_per_wavelength: Density = "auto"
    """For a pulse, at its highest significant frequency."""
    formulation: Literal["corrected", "thesis"] = "corrected"
    solver: Literal["auto", "dense", "fast"] = "auto"
    tolerance_db: Annotated[Positive, Field(ge=1e-3, le=6)] = 0.1
    """What the auto mesh and the fast solver aim for."""
    polarization: Literal["vertical", "horizontal"] = "vertical"
    ground: GroundSpec = "ideal"
    earth: EarthSpec = "flat"
    atmosphere: AtmosphereSpec | None = None
    """In place of `earth`."""
    troposcatter: TroposcatterSpec | None = None
    terrain_scatter: TerrainScatterSpec | None = None
    clutter: ClutterSpec | None = None
    backscatter: bool = False
    max_iterations: Annotated[Count, Field(ge=1, le=500)] = 50
    """Of the backscatter iteration."""
    diffraction: Literal["single", "double", "triple"] = "single"
    """For the ray methods, where `single` is the thesis's set of rays, and for `knife_edge`."""
    statistics: Statistics | None = None
    measurements: MeasurementFile | None = None
    """Along a route; or with no `receivers`, a drive test's log by position."""
    calibration: CalibrationSpec | None = None
    reliability_percent: Annotated[Positive, Field(ge=1, lt=100)] | None = None
    """How sure a margin of 0 is to be enough. The default is 50."""
    choose: Annotated[Count, Field(ge=1)] | None = None
    """How many of the sites to choose, so that they serve the most points."""
    availability: Availability | None = None

    @property
    def is_drive_test(self) -> bool:
        return is_a_drive_test(vars(self))

    @property
    def grid(self) -> ReceiverGrid:
        """The receivers of a route."""
        assert isinstance(self.receivers, ReceiverGrid)
        return self.receivers

    @property
    def points(self) -> Points | None:
        """The receivers of a link or a network."""
        return self.receivers if isinstance(self.receivers, Points) else None

    @property
    def receiver_gain_dbi(self) -> float | None:
        if self.measurements and self.is_drive_test:
            return self.measurements.gain_dbi
        return (self.area or self.points or self.grid).gain_dbi

    @property
    def average_m(self) -> float | None:
        return self.receivers.average_m if isinstance(self.receivers, ReceiverGrid) else None

    @property
    def ideal_ground(self) -> bool:
        if isinstance(self.ground, tuple):
            return all(stretch.ground == "ideal" for stretch in self.ground)
        return self.ground == "ideal"

    @property
    def airs(self) -> tuple[Atmosphere, ...]:
        air = self.atmosphere
        return air if isinstance(air, tuple) else (air,) if air else ()

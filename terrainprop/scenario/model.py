"""One scenario: a path, a signal and a method."""

import itertools
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from terrainprop.scenario.air import (
    TROPOSCATTER_HZ,
    Atmosphere,
    AtmosphereSpec,
    ClutterSpec,
    TroposcatterSpec,
)
from terrainprop.scenario.antennas import (
    OF_A_DRIVE_TEST,
    OF_AN_AREA,
    MeasurementFile,
    Points,
    ReceiverGrid,
    ReceiversSpec,
    Transmitter,
)
from terrainprop.scenario.area import Area
from terrainprop.scenario.availability import RAIN_HZ, Availability
from terrainprop.scenario.base import Count, Model, Positive, key_of
from terrainprop.scenario.calibration import CalibrationSpec
from terrainprop.scenario.methods import is_method, key_rules, method_names
from terrainprop.scenario.pulse import Frequency, PulseSpec
from terrainprop.scenario.real_world import TerrainScatterSpec, with_preset
from terrainprop.scenario.statistics import Statistics
from terrainprop.scenario.terrain import NEEDS_ENDS, EarthSpec, GroundSpec, Terrain

DECISIONS = ("reliability_percent", "choose", "availability")  # they change no path loss

Density = Annotated[
    Annotated[Literal["auto"], Tag("<auto>")] | Annotated[Positive, Tag("<number>")],
    Discriminator(lambda value: "<auto>" if value == "auto" else "<number>"),
]


def _list_methods(schema: dict[str, Any]) -> None:
    schema["enum"] = method_names()


def _able(pulse: bool, option: str | None = None) -> str:
    methods = {name: key_rules(name) for name in method_names() if name != "auto"}
    suited = (n for n, m in methods.items() if m.takes(pulse) and option in (None, *m.reads))
    return ", ".join(suited)


def _is_a_drive_test(keys: dict[str, Any]) -> bool:
    return bool(keys.get("measurements")) and keys.get("receivers") is keys.get("area") is None


def _check_drive_test(scenario: "Scenario") -> None:
    terrain, transmitter = scenario.terrain, scenario.transmitter
    if transmitter.position is None and transmitter.latitude_deg is None:
        raise ValueError(
            "transmitter.position: a drive test needs one, as [latitude, longitude]. For "
            "measurements along a route, give receivers instead"
        )
    if not (terrain.dem or terrain.sample) or terrain.start:
        raise ValueError("terrain: a drive test needs `dem`, with no start and no end")
    of_links = {key: getattr(scenario, key) for key in DECISIONS}
    of_links |= {f"transmitter.{k}": getattr(transmitter, k) for k in ("aim", "sensitivity_dbm")}
    for key in (key for key, value in of_links.items() if value is not None):
        raise ValueError(f"{key}: it applies to links, and this is a drive test. Remove it")
    assert scenario.measurements
    if scenario.measurements.distance_unit:
        raise ValueError("measurements.distance_unit: a drive test goes by position. Remove it")
    if transmitter.mechanical_tilt_deg and transmitter.pattern == "isotropic":
        raise ValueError("transmitter.mechanical_tilt_deg: it needs a vertical `pattern` to tilt")
    if not scenario.pulse and "area" not in key_rules(scenario.method).reads:
        raise ValueError(
            f"method: {scenario.method} cannot predict a drive test. Use one of "
            + _able(False, "area")
        )


def _check_links(scenario: "Scenario") -> None:
    terrain = scenario.terrain
    if not (terrain.dem or terrain.sample) or terrain.start:
        raise ValueError("terrain: ends given by position need `dem`, with no start and no end")
    if not scenario.transmitter.is_placed:
        raise ValueError(
            "transmitter.position: the receivers have positions, so it needs one too, as "
            "[latitude, longitude]. Or give `transmitter.file`"
        )
    if scenario.pulse:
        raise ValueError(
            "pulse: a link has a continuous wave. Give frequency_hz; or for a pulse, make a route "
            "with `terrain.start`, `terrain.end` and `receivers.distance_m`"
        )
    if scenario.availability and not RAIN_HZ[0] <= (scenario.frequency_hz or 1e9) <= RAIN_HZ[1]:
        raise ValueError("availability: ITU-R P.530 and P.838 hold from 1 to 100 GHz. Remove it")
    if scenario.measurements:
        raise ValueError(
            "measurements: a drive test takes its positions from the log. Remove `receivers`"
        )


def _check_extent(scenario: "Scenario") -> None:
    """A scenario is a route, links, an area or a drive test, and has the keys of only one."""
    if scenario.is_drive_test:
        _check_drive_test(scenario)
        return
    for key in OF_A_DRIVE_TEST if scenario.measurements and scenario.receivers else ():
        if getattr(scenario.measurements, key) is not None:
            raise ValueError(
                f"measurements.{key}: it is for a drive test, with no receivers. Remove it"
            )
    terrain, transmitter, area = scenario.terrain, scenario.transmitter, scenario.area
    if (scenario.receivers is None) == (area is None):
        raise ValueError("give exactly one of receivers (along a route) and area (a map)")
    if scenario.points:
        _check_links(scenario)
        return
    taken = ("reliability_percent", "choose") if area else ()
    for key in (
        key for key in DECISIONS if getattr(scenario, key) is not None and key not in taken
    ):
        raise ValueError(f"{key}: it applies to links, whose ends have positions. Remove it")
    if area is None:
        cuts = {
            "transmitter": transmitter.azimuth_pattern,
            "receivers": scenario.grid.azimuth_pattern,
        }
        for name in (name for name, cut in cuts.items() if cut):
            if not (scenario.terrain_scatter and (terrain.dem or terrain.sample)):
                raise ValueError(
                    f"{name}.azimuth_pattern: it applies to an area, or to `terrain_scatter` on an "
                    "elevation model, and this route has neither. Remove it"
                )
        keys = [f"transmitter.{key}" for key in OF_AN_AREA if getattr(transmitter, key) is not None]
        for key in keys:
            raise ValueError(
                f"{key}: it applies to an area, or to a link to `receivers.position`, and this is "
                "a route. Remove it"
            )
        if terrain.dem and not terrain.start:
            raise ValueError(f"terrain: {NEEDS_ENDS}")
        return
    if not (terrain.dem or terrain.sample) or terrain.start:
        raise ValueError("terrain: an area needs `dem`, with no start and no end")
    if transmitter.aim:
        raise ValueError("transmitter.aim: an area has no other end. Give `bearing_deg` instead")
    if scenario.choose and not transmitter.file:
        raise ValueError("choose: it needs sites to choose from. Give `transmitter.file`")
    if not transmitter.is_placed:
        raise ValueError("transmitter.position: an area needs it, as [latitude, longitude]")
    if scenario.measurements:
        raise ValueError(
            "measurements: they are compared along a route, or as a drive test, which has no area. "
            "Remove them, or area"
        )
    if scenario.pulse:
        raise ValueError("area: a map is of a continuous wave. Give frequency_hz, not pulse")
    if not transmitter.file:  # whose rows are checked as they are read
        _check_site(area, transmitter)


def _check_site(area: Area, transmitter: Transmitter) -> None:
    if area.sensitivity_dbm is not None and transmitter.power_dbm is None:
        raise ValueError("area.sensitivity_dbm: it needs transmitter.power_dbm")
    if area.power_dbm is not None and transmitter.sensitivity_dbm is None:
        raise ValueError("area.power_dbm: it needs transmitter.sensitivity_dbm, for the way back")
    if area.threshold_dbm is not None and transmitter.power_dbm is None:
        raise ValueError("area.threshold_dbm: it needs transmitter.power_dbm. Or use threshold_db")
    if transmitter.mechanical_tilt_deg and transmitter.pattern == "isotropic":
        raise ValueError("transmitter.mechanical_tilt_deg: it needs a vertical `pattern` to tilt")


def _is_by_position(keys: dict[str, Any]) -> bool:
    """Such a scenario has the preset by default."""
    places = (key_of(keys.get("receivers"), key) for key in ("position", "file", "latitude_deg"))
    return any(each is not None for each in (*places, key_of(keys.get("transmitter"), "file")))


class Scenario(Model):
    """One path, one signal and one method, validated and immutable.

    It takes the keys of a scenario file as keyword arguments, and has them as attributes.

    >>> from terrainprop import Scenario
    >>> scenario = Scenario(
    ...     terrain={"sample": "jacksboro"}, transmitter={"height_m": 10},
    ...     receivers={"distance_m": "end", "height_m": 2}, frequency_hz=144e6, method="mfie",
    ... )
    >>> scenario.tolerance_db
    0.1
    """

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
        return _is_a_drive_test(vars(self))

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

    def asks_for(self, option: str) -> bool:
        """Whether an optional key has a value that a method must know of to honour."""
        if option == "ground":
            return not self.ideal_ground
        if option in ("clutter", "troposcatter", "terrain_scatter"):
            return bool(getattr(self, option))
        if option == "solver":  # to sum every pair is what a method does anyway
            return self.solver == "fast"
        if option == "max_iterations":  # it only qualifies `backscatter`
            return False
        return bool(getattr(self, option) != _DEFAULTS[option])

    def with_defaults(self, *keys: str) -> Self:
        return self.model_copy(update={key: _DEFAULTS[key] for key in keys})

    @model_validator(mode="before")
    @classmethod
    def _filled_in(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        receivers = keys.get("receivers")
        if (
            keys.get("measurements")
            and isinstance(receivers, dict)
            and "distance_m" not in receivers
        ):
            raise ValueError(
                "receivers: with measurements along a route, give `receivers.distance_m`. A drive "
                "test has no receivers: give `measurements.height_m` and `measurements.gain_dbi`"
            )
        if keys.get("preset") is None and (_is_by_position(keys) or _is_a_drive_test(keys)):
            keys = keys | {"preset": "real_world"}
        return with_preset(keys) if keys.get("preset") == "real_world" else keys

    @field_validator("method")
    @classmethod
    def _known(cls, name: str) -> str:
        if not is_method(name):
            raise ValueError(f"{name!r} is not a method. Choose from {', '.join(method_names())}")
        return name

    @field_validator("ground")
    @classmethod
    def _in_order(cls, ground: Any) -> Any:
        if isinstance(ground, tuple):
            starts = [stretch.from_m for stretch in ground]
            if starts[0] != 0 or any(b <= a for a, b in itertools.pairwise(starts)):
                raise ValueError("from_m must be 0 for the first stretch, and increase after it")
        return ground

    @model_validator(mode="after")
    def _one_extent(self) -> Self:
        _check_extent(self)
        return self

    @model_validator(mode="after")
    def _one_signal(self) -> Self:
        if (self.frequency_hz is None) == (self.pulse is None):
            raise ValueError("give exactly one of frequency_hz (a continuous wave) and pulse")
        pulse = self.pulse is not None
        if not key_rules(self.method).takes(pulse):
            raise ValueError(
                f"method: {self.method} does not take {'a pulse' if pulse else 'frequency_hz'}. "
                f"Use one of {_able(pulse)}"
            )
        if self.measurements and pulse:
            raise ValueError("measurements: they are compared with a continuous wave only")
        if self.calibration and pulse:
            raise ValueError("calibration: it corrects a continuous wave only. Remove it")
        if pulse and self.average_m:
            raise ValueError("receivers.average_m: it averages a continuous wave only. Remove it")
        if self.atmosphere and self.earth != "flat":
            raise ValueError(
                "earth: M units include the curvature, so with atmosphere, remove earth"
            )
        gains = self.transmitter.gain_dbi, self.receiver_gain_dbi
        may_have_power = bool(self.points or self.transmitter.file)
        may_have_power |= bool(self.area and self.area.power_dbm is not None)
        if (
            not may_have_power
            and self.transmitter.power_dbm is None
            and gains != (None, None)
            and not self.troposcatter
        ):
            raise ValueError("gain_dbi only enters the received power. Give transmitter.power_dbm")
        return self

    @model_validator(mode="after")
    def _honoured(self) -> Self:
        method = key_rules(self.method)
        for option in OPTIONS:
            if option not in method.reads | method.tolerates and self.asks_for(option):
                raise ValueError(
                    f"{option}: {self.method} cannot honour this value. Methods that can: "
                    f"{_able(bool(self.pulse), option)}. Change the method, or remove {option}"
                )
        if self.troposcatter and not method.includes_scatter:
            if self.earth == "flat" and not self.atmosphere:
                raise ValueError("troposcatter: it needs a horizon. Add earth: {k_factor: 1.333}")
            if not TROPOSCATTER_HZ[0] <= (self.frequency_hz or 0) <= TROPOSCATTER_HZ[1]:
                raise ValueError("troposcatter: it holds from 30 MHz to 50 GHz. Remove it")
        method.check(self)
        return self


_DEFAULTS = {key: f.default for key, f in Scenario.model_fields.items() if not f.is_required()}
_OF_EVERY_METHOD = (
    "preset",
    "method",
    "receivers",
    "frequency_hz",
    "pulse",
    "polarization",
    "measurements",
    "calibration",
    *DECISIONS,
)

# A new key joins these by itself, so a method that does not know of it refuses it.
OPTIONS = tuple(key for key in _DEFAULTS if key not in _OF_EVERY_METHOD)

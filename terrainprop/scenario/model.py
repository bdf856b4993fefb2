"""One scenario: a path, a signal and a method."""

import itertools
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from terrainprop.methods.table import is_method, method_named, method_names
from terrainprop.scenario.air import Atmosphere, AtmosphereSpec, ClutterSpec, Troposcatter
from terrainprop.scenario.antennas import MeasurementFile, ReceiverGrid, Transmitter
from terrainprop.scenario.area import Area, check_extent
from terrainprop.scenario.base import Count, Model, Positive
from terrainprop.scenario.pulse import Frequency, PulseSpec
from terrainprop.scenario.statistics import Statistics
from terrainprop.scenario.terrain import EarthSpec, GroundSpec, Terrain

Density = Annotated[
    Annotated[Literal["auto"], Tag("<auto>")] | Annotated[Positive, Tag("<number>")],
    Discriminator(lambda value: "<auto>" if value == "auto" else "<number>"),
]

_SCATTER_HZ = (30e6, 50e9)


def _list_methods(schema: dict[str, Any]) -> None:
    schema["enum"] = method_names()


def _able(pulse: bool, option: str | None = None) -> str:
    methods = {name: method_named(name) for name in method_names() if name != "auto"}
    suited = (n for n, m in methods.items() if m.takes(pulse) and option in (None, *m.reads))
    return ", ".join(suited)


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

    terrain: Terrain
    transmitter: Transmitter
    receivers: ReceiverGrid | None = None
    """Along a route; or give `area`."""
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
    troposcatter: Troposcatter | None = None
    clutter: ClutterSpec | None = None
    backscatter: bool = False
    max_iterations: Annotated[Count, Field(ge=1, le=500)] = 50
    """Of the backscatter iteration."""
    diffraction: Literal["single", "double", "triple"] = "single"
    """For the ray methods, where `single` is the thesis's set of rays, and for `knife_edge`."""
    statistics: Statistics | None = None
    measurements: MeasurementFile | None = None

    @property
    def grid(self) -> ReceiverGrid:
        """The receivers of a route."""
        assert self.receivers
        return self.receivers

    @property
    def receiver_gain_dbi(self) -> float | None:
        return (self.area or self.grid).gain_dbi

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
        if option == "clutter":
            return bool(self.clutter)
        if option == "solver":  # to sum every pair is what a method does anyway
            return self.solver == "fast"
        if option == "max_iterations":  # it only qualifies `backscatter`
            return False
        return bool(getattr(self, option) != _DEFAULTS[option])

    def with_defaults(self, *keys: str) -> Self:
        return self.model_copy(update={key: _DEFAULTS[key] for key in keys})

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
        check_extent(self)
        return self

    @model_validator(mode="after")
    def _one_signal(self) -> Self:
        if (self.frequency_hz is None) == (self.pulse is None):
            raise ValueError("give exactly one of frequency_hz (a continuous wave) and pulse")
        pulse = self.pulse is not None
        if not method_named(self.method).takes(pulse):
            raise ValueError(
                f"method: {self.method} does not take {'a pulse' if pulse else 'frequency_hz'}. "
                f"Use one of {_able(pulse)}"
            )
        if self.measurements and pulse:
            raise ValueError("measurements: they are compared with a continuous wave only")
        if self.atmosphere and self.earth != "flat":
            raise ValueError(
                "earth: M units include the curvature, so with atmosphere, remove earth"
            )
        gains = self.transmitter.gain_dbi, self.receiver_gain_dbi
        if self.transmitter.power_dbm is None and gains != (None, None) and not self.troposcatter:
            raise ValueError("gain_dbi only enters the received power. Give transmitter.power_dbm")
        return self

    @model_validator(mode="after")
    def _honoured(self) -> Self:
        method = method_named(self.method)
        for option in OPTIONS:
            if option not in method.reads | method.tolerates and self.asks_for(option):
                raise ValueError(
                    f"{option}: {self.method} cannot honour this value. Methods that can: "
                    f"{_able(bool(self.pulse), option)}. Change the method, or remove {option}"
                )
        if self.troposcatter and not method.includes_scatter:
            if self.earth == "flat" and not self.atmosphere:
                raise ValueError("troposcatter: it needs a horizon. Add earth: {k_factor: 1.333}")
            if not _SCATTER_HZ[0] <= (self.frequency_hz or 0) <= _SCATTER_HZ[1]:
                raise ValueError("troposcatter: it holds from 30 MHz to 50 GHz. Remove it")
        method.check(self)
        return self


_DEFAULTS = {key: f.default for key, f in Scenario.model_fields.items() if not f.is_required()}
_OF_EVERY_METHOD = ("method", "receivers", "frequency_hz", "pulse", "polarization", "measurements")

# A new key joins these by itself, so a method that does not know of it refuses it.
OPTIONS = tuple(key for key in _DEFAULTS if key not in _OF_EVERY_METHOD)

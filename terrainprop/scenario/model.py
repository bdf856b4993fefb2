"""One scenario: a path, a signal and a method."""

import itertools
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from terrainprop.methods import METHODS, Method, names_of
from terrainprop.scenario.antennas import MeasurementFile, ReceiverGrid, Transmitter
from terrainprop.scenario.base import Count, Model, Positive
from terrainprop.scenario.pulse import Frequency, PulseSpec
from terrainprop.scenario.terrain import EarthSpec, GroundSpec, Terrain

Density = Annotated[
    Annotated[Literal["auto"], Tag("<auto>")] | Annotated[Positive, Tag("<number>")],
    Discriminator(lambda value: "<auto>" if value == "auto" else "<number>"),
]
_BACKSCATTER_DENSITY = 2.0  # below this a backward wave aliases into a forward one


class Scenario(Model):
    terrain: Terrain
    transmitter: Transmitter
    receivers: ReceiverGrid
    frequency_hz: Frequency | None = None
    """For a continuous wave; or give `pulse`."""
    pulse: PulseSpec | None = None
    method: str = Field(json_schema_extra={"enum": list(METHODS)})
    segments_per_wavelength: Density = "auto"
    """For a pulse, at its highest significant frequency."""
    formulation: Literal["corrected", "thesis"] = "corrected"
    solver: Literal["auto", "dense", "fast"] = "auto"
    tolerance_db: Annotated[Positive, Field(ge=1e-3, le=6)] = 0.1
    """What the auto mesh and the fast solver aim for."""
    polarization: Literal["vertical", "horizontal"] = "vertical"
    ground: GroundSpec = "ideal"
    earth: EarthSpec = "flat"
    backscatter: bool = False
    max_iterations: Annotated[Count, Field(ge=1, le=500)] = 50
    """Of the backscatter iteration."""
    diffraction: Literal["single", "double", "triple"] = "single"
    """For the ray methods. `single` is the thesis's set of rays."""
    measurements: MeasurementFile | None = None

    @property
    def ideal_ground(self) -> bool:
        if isinstance(self.ground, tuple):
            return all(stretch.ground == "ideal" for stretch in self.ground)
        return self.ground == "ideal"

    @field_validator("method")
    @classmethod
    def _known(cls, name: str) -> str:
        if name not in METHODS:
            raise ValueError(f"{name!r} is not a method. Choose from {', '.join(METHODS)}")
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
    def _one_signal(self) -> Self:
        if (self.frequency_hz is None) == (self.pulse is None):
            raise ValueError("give exactly one of frequency_hz (a continuous wave) and pulse")
        pulse = self.pulse is not None
        if METHODS[self.method].pulse != pulse:
            raise ValueError(
                f"method: {self.method} does not take {'a pulse' if pulse else 'frequency_hz'}. "
                f"Use one of {names_of(lambda method: method.pulse == pulse)}"
            )
        if self.measurements and pulse:
            raise ValueError("measurements: they are compared with a continuous wave only")
        gains = self.transmitter.gain_dbi, self.receivers.gain_dbi
        if self.transmitter.power_dbm is None and gains != (None, None):
            raise ValueError("gain_dbi only enters the received power. Give transmitter.power_dbm")
        return self

    @model_validator(mode="after")
    def _honoured(self) -> Self:
        wanted = {
            "ground": not self.ideal_ground,
            "earth": self.earth != "flat",
            "backscatter": self.backscatter,
            "solver": self.solver == "fast",
            "diffraction": self.diffraction != "single",
        }
        method = METHODS[self.method]
        for option in (option for option, asked in wanted.items() if asked):
            if option not in method.options:

                def able(other: Method, option: str = option) -> bool:
                    return other.pulse == method.pulse and option in other.options

                raise ValueError(
                    f"{option}: {self.method} cannot honour this value. Methods that can: "
                    f"{names_of(able)}. Change the method, or remove {option}"
                )
            if option in ("ground", "backscatter") and self.formulation == "thesis":
                raise ValueError(
                    f"{option}: the thesis has no such term. Use formulation: corrected"
                )
        density = self.segments_per_wavelength
        if self.backscatter and density != "auto" and density < _BACKSCATTER_DENSITY:
            raise ValueError(
                f"segments_per_wavelength: backscatter needs at least {_BACKSCATTER_DENSITY:g} to "
                "tell a backward wave from a forward one. Raise it, or use auto"
            )
        return self

"""One scenario: a path, a signal and a method."""

import itertools
from typing import Any, Self

from pydantic import field_validator, model_validator

from terrainprop.scenario.air import (
    TROPOSCATTER_HZ,
)
from terrainprop.scenario.base import key_of
from terrainprop.scenario.extents import check_extent, methods_for
from terrainprop.scenario.fields import DECISIONS, Fields, is_a_drive_test
from terrainprop.scenario.methods import is_method, key_rules, method_names
from terrainprop.scenario.real_world import with_preset


def _is_by_position(keys: dict[str, Any]) -> bool:
    """Such a scenario has the preset by default."""
    places = (key_of(keys.get("receivers"), key) for key in ("position", "file", "latitude_deg"))
    return any(each is not None for each in (*places, key_of(keys.get("transmitter"), "file")))


class Scenario(Fields):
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
        if keys.get("preset") is None and (_is_by_position(keys) or is_a_drive_test(keys)):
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
        check_extent(self)
        return self

    @model_validator(mode="after")
    def _one_signal(self) -> Self:
        if (self.frequency_hz is None) == (self.pulse is None):
            raise ValueError("give exactly one of frequency_hz (a continuous wave) and pulse")
        pulse = self.pulse is not None
        if not key_rules(self.method).takes(pulse):
            raise ValueError(
                f"method: {self.method} does not take {'a pulse' if pulse else 'frequency_hz'}. "
                f"Use one of {methods_for(pulse)}"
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
                    f"{methods_for(bool(self.pulse), option)}. Change the method, or "
                    f"remove {option}"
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

"""Name each result, and each set of currents, by what it depends on, and by nothing else.

Equal work gets equal names, so cases and studies share it, and a changed input can never be served
an old result.
"""

import functools
import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from terrainprop.errors import InputError
from terrainprop.fingerprint import code_of
from terrainprop.inputs import Inputs
from terrainprop.methods import METHODS
from terrainprop.scenario import Scenario
from terrainprop.scenario.antennas import ReceiverGrid
from terrainprop.scenario.files import named_files, portable_path
from terrainprop.scenario.terrain import Terrain

_ANY_RECEIVER = ReceiverGrid(distance_m=1, height_m=1)
_ANY_RATE_HZ = 1e17


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "surrogateescape")).hexdigest()[:16]


@functools.cache
def _defaults(*keys: str) -> dict[str, Any]:
    return {key: Scenario.model_fields[key].default for key in keys}


def for_receivers(scenario: Scenario) -> Scenario:
    """The scenario without the values that its method does not read."""
    method, unused = METHODS[scenario.method], []
    if not method.has_currents:
        unused += ["segments_per_wavelength", "formulation", "solver", "tolerance_db"]
    if method.marching and scenario.segments_per_wavelength != "auto" and scenario.solver != "fast":
        unused += ["tolerance_db"]
    if method.marching and scenario.solver == "dense":
        unused += ["solver"]
    if not scenario.backscatter:
        unused += ["max_iterations"]
    changes = dict(_defaults(*unused))
    if (spec := scenario.measurements) and spec.files:
        own = dict(spec.files).get(scenario.frequency_hz or 0.0)
        changes["measurements"] = spec.model_copy(update={"file": own, "files": None})
    return scenario.model_copy(update=changes)


def for_currents(scenario: Scenario) -> Scenario:
    """The same, without what only the receivers read either."""
    transmitter = scenario.transmitter.model_copy(update={"power_dbm": None, "gain_dbi": None})
    changes = _defaults("measurements") | {"receivers": _ANY_RECEIVER, "transmitter": transmitter}
    if scenario.ideal_ground and transmitter.pattern != "short_dipole":
        changes |= _defaults("polarization")
    if scenario.pulse and not METHODS[scenario.method].marching:
        changes["pulse"] = scenario.pulse.model_copy(update={"sampling_rate_hz": _ANY_RATE_HZ})
    return for_receivers(scenario).model_copy(update=changes)


def files_read(scenario: Scenario) -> Iterator[Path]:
    """The files beside the terrain's. A job reads these for itself."""
    return named_files((scenario.transmitter, scenario.pulse, scenario.measurements))


def _as_json(model: BaseModel, *without: str) -> str:
    content = model.model_dump(exclude=set(without), exclude_none=True)
    return json.dumps(content, sort_keys=True, default=portable_path)


class Namer:
    """Names come from what the files of a scenario hold. A file's date plays no part."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._terrain = functools.cache(self._read_terrain)
        self._file = functools.cache(self._read_file)

    def _read_terrain(self, spec: Terrain) -> str:
        # The profile, not its source: a folder of tiles may be far too large to hash.
        profile = self._inputs.terrain(spec)
        points = profile.distance_m.tobytes() + profile.height_m.tobytes()
        return hashlib.sha256(_as_json(spec).encode() + points).hexdigest()

    @staticmethod
    def _read_file(path: Path) -> str:
        try:
            return hashlib.sha256(path.read_bytes()).hexdigest()
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror}).") from None

    def _name(self, scenario: Scenario, *salt: object) -> str:
        files = [self._terrain(scenario.terrain), *map(self._file, files_read(scenario))]
        return _readable(scenario, digest_of(f"{_as_json(scenario, 'terrain')}{files}{salt}"))

    def of(self, scenario: Scenario, exclusive: str) -> tuple[str, str]:
        """The names of a case's result and of its currents, which rays do not have. Work that is
        timed with the machine to itself is not the same as work that is not."""
        currents = ""
        if METHODS[scenario.method].has_currents:
            currents = self._name(for_currents(scenario), exclusive != "none", code_of("currents"))
        salt = exclusive == "all", currents, code_of("receivers")
        return self._name(for_receivers(scenario), *salt), currents


def _readable(scenario: Scenario, digest: str) -> str:
    """For example td_mfie-40GHz-0p5seg-h15m-<digest>. It holds no text of the user's."""
    parts = [scenario.method]
    if scenario.frequency_hz:
        parts.append(f"{scenario.frequency_hz / 1e6:g}MHz")
    elif scenario.pulse and scenario.pulse.sampling_rate_hz != _ANY_RATE_HZ:
        parts.append(f"{scenario.pulse.sampling_rate_hz / 1e9:g}GHz")
    if isinstance(density := scenario.segments_per_wavelength, float):
        parts.append(f"{density:g}seg")
    height = scenario.receivers.height_m
    if scenario.receivers is not _ANY_RECEIVER and isinstance(height, float):
        parts.append(f"h{height:g}m")
    return "-".join([*parts, digest]).replace(".", "p").replace("+", "")

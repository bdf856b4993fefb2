"""Name each result, and each set of currents, by what it depends on, and by nothing else.

Equal work gets equal names, so cases and studies share it, and a changed input can never be served
an old result.
"""

import functools
import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import BaseModel

from terrainprop.errors import InputError
from terrainprop.methods.sources import code_of_method
from terrainprop.methods.table import method_named
from terrainprop.problem.inputs import Inputs
from terrainprop.runtime.fingerprint import code_of
from terrainprop.scenario import Scenario
from terrainprop.scenario.air import LandCover
from terrainprop.scenario.antennas import PatternFile
from terrainprop.scenario.files import named_files, portable_path
from terrainprop.scenario.terrain import Terrain

if TYPE_CHECKING:
    from terrainprop.areas.disc import Sector

_RASTERS = ("terrain", "clutter")  # these count by what is cut from them


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "surrogateescape")).hexdigest()[:16]


def essential(scenario: Scenario) -> Scenario:
    """The scenario without the values that cannot change its result."""
    scenario = scenario.with_defaults(*method_named(scenario.method).unused(scenario))
    if (spec := scenario.measurements) and spec.files:
        own = dict(spec.files).get(scenario.frequency_hz or 0.0)
        spec = spec.model_copy(update={"file": own, "files": None})
        return scenario.model_copy(update={"measurements": spec})
    return scenario


def files_read(scenario: Scenario) -> Iterator[Path]:
    """The files that a job reads for itself: all but a route's terrain."""
    yield from named_files(
        tuple(part for key, part in scenario if key != "terrain" or scenario.area)
    )
    if scenario.area and isinstance(spec := scenario.transmitter.pattern, PatternFile):
        yield from [spec.file.with_suffix(".az")] * (spec.file.suffix == ".el")


def as_text(model: BaseModel, *without: str) -> str:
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
        return digest_of(as_text(spec) + self._inputs.terrain(spec).digest)

    @staticmethod
    def _read_file(path: Path) -> str:
        try:
            return hashlib.sha256(path.read_bytes()).hexdigest()
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror}).") from None

    def _digest(self, scenario: Scenario, *salt: object) -> str:
        files = list(
            map(self._file, named_files(tuple(p for k, p in scenario if k not in _RASTERS)))
        )
        if not scenario.area:
            files.append(self._terrain(scenario.terrain))
            if isinstance(spec := scenario.clutter, LandCover):
                arrays = self._inputs.land_cover(spec.land_cover, scenario.terrain)
                files.append(hashlib.sha256(b"".join(a.tobytes() for a in arrays[:2])).hexdigest())
        return digest_of(f"{as_text(scenario, 'terrain')}{files}{salt}")

    def of_sector(self, sector: "Sector", exclusive: str) -> str:
        """It leaves out what only enters with the pixels, so that cases share their sectors."""
        scenario, area = essential(sector.disc.solved), sector.disc.area
        gain = ["gain_dbi"] * (not scenario.troposcatter)
        unused = dict.fromkeys(["power_dbm", "name", "bearing_deg", "azimuth_pattern", *gain])
        changes = {
            "transmitter": scenario.transmitter.model_copy(update=unused),
            "area": area.model_copy(update=dict.fromkeys(["threshold_db", "threshold_dbm", *gain])),
        }
        salt = (
            exclusive == "all",
            code_of_method(sector.disc.solved.method),
            code_of("receivers"),
            sector.digest,
        )
        return _readable(scenario, self._digest(scenario.model_copy(update=changes), *salt))

    def of(self, scenario: Scenario, exclusive: str) -> tuple[str, str]:
        """The names of a case's result and of its currents, if its method has any. Work that is
        timed with the machine to itself is not the same as work that is not."""
        method, scenario, currents = method_named(scenario.method), essential(scenario), ""
        if method.shares:
            salt = exclusive != "none", code_of_method(scenario.method), code_of("currents")
            currents = f"{scenario.method}-{self._digest(method.shared_part(scenario), *salt)}"
        salt = exclusive == "all", code_of_method(scenario.method), code_of("receivers")
        return _readable(scenario, self._digest(scenario, currents, *salt)), currents


def method_of(name: str) -> str:
    """The method of a case in the store."""
    return name.partition("-")[0]


def _readable(scenario: Scenario, digest: str) -> str:
    """For example td_mfie-40GHz-0p5seg-h15m-<digest>. It holds no text of the user's."""
    parts = [scenario.method]
    if scenario.frequency_hz:
        parts.append(f"{scenario.frequency_hz / 1e6:g}MHz")
    elif scenario.pulse:
        parts.append(f"{scenario.pulse.sampling_rate_hz / 1e9:g}GHz")
    if isinstance(density := scenario.segments_per_wavelength, float):
        parts.append(f"{density:g}seg")
    if isinstance(height := (scenario.area or scenario.grid).height_m, float):
        parts.append(f"h{height:g}m")
    return "-".join([*parts, digest]).replace(".", "p").replace("+", "")

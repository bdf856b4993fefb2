"""Name each result, and each set of currents, by what it depends on, and by nothing else.

That is its scenario, the values that were read for it, and the code that solves it. Equal work gets
equal names, so cases and studies share it, and a changed input can never be served an old result.
"""

import functools
import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import BaseModel

from terrainprop.errors import InputError
from terrainprop.mechanisms.table import MECHANISMS
from terrainprop.methods.table import method_named
from terrainprop.problem.building import Case, build_problem
from terrainprop.problem.inputs import Inputs
from terrainprop.runtime.fingerprint import digest_of
from terrainprop.scenario import Scenario
from terrainprop.scenario.antennas import OF_A_BUDGET, PatternFile, ReceiverGrid, Transmitter
from terrainprop.scenario.fields import DECISIONS
from terrainprop.scenario.files import named_files, portable_path
from terrainprop.sweeps.code import CURRENTS, LINKS, RECEIVERS, SECTORS, solving_code
from terrainprop.sweeps.contents import Contents
from terrainprop.sweeps.planning.signatures import InputFiles

if TYPE_CHECKING:
    from terrainprop.areas.disc import Sector
    from terrainprop.networks.link import Link


def essential(scenario: Scenario) -> Scenario:
    """The scenario without the values that cannot change what is stored. A calibration is applied
    when a study is gathered."""
    scenario = scenario.with_defaults(
        "calibration", *method_named(scenario.method).unused(scenario)
    )
    if (spec := scenario.measurements) and spec.files:
        own = dict(spec.files).get(scenario.frequency_hz or 0.0)
        spec = spec.model_copy(update={"file": own, "files": None})
        return scenario.model_copy(update={"measurements": spec})
    return scenario


def files_read(scenario: Scenario) -> Iterator[Path]:
    """The files that a job reads for itself. It is given a route's profile."""
    yield from named_files(
        tuple(part for key, part in scenario if key not in ("terrain", "transmitter", "receivers"))
    )
    is_route = scenario.receivers and not scenario.points
    if scenario.terrain.dem and (scenario.terrain_scatter or not is_route):
        yield scenario.terrain.dem
    for end in filter(None, (scenario.transmitter, scenario.receivers)):
        yield from files_of_an_end(end)


def files_of_an_end(end: Transmitter | ReceiverGrid) -> Iterator[Path]:
    yield from named_files(end)
    if isinstance(end.pattern, PatternFile) and end.pattern.file.suffix.lower() == ".el":
        yield from (end.pattern.file.with_suffix(suffix) for suffix in (".az", ".AZ"))


def as_text(model: BaseModel, *without: str) -> str:
    content = model.model_dump(exclude=set(without), exclude_none=True)
    return json.dumps(content, sort_keys=True, default=portable_path)


def _sections(parts: Iterable[object]) -> Iterator[type]:
    """The classes of a scenario and of its parts. A list of numbers holds none."""
    for part in parts:
        if isinstance(part, tuple) and part and hasattr(part[0], "model_fields_set"):
            yield from _sections(part)
        elif hasattr(part, "model_fields_set"):  # far quicker than `isinstance`
            yield type(part)
            yield from _sections(vars(part).values())


def _before_pixels(scenario: Scenario) -> Scenario:
    """An area's scenario without what only enters with its pixels."""
    assert scenario.area
    gain = ["gain_dbi"] * (not scenario.troposcatter)
    of_the_mast = dict.fromkeys([*OF_A_BUDGET, "name", "bearing_deg", "azimuth_pattern", *gain])
    of_the_area = dict.fromkeys([*OF_A_BUDGET, "threshold_db", "threshold_dbm", *gain])
    changes = {
        "transmitter": scenario.transmitter.model_copy(update=of_the_mast),
        "area": scenario.area.model_copy(update=of_the_area),
    }
    return scenario.model_copy(update=changes | dict.fromkeys(DECISIONS))


def before_decisions(scenario: Scenario) -> Scenario:
    """A scenario of links without what only enters once they are solved."""
    assert scenario.points
    ends = {"transmitter": scenario.transmitter, "receivers": scenario.points}
    changes = {key: end.model_copy(update=dict.fromkeys(OF_A_BUDGET)) for key, end in ends.items()}
    return scenario.model_copy(update=changes | dict.fromkeys([*DECISIONS, "calibration"]))


class Namer:
    """Names the cases of one study. Work that is timed with the machine to itself, as `exclusive`
    says, is not the same as work that is not."""

    def __init__(self, inputs: Inputs, files: InputFiles, exclusive: str) -> None:
        self._inputs, self._files, self._exclusive = inputs, files, exclusive
        self._terrain_digest = functools.cache(lambda spec: digest_of(as_text(spec)))
        self.read_while_solving: set[Path] = set()

    def _digest(self, step: tuple[str, ...], scenario: Scenario, given: object) -> str:
        acting = [each for each in MECHANISMS if step is not CURRENTS and each.applies(scenario)]
        contents = Contents((given, acting))
        contents.code.update(_sections([scenario]))
        self.read_while_solving |= contents.paths
        parts = [
            as_text(scenario, "terrain"),
            self._terrain_digest(scenario.terrain),
            contents.digest,
            *map(self._files.signature, sorted(contents.paths)),
            solving_code(step, scenario.method, contents),
        ]
        return digest_of("".join(parts))

    def of_sector(self, sector: "Sector") -> str:
        """Its first radial stands for what they all have beside their ground."""
        scenario, (problem, receivers) = essential(sector.disc.solved), sector.radial(0)
        problem = problem if scenario.troposcatter else replace(problem, gain_dbi=0.0)
        ground = replace(sector, disc=None)  # type: ignore[arg-type]
        given = sector.digest, ground, problem, receivers, self._exclusive == "all"
        return _readable(scenario, self._digest(SECTORS, _before_pixels(scenario), given))

    def of_link(self, link: "Link", slopes: str, is_alone: bool) -> str:
        """`slopes` is the digest of the ground round it. No other link enters its name."""
        ends = [(end.pattern, end.antenna, end.spec.bearing_deg) for end in (link.site, link.point)]
        given = link.problem, link.receivers, link.geometry, ends, slopes, is_alone
        scenario = essential(link.route)
        return _readable(scenario, self._digest(LINKS, scenario, (given, self._exclusive == "all")))

    def of_currents(self, case: Case) -> str:
        """Empty if its method shares nothing."""
        method = method_named(case.scenario.method)
        if not method.shares:
            return ""
        scenario = method.shared_part(case.scenario)
        try:
            problem = build_problem(scenario, self._inputs)
        except InputError:  # the values that stand for any need not make a sound problem
            problem = case.problem
        given = problem, self._exclusive != "none"
        return f"{scenario.method}-{self._digest(CURRENTS, scenario, given)}"

    def of_case(self, case: Case, currents: str) -> str:
        given = case, currents, self._exclusive == "all"
        return _readable(case.scenario, self._digest(RECEIVERS, case.scenario, given))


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

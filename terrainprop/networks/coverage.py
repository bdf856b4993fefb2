"""An area's sites, each with its own map on the one grid."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from terrainprop.areas.disc import Disc
from terrainprop.errors import InputError
from terrainprop.networks.ends import End, Findings, check_on_terrain, read_ends
from terrainprop.problem.inputs import Inputs
from terrainprop.problem.terrain import open_model
from terrainprop.readers.rasters.tiles import WGS84
from terrainprop.scenario import Scenario, parse_scenario

_T = TypeVar("_T")

_PIXEL_BYTES = 200  # of each site's map
_FURTHEST_M = 1e6


def _middle(sites: list[End]) -> tuple[float, float]:
    lat, lon = np.array([site.spec.site for site in sites]).T
    return float(lat.mean()), float(np.angle(np.exp(1j * np.radians(lon)).sum(), deg=True))


def _require_near(scenario: Scenario) -> None:
    centre = scenario.area and scenario.area.middle
    if centre and WGS84.inv(*centre[::-1], *scenario.transmitter.site[::-1])[2] > _FURTHEST_M:
        raise InputError(
            f"area.centre: [{centre[0]:g}, {centre[1]:g}] is over 1,000 km from the site. Check "
            "its signs, and that it is [latitude, longitude]."
        )


def site_scenarios(scenario: Scenario, found: Findings) -> list[Scenario]:
    """One for each row of `transmitter.file`; without a file, the scenario itself."""
    assert scenario.area
    if not scenario.transmitter.file:
        _require_near(scenario)
        return [scenario]
    sites = read_ends(scenario.transmitter, "transmitter", found)
    check_on_terrain(sites, open_model(scenario.terrain), found)
    found.raise_any()
    if (centre := scenario.area.centre) is None:
        centre = _middle(sites)
        found.notes.append(
            f"The area is round the middle of the sites, [{centre[0]:.5f}, {centre[1]:.5f}], since "
            "`area.centre` is not given."
        )
    scenarios, area = [], scenario.area.model_copy(update={"centre": centre})
    for site in sites:
        transmitter = site.spec.model_copy(update={"name": site.name[:200]})
        try:
            changes = {"transmitter": transmitter, "area": area, "choose": None}
            scenarios.append(parse_scenario(scenario.model_copy(update=changes)))
            _require_near(scenarios[-1])
        except InputError as error:
            found.faults.append(f"{site.where}: {error}")
    found.raise_any()
    return scenarios


class Coverage:
    def __init__(self, scenario: Scenario, inputs: Inputs | None = None) -> None:
        self.scenario, self.inputs, self.found = scenario, inputs or Inputs(), Findings()
        sites = site_scenarios(scenario, self.found)
        self.discs = [self._named(site, Disc, site, self.inputs) for site in sites]

    def _named(self, site: Scenario, work: Callable[..., _T], *arguments: object) -> _T:
        try:
            return work(*arguments)
        except InputError as error:
            if not self.scenario.transmitter.file:
                raise
            raise InputError(f"{site.transmitter.name}: {error}") from None

    def each_site(self, work: Callable[[Disc], _T]) -> list[_T]:
        """A fault names its site."""
        return [self._named(disc.scenario, work, disc) for disc in self.discs]

    @property
    def sectors(self) -> list[tuple[Disc, int]]:
        """Those of each site in turn, with their numbers in its disc."""
        return [(disc, number) for disc in self.discs for number in range(disc.sectors)]

    @property
    def bytes(self) -> float:
        area = self.discs[0].area
        held = (len(self.discs) - 1) * (2 * area.radius_m / area.pixel_m) ** 2 * _PIXEL_BYTES
        return max(disc.bytes for disc in self.discs) + held

"""The ground round a route or an area, with the antennas' places and patterns on it."""

import numpy as np

from terrainprop.problem.antenna import facing
from terrainprop.problem.inputs import Inputs
from terrainprop.problem.model import Antenna, Landscape
from terrainprop.runtime.memory import require_memory
from terrainprop.scenario import Scenario
from terrainprop.scenario.real_world import TerrainScatter
from terrainprop.terrain.surroundings import Surroundings

_CELLS, _FINEST_M = 200, 30.0  # by default, from the middle to the edge
_CELLS_OF_A_SITE = 280  # which gives its links cells about as small as a route's
_COARSEST_FOR_PIXELS_M = 150.0
_CELL_BYTES = 400


def _ground(
    scenario: Scenario,
    inputs: Inputs,
    centre: tuple[float, float],
    radius_m: float,
    cell_m: float,
    most: int = _CELLS,
) -> Surroundings:
    spec = scenario.terrain_scatter
    assert isinstance(spec, TerrainScatter)
    half_m = radius_m + spec.reach_m
    cell_m = min(spec.cell_m or max(cell_m, half_m / most, _FINEST_M), half_m / 8)
    cells = (2 * half_m / cell_m) ** 2
    require_memory(cells * _CELL_BYTES, f"{cells:,.0f} cells", "Raise `terrain_scatter.cell_m`.")
    return inputs.surroundings(scenario.terrain, centre, half_m + 2 * cell_m, cell_m)


def _ends(scenario: Scenario) -> tuple[tuple[float, float], tuple[float, float]] | None:
    spec = scenario.terrain
    if spec.start and spec.end:
        return spec.start, spec.end
    from terrainprop.readers.rasters.jacksboro import sample_ends

    return sample_ends() if spec.sample else None


def round_a_route(scenario: Scenario, inputs: Inputs) -> Landscape | None:
    """None if no mechanism needs it, or the route is only a profile."""
    if not (scenario.terrain_scatter and scenario.receivers and (ends := _ends(scenario))):
        return None
    from terrainprop.readers.rasters.tiles import WGS84  # GDAL is slow to load

    start, end = (place[::-1] for place in ends)
    leaving_deg, _, length_m = WGS84.inv(*start, *end)
    lon, lat, back_deg = WGS84.fwd(*start, leaving_deg, length_m / 2)
    direction = -np.array([f(np.radians(back_deg)) for f in (np.sin, np.cos)])
    return Landscape(
        _ground(scenario, inputs, (lat, lon), length_m / 2, 0.0),
        -direction * length_m / 2,
        direction,
        facing(scenario.transmitter, back_deg + 180, scenario, inputs),
        facing(scenario.receivers, back_deg, scenario, inputs),
    )


def round_a_site(
    scenario: Scenario, inputs: Inputs, site: tuple[float, float], length_m: float
) -> Surroundings:
    """For its links up to this length."""
    return _ground(scenario, inputs, site, length_m, 0.0, _CELLS_OF_A_SITE)


def round_an_area(scenario: Scenario, inputs: Inputs, antenna: Antenna) -> Landscape | None:
    if not (scenario.terrain_scatter and (area := scenario.area)):
        return None
    from terrainprop.readers.rasters.tiles import WGS84  # GDAL is slow to load

    cell_m = min(area.pixel_m, _COARSEST_FOR_PIXELS_M)
    site = scenario.transmitter.site
    centre = area.middle or site
    bearing_deg, _, away_m = WGS84.inv(*centre[::-1], *site[::-1])
    source_m = away_m * np.array([f(np.radians(bearing_deg)) for f in (np.sin, np.cos)]) + 0.0
    ground = _ground(scenario, inputs, centre, max(area.radius_m, away_m), cell_m)
    return Landscape(ground, source_m, np.array([0.0, 1.0]), antenna)

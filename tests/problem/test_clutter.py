"""Named kinds of clutter, and clutter from maps of land cover."""

from pathlib import Path

import numpy as np
import pytest
from area_cases import PIXEL_DEG, SITE, flat, write_raster, write_tile
from cases import link, run

from terrainprop import InputError
from terrainprop.problem.building import prepare
from terrainprop.scenario import parse_scenario
from terrainprop.terrain.clutter import KINDS, SLAB_PERMITTIVITY
from terrainprop.terrain.ground import NAMED, Material
from terrainprop.terrain.profile import LAND, SEA

COLUMN_M = 59.75


def route(classes, legend, **more):
    """Eastward over 40 columns of a map."""
    cover = write_raster(
        "cover.tif", np.tile(np.uint16(classes), (20, 1)), SITE[1], SITE[0] + 0.008
    )
    terrain = {"dem": write_tile("a.tif", flat), "start": SITE, "end": [50, 10 + 39.9 * PIXEL_DEG]}
    clutter = {"land_cover": cover, "legend": legend, **more}
    return link(terrain, 30, "end", 2, frequency_hz=4e8, clutter=clutter, tolerance_db=1)


@pytest.mark.parametrize(
    ("legend", "grass", "wood", "town"),
    [
        ("nlcd", 71, 42, 22),
        ("worldcover", 30, 10, 50),
        ("corine", 231, 312, 112),
        ({1: "open", 2: {"kind": "forest"}, 3: "suburban"}, 1, 2, 3),
    ],
)
def test_a_map_gives_the_stands_that_it_shows(legend, grass, wood, town):
    content = route(np.repeat([grass, wood, grass, town], 10), legend)
    stands = prepare(parse_scenario(content)).problem.stands
    assert [stand.kind for stand in stands] == ["forest", "suburban"]
    ends = np.array([stand[:2] for stand in stands]) / COLUMN_M
    assert ends.ravel() == pytest.approx([10, 20, 30, 39.9], abs=0.1)
    listed = [{"from_m": s.from_m, "to_m": s.to_m, "kind": s.kind} for s in stands]
    result = run(content)
    assert result.path_loss_db.equals(run(content | {"clutter": listed}).path_loss_db)
    assert result.clutter_height_m.values.tolist() == [15, 10]


def test_unknown_classes_are_listed_and_gaps_are_refused():
    with pytest.raises(InputError, match="the classes 5, 77 of cover"):
        run(route(np.repeat([71, 77, 5, 42], 10), "nlcd"))
    with pytest.raises(InputError, match=r"does not reach 50 %.*clutter\.gaps"):
        run(route([71] * 20, "nlcd"))
    assert "taken as open" in run(route([71] * 20, "nlcd", gaps="open")).notes
    with pytest.raises(InputError, match="where the route lies"):
        run(route([71] * 40, "nlcd") | {"terrain": {"points": [[0, 0], [900, 0]]}})


def test_a_case_is_named_by_the_classes_on_its_route(planned):
    def name(classes):
        content = route(classes, "nlcd")
        Path("maps").mkdir(exist_ok=True)
        content["clutter"]["land_cover"] = str(Path("cover.tif").replace("maps/a.tif").parent)
        return planned(content).plan.cases[0]

    assert name([71] * 60) == name([71] * 50 + [42] * 10) != name([71] * 30 + [42] * 30)


@pytest.mark.parametrize(
    ("frequency_hz", "db_per_m"), [(105.9e6, 0.04), (949e6, 0.17), (2117.5e6, 0.34)]
)
def test_a_forest_absorbs_as_p833_says(frequency_hz, db_per_m):
    slab = Material(SLAB_PERMITTIVITY, KINDS["forest"].conductivity_s_per_m(frequency_hz, 15))
    nepers = (
        -np.sqrt(slab.complex_permittivity(frequency_hz)).imag
        * 2
        * np.pi
        * frequency_hz
        / 299792458
    )
    assert 8.686 * nepers == pytest.approx(db_per_m, rel=1e-3)


def problem_of(content):
    return prepare(parse_scenario(content)).problem


@pytest.mark.parametrize(
    ("legend", "codes", "level_m", "water"),
    [
        ("nlcd", [71, 11], 100, "fresh_water"),
        ("worldcover", [30, 80], 0.3, "sea"),
        ("corine", [231, 512], 0.3, "fresh_water"),
        ("corine", [231, 523], 100, "sea"),
        ({1: "open", 2: "water"}, [1, 2], 0.3, "sea"),
    ],
)
def test_water_sets_the_ground_and_the_zone(legend, codes, level_m, water):
    content = route(np.repeat(codes * 2, 10), legend, clearing_m=900) | {"ground": "wet"}
    write_tile("a.tif", lambda east, north: level_m + 0 * east)
    problem = problem_of(content)
    assert problem.ground.materials == (NAMED["wet"], NAMED[water]) * 2
    assert np.array(problem.ground.starts_m) / COLUMN_M == pytest.approx([0, 10, 20, 30], abs=0.1)
    zones = problem.terrain.zone_at(COLUMN_M * np.array([5, 15, 25, 35]))
    assert zones.tolist() == [LAND, SEA if water == "sea" else LAND] * 2
    assert problem_of(content | {"ground": "ideal"}).ground.ideal
    own = [{"from_m": 0, "ground": "very_dry"}]
    assert problem_of(content | {"ground": own}).ground.materials == (NAMED["very_dry"],)


def test_trees_in_a_surface_model_count_once():
    content = route(np.repeat([71, 42, 71, 71], 10), "nlcd")
    bare = problem_of(content)
    canopy = write_tile("srtm.tif", lambda east, _: 100 + 15 * (abs(east / COLUMN_M - 15) < 5))
    content["terrain"]["dem"] = canopy
    assert "srtm.tif is a surface model" in prepare(parse_scenario(content)).warnings[0]
    content["terrain"]["surface"] = True
    case = prepare(parse_scenario(content))
    assert case.problem.stands == bare.stands
    assert case.terrain.height_m == pytest.approx(100, abs=1)
    assert not case.warnings


@pytest.mark.parametrize(
    ("points", "ground_m"),
    [
        ([[0, 5], [499, 5], [500, 20], [700, 20], [701, 5], [2000, 5]], [5, 5, 5, 5, 5]),
        ([[0, 20], [2000, 20]], [20, 20, 5, 5, 20]),
    ],
)
def test_listed_clutter_lies_under_a_drawn_surface(points, ground_m):
    belt = {"from_m": 500, "to_m": 700, "kind": "forest"}
    content = link({"points": points, "surface": True}, 30, "end", 2, frequency_hz=4e8)
    terrain = problem_of(content | {"clutter": [belt]}).terrain
    assert terrain.height_at([0, 470, 530, 670, 730]) == pytest.approx(ground_m)

"""Which edits give a case a new name, and so solve it again."""

import ast
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from area_cases import area, ridge, write_tile
from cases import route_case, short_case

from terrainprop import simulation
from terrainprop.areas.disc import Disc
from terrainprop.areas.radials import solve_sectors
from terrainprop.mechanisms.table import load_mechanisms
from terrainprop.methods.table import method_named
from terrainprop.problem.building import prepare
from terrainprop.problem.inputs import Inputs
from terrainprop.runtime import fingerprint
from terrainprop.runtime.cache import KERNEL_BASICS, PACKAGE
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import parse_scenario
from terrainprop.sweeps import code
from terrainprop.sweeps.contents import Contents

METHODS = "auto", "pe", "mfie", "knife_edge", "utd"
BEAM = {"height_m": 10, "pattern": {"file": "beam.csv"}}


def forget():
    parsed = fingerprint._module, fingerprint._resolve, fingerprint.fingerprint
    for cached in (*parsed, code._method_code, code._with_methods):
        cached.cache_clear()


def other_numbers(node):
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        node.value += 1


def other_words(node):
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        node.value.value = "Another docstring."
    if isinstance(node, ast.Raise) and ast.unparse(node).startswith("raise InputError("):
        node.exc.args[0] = ast.BinOp(ast.Constant("sorry: "), ast.Add(), node.exc.args[0])
    if isinstance(node, ast.arg) and node.annotation:
        node.annotation = ast.BinOp(node.annotation, ast.BitOr(), ast.Constant(None))


@pytest.fixture
def edit(monkeypatch):
    """Make the package's files seem to be edited. They also lose their comments and layout."""
    read = fingerprint._source

    def apply(change, *patterns):
        paths = {path for pattern in patterns for path in PACKAGE.glob(pattern)}
        assert paths

        def source(path):
            if path not in paths or path.suffix != ".py":
                return read(path)
            for node in ast.walk(tree := ast.parse(read(path))):
                change(node)
            return ast.unparse(tree).encode()

        monkeypatch.setattr(fingerprint, "_source", source)
        forget()

    yield apply
    forget()


@pytest.fixture
def names(planned):
    """Of a route by each method, from a file and with a pattern, and of a sector of an area."""
    Path("route.csv").write_text("distance_m,height_m\n0,0\n2500,50\n5000,0\n")
    Path("beam.csv").write_text("elevation_deg,gain_db\n-90,-9\n0,0\n90,-9\n")
    route = route_case(terrain={"file": "route.csv"}, transmitter=BEAM)
    disc = area(write_tile("a.tif", ridge), radius_m=500, radials=8, method="pe")

    def find():
        studies = {name: route | {"method": name} for name in METHODS}
        studies |= {"area": disc, "preset": route | {"preset": "real_world", "method": "pe"}}
        return {name: planned(study).plan.cases[0] for name, study in studies.items()}

    return find


def changed(before, after):
    return {name for name in before if before[name] != after[name]}


@pytest.mark.parametrize(
    ("pattern", "solved_again"),
    [
        ("readers/terrain/tracks.py", set()),
        ("plots/*.py", set()),
        ("methods/time_domain/*.py", set()),
        ("methods/parabolic/*.py", {"pe", "auto", "area", "preset"}),
        ("methods/standard/knife_edge.py", {"knife_edge"}),
        ("areas/radials.py", {"area"}),
        ("methods/standard/itu/prediction.py", {"preset"}),
        ("mechanisms/troposcatter.py", {"preset"}),
        ("mechanisms/levels.py", {*METHODS, "area", "preset"}),
    ],
)
def test_an_edit_solves_only_what_it_can_change(pattern, solved_again, names, edit):
    before = names()
    edit(other_numbers, pattern)
    assert changed(before, names()) == solved_again


def test_comments_docstrings_annotations_and_messages_change_nothing(names, edit):
    def everything():
        return names(), code.gathering_code("routes"), code.drawing_code([]), code.job_code("pe")

    before = everything()
    edit(other_words, "methods/parabolic/*.py", "problem/*.py", "simulation.py", "plots/style.py")
    assert everything() == before


def test_a_reader_of_tracks_gathers_and_draws_nothing_again(edit):
    before = code.gathering_code("routes"), code.gathering_code("areas"), code.drawing_code([])
    edit(other_numbers, "readers/terrain/tracks.py")
    assert (
        code.gathering_code("routes"),
        code.gathering_code("areas"),
        code.drawing_code([]),
    ) == before


def test_a_plot_is_only_drawn_again(edit):
    before = code.planning_code(), code.drawing_code([])
    edit(other_numbers, "plots/style.py")
    assert code.planning_code() == before[0]
    assert code.drawing_code([]) != before[1]


def test_an_edited_reader_is_asked_again_and_counts_by_what_it_gives(names, edit, monkeypatch):
    before, planning, read = names(), code.planning_code(), Inputs.__init__
    edit(other_numbers, "readers/terrain/profiles.py")
    assert code.planning_code() != planning
    assert names() == before

    def misread(inputs):
        read(inputs)
        terrain = inputs.terrain
        inputs.terrain = lambda spec: replace(p := terrain(spec), height_m=1.001 * p.height_m)

    monkeypatch.setattr(Inputs, "__init__", misread)
    assert changed(before, names()) == {*METHODS, "preset"}


def test_a_pattern_counts_by_its_values(names):
    before, beam = names(), Path("beam.csv")
    beam.write_text("# measured again\n" + beam.read_text())
    assert names() == before
    beam.write_text(beam.read_text().replace("-9\n", "-8\n"))
    assert changed(before, names()) == {*METHODS, "preset"}


def test_a_path_that_is_still_to_be_read_is_found():
    def reader(path):
        return lambda: path.read_text()

    assert Contents({"lazy": reader(Path("tiles"))}).paths == {Path("tiles")}


@pytest.mark.parametrize(
    "content",
    [
        route_case(method="auto", transmitter={"height_m": 10, "pattern": {"beamwidth_deg": 30}}),
        route_case(method="pe", ground="average", troposcatter={}, earth={"k_factor": 1.3}),
        route_case(method="mfie"),
        route_case(
            method="hybrid",
            preset="real_world",
            terrain={"dem": "a.tif", "start": [50, 10], "end": [50.01, 10.01]},
            receivers={"distance_m": "end", "height_m": 2, "average_m": 100},
            terrain_scatter={"reach_m": 500},
        ),
        *map(short_case, ["td_mfie_fft", "mfie_ift", "td_utd"]),
        area("a.tif", radius_m=500, radials=4, method="knife_edge"),
    ],
    ids=lambda content: content["method"],
)
def test_every_function_that_runs_in_a_solve_counts(content, planned, monkeypatch):
    """Against the interpreter's own account of what was called."""
    write_tile("a.tif", ridge)
    counted, called = set(), set()

    def listing(roots, follows):
        if follows is code._in_solving:
            counted.update(fingerprint.reached_from(roots, follows))
        return fingerprint.fingerprint(roots, follows)

    monkeypatch.setattr(code, "fingerprint", listing)
    for cached in (code._method_code, code._with_methods):
        cached.cache_clear()
    planned(content)

    def note(frame, event, _):
        if event == "call":
            called.add(
                (frame.f_globals.get("__name__", ""), frame.f_code.co_qualname.split(".")[0])
            )

    scenario, workers = parse_scenario(content), Workers()
    given = Disc(scenario).sector(0) if scenario.area else prepare(scenario)
    method_named(scenario.method).load()
    load_mechanisms(scenario)
    sys.setprofile(note)
    try:
        if scenario.area:
            solve_sectors([given], workers)
        else:
            simulation.receive(given, simulation.solve(given, workers), workers)
    finally:
        sys.setprofile(None)
    ours = {(m, name) for m, name in called if m.startswith("terrainprop.")}
    ours = {(m, name) for m, name in ours if name in fingerprint._module(m).digests}
    # Pydantic calls a scenario's discriminators to write it out as text.
    ours -= {(m, name) for m, name in ours if ".scenario." in m and not name[0].isupper()}
    assert len(ours) > 10
    asked = {(type(each).__module__, type(each).__name__) for each in code.MECHANISMS}  # `applies`
    assert {each for each in ours - counted - asked if code._with_readers("", each[0])} == set()


def test_the_cache_of_kernels_knows_every_module_that_they_are_built_from():
    shared = (path for path in PACKAGE.glob("runtime/*.py") if "import numba" in path.read_text())
    assert {f"runtime/{path.stem}" for path in shared} <= set(KERNEL_BASICS)

"""Ranges, globs, tables and draws."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy import stats

from terrainprop import InputError
from terrainprop.scenario.loading import validate
from terrainprop.sweeps.planning.axes import axes_of
from terrainprop.sweeps.planning.options import StudyOptions

HEIGHT = "transmitter.height_m"
LINKS = [
    {"terrain.file": "007", "frequency_hz": 868e6, HEIGHT: 12.5, "backscatter": True},
    {"terrain.file": "Åby, north.csv", "frequency_hz": 435e6, "backscatter": False},
]
TABLE = (
    "terrain.file,frequency_hz,transmitter.height_m,backscatter\n"
    '007,868e6,12.5,true\n"Åby, north.csv",435000000,,false\n'
)


def axis_of(folder=Path(), **options):
    (axis,) = axes_of(validate(StudyOptions, options), folder)
    return axis


def drawn(count, seed=1, **keys):
    settings = axis_of(draws={"count": count, "seed": seed, "keys": keys}).settings
    return {key: [row[key] for row in settings] for key in keys}


@pytest.mark.parametrize(
    ("span", "expected"),
    [
        ({"start": 10, "stop": 25, "step": 5}, [10, 15, 20, 25]),
        ({"start": 10, "stop": 24, "step": 5}, [10, 15, 20]),
        ({"start": -0.3, "stop": 0.3, "step": 0.1}, [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]),
        ({"start": 1, "stop": 2, "count": 5}, [1, 1.25, 1.5, 1.75, 2]),
        ({"start": "1e6", "stop": "1e9", "count": 4, "spacing": "log"}, [1e6, 1e7, 1e8, 1e9]),
        ({"start": 1e-9, "stop": 3e-9, "step": 1e-9}, [1e-9, 2e-9, 3e-9]),
    ],
)
def test_ranges_give_round_numbers(span, expected):
    assert axis_of(sweep={HEIGHT: span}).labels == expected


def test_a_glob_is_sorted_and_relative_to_a_folder_that_is_no_pattern():
    folder = Path("survey [2]")
    (folder / "routes/old.csv").mkdir(parents=True)
    for name in ("b.csv", "a.csv", ".a.csv", "c.txt"):
        (folder / "routes" / name).touch()
    axis = axis_of(folder, sweep={"terrain.file": {"glob": "routes/*.csv"}})
    assert axis.labels == ["routes/a.csv", "routes/b.csv"]


def test_more_draws_or_keys_keep_those_already_made():
    few = drawn(20, a={"uniform": [4, 30]}, b={"normal": [1.33, 0.1]})
    many = drawn(50, c={"uniform": [4, 30]}, b={"normal": [1.33, 0.1]}, a={"uniform": [4, 30]})
    assert few == {key: many[key][:20] for key in few}
    assert drawn(20, 2, a={"uniform": [4, 30]})["a"] != few["a"] != many["c"][:20]


def test_draws_follow_their_distributions_independently():
    laws = {"uniform": [4, 30], "normal": [1.33, 0.1], "log_uniform": [1e-4, 1]}
    values = drawn(5000, **{name: {name: limits} for name, limits in laws.items()})
    exact = stats.uniform(4, 26), stats.norm(1.33, 0.1), stats.loguniform(1e-4, 1)
    for own, law in zip(values.values(), exact, strict=True):
        assert stats.kstest(own, law.cdf).pvalue > 0.01
    assert np.abs(np.corrcoef(list(values.values())) - np.eye(3)).max() < 0.05


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode(),
        TABLE.replace("\n", "\r\n").encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        TABLE.encode("cp1252"),
        ("Links of 2026, north\n\n# surveyed\n" + TABLE + ",,,\n\n").encode(),
        ("# " + TABLE).encode(),
        TABLE.replace("\n", "\n-----\n", 1).encode(),
        "Terrain.File; Frequency Hz ;transmitter.height_m;backscatter\n"
        "007;868 000 000;12,5;TRUE\nÅby, north.csv;4,35E+08;;FALSE\n".encode(),
        "\tterrain.file\tfrequency_hz\ttransmitter.height_m\tbackscatter\n"
        "0\t007\t868e6\t12.5\tTrue\n1\tÅby, north.csv\t435e6\t\tFalse\n".encode(),
    ],
    ids=["plain", "bom", "utf16", "cp1252", "titles", "hash", "rule", "semicolons", "pandas"],
)
def test_tables_as_people_save_them(content):
    Path("links.csv").write_bytes(content)
    assert axis_of(cases="links.csv").settings == LINKS


def test_a_workbook():
    book = openpyxl.Workbook()
    book.active.append(["Notes", 1, 2])
    sheet = book.create_sheet("Links")
    for row in (["Our links"], [], list(LINKS[0]), *([r.get(k) for k in LINKS[0]] for r in LINKS)):
        sheet.append(row)
    book.save("links.xlsx")
    assert axis_of(cases="links.xlsx").settings == LINKS


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("terrain.file\nmy route.csv\n", {"terrain.file": "my route.csv"}),
        (f"{HEIGHT}\n12,5\n", {HEIGHT: 12.5}),
        (f"method {HEIGHT}\nutd   030\n", {"method": "utd", HEIGHT: 30}),
        (
            'earth,terrain.start\n{k_factor: 1},"[4, 5]"\n',
            {"earth": {"k_factor": "1"}, "terrain.start": ["4", "5"]},
        ),
    ],
)
def test_narrow_tables_and_nested_values(text, expected):
    Path("links.csv").write_text(text)
    assert axis_of(cases="links.csv").settings == [expected]


def test_paths_in_a_table_start_at_the_table():
    Path("tables").mkdir()
    Path("tables/links.csv").write_text("case,terrain.file\nnear,a.csv\nfar,b.csv\n")
    for name in ("tables/a.csv", "a.csv", "b.csv"):
        Path(name).touch()
    axis = axis_of(cases="tables/links.csv")
    assert axis.labels == ["near", "far"]
    assert [row["terrain.file"] for row in axis.settings] == ["tables/a.csv", "b.csv"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "method,frequncy_hz\nutd,\n",
            "line 1: unknown column 'frequncy_hz'. Did you mean frequency_hz",
        ),
        ("site,mast\nA,3\n", "line 1: unknown column 'site'"),
        ("method,Method\nutd,mfie\n", "method is set twice"),
        (f"method,{HEIGHT}\nutd,12,5\n", "line 2: '5' is in a column with no name"),
        (f"method;{HEIGHT}\nutd;1.250\n", "line 2: '1.250' may have decimals or grouped"),
        (f"method {HEIGHT}\n30\n", "line 2: a value is missing"),
        ("case,method\na,utd\nTotal\n", "line 3: this row sets no key"),
        ("case,frequency_hz\na,1e8\nTotal,1e8\n", "line 3: this row adds up"),
        ("case,method\na,utd\na,mfie\n", "line 3: `case` is 'a'"),
        ("method\n", "no case follows"),
        ("10,20\n30,40\n", "unknown column"),
        ("earth\n{k_factor: 1\n", "line 2: .* is not a whole list or mapping"),
    ],
)
def test_a_table_that_leaves_doubt_is_refused(text, message):
    Path("links.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        axis_of(cases="links.csv")


def draws_of(key, count=3):
    return {"count": count, "keys": {key: {"uniform": [4, 30]}}}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sweep": {"terrain.file": {"glob": "none/*.csv"}}}, "'none/\\*.csv' matches no file"),
        ({"sweep": {HEIGHT: {"start": 1, "stop": 2}}}, "one of step and count"),
        ({"sweep": {HEIGHT: {"start": 2, "stop": 1, "step": 1}}}, "Swap them"),
        ({"sweep": {HEIGHT: {"start": 0, "stop": 1, "count": 3, "spacing": "log"}}}, "above 0"),
        ({"sweep": {HEIGHT: {"start": 0, "stop": 1e9, "step": 1e-3}}}, "limit is 100,000"),
        ({"draws": draws_of(HEIGHT, 10**12)}, "limit is 100,000"),
        ({"draws": draws_of(HEIGHT, 60_000), "cases": [{}, {}]}, "120,000 cases"),
        (
            {"draws": draws_of(HEIGHT), "sweep": {HEIGHT: [1]}},
            "set twice, by `sweep` and by `draws`",
        ),
        ({"cases": [{HEIGHT: 1}], "sweep": {HEIGHT: [1]}}, "set twice, by `sweep` and by `cases`"),
        ({"cases": [{"transmitter": {"height_m": 1}}], "draws": draws_of(HEIGHT)}, "set twice"),
        ({"cases": [{"height_m": 1}]}, "unknown column 'height_m'.*transmitter.height_m"),
        ({"cases": "lost.csv"}, "lost.csv: cannot be read.*`cases`"),
        ({"draws": {"count": 3, "keys": {HEIGHT: {"uniform": [2, 1]}}}}, "second limit"),
        ({"draws": {"count": 3, "keys": {HEIGHT: {"gauss": [2, 1]}}}}, "gauss: unknown key"),
    ],
)
def test_refused(options, message):
    with pytest.raises(InputError, match=message):
        axis_of(**options)

"""What every reader shares: encodings, separators, numbers, headers and workbooks."""

import contextlib
import random
import zipfile

import pytest

from terrainprop.errors import InputError
from terrainprop.readers import files
from terrainprop.readers.antennas.patterns import read_pattern
from terrainprop.readers.measurements.logs import read_measurements
from terrainprop.readers.measurements.waveforms import read_waveform
from terrainprop.readers.tables import workbook
from terrainprop.readers.terrain.profiles import read_profile

CLEAN = "Distance (m),Height (m)\n0,6.5\n47,-2.25\n1250,31\n"
POINTS = [(0, 6.5), (47, -2.25), (1250, 31)]
READERS = [read_profile, read_measurements, read_waveform, read_pattern]


def points(path, **options):
    profile = read_profile(path, **options)
    return list(zip(profile.distance_m, profile.height_m, strict=True))


def test_a_clean_file_needs_no_notes(write):
    assert points(write(CLEAN)) == POINTS
    assert read_profile(write(CLEAN)).notes == ()


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"]
)
def test_encodings(write, encoding):
    assert points(write(f"Hjørringvej\n{CLEAN}".encode(encoding))) == POINTS


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\r\n") + "\x1a",
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", " "),
        CLEAN.replace(",", "\t\t"),
        CLEAN.replace("-", "−"),
        CLEAN.replace("\n47", "\n\n,\n# a bridge\n47") + "End of survey\n",
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        "Survey 12, 2024\nTx,47.5,8.7\n\n" + CLEAN,
        "Terrain height of a 5 km route\n0 6.5\n47 -2.25\n1250 31\n",
        "0,0 6,5\n47,0 -2,25\n1250,0 31\n",
        "0;6,5\n47;-2,25\n1.250;31\n",
        "0;6,5\n47;-2,25\n1\u202f250;31\n",
        '"0","6.5"\n"47","-2.25"\n"1,250","31"\n',
        "0 6.5 # mast\n4.7D1 -2.25\n1.25e3 +31\n",
        '"Distance\n(km)","Height\n(m)"\n0,6.5\n0.047,-2.25,"a\nb"\n1.25,31\n',
        "# distances in km, heights in m\n0 6.5\n0.047 -2.25\n1.25 31\n",
        "Profile (distance km / height m)\n0,6.5\n0.047,-2.25\n1.25,31\n",
        "Distance (km)\n0 6.5\n0.047 -2.25\n1.25 31\n",
        "Antenna height (ft): 30\nDistance (m),Height (m AMSL)\n0,6.5\n47,-2.25\n1250,31\n",
        "0 km;6,5 m\n0,047;-2,25\n1,25;31\n",
        "0 km 6.5 m\n0.047 km -2.25 m\n1.25 km 31 m\n",
        "0 m,6.5 m,mast\n47,-2.25,\n1250,31,farm\n",
        "A,0 m,6.5 m\nB,47,-2.25\nC,1250,31\n",
        "Route A, 5 km, 30 m\n0,6.5\n47,-2.25\n1250,31\n",
        "0m,6.5m\n47m,-2.25m\n1250m,31m\n",
        "0,1\n0,6.5\n47,-2.25\n1250,31\n",
        ",0,1\n0,0,6.5\n1,47,-2.25\n2,1250,31\n",
        "Tx,Rx\n30,10\n47.5,8.7\n" + CLEAN,
        "A,0,6.5\nB,47,-2.25\nC,1250,31\n",
        "# distance_km height_m\n0 6.5\n0.047 -2.25\n1.25 31\n",
        "Distance from Tx (km) Ground height (m)\n0 6.5\n0.047 -2.25\n1.25 31\n",
        "Distance,Height\n[km],[m]\n---,---\n0,6.5\n0.047,-2.25\n1.25,31\n",
        ",lat,lon,Elevation,DistanceKm\n0,57,9.1,6.5,0\n1,57,9.2,-2.25,.047\n2,57,9.3,31,1.25\n",
        "d (km),h (m),Ground cover height (m),zone\n0,6.5,9,A\n0.047,-2.25,9,A\n1.25,31,0,B\n",
    ],
)
def test_ordinary_forms_equal_the_clean_file(write, text):
    assert points(write(text)) == POINTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,6\n50,n/a\n100,7\n", r"line 2: 'n/a' is not a number"),
        ("0,nan\n50,6\n100,7\n", r"line 1: 'nan' is not a number"),
        ("O.0,6\n50,6\n100,7\n", r"line 1: 'O.0' is not a number"),
        ("0,\n50,6\n100,7\n", "line 1: a value is missing"),
        ("0,6\n50,6\n100\n", "line 3: a value is missing"),
        ("0,6\n#N/A,6\n100,7\n", "line 2: '#N/A'"),
        ("0,6\n50,1e999\n", "line 2.*too large"),
        ("0;6\n1,250;7\n", "line 2.*thousands"),
        ("0;6.5\n50;7,5\n", "line 2.*another decimal mark"),
        ("0,6.5\n1,250,7.5\n", "line 2: there are 3 columns"),
        ("distance,height\n0,0,6,5\n50,0,7,5\n", "line 2: there are 4 columns"),
        ("0,0,6,5\n50,0,7,5\n", "decimals.*terrain.columns"),
        ("1 0 6.5\n2 50 7.5\n3 100 8\n", "count the rows.*terrain.columns"),
        ("d,h,effective height\n0,6,9\n50,7,9\n", "'h' or 'effective height'"),
        ("x,y,z\n0,0,6\n50,50,7\n", "terrain.columns"),
        ("distance,height a,height b\n0,6,7\n50,6,7\n", "any of.*terrain.columns"),
        ("# units: km and m\n0 6\n50 7\n", "line 1.*km.*terrain.distance_unit"),
        ("# heights in feet\n0 6\n50 7\n", "line 1.*ft.*terrain.distance_unit"),
        ("distance (fathoms),height\n0,6\n50,7\n", "line 1.*fathoms"),
        ("distance (versts),height\n0,6\n50,7\n", "line 1.*versts.*terrain.distance_unit"),
        ("distance (100 ft),height\n0,6\n50,7\n", "line 1.*100 ft"),
        ("0 m,6 m\nm,m\n50,7\n90,8\n", "line 2: 'm' is not a number"),
        ("0 m,6 m\n1 km,7 m\n", "line 2: '1 km' is not a number"),
        ("0,1\n10.0,12.0\n210.0,9.0\n410.0,23.0\n", "line 1.*numbers the columns"),
        ("0,1\n50,112\n90,115\n130,111\n", "line 1.*numbers the columns"),
        ("0,6\n50,7\ndistance,height\n90,6\n130,7\n170,8\n", "line 3: 'distance'"),
    ],
)
def test_doubtful_files_name_the_line_and_the_cause(write, text, message):
    with pytest.raises(InputError, match=message):
        read_profile(write(text))


def test_whatever_is_skipped_is_noted(write):
    text = "Route A\nno;height;distance\n1;6,5;100\n# gap\n2;7;150\nEnd\n"
    notes = " ".join(read_profile(write(text)).notes)
    for fact in ("Route A", "gap", "End", "ignored 1", "decimal", "assumed m", "start at 100"):
        assert fact in notes


@pytest.mark.parametrize("columns", [(3, 2), ("along", "B"), ("Along (km)", 2)])
def test_columns_by_number_or_name(write, columns):
    path = write("a,b,Along (km)\n9,6.5,0\n9,-2.25,0.047\n9,31,1.25\n")
    assert points(path, columns=columns) == POINTS


@pytest.mark.parametrize("columns", [(0, 1), (1, 3), (1, 1), ("range", 2)])
def test_wrong_columns(write, columns):
    with pytest.raises(InputError, match=r"terrain\.columns"):
        read_profile(write(CLEAN), columns=columns)


def test_workbook_with_a_title_an_offset_and_a_sheet_of_text(write_workbook):
    rows = [["Survey"], [], [None, "km", "m"], [None, 0, 6.5], [None, 0.047, "-2.25"]]
    path = write_workbook(About=[["Notes"]], Route=[*rows, [None, 1.25, 31]])
    assert points(path) == POINTS


def test_several_sheets_need_a_choice(write_workbook):
    path = write_workbook(A=[(0, 1), (9, 2)], B=POINTS)
    assert points(path, sheet="B") == POINTS
    for sheet in (None, "C"):
        with pytest.raises(InputError, match=r"terrain\.sheet"):
            read_profile(path, sheet=sheet)


def test_a_formula_without_a_result_is_not_a_blank(write_workbook):
    with pytest.raises(InputError, match="cell A2: '=A1"):
        read_profile(write_workbook(A=[(0, 1), ("=A1+50", "=B1"), (100, 2)]))


def test_limits(write, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="500,000 rows"):
        read_profile(write("0,1\n" * 500_001))
    with pytest.raises(InputError, match="1000 columns"):
        read_profile(write("a,b\n0,1\n" + "1," * 2000))
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2 * 10**6))
    with pytest.raises(InputError, match="unpacks to more"):
        read_profile(tmp_path / "big.xlsx")
    with (tmp_path / "big.csv").open("wb") as stream:
        stream.truncate(files.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="50 MB"):
        read_profile(tmp_path / "big.csv")


@pytest.mark.parametrize("read", READERS)
def test_files_that_hold_no_table(read, write, tmp_path):
    contents = [b"", b"\xef\xbb\xbf", b"\xff\xfea", b"PK\x03\x04cut", bytes(range(256)), b"words"]
    paths = [write(content, f"{i}.csv") for i, content in enumerate(contents)]
    for path in [*paths, tmp_path, tmp_path / "absent.csv"]:
        with pytest.raises(InputError, match=path.name):
            read(path)


def test_mangled_text_raises_nothing_but_input_errors(write):
    generator = random.Random(1)
    samples = [
        CLEAN,
        "n d h\n1 0 6\n2 50 7\n",
        "2,50,1,2,3\n",
        "GAIN 3\nVERTICAL 2\n0 0\n90 3\n",
        "First Point TX or RX:,R\n{Begin of Profile}\n"
        "Number of Points:,2\n0,1\n1,2\n{End of Profile}",
    ]
    for _ in range(500):
        text = list(generator.choice(samples))
        for _ in range(generator.randint(1, 6)):
            text[generator.randrange(len(text))] = generator.choice(["", *'\n\t ,;."#-e09x'])
        path = write("".join(text))
        for read in READERS:
            with contextlib.suppress(InputError):
                read(path)

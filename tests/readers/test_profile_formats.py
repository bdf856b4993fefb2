import numpy as np
import pytest

from terrainprop.errors import InputError
from terrainprop.readers.terrain.profiles import read_profile
from terrainprop.terrain.profile import COASTAL, INLAND, LAND, SEA

SG3 = """route
First Point TX or RX:,{first}
Distance from first point,Gnd hgt a.m.s.l.,Coverage Code
[km],[m],
{{Begin of Profile}}
Number of Points:,{count}
0,10,2
0.047,20,2
0.3,15,2
{{End of Profile}}
95.3,60,,7
"""
FORWARD = [0, 47, 300], [10, 20, 15]
BACKWARD = [0, 253, 300], [15, 20, 10]


def read(path, **options):
    profile = read_profile(path, **options)
    return profile.distance_m.tolist(), profile.height_m.tolist()


def test_units_and_the_shift_are_exact(write):
    assert read(write("1.1 10\n1.147 20\n1.4 15\n"), distance_unit="km") == FORWARD
    assert read(write("d [mi],h [ft]\n0,100\n1,-10\n")) == ([0, 1609.344], [30.48, -3.048])


@pytest.mark.parametrize(
    "text", ["0,0\n2.5,50\n5,0\n", "0,400\n6,1900\n12,700\n", "0,900\n0.2,10\n30,10\n"]
)
def test_kilometres_without_a_unit_are_questioned(write, text):
    with pytest.raises(InputError, match=r"terrain\.distance_unit"):
        read_profile(write(text))
    assert read_profile(write(text), distance_unit="m").length_m <= 30


def test_a_cliff_in_metres_passes(write):
    assert read(write("0,0\n10,0\n11,30\n20,30\n")) == ([0, 10, 11, 20], [0, 0, 30, 30])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("d (km),h\n0,1\n1,2\n", {"distance_unit": "m"}, "line 1.*says km.*distance_unit"),
        ("0,1\n90,2\n", {"height_unit": "ell"}, "terrain.height_unit"),
        ("0,1\n50,2\n50,3\n", {}, "line 3: the distance 50 follows 50"),
        ("0,1\n50,2\n40,3\n", {"reverse": True}, "line 3: the distance 40 follows 50"),
        ("0,1\n", {}, "only point"),
        ("0,1\n50,-9999\n", {}, "line 2.*void"),
        ("0,1\n50000,2\n", {"distance_unit": "km"}, "20,000 km"),
        ("0,1\n90,2\n", {"sheet": "A"}, "terrain.sheet"),
        ("0,1\n90,2\n", {"row": 1}, "terrain.row"),
        ("0,1\n90,2\n", {"format": "dxf"}, "terrain.format"),
        ("0,1\n90,2\n", {"format": "sg3"}, "Begin of Profile"),
        ("0,1\n90,2\n", {"format": "xlsx"}, "not a readable xlsx"),
        ("1,50,1,2\n", {"columns": (1, 2)}, "terrain.columns"),
        ("1,50,1,2\n", {"distance_unit": "km"}, "terrain.distance_unit"),
        ("3,50,1,2\n", {"format": "pfl"}, "starts with 3 and has 2 heights"),
        (SG3.format(first="T", count=4), {}, "line 6.*announced"),
        (SG3.format(first="?", count=3), {}, "line 2.*terrain.reverse"),
    ],
)
def test_refusals(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_profile(write(text), **options)


@pytest.mark.parametrize(
    ("format", "reverse", "expected"),
    [
        ("csv", None, FORWARD),
        ("csv", True, BACKWARD),
        ("splat", None, BACKWARD),
        ("splat", True, BACKWARD),
        ("splat", False, FORWARD),
    ],
)
def test_reverse_says_that_the_file_starts_at_the_receiver(write, format, reverse, expected):
    path = write("0\t10\n0.047\t20\n0.3\t15\n")
    assert read(path, format=format, reverse=reverse, distance_unit="km") == expected


def test_splat_is_in_miles_and_feet(write):
    assert read(write("0\t100\n1\t200\n", "profile.gp")) == ([0, 1609.344], [60.96, 30.48])


def test_sg3_says_which_end_is_first(write):
    assert read(write(SG3.format(first="T", count=3))) == FORWARD
    assert read(write(SG3.format(first="R", count=3))) == BACKWARD
    assert read(write(SG3.format(first="R", count=3)), reverse=False) == FORWARD


def test_itm(write):
    expected = [0, 25.6, 51.2, 76.8], [5, 6, 7.5, 8]
    assert read(write("3,25.6,5,6,7.5,8")) == expected
    assert read(write("3\n25.6\n5 6\n7.5 8\n", "route.pfl")) == expected
    assert read(write("3 25,6 5 6 7,5 8")) == expected
    assert read(write("3\n25,6\n5\n6\n7,5\n8\n", "route.pfl")) == expected
    several = write("1,100,1,2\n3,25.6,5,6,7.5,8\n")
    assert read(several, row=2) == expected
    for row in (None, 0, 3):
        with pytest.raises(InputError, match=r"terrain\.row.*1 to 2"):
            read_profile(several, row=row)


@pytest.mark.parametrize(
    ("name", "points", "length_m"),
    [
        ("danish/Hadsund/Hadsund.dhm", 160, 7950),
        ("danish/Hjorring/Hjorring.dhm", 223, 11100),
        ("x04/X.04", 385, 3840),
        ("itm/pfl.txt", 143, 3635.2),
        ("sg3/p1546_srg_land_637m.csv", 20, 637),
        ("sg3/p1812_rburg.csv", 963, 96200),
        ("sg3/p1812matlab_b2iseac_trailing_commas.csv", 211, 235100),
    ],
)
def test_real_routes_and_their_unlabelled_kilometres(shared_data, tmp_path, name, points, length_m):
    profile = read_profile(shared_data / name)
    assert (profile.distance_m.size, profile.length_m) == (points, length_m)
    np.savetxt(tmp_path / "km.txt", np.c_[profile.distance_m / 1000, profile.height_m])
    with pytest.raises(InputError, match=r"terrain\.distance_unit"):
        read_profile(tmp_path / "km.txt")


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("separator", "\t; ")
def test_radio_mobile_in_any_locale(write, mark, separator):
    text = (
        "Radio Mobile for Windows\n** Link data **\n0.145\n1.3333\n** Path Profile **\n"
        "Distance(km)|Elevation(m)|Color|Height(m)|PathLoss(dB)\nStart\n"
        "0.000|10.0|10|0|0.0\n0.047|20.0|10|0|61.9\n0.300|15.0|10|0|68.0\n"
    )
    assert read(write(text.replace(".", mark).replace("|", separator))) == FORWARD


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("zone: A1=Coastal Land/A2=Inland/B=Sea", "A2 A1 B B"),
        ("zone: 1=Coastal Land/2=Inland/3=Sea", "2 1 3 3"),
        ("Zone", "2.0 1.0 3.0 3.0"),
        ("Radio Met Code", "4 3 1 1"),
        ("type", "inland Coastal sea sea"),
        (None, "a2 a1 b b"),
    ],
)
def test_a_column_of_zones(write, heading, cells):
    rows = zip([0, 10, 30, 40], [60.5, 8, 0, 0], cells.split(), strict=True)
    text = f"d (km),h (m),{heading}\n" * bool(heading) + "".join(
        f"{d},{h},{z}\n" for d, h, z in rows
    )
    zones = read_profile(write(text), distance_unit="km").zones
    assert zones == ((0, INLAND), (5000, COASTAL), (20_000, SEA))
    zones = read_profile(write(text), distance_unit="km", reverse=True).zones
    assert zones == ((0, SEA), (20_000, COASTAL), (35_000, INLAND))


@pytest.mark.parametrize(("coast", "sea"), ["13", "31"])
def test_the_heights_tell_which_number_is_the_sea(write, coast, sea):
    profile = read_profile(write(f"d (m),h,zone\n0,9,{coast}\n800,0,{sea}\n"))
    assert profile.zones == ((0, COASTAL), (400, SEA))


def test_other_zones_are_ignored_and_a_slip_is_warned_of(write):
    assert not read_profile(write("d (m),h,UTM zone,site\n0,9,3,B\n800,0,3,C\n")).zones
    profile = read_profile(write("d (m),h,zone\n0,9,A3\n800,0,B\n"))
    assert profile.zones == ((0, LAND), (400, SEA))
    assert "line 2: 'a3' is no radio-climatic zone" in profile.warnings[0]


def test_sg3_has_its_zones_in_the_fifth_column(write):
    text = SG3.format(first="R", count=3).replace("0,2\n", "0,2,,3\n").replace("5,2\n", "5,1,,1\n")
    for each in (text, "Taken: 9 24 2008\n" * 3 + text.replace(",", "\t")):
        assert read_profile(write(each)).zones == ((0, SEA), (126.5, COASTAL))


@pytest.mark.parametrize(
    ("heights", "is_pit"),
    [
        ([410, 415, 0, 0, 422, 418, 411], True),
        ([410, 415, 422, 418, -99], True),
        ([190, 130, 60, 0, 0, 70, 150], False),
        ([0, 0, 100, 101, 100, 0, 0], False),
    ],
)
def test_a_filled_void_is_warned_of(write, heights, is_pit):
    text = "".join(f"{500 * at}.0,{height}\n" for at, height in enumerate(heights))
    assert ("fills a void" in "".join(read_profile(write(text)).warnings)) == is_pit

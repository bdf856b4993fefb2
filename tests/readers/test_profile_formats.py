import numpy as np
import pytest

from terrainprop.errors import InputError
from terrainprop.readers.terrain.profiles import read_profile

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

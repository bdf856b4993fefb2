"""Tables of sites, as spreadsheets save them."""

import re

import pytest

from terrainprop.errors import InputError
from terrainprop.readers.tables.cases import read_cases
from terrainprop.scenario.quantities import in_key_units


def cases(path):
    rows = read_cases(
        path, lambda key: "" if re.fullmatch(r"[a-z_.]+", key) else "unknown", ["name"], []
    )[0]
    return [{key: in_key_units(key, value) for key, value in row.items()} for row in rows]


@pytest.mark.parametrize(
    ("key", "cell", "value"),
    [
        ("power_dbm", "0,1 W", 20),
        ("power_dbm", "-3,5dBW", 26.5),
        ("frequency_hz", "868,100 MHz", 868.1e6),
        ("frequency_hz", "1.800,5 MHz", 1800.5e6),
        ("height_m", "1.200 m", 1200),
        ("bearing_deg", "12,5°", 12.5),
        ("conductivity_s_per_m", "2,5 mS/m", 0.0025),
        ("latitude_deg", "36,59 S", -36.59),
        ("latitude_deg", "36°35,4'N", 36.59),
        ("k_factor", "4/3", 4 / 3),
    ],
)
def test_a_number_with_its_unit_has_the_decimal_mark_of_the_table(write, key, cell, value):
    assert cases(write(f"name;gain_dbi;{key}\nA;2,15;{cell}\n"))[0][key] == pytest.approx(value)


def test_a_comma_that_may_group_thousands_is_not_guessed(write):
    with pytest.raises(InputError, match=r"line 2.*grouped thousands"):
        cases(write("name;frequency_hz\nA;1,800 MHz\n"))


@pytest.mark.parametrize("name", ["!a1b2c3d4", "!north", "#2 Ridge", "%hill"])
def test_a_name_may_start_as_a_comment_does(write, write_workbook, name):
    rows = [["name", "height_m"], ["A", 9], [name, 20], ["# B", 5], ["#C", 5], ["!note"]]
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    for path in (write(text), write_workbook(sites=rows)):
        assert cases(path) == [{"name": "A", "height_m": 9}, {"name": name, "height_m": 20}]


def test_a_quoted_name_is_no_comment_and_a_doubtful_one_stops(write):
    assert cases(write('name,height_m\nA,9\n"#north",20\n'))[1]["name"] == "#north"
    with pytest.raises(InputError, match="line 3"):
        cases(write("name,height_m\nA,9\n//B,20\n"))


def test_remarks_and_a_code_fence_are_skipped_and_a_total_is_no_site(write):
    text = "transmitter.name,height_m,Notes\nNe\u0301\u00a0A,9,by the road\n"
    assert cases(write(f"```csv\n{text}```\n")) == [{"transmitter.name": "Né A", "height_m": 9}]
    with pytest.raises(InputError, match="line 3: this row adds up"):
        cases(write(text + "Total,9\n"))

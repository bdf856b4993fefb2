import pytest

from terrainprop.errors import InputError
from terrainprop.readers.antennas.patterns import read_pattern

MSI = """NAME Panel, tilted 6 degrees down
{gain}
HORIZONTAL 2
0 0
180 25
VERTICAL 5
0 3
6 0
90 20
180 30
270 25
"""


@pytest.mark.parametrize(
    ("gain", "peak_dbi"),
    [("GAIN 15", 17.15), ("GAIN 15 dBd", 17.15), ("Gain 15,5 dBi", 15.5), ("", None)],
)
def test_msi_angles_run_down_and_values_attenuate(write, gain, peak_dbi):
    cut = read_pattern(write(MSI.format(gain=gain), "panel.txt"))
    assert cut.angle_deg.tolist() == [-180, -90, -6, 0, 90]
    assert cut.gain_db.tolist() == [-30, -20, 0, -3, -25]
    assert cut.peak_gain_dbi == pytest.approx(peak_dbi)


def test_a_table_is_sorted_and_normalised(write):
    cut = read_pattern(write("Elevation (deg),Gain (dBi)\n90,-8\n0,12\n-90,2\n"))
    assert cut.angle_deg.tolist() == [-90, 0, 90]
    assert cut.gain_db.tolist() == [-10, 0, -20]
    assert (cut.peak_gain_dbi, cut.notes) == (12, ())


def test_a_partial_cut_wraps_and_says_that_its_ends_are_held(write):
    cut = read_pattern(write("0 0\n10 -3\n350 -4\n360 0\n"))
    assert cut.angle_deg.tolist() == [-10, 0, 10]
    assert cut.peak_gain_dbi is None
    assert "held" in cut.notes[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MSI.format(gain="").removesuffix("270 25\n"), "line 6: 4 values follow"),
        (MSI.format(gain="GAIN 12 to 15"), "line 2"),
        ("HORIZONTAL 2\n0 0\n180 25\n", "VERTICAL"),
        ("0,0\n10,-3\n10,-4\n", "line 3.*another gain"),
        ("0,0\n400,-3\n", "line 2.*360"),
    ],
)
def test_doubtful_patterns(write, text, message):
    with pytest.raises(InputError, match=message):
        read_pattern(write(text))

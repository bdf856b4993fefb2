"""Seeded searches for a file that a reader gets wrong."""

import contextlib
import resource
import subprocess
import sys
from decimal import Decimal
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from area_cases import cut_profile
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from terrainprop import InputError, load_scenario
from terrainprop.readers.antennas.cuts import AZIMUTH_KEY, Options
from terrainprop.readers.antennas.patterns import read_azimuth, read_pattern
from terrainprop.readers.measurements.levels import Link
from terrainprop.readers.measurements.logs import read_measurements
from terrainprop.readers.measurements.waveforms import read_waveform
from terrainprop.readers.soundings import read_sounding
from terrainprop.readers.tables.cases import read_cases
from terrainprop.readers.terrain.profiles import read_profile

INPUTS = Path(__file__).parents[1] / "slips" / "inputs"
METRES = {"m": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344, "yd": 0.9144, "nmi": 1852}
ENDS = (47.6, 11.3), (47.614, 11.302)
READERS = {
    "profile": (read_profile, "profile-*/*"),
    "measurements": (read_measurements, "measurement-*/*"),
    "waveform": (read_waveform, "waveform-*/*"),
    "pattern": (read_pattern, "pattern-*/*"),
    "log": (partial(read_measurements, link=Link(4e8, 27), ends=ENDS), "../reported/meas*/*.csv"),
    "nsma": (read_pattern, "../reported/*/*.adf"),
    "azimuth": (partial(read_azimuth, options=Options(AZIMUTH_KEY)), "../*/[ap][za][it]*/*.[ac]*"),
    "ascent": (read_sounding, "../reported/sounding-*/*"),
    "cases": (lambda path: read_cases(path, lambda _: "", (), []), "measurement-*/*"),
    "dem": (lambda path: cut_profile(path, (46.6243, 7.4012), (46.605, 7.4015)), "dem-*/*.tif"),
    "sounding": (read_sounding, "../../readers/soundings/*"),
    "scenario": (load_scenario, "*/link.yaml"),
}
PIECES = b'\n|\r|,|;|\t| |"|#|-|.|0|1e999|1e-999|nan|\xff|\0|<|>|[|{|&a |*a|!!|: | km|(ft)'.split(
    b"|"
)

# The deadline stands for a hang, and is no measure of speed.
hunt = settings(
    max_examples=150,
    derandomize=True,
    database=None,
    deadline=20_000,
    suppress_health_check=list(HealthCheck),
)


def hundredths(low, high):
    return st.integers(low, high).map(lambda n: Decimal(n) / 100)


@hunt
@given(
    points=st.lists(
        st.tuples(hundredths(1, 9000), hundredths(-9000, 90_000)), min_size=2, max_size=12
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    separator=st.sampled_from([",", ";", "\t", "|", " ", "  ", ", "]),
    mark=st.sampled_from(".,"),
    units=st.tuples(st.sampled_from(list(METRES)), st.sampled_from(["m", "ft", "yd"])),
    naming=st.sampled_from(["{} ({})", "{}_{}", "{} [{}]", "title", "second row"]),
    order=st.permutations(range(3)),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_a_table_reads_back_however_it_is_written(
    points, encoding, separator, mark, units, naming, order, line_end
):
    distance, height = np.cumsum([step for step, _ in points]), [h for _, h in points]
    names = ["Distance", "Höhe"]
    if naming == "title":
        top = [[f"# distances in {units[0]} and heights in {units[1]}"], [*names, "Zone"]]
    elif naming == "second row":
        top = [[*names, "Zone"], [*units, "-"]]
    else:
        top = [[*map(naming.format, names, units), "Zone"]]
    quote = '"' * (mark in separator)
    rows = [
        [*(quote + f"{value:.2f}".replace(".", mark) + quote for value in pair), "A"]
        for pair in zip(distance, height, strict=True)
    ]
    lines = [
        separator.join(row[i] for i in order) if len(row) > 1 else row[0] for row in top + rows
    ]
    Path("route.csv").write_bytes(line_end.join(lines).encode(encoding))

    profile = read_profile(Path("route.csv"))
    assert profile.distance_m == pytest.approx(
        (distance - distance[0]).astype(float) * METRES[units[0]]
    )
    assert profile.height_m == pytest.approx(np.array(height, float) * METRES[units[1]])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", READERS)
@hunt
@given(data=st.data())
def test_any_bytes_give_a_result_or_an_input_error(kind, data):
    read, pattern = READERS[kind]
    samples = sorted(
        p for p in INPUTS.glob(pattern) if (p.suffix == ".yaml") == (kind == "scenario")
    )
    sample = data.draw(st.sampled_from(samples))
    content = data.draw(st.one_of(st.binary(max_size=200), *[st.just(sample.read_bytes())] * 4))
    for _ in range(data.draw(st.integers(0, 4))):
        at = data.draw(st.integers(0, min(len(content), data.draw(st.sampled_from([150, 9999])))))
        lost = data.draw(st.sampled_from([0, 1, 7, 40, 9999]))
        piece = data.draw(st.sampled_from(PIECES) | st.binary(max_size=3))
        content = content[:at] + piece + content[at + lost :]
    path = Path(f"input{sample.suffix}")
    path.write_bytes(content)
    with contextlib.suppress(InputError):
        result = read(path)
        arrays = [v for v in getattr(result, "__dict__", {}).values() if isinstance(v, np.ndarray)]
        assert all(np.isfinite(array).all() for array in arrays)


@pytest.mark.parametrize(
    ("start", "unit", "count", "message"),
    [
        ("", "0123456789", 5_000_001, "50 MB"),
        ("", "1,2\n", 500_001, "500,000 rows"),
        ("", "1," * 900 + "\n", 27_000, "5,000,000 cells"),
        ("A table\n", "a " + "1 " * 900 + "\n", 27_000, "5,000,000 cells"),
        ("", "1 ", 24_000_000, "500,000 rows"),
        ("<gpx >", "<a/>", 12_000_000, "XML tags"),
    ],
)
def test_input_past_a_limit_is_refused_within_1_gb(start, unit, count, message):
    Path("large.csv").write_text(start + unit * count)
    done = subprocess.run(
        [sys.executable, "-m", "terrainprop", "profile", "large.csv"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (10**9,) * 2),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2
    assert message in done.stderr

"""Bad input names its cause."""

import json

import numpy as np
import pytest
from cases import PULSE, link, route_case, run, short_case, span

from terrainprop import InputError, Scenario, load_scenario


def changed(key, value):
    section, name = key.split(".")
    return route_case() | {section: route_case()[section] | {name: value}}


def pulsed(**more):
    return short_case("td_mfie_fft", pulse=PULSE | more)


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (route_case(frequncy_hz=1e9), "frequncy_hz: unknown key. Did you mean frequency_hz"),
        (changed("transmitter.hieght_m", 3), "transmitter.hieght_m: unknown key"),
        (changed("terrain.points", [[0, 0], [9, 1], [9, 2]]), "distances must increase.*point 3"),
        (changed("terrain.points", [[0, 0], [9, np.nan]]), r"terrain.points\[1\]\[1\].*NaN"),
        (changed("terrain.points", [[0, 0]]), "terrain.points.*at least 2"),
        (changed("terrain.reverse", True), "reverse applies to file"),
        (changed("transmitter.height_m", 0), "transmitter.height_m.*at or below"),
        (changed("transmitter.height_m", True), "a number is needed"),
        (changed("transmitter.gain_dbi", 3), "power_dbm"),
        (changed("receivers.height_m", [3, -1]), "receivers.height_m.*at or below"),
        (changed("receivers.distance_m", 5001), "receivers.distance_m.*outside the profile"),
        (changed("receivers.distance_m", 0), "receivers.distance_m.*outside the profile"),
        (changed("receivers.distance_m", span(9, 1, 1)), "stop is before start"),
        (changed("receivers.distance_m", span(1, 5000, 1e-9)), r"too big for memory.*GB"),
        (route_case(frequency_hz=float("inf")), "frequency_hz"),
        (route_case(method="fdtd"), "not a method. Choose from auto"),
        (route_case(method="td_mfie"), "td_mfie does not take frequency_hz"),
        (route_case(pulse=PULSE), "exactly one of frequency_hz"),
        (route_case(segments_per_wavelength=0), "segments_per_wavelength.*greater than 0"),
        (route_case(segments_per_wavelength=1e9), r"too big for memory.*GB"),
        (pulsed(sampling_rate_hz=2e9), "pulse.sampling_rate_hz.*at least"),
        (pulsed(duration_s=3e-9), "pulse.duration_s"),
        (pulsed(delay_s=0), "pulse.delay_s"),
        (pulsed(sampling_rate_hz=1e17), r"too big for memory.*GB"),
        (route_case(method="efie", ground="sea", backscatter=True), "lossy ground.*the MFIE"),
        (route_case(method="utd", earth={"k_factor": 1.3}), "earth: utd cannot.*mfie, efie"),
        (route_case(diffraction="double"), "diffraction: mfie cannot.*utd"),
        (short_case("td_mfie_fft", ground="sea", formulation="thesis"), "ground: the thesis"),
        (short_case("td_efie", backscatter=True), "can: mfie_ift, efie_ift"),
        (short_case("td_mfie", solver="fast"), "solver: td_mfie cannot"),
        (route_case(backscatter=True, segments_per_wavelength=0.5), "needs at least 2"),
        (route_case(ground="sea", formulation="thesis"), "formulation: corrected"),
        (route_case(ground="mud"), "ground.*'sea'"),
        (route_case(ground=[{"from_m": 5, "ground": "sea"}]), "from_m must be 0"),
        ([1, 2], "expected keys with values"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused(scenario, message):
    with pytest.raises(InputError, match=message):
        run(scenario)


def test_yaml_numbers_and_relative_paths(tmp_path):
    (tmp_path / "route.csv").write_text("distance_km,height_m\n0,0\n2.5,50\n5,0\n")
    text = json.dumps(route_case() | {"terrain": {"file": "route.csv"}})
    (tmp_path / "case.yaml").write_text(text.replace("100000000.0", "100e6"))
    scenario = load_scenario(tmp_path / "case.yaml")
    assert isinstance(scenario, Scenario)
    np.testing.assert_array_equal(run(scenario).path_loss_db, run(route_case()).path_loss_db)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("method: mfie\nmethod: efie\n", "line 2.*given twice"),
        ("terrain: [1, 2\n", "line 2.*not valid YAML"),
        ("", "expected keys"),
        ("studies: {}", "snakemake --configfile"),
        ("a: !!python/object/apply:os.getcwd []", "not valid YAML"),
    ],
)
def test_bad_yaml(text, message, tmp_path):
    (tmp_path / "case.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_scenario(tmp_path / "case.yaml")


def test_a_range_includes_its_stop():
    result = run(link([[0, 0], [1, 0]], 1, span(0.1, 0.7, 0.2), 1, method="utd", frequency_hz=1e9))
    assert result.distance.values.tolist() == [0.1, 0.3, 0.5, 0.7]


@pytest.mark.parametrize(
    ("distance_m", "expected"),
    [
        ("end", [5000]),
        (["end", 100], [100, 5000]),
        ({"start": 200, "step": 1600}, [200, 1800, 3400, 5000]),
        ({"start": 200, "stop": "end", "step": 2000}, [200, 2200, 4200]),
    ],
)
def test_receivers_run_to_the_end(distance_m, expected):
    result = run(route_case(method="utd", receivers={"distance_m": distance_m, "height_m": 2}))
    assert result.distance.values.tolist() == expected
    assert run(json.loads(result.scenario)).equals(result)


@pytest.mark.parametrize(
    ("receivers", "message"),
    [
        ({"distance_m": {"start": 6000, "step": 10}}, "6000 m is outside the profile"),
        ({"height_m": {"start": 1, "step": 1}}, "height_m.stop: missing"),
        ({"height_m": "end"}, "height_m: .*number"),
    ],
)
def test_only_distances_have_an_end(receivers, message):
    with pytest.raises(InputError, match=message):
        run(route_case(receivers={"distance_m": 100, "height_m": 2} | receivers))

import resource
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from cases import SINGLE_WEDGE, link, route_case, run, short_case

import terrainprop
from terrainprop import InputError, Scenario, load_scenario
from terrainprop.scenario import parse_scenario
from terrainprop.scenario.documents import parse_yaml
from terrainprop.scenario.keys import with_value
from terrainprop.sweeps.planning.config import read_config


def changed(content=None, **keys):
    content = content or route_case()
    for key, value in keys.items():
        content = with_value(content, key.replace("__", "."), value)
    return content


@pytest.mark.parametrize(
    ("key", "written", "plain"),
    [
        ("frequency_hz", "868 MHz", 868e6),
        ("frequency_hz", "2.4ghz", 2.4e9),
        ("transmitter__height_m", "30 ft", 9.144),
        ("transmitter__power_dbm", "10 W", 40),
        ("transmitter__power_dbm", "-3 dBW", 27),
        ("receivers__distance_m", ["1.2 km", "1 nmi", "end"], [1200, 1852, "end"]),
        ("receivers__distance_m", {"start": "1 km", "step": "5 m"}, {"start": 1e3, "step": 5}),
        ("transmitter__pattern", {"beamwidth_deg": "9°"}, {"beamwidth_deg": 9}),
        (
            "ground",
            [{"from_m": "0 km", "ground": {"permittivity": 9, "conductivity_s_per_m": "5 mS/m"}}],
            [{"from_m": 0, "ground": {"permittivity": 9, "conductivity_s_per_m": 0.005}}],
        ),
    ],
)
def test_a_quantity_equals_its_plain_number(key, written, plain):
    assert parse_scenario(changed(**{key: written})) == parse_scenario(changed(**{key: plain}))


@pytest.mark.parametrize(
    "terrain",
    [
        {"points": [[0, 0], ["2.5 km", "5000 cm"], ["5 km", 0]]},
        {"points": [[0, 0], [2.5, 5000], [5, 0]], "distance_unit": "km", "height_unit": "cm"},
    ],
)
def test_points_take_units(terrain):
    assert run(changed(terrain=terrain)).path_loss_db.equals(run(route_case()).path_loss_db)


def test_a_sweep_labels_quantities_by_their_values(planned):
    Path("links.csv").write_text("receivers.height_m\n10 ft\n2\n")
    sweep = {
        "frequency_hz": ["1 GHz", "868 MHz"],
        "transmitter.power_dbm": {"start": "1 W", "stop": "10 W", "step": "10 dB"},
    }
    axes = planned(route_case(sweep=sweep, cases="links.csv")).plan.axes
    assert [axis.labels for axis in axes[:2]] == [[868e6, 1e9], [30, 40]]
    assert axes[2].settings == [{"receivers.height_m": 3.048}, {"receivers.height_m": 2}]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"<key>": 1}, "<key>: unknown key"),
        ({"frequency_hz": "3 km"}, "frequency_hz: '3 km'.*Hz, kHz"),
        ({"transmitter__height_m": "3 Mm"}, "transmitter.height_m"),
        ({"transmitter__power_dbm": "0 W"}, "above 0"),
        ({"frequency_hz": 28_000}, "28000 MHz"),
        ({"frequency_hz": 2.4}, "2.4 GHz"),
        ({"terrain__points": [[0, 0], [2500, 50_000], [5000, 0]]}, "no ground lies at 50000"),
        ({"terrain__points": [[0, 90], [5, 90]], "receivers__distance_m": 5}, "distance_unit"),
        ({"receivers__distance_m": [1.5, 4.2]}, "4.2 km"),
        ({"terrain": {"points": [[0, 0], ["5 km", 0]], "distance_unit": "km"}}, "either"),
    ],
)
def test_slips_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        run(changed(**keys))


def test_a_pulse_in_megahertz_is_refused():
    with pytest.raises(InputError, match="1500 MHz"):
        run(short_case("td_utd", pulse={"peak_frequency_hz": 1500, "sampling_rate_hz": 40_000}))


def test_a_steep_wedge_is_no_slip():
    steep = link([[0, 0], [4, 6], [8, 0]], 3, 8, 3, method="utd", frequency_hz=3e9)
    assert np.isfinite(run(steep).path_loss_db).all()


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"transmitter__power_dbm": 1000}, "transmitter.power_dbm"),
        ({"transmitter__power_dbm": 30, "receivers__gain_dbi": 200}, "receivers.gain_dbi"),
        ({"earth": {"k_factor": 1333}}, "earth.k_factor"),
        ({"ground": {"permittivity": 1e15, "conductivity_s_per_m": 0}}, "ground.permittivity"),
        ({"ground": "wet", "frequency_hz": 1.2e10, "method": "pe"}, "up to 10 GHz"),
        ({"ground": "sea", "terrain__points": [[0, 0], [2e3, -40], [5e3, -9]]}, "sea floor"),
    ],
)
def test_unlikely_values_are_warned_of(keys, named):
    assert named in run(changed(**keys)).attrs["warnings"]
    assert run(route_case()).attrs["warnings"].count("`") <= 4  # those of the flags alone


@pytest.mark.parametrize("frequency_hz", [50e6, 900e6])
def test_the_flat_earth_is_warned_of_before_it_costs_two_decibels(frequency_hz):
    for length_m in np.geomspace(4e3, 40e3, 7):
        flat = link(
            [[0, 0], [length_m, 0]], 20, "end", 10, method="mfie", frequency_hz=frequency_hz
        )
        result, curved = run(flat), run(flat | {"earth": {"k_factor": 4 / 3}})
        cost_db = abs(curved.path_loss_db - result.path_loss_db).item()
        assert cost_db > 0.5 if "curvature" in result.attrs["warnings"] else cost_db < 2


def test_rays_over_real_ground_promise_nothing():
    real = link({"sample": "jacksboro"}, 10, [900, 3150], 2, method="utd", frequency_hz=144e6)
    result = run(real)
    assert result.flag.all()
    assert "Set `method` to mfie" in result.attrs["warnings"]
    assert not run(link(SINGLE_WEDGE, 5, 200, 5, method="utd", frequency_hz=1e9)).flag.any()


def test_a_long_silence_round_a_pulse_is_named():
    pulse = {"peak_frequency_hz": 850e6, "sampling_rate_hz": 20e9, "duration_s": 1e-3}
    with pytest.raises(InputError, match=r"pulse\.duration_s and pulse\.delay_s"):
        run(short_case("mfie_ift", pulse=pulse))


def test_a_scenario_is_validated_however_it_was_made():
    with pytest.raises(InputError, match="terrain: missing"):
        Scenario(method="mfie")
    scenario = Scenario(**route_case())
    with pytest.raises(InputError, match="efie cannot honour"):
        run(scenario.model_copy(update={"method": "efie", "diffraction": "double"}))
    with pytest.raises(InputError, match="polarisation: unknown key"):
        run(scenario.model_copy(update={"polarisation": "horizontal"}))
    copied = scenario.model_copy(update={"transmitter": {"height_m": 25}})
    assert run(copied).path_loss_db.equals(run(changed(transmitter__height_m=25)).path_loss_db)


def test_public_modules_load_on_first_use():
    code = "import terrainprop as t; t.analytic.plane_field, t.sources.pulses.thesis_pulse"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    assert not hasattr(terrainprop, "nothing")


def test_yaml_numbers_are_decimal():
    assert parse_yaml("[030, -010, 09, 0, 0.5, 1_000, 1:30, 0x10]", "") == (
        [30, -10, "09", 0, 0.5, 1000, "1:30", 16]
    )


def test_snakemake_may_not_read_octal():
    Path("one.yaml").write_text("studies:\n  a: {transmitter: {height_m: 030}}\n")
    with pytest.raises(InputError, match="line 2: Snakemake reads 030 as 24"):
        read_config({}, ["one.yaml"], Path())


def bomb():
    levels = (
        f"k{n}: &k{n} {{{', '.join(f'{c}: *k{n - 1}' for c in 'abcdefghi')}}}" for n in range(1, 10)
    )
    return "\n".join(["k0: &k0 1", *levels])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("terrain: &a {points: *a}", "inside itself"),
        (bomb(), "1,600,000 values"),
        ("terrain: " + "[" * 60, "nested deeper"),
        ("#" * 10_000_001, "10 MB"),
    ],
    ids=["loop", "aliases", "depth", "size"],
)
def test_yaml_past_the_limits(text, message):
    Path("link.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_scenario("link.yaml")


def test_a_mapping_that_holds_itself():
    content = route_case()
    content["terrain"]["points"] = content
    with pytest.raises(InputError, match="nested deeper"):
        run(content)


def test_a_map_past_the_address_space_is_refused_before_it_starts():
    content = changed(receivers__height_m={"start": 1, "stop": 100, "step": 0.0004})
    Path("map.yaml").write_text(str(content))
    done = subprocess.run(
        [sys.executable, "-m", "terrainprop", "run", "map.yaml", "-o", "map.nc"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000,) * 2),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2
    assert "too big for memory" in done.stderr

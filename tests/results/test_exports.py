"""A channel as Touchstone and as taps, against two rays."""

import json
from pathlib import Path

import numpy as np
import pytest
import skrf
from cases import C, link, route_case, run, short_case

from terrainprop import InputError, write_channel
from terrainprop.cli import main

BAND = {"start_hz": "1 GHz", "stop_hz": "3 GHz", "count": 201}
LENGTHS = np.hypot(40, [3 - 4, 3 + 4])


def two_rays(method="td_utd", **more):
    more = {"method": method, "pulse": BAND, "polarization": "horizontal"} | more
    return link([[0, 0], [40, 0]], 3, 40, 4, **more)


def friis(frequency_hz):
    cycles = np.outer(frequency_hz, LENGTHS) / C
    return np.exp(-2j * np.pi * cycles) / (4 * np.pi * cycles) @ [1, -1]


def command(scenario, output):
    Path("link.yaml").write_text(json.dumps(scenario))
    return main(["run", "link.yaml", "-q", "-o", output])


@pytest.mark.parametrize("method", ["auto", "mfie_ift", "td_mfie_fft", "td_utd"])
def test_scikit_rf_reads_a_band(method, within):
    assert command(two_rays(method), "channel.s2p") == 0
    network = skrf.Network("channel.s2p")
    np.testing.assert_allclose(network.f, np.linspace(1e9, 3e9, 201))
    assert network.is_reciprocal()
    expected = friis(network.f)
    error = np.abs(network.s[:, 1, 0] - expected).max() / np.abs(expected).max()
    within("of the peak", error, 0.01)


def test_any_pulse_gives_a_channel_and_the_gains_count(within):
    scenario = two_rays(pulse={"peak_frequency_hz": 850e6, "sampling_rate_hz": 40e9})
    scenario["transmitter"] |= {"gain_dbi": 14, "power_dbm": 20}
    scenario["receivers"]["gain_dbi"] = 6
    write_channel(run(scenario), "channel.s2p")
    network = skrf.Network("channel.s2p")
    expected = 10 * friis(network.f)
    error = np.abs(network.s[:, 1, 0] - expected).max() / np.abs(expected).max()
    within("of the peak", error, 0.01)


def test_two_rays_are_two_taps():
    assert command(two_rays(), "channel.taps.csv") == 0
    taps = np.genfromtxt("channel.taps.csv", delimiter=",", names=True)
    delay_s = (LENGTHS - LENGTHS[0]) / C
    np.testing.assert_allclose(taps["delay_s"], delay_s, atol=1e-12)
    expected = [1, -1] * (LENGTHS[0] / LENGTHS) * np.exp(-2j * np.pi * 2e9 * delay_s)
    np.testing.assert_allclose(taps["gain_real"] + 1j * taps["gain_imag"], expected, atol=0.01)


def test_the_taps_of_each_receiver_give_its_transfer_function(within):
    write_channel(result := run(short_case("td_utd", [[0, 0], [20, 2], [40, 0]])), "a.taps.csv")
    taps, frequency_hz = np.genfromtxt("a.taps.csv", delimiter=",", names=True), result.frequency
    for height_m in result.height.values:
        own, receiver = taps[taps["height_m"] == height_m], result.sel(height=height_m).squeeze()
        phases = np.exp(-2j * np.pi * np.outer(frequency_hz - own["carrier_hz"][0], own["delay_s"]))
        expected = (receiver.transfer_real + 1j * receiver.transfer_imag).values
        misfit = phases @ (own["gain_real"] + 1j * own["gain_imag"]) - expected
        within("misfit", np.linalg.norm(misfit) / np.linalg.norm(expected), 0.01)


@pytest.mark.parametrize(
    ("scenario", "output", "message"),
    [
        (route_case(), "a.taps.csv", "a channel needs a band"),
        (short_case("td_utd"), "a.s2p", "holds one receiver"),
        (two_rays(pulse={"start_hz": 3e9, "stop_hz": 1e9}), "a.s2p", "must lie above"),
    ],
)
def test_refused(scenario, output, message, capsys):
    assert command(scenario, output) == 2
    assert message in capsys.readouterr().err
    assert not Path(output).exists()


def test_an_unknown_name_is_refused():
    with pytest.raises(InputError, match=r"must end in \.s2p or \.taps\.csv"):
        write_channel(run(two_rays()), "channel.txt")

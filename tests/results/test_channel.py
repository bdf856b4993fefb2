"""Two rays of equal strength and opposite sign have closed forms."""

import numpy as np
import pytest
from cases import PULSE, C, link, run

DIRECT, BOUNCED = np.hypot(200, 10), np.hypot(200, 50)
LAG = (BOUNCED - DIRECT) / C
RATIO = (DIRECT / BOUNCED) ** 2  # of the two rays' E_z
SHARE = RATIO**2 / (1 + RATIO**2)


@pytest.fixture(scope="module")
def channel():
    scenario = link([[0, 0], [200, 0]], 20, 200, 30, method="td_utd", pulse=PULSE)
    scenario["transmitter"] |= {"power_dbm": 20, "gain_dbi": 3}
    scenario["receivers"] |= {"gain_dbi": 2}
    return run(scenario).squeeze()


def test_transfer_function(channel):
    expected = 1 - RATIO * np.exp(-2j * np.pi * channel.frequency * LAG)
    assert np.abs(channel.transfer_real + 1j * channel.transfer_imag - expected).max() < 5e-3


def test_impulse_response_and_power_delay_profile(channel):
    at_rays = channel.interp(delay=[0, LAG])
    np.testing.assert_allclose(at_rays.impulse_response, [1, -RATIO], atol=0.01)
    np.testing.assert_allclose(at_rays.power_delay_profile, [1, RATIO**2], atol=0.01)
    assert channel.power_delay_profile.interp(delay=LAG / 2) < 1e-5


def test_delays(channel, within):
    mean, spread = SHARE * LAG, np.sqrt(SHARE * (1 - SHARE)) * LAG
    errors = [channel.mean_excess_delay_s / mean - 1, channel.rms_delay_spread_s / spread - 1]
    within("relative error of the mean and the spread", np.abs(errors), 0.005)


def test_coherence_bandwidth(channel, within):
    cosine = (0.25 - SHARE**2 - (1 - SHARE) ** 2) / (2 * SHARE * (1 - SHARE))
    expected = np.arccos(cosine) / (2 * np.pi * LAG)
    within("relative error", abs(channel.coherence_bandwidth_hz / expected - 1), 0.01)


def test_energy_power_and_fidelity(channel):
    loss = 20 * np.log10(4 * np.pi * DIRECT * 850e6 / C) - 10 * np.log10(1 + RATIO**2)
    assert channel.energy_path_loss_db.item() == pytest.approx(loss, abs=0.02)
    assert channel.received_power_dbm.item() == pytest.approx(25 - loss, abs=0.02)
    assert channel.fidelity.item() == pytest.approx(1 / np.sqrt(1 + RATIO**2), abs=0.002)

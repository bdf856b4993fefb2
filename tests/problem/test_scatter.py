"""Scatter from the troposphere, the gases, and grounds that follow the frequency."""

import numpy as np
import pandas as pd
import pytest
from cases import link, rms, run

from terrainprop import InputError
from terrainprop.problem.scatter import gas_db_per_km
from terrainprop.terrain.ground import NAMED

ROUND = {"k_factor": 4 / 3}
SMOOTH = link([[0, 0], [300e3, 0]], 20, [10e3, 60e3, 300e3], 20, frequency_hz=2e9, earth=ROUND)


def test_the_gases_against_the_sum_over_their_lines():
    """Annex 1 of ITU-R P.676, as pycraf 2.1 computes it."""
    expected = {0.1: 0.000202, 1: 0.005444, 10: 0.014949, 22.235: 0.193234, 50: 0.403245}
    found = [gas_db_per_km(ghz * 1e9) for ghz in expected]
    assert found == pytest.approx(list(expected.values()), rel=0.03)


@pytest.mark.parametrize("air", [{}, {"earth": "flat", "atmosphere": {"evaporation_duct_m": 0}}])
def test_scatter_carries_a_long_link_and_leaves_a_short_one(air):
    bare, result = (run(SMOOTH | air | more) for more in ({}, {"troposcatter": {"n0": 320}}))
    angle_mrad = (300e3 - 2 * np.sqrt(2 * 8494.67e3 * 20)) / 8494.67
    far = 190 + 25 * np.log10(2) + 20 * np.log10(300) + 0.573 * angle_mrad - 0.15 * 320 + 0.05 + 2
    loss, gases = result.path_loss_db.values[:, 0], result.gas_loss_db.values[:, 0]
    assert loss[[0, 2]] == pytest.approx([bare.path_loss_db[0, 0].item() + gases[0], far], abs=0.1)
    parts = np.array([bare.path_loss_db[1, 0] + gases[1], result.scatter_loss_db[1, 0]])
    assert loss[1] == pytest.approx(-10 * np.log10((10 ** (-parts / 10)).sum()), abs=0.1)
    assert (bare.flag[2, 0], result.flag.max()) == (2, 0)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"earth": "flat"}, "needs a horizon"),
        ({"frequency_hz": 6e10}, "50 GHz"),
        ({"method": "mfie"}, "mfie cannot honour"),
    ],
)
def test_scatter_is_refused_where_it_does_not_hold(keys, message):
    with pytest.raises(InputError, match=message):
        run(SMOOTH | {"troposcatter": {}} | keys)


def test_measured_links(shared_data, within):
    errors = {"hybrid": [], "itm": [], "p452": [], "knife_edge": []}
    for _, row in pd.read_csv(shared_data / "links/links.csv").fillna(0).iterrows():
        terrain, heights = {"file": shared_data / "links" / row.profile}, row.filter(like="height")
        content = link(terrain, heights.iloc[0], "end", heights.iloc[1], ground="average")
        content |= {"earth": {"k_factor": row.k_factor}, "troposcatter": {"n0": row.n0}}
        content |= {"frequency_hz": row.frequency_hz, "polarization": "horizontal"}
        content["transmitter"]["gain_dbi"] = row.transmitter_gain_dbi
        content["receivers"]["gain_dbi"] = row.receiver_gain_dbi
        for method, own in errors.items():
            if method == "p452" and row.frequency_hz < 100e6:
                own.append(np.nan)
                continue
            preset = "real_world" if method == "hybrid" else "none"
            result = run(content | {"method": method, "tolerance_db": 1, "preset": preset}, 2)
            own.append(result.path_loss_db.item() - row.median_loss_db)
    for links in (pd.DataFrame(errors).drop(columns="p452"), pd.DataFrame(errors).dropna()):
        print(f"{len(links)} links", links.agg(["mean", rms]).round(1), sep="\n")
    within("RMS dB", rms(errors["hybrid"]), 11)


@pytest.mark.parametrize(
    ("name", "frequency_hz", "permittivity", "conductivity"),
    [
        ("sea", 1e7, 70, 5),
        ("sea", 1e10, 55, 20),
        ("fresh_water", 1e10, 60.8, 18.2),
        ("wet", 1e7, 30, 0.01),
        ("wet", 1e10, 12, 3),
        ("medium_dry", 1e9, 15, 0.035),
        ("average", 1e10, 15, 0.005),
    ],
)
def test_named_grounds_follow_the_frequency(name, frequency_hz, permittivity, conductivity):
    found = NAMED[name].complex_permittivity(frequency_hz)
    siemens = -found.imag * frequency_hz / 17.975e9
    assert (found.real, siemens) == pytest.approx((permittivity, conductivity), rel=0.03)

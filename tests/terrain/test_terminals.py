"""The losses of a terminal in clutter, against the figures of their sources."""

import numpy as np
import pytest

from terrainprop.terrain import terminals


def test_woodland_starts_at_its_specific_attenuation_and_ends_at_its_maximum():
    hz = np.array([105.9e6, 949e6, 1852.2e6])
    edge, short, deep = terminals.woodland_loss_db(hz, [[0], [0.01], [1e5]])
    assert not edge.any()
    assert short / 0.01 == pytest.approx([0.04, 0.17, 0.30], rel=1e-4)
    assert deep == pytest.approx([9.4, 26.5, 29.0])


def test_the_maximum_stays_near_the_power_law_of_p833_beyond_its_table_too():
    mhz = np.geomspace(30, 6000, 50)
    assert terminals.woodland_maximum_db(1e6 * mhz) == pytest.approx(1.37 * mhz**0.42, rel=0.11)


def test_the_height_gain_correction_gives_the_values_of_ntia():
    """From the test data of NTIA's implementation of P.2108, which has one decimal."""
    ghz, antenna_m, street_m, clutter_m, loss_db = np.transpose(
        [
            (1.5, 2, 27, 10, 20.5),
            (1.5, 2, 27, 20, 27.1),
            (3, 3, 15, 15, 29.0),
            (0.03, 2.1, 24.5, 9.8, 5.7),
            (1.7, 30, 24.5, 9.8, 0),
        ]
    )
    found = terminals.height_gain_loss_db(1e9 * ghz, antenna_m, clutter_m, street_m)
    assert found == pytest.approx(loss_db, abs=0.05)

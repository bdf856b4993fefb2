"""Made-up drive tests round the site of `area_cases`."""

import numpy as np
from area_cases import SITE
from map_cases import GEOD

POWER_DBM = 30.0


def spiral(count, furthest_m=3000):
    """East + j north."""
    turn = np.linspace(0, 1, count)
    return (300 + (furthest_m - 300) * turn) * np.exp(9j * turn)


def positions(place_m):
    bearing_deg, start = np.degrees(np.arctan2(place_m.real, place_m.imag)), 0 * place_m.real
    return GEOD.fwd(start + SITE[1], start + SITE[0], bearing_deg, np.abs(place_m))[1::-1]


def write_log(path, place_m, loss_db=None):
    loss_db = 110 + np.arange(len(place_m)) % 17 if loss_db is None else loss_db
    rows = np.column_stack([*positions(place_m), POWER_DBM - loss_db])
    np.savetxt(path, rows, "%.8f", ",", header="latitude,longitude,rssi", comments="")
    return str(path)


def drive(dem, log, transmitter=(), measurements=(), **more):
    mast = {"position": SITE, "height_m": 30, "power_dbm": POWER_DBM, **dict(transmitter)}
    return {
        "terrain": {"dem": dem},
        "transmitter": mast,
        "measurements": {"file": log, "height_m": 2, **dict(measurements)},
        "frequency_hz": 435e6,
        "method": "knife_edge",
        **more,
    }

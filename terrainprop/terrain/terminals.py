"""The excess loss of an antenna that stands below the top of trees or of buildings."""

import numpy as np
from numpy.typing import ArrayLike

from terrainprop.arrays import Floats
from terrainprop.terrain.paths import edge_loss_db

# ITU-R P.833-9, section 2.1, Table 1: mixed forest near St Petersburg, antennas 1.5 m high.
_WOODLAND_HZ = (105.9e6, 466.475e6, 949e6, 1852.2e6, 2117.5e6)
_SPECIFIC_DB_PER_M = (0.04, 0.12, 0.17, 0.30, 0.34)
_MAXIMUM_DB = (9.4, 18.0, 26.5, 29.0, 34.1)
_MAXIMUM_POWER = 0.42  # α of its equation 2, as fitted to the same forest

WOODLAND_RANGE_HZ = _WOODLAND_HZ[0], _WOODLAND_HZ[-1]
BUILDINGS_RANGE_HZ = 30e6, 3e9
STREET_M = 27.0  # the default width of ITU-R P.2108


def _from_table(frequency_hz: ArrayLike, values: tuple[float, ...], power: float) -> Floats:
    """Power laws between the table's frequencies, and one of this `power` beyond them."""
    hz = np.asarray(frequency_hz, float)
    within = np.exp(np.interp(np.log(hz), np.log(_WOODLAND_HZ), np.log(values)))
    return np.asarray(within * (hz / np.clip(hz, *WOODLAND_RANGE_HZ)) ** power)


def woodland_db_per_m(frequency_hz: ArrayLike) -> Floats:
    """The specific attenuation γ. Beyond the table, we keep its loss in a wavelength."""
    return _from_table(frequency_hz, _SPECIFIC_DB_PER_M, 1.0)


def woodland_maximum_db(frequency_hz: ArrayLike) -> Floats:
    """A_m: the most that woodland costs one terminal, since power also arrives over the trees."""
    return _from_table(frequency_hz, _MAXIMUM_DB, _MAXIMUM_POWER)


def woodland_loss_db(frequency_hz: ArrayLike, depth_m: ArrayLike) -> Floats:
    """ITU-R P.833-9, equation 1, for a terminal whose path runs `depth_m` through woodland."""
    most_db = woodland_maximum_db(frequency_hz)
    return -most_db * np.expm1(-woodland_db_per_m(frequency_hz) * np.asarray(depth_m) / most_db)


def height_gain_loss_db(
    frequency_hz: ArrayLike,
    antenna_m: ArrayLike,
    clutter_m: ArrayLike,
    street_m: ArrayLike = STREET_M,
) -> Floats:
    """ITU-R P.2108, section 3.1, equations 2a and 2c to 2g: the loss of an antenna among
    buildings or trees, against one at their top. It is 0 from there up."""
    below_m = np.maximum(np.subtract(clutter_m, antenna_m), 0.0)
    angle_deg = np.degrees(np.arctan2(below_m, street_m))
    nu = 0.342 * np.sqrt(np.asarray(frequency_hz) / 1e9 * below_m * angle_deg)
    return np.where(below_m > 0, edge_loss_db(nu) - 6.03, 0.0)

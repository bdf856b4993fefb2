"""Fading of a line-of-sight hop: rain by ITU-R P.838-3 and P.530-17, and multipath by P.530-17.

The units are the Recommendations': km, GHz, mm/h, and percentages of time.
"""

import numpy as np

from terrainprop.arrays import Floats

Numbers = Floats | float

RAIN_PERCENT = (0.001, 1.0)  # where equation 34 holds

# Tables 1 to 4 of P.838-3: a_j, b_j, c_j, and the slope and the constant.
_LOG_K_H = (
    (-5.33980, -0.35351, -0.23789, -0.94158),
    (-0.10008, 1.26970, 0.86036, 0.64552),
    (1.13098, 0.45400, 0.15354, 0.16817),
    (-0.18961, 0.71147),
)
_LOG_K_V = (
    (-3.80595, -3.44965, -0.39902, 0.50167),
    (0.56934, -0.22911, 0.73042, 1.07319),
    (0.81061, 0.51059, 0.11899, 0.27195),
    (-0.16398, 0.63297),
)
_ALPHA_H = (
    (-0.14318, 0.29591, 0.32177, -5.37610, 16.1721),
    (1.82442, 0.77564, 0.63773, -0.96230, -3.29980),
    (-0.55187, 0.19822, 0.13164, 1.47828, 3.43990),
    (0.67849, -1.95537),
)
_ALPHA_V = (
    (-0.07771, 0.56727, -0.20238, -48.2991, 48.5833),
    (2.33840, 0.95545, 1.14520, 0.791669, 0.791459),
    (-0.76284, 0.54039, 0.26809, 0.116226, 0.116479),
    (-0.053739, 0.83433),
)


def _fitted(table: tuple[tuple[float, ...], ...], ghz: float) -> float:
    """P.838-3, equations 2 and 3."""
    (a, b, c, line), x = map(np.array, table), np.log10(ghz)
    return float(a @ np.exp(-(((x - b) / c) ** 2)) + np.polyval(line, x))


def rain_coefficients(ghz: float, vertical: bool, elevation_deg: Numbers) -> tuple[Floats, Floats]:
    """k and α of the specific attenuation k R^α, in dB/km: P.838-3, equations 4 and 5."""
    lean = np.cos(np.radians(elevation_deg)) ** 2 * (-1 if vertical else 1)
    of_h, of_v = (
        10 ** _fitted(table, ghz) * (1 + sign * lean) / 2
        for table, sign in ((_LOG_K_H, 1), (_LOG_K_V, -1))
    )
    k = of_h + of_v
    return k, (of_h * _fitted(_ALPHA_H, ghz) + of_v * _fitted(_ALPHA_V, ghz)) / k


def rain_fade_db(
    km: Numbers, ghz: float, vertical: bool, elevation_deg: Numbers, mm_per_h: float
) -> Floats:
    """A_0.01, from the rain rate exceeded for 0.01 % of the year: equations 32 and 33."""
    k, alpha = rain_coefficients(ghz, vertical, elevation_deg)
    shortening = 0.477 * km**0.633 * mm_per_h ** (0.073 * alpha) * ghz**0.123
    shortening -= 10.579 * (1 - np.exp(-0.024 * km))
    return np.asarray(k * mm_per_h**alpha * km / np.maximum(shortening, 0.4))


def rain_percent(margin_db: Numbers, fade_db: Numbers, ghz: float) -> Floats:
    """Of the year in which rain takes more than the margin. `fade_db` is A_0.01.

    Equation 34 is a quadratic in log p. It turns back not far below its range, so no less than
    the least of `RAIN_PERCENT` is returned.
    """
    c0 = 0.12 + 0.4 * np.log10(max(ghz / 10, 1)) ** 0.8
    c1, c2, c3 = 0.12 * (0.07 / 0.12) ** c0, 0.546 + 0.309 * c0, 0.043 + 0.096 * c0
    discriminant = c2**2 - 4 * c3 * np.log10(margin_db / (c1 * fade_db))
    percent = 10 ** ((np.sqrt(np.maximum(discriminant, 0)) - c2) / (2 * c3))
    return np.asarray(np.clip(percent, RAIN_PERCENT[0], 100))


def occurrence_percent(
    km: Numbers, ghz: float, mrad: Numbers, lower_m: Numbers, dn1: float, roughness_m: float | None
) -> Floats:
    """p_0 of multipath: equations 4 and 7, or without the roughness 5 and 8. `mrad` is the path's
    inclination, and `lower_m` the lower antenna's height above the sea."""
    if roughness_m is None:
        path = 10**-4.6 * km**3.1 * (1 + mrad) ** -1.29 * 10 ** (-0.00089 * lower_m)
    else:
        path = 10**-4.4 * km**3.4 * (1 + mrad) ** -1.03 * 10 ** (-0.00076 * lower_m)
        path *= (10 + max(roughness_m, 1)) ** -0.46
    return np.asarray(10 ** (-0.0027 * dn1) * ghz**0.8 * path)


def month_to_year_db(km: Numbers, mrad: Numbers, latitude_deg: Numbers) -> Floats:
    """ΔG, equation 24."""
    cosine = np.cos(np.radians(2 * latitude_deg))
    season = 1.1 + np.sign(cosine) * np.abs(cosine) ** 0.7
    delta = 10.5 - 5.6 * np.log10(season) - 2.7 * np.log10(km) + 1.7 * np.log10(1 + mrad)
    return np.asarray(np.minimum(delta, 10.8))


def multipath_percent(margin_db: Numbers, p0: Numbers, to_year_db: Numbers = 0.0) -> Floats:
    """Of the worst month in which multipath takes more than the margin: equations 12 to 18. With
    ΔG it is of the year, by section 2.3.4."""
    transition_db = 25 + 1.2 * np.log10(p0)

    def deep(depth_db: Numbers) -> Floats:
        return np.asarray(p0 * 10 ** (-(depth_db + to_year_db) / 10))

    def shape(depth_db: Numbers) -> tuple[Numbers, Numbers]:
        """q_a = 2 + scale × (q_t + offset)."""
        amplitude = 10 ** (-depth_db / 20)
        return (1 + 0.3 * amplitude) * 10 ** (-0.016 * depth_db), 4.3 * (amplitude + depth_db / 800)

    at_transition = np.minimum(deep(transition_db) / 100, 0.99)
    scale, offset = shape(transition_db)
    q_t = (-20 * np.log10(-np.log1p(-at_transition)) / transition_db - 2) / scale - offset
    scale, offset = shape(margin_db)
    shallow = -100 * np.expm1(-(10 ** (-(2 + scale * (q_t + offset)) * margin_db / 20)))
    return np.minimum(np.where(margin_db < transition_db, shallow, deep(margin_db)), 100)

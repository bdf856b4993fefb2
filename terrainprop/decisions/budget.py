"""A link budget in both directions, on arrays that broadcast. NaN is a term that is not given."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from terrainprop.arrays import Booleans, Floats
from terrainprop.errors import InputError
from terrainprop.flags import NO_SIGNAL
from terrainprop.mechanisms.variability import Variability
from terrainprop.problem.calibration import with_its_terms
from terrainprop.scenario import Scenario

MEDIAN_PERCENT = 50.0

_SENSITIVITIES_DBM = (-174, 0)  # from the thermal noise in one hertz
_MOST_POWER_DBM = 95.0


class Radio(NamedTuple):
    """The terms of one end."""

    power_dbm: Floats | float
    gain_dbi: Floats | float
    losses_db: Floats | float
    sensitivity_dbm: Floats | float


def require_a_deviation(scenario: Scenario) -> None:
    percent = scenario.reliability_percent
    is_calibrated = getattr(with_its_terms(scenario).calibration, "sigma_db", None)
    if percent not in (None, MEDIAN_PERCENT) and not (
        is_calibrated or Variability().applies(scenario)
    ):
        raise InputError(
            f"reliability_percent: {percent:g} needs `sigma_db`, and {scenario.method} gives none "
            "with these keys. Use `method: hybrid`, `terrain_scatter: true` or the median of "
            "`p1812`, or remove reliability_percent."
        )


def require_enough_sites(scenario: Scenario, sites: int) -> None:
    if (scenario.choose or 0) > sites:
        raise InputError(
            f"choose: {scenario.choose} is more than the {sites} site(s) that there are. Lower it."
        )


def radio_warnings(key: str, radio: Radio) -> list[str]:
    """Of the terms of the scenario's section `key` that are likely slips."""
    level, power = np.ravel(radio.sensitivity_dbm), np.ravel(radio.power_dbm)
    odd = level[(level < _SENSITIVITIES_DBM[0]) | (level >= _SENSITIVITIES_DBM[1])]
    return [
        f"`{key}.sensitivity_dbm` is {each:g}, which suits no receiver. A sensitivity is "
        "negative, such as -110."
        for each in odd[:1]
    ] + [
        f"`{key}.power_dbm` is {each:g}, more than any transmitter has. For watts, write "
        f"`{each:g} W`."
        for each in power[power > _MOST_POWER_DBM][:1]
    ]


def deviations(reliability_percent: float | None) -> float:
    """The multiple of `sigma_db` that a loss stays below with this probability."""
    return NormalDist().inv_cdf((reliability_percent or MEDIAN_PERCENT) / 100)


def has_signal(loss_db: Floats, flag: Floats | None) -> Booleans:
    """A level that is only an upper bound is none."""
    return np.isfinite(loss_db) & ~np.isin(0 if flag is None else flag, NO_SIGNAL)


def budget(
    site: Radio,
    point: Radio,
    loss_db: Floats,
    sigma_db: Floats | None,
    flag: Floats | None,
    reliability_percent: float | None,
) -> dict[str, Floats | Booleans]:
    """Those variables of a result that the terms allow."""
    found: dict[str, Floats | Booleans] = {}
    reserve_db = deviations(reliability_percent) * (0.0 if sigma_db is None else sigma_db)
    least_db = np.full(loss_db.shape, np.nan)
    for prefix, sender, receiver in (("", site, point), ("return_", point, site)):
        power_dbm = sender.power_dbm + site.gain_dbi + point.gain_dbi - loss_db
        median_db = power_dbm - site.losses_db - point.losses_db - receiver.sensitivity_dbm
        least_db = np.fmin(least_db, median_db)
        own = {"received_power_dbm": power_dbm, "margin_db": median_db - reserve_db}
        found |= {prefix + name: each for name, each in own.items() if not np.isnan(each).all()}
    if np.isnan(least_db).all():
        return found
    is_heard = has_signal(loss_db, flag)
    found["served"] = is_heard & (least_db - reserve_db >= 0)
    if sigma_db is not None:  # the loss is the same both ways, so the weaker direction decides
        found["service_probability"] = ndtr(least_db / sigma_db) * is_heard
    return found


def _carrier_over_interference_db(level_db: Floats, is_heard: Booleans) -> Floats:
    """The strongest along the first axis over the sum of the others; NaN where none is heard.
    An interferer that is only an upper bound counts in full."""
    level_db = np.where(np.isnan(level_db), -np.inf, level_db)
    strongest = np.where(is_heard, level_db, -np.inf).argmax(axis=0)[None]
    carrier_db, others = np.take_along_axis(level_db, strongest, 0)[0], 10 ** (level_db / 10)
    np.put_along_axis(others, strongest, 0, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(
            is_heard.any(axis=0), carrier_db - 10 * np.log10(others.sum(axis=0)), np.nan
        )


def interference(
    level_db: Floats, is_heard: Booleans, chosen: Booleans | None
) -> dict[str, Floats]:
    """From the level of each site, along the first axis."""
    found = {"c_over_i_db": _carrier_over_interference_db(level_db, is_heard)}
    if chosen is not None and chosen.sum() > 1:
        found["chosen_c_over_i_db"] = _carrier_over_interference_db(
            level_db[chosen], is_heard[chosen]
        )
    return found

"""From a measured column to path loss, and whether a radio path could give that."""

from typing import NamedTuple

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Booleans, Floats
from terrainprop.errors import InputError
from terrainprop.readers.measurements.quantities import (
    FIELD,
    GAIN,
    LOSS,
    OPTION,
    POWER,
    SET_QUANTITY,
    name_of,
    quantity_of,
)
from terrainprop.readers.tables.numerals import to_floats
from terrainprop.readers.tables.table import Column

_IMPEDANCE_OHM = 376.730313
_MAX_LOSS_DB = 500
_THERMAL_NOISE_DBM = -174  # in one hertz
# What loggers write when they have no reading: 0, nines, and the ends of an integer's range.
_MARKERS = (0, 1, 99, 99.9, 99.99, 127, 128, 200, 255, 999, 999.9, 9999, 99999, 32767, 32768, 65535)
_LARGEST_MARKERS = (2**31 - 1, 2**31)
# A reflection gains at most 6 dB over free space, and a duct seldom 15.
_DOUBTFUL_GAIN_DB, _IMPOSSIBLE_GAIN_DB = 10.0, 20.0
_FLOORS = (0, 99, 120, 127, 128, 130, 140, 150, 160, 200, 255)
_ROUND_APART_DB, _APART_DB = 10.0, 30.0


class Link(NamedTuple):
    """What turns a level into a loss, and tells what free space would lose."""

    frequency_hz: float
    eirp_dbm: float | None = None
    receiver_gain_dbi: float = 0.0
    from_m: float = 0.0  # nearer measurements are not compared, so none is doubted
    floor_dbm: float | None = None  # the weakest level that the receiver reports
    on_a_route: bool = True  # which keeps what is doubtful, with a warning; a drive test does not


def _by_sign(level: Column, distance_m: Floats, is_marker: Booleans, notes: list[str]) -> str:
    rows = np.flatnonzero(~is_marker | is_marker.all())
    values = to_floats(level.values)[rows]
    ordered = values[np.argsort(distance_m[rows])]
    near, far = np.array_split(ordered, 2) if len(values) > 5 else (ordered, ordered)
    titles = " ".join(cell for row in level.layout.titles for cell in row.cells)
    if values[0] > 0 and (near.mean() > far.mean() + 3 or "field strength" in titles.lower()):
        raise InputError(
            f"{level.where(0)}: these values may be a field strength or a received level, which "
            f"falls with distance, and not a loss. {SET_QUANTITY}"
        )
    if (odd := rows[values * values[0] <= 0]).size:
        raise InputError(
            f"{level.where(int(odd[0]))}: the values are neither all negative (gain) nor all "
            f"positive (loss). {SET_QUANTITY}"
        )
    quantity = GAIN if values[0] < 0 else LOSS
    notes.append(
        f"Took the values as {name_of(quantity)} in dB, from their sign. If they are levels in dBm "
        f"or dBµV/m, set {OPTION}."
    )
    return quantity


def _budget_db(level: Column, quantity: str, link: Link | None, notes: list[str]) -> float:
    """The level that a path with no loss would give."""
    what = "received level in dBm" if quantity == POWER else "field strength in dBµV/m"
    if link is None or link.eirp_dbm is None:
        raise InputError(
            f"{level.where_heading}: this is a {what}, not a loss. Give `transmitter.power_dbm`, "
            "and the antennas' `gain_dbi`, so that it can be turned into one."
        )
    note = f"Turned the {what} into path loss, for an EIRP of {link.eirp_dbm:g} dBm"
    if quantity == POWER:
        notes.append(f"{note} and a receiving gain of {link.receiver_gain_dbi:g} dBi.")
        return link.eirp_dbm + link.receiver_gain_dbi
    notes.append(f"{note}.")
    # An isotropic antenna takes E²λ²/4πη from a field E.
    aperture_m2 = (LIGHT_SPEED / link.frequency_hz) ** 2 / (4 * np.pi)
    return float(link.eirp_dbm + 90 - 10 * np.log10(aperture_m2 / _IMPEDANCE_OHM))


def _over_free_space_db(loss_db: Floats, distance_m: Floats, link: Link | None) -> Floats:
    """How much stronger than in free space. Without a link, only a loss of 0 or less counts."""
    if link is None:
        return np.where(loss_db <= 0, np.inf, 0.0)
    wavelengths = distance_m * link.frequency_hz / LIGHT_SPEED
    return 20 * np.log10(np.maximum(4 * np.pi * wavelengths, 1)) - loss_db


def _listed(level: Column, chosen: Booleans) -> str:
    at = int(chosen.argmax())
    return f"{chosen.sum()} measurement(s), such as {level.values[at]} on {level.row(at)}"


def _require_possible(level: Column, quantity: str, loss_db: Floats, counted: Booleans) -> None:
    if loss_db[counted].max() < 0:
        raise InputError(
            f"{level.where(0)}: as {name_of(quantity)}, every value has the wrong sign. "
            f"Loss is positive and gain negative: correct the header or {OPTION}."
        )
    if (odd := np.flatnonzero(counted & (np.abs(loss_db) > _MAX_LOSS_DB))).size:
        raise InputError(
            f"{level.where(odd[0])}: {level.values[odd[0]]} dB cannot be a measurement. "
            "Delete the row, or check `measurements.columns`."
        )


def _check_the_median(level: Column, quantity: str, gain_db: float, warnings: list[str]) -> None:
    text = (
        f"the measured loss lies {gain_db:.0f} dB below that of free space. Check the column's "
        f"unit, `measurements.columns`, {OPTION}, `measurements.distance_unit` and `frequency_hz`"
        + (", and the power and gains." if quantity in (POWER, FIELD) else ".")
    )
    if gain_db > _IMPOSSIBLE_GAIN_DB:
        raise InputError(f"{level.where_heading}: this cannot be right: at the median, {text}")
    if gain_db > _DOUBTFUL_GAIN_DB:
        warnings.append(f"At the median, {text}")


def _piles_up(count: int, others: Floats) -> bool:
    """Whether so many readings of the weakest value are more than the tail of the others gives."""
    counts = np.unique(others, return_counts=True)[1]
    beside = counts[-3:].max()
    return bool(count >= max(3, min(2 * counts.max(), 1.25 * beside + 2.5 * np.sqrt(beside))))


def _found_floor(
    level: Column, loss_db: Floats, link: Link | None, warnings: list[str]
) -> Booleans:
    """A receiver that hears nothing may write its lowest value: often, or far below the rest."""
    at = int(np.nanargmax(loss_db))
    is_weakest, others = loss_db == loss_db[at], loss_db[loss_db < loss_db[at]]
    if len(others) < 3:
        return np.zeros_like(is_weakest)
    is_round = abs(level.values[at]) in _FLOORS
    is_apart = loss_db[at] - others.max() >= (_ROUND_APART_DB if is_round else _APART_DB)
    if not (is_apart or _piles_up(is_weakest.sum(), others)):
        return np.zeros_like(is_weakest)
    outcome = (
        "If it is the receiver's floor or a marker for no reading, delete them or give "
        "`measurements.floor_dbm`: they bias the comparison. A calibration takes them as bounds."
        if link is None or link.on_a_route
        else "It was taken as the receiver's floor, so they are bounds and not values. To confirm "
        "or correct that, give `measurements.floor_dbm`."
    )
    warnings.append(
        f"The weakest measurement, {level.values[at]}, stands in {is_weakest.sum()} row(s), from "
        f"{level.row(at)}. {outcome}"
    )
    return np.asarray(is_weakest)


def _given_floor(
    level: Column, quantity: str, loss_db: Floats, link: Link, notes: list[str]
) -> tuple[Floats, Booleans]:
    assert link.floor_dbm is not None
    if quantity != POWER:
        raise InputError(
            f"{level.where_heading}: `measurements.floor_dbm` needs a log of received levels in "
            "dBm. Remove it: a floor that repeats is found without it."
        )
    most_db = _budget_db(level, quantity, link, []) - link.floor_dbm
    is_bound = loss_db >= most_db - 1e-9
    if not (loss_db < most_db - 1e-9).any():
        raise InputError(
            f"{level.where(0)}: no level lies above `measurements.floor_dbm`, {link.floor_dbm:g}. "
            "Check it."
        )
    notes.append(f"{is_bound.sum():,} reading(s) lie at the floor, and are bounds, not values.")
    return np.minimum(loss_db, most_db), is_bound


def path_loss_db(
    level: Column,
    distance_m: Floats,
    quantity: str | None,
    link: Link | None,
    notes: list[str],
    warnings: list[str],
) -> tuple[Floats, Booleans]:
    """NaN where the column holds no reading. Also which lie at the receiver's floor, where the
    loss is at least the one given."""
    quantity, offset_db = quantity_of(level, quantity, notes)
    written = to_floats(level.values)
    is_marker = np.isin(np.abs(written), _MARKERS + _LARGEST_MARKERS)
    quantity = quantity or _by_sign(level, distance_m, is_marker, notes)
    values = written + offset_db
    if quantity in (LOSS, GAIN):
        loss_db = values if quantity == LOSS else 0.0 - values
    else:
        loss_db = _budget_db(level, quantity, link, notes) - values
    _require_possible(level, quantity, loss_db, ~is_marker | is_marker.all())
    gain_db = _over_free_space_db(loss_db, distance_m, link)
    median_db = float(np.median(gain_db[~is_marker | is_marker.all()])) if link else 0.0
    _check_the_median(level, quantity, median_db, warnings)
    too_strong = gain_db > _IMPOSSIBLE_GAIN_DB + max(median_db, 0)
    too_weak = (loss_db > _MAX_LOSS_DB) | ((quantity == POWER) & (values < _THERMAL_NOISE_DBM))
    unread = too_weak | (too_strong & (is_marker | bool(link and not link.on_a_route)))
    if unread.all():
        raise InputError(f"{level.where(0)}: no value can be a measurement. {SET_QUANTITY}")
    if unread.any():
        warnings.append(
            f"Left out {_listed(level, unread)}: no radio path gives that, so it is a marker for "
            "no reading."
        )
    if (doubted := too_strong & ~unread & (distance_m >= (link.from_m if link else 0))).any():
        warnings.append(
            f"The loss of {_listed(level, doubted)}, is over {_IMPOSSIBLE_GAIN_DB:g} dB below that "
            "of free space, which cannot be. Delete them, or set `measurements.from_m`."
        )
    loss_db = np.where(unread, np.nan, loss_db)
    if link and link.floor_dbm is not None:
        return _given_floor(level, quantity, loss_db, link, notes)
    return loss_db, _found_floor(level, loss_db, link, warnings)

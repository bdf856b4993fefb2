"""Fit a calibration to results that hold measurements, and score it on what it has not seen."""

import json
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from terrainprop.arrays import Booleans, Complexes, Floats, Integers
from terrainprop.errors import InputError
from terrainprop.mechanisms.calibration import range_m
from terrainprop.scenario.calibration import REFERENCE_M, Calibration, Uncertainty, Validation
from terrainprop.store.records import Record
from terrainprop.surveys.regression import (
    Correlation,
    Prior,
    Sample,
    censored_fit,
    correlation_of,
    residuals,
    stretches,
    uncorrelated,
)
from terrainprop.terrain.clutter import COVERS

if TYPE_CHECKING:
    import xarray as xr

# The deviations of the prior, which is centred on no change. They are judged, and not fitted: the
# mean correction, the slope, the weight, and then each class of cover.
PRIOR, PRIOR_COVER_DB = (8.0, 10.0, 0.3), 4.0
_PRIOR_DEVIATION_DB, _PRIOR_MEASUREMENTS = 7.0, 2.0

_FEWEST, _FEWEST_IN_A_COVER = 3, 5.0  # the second counts independent measurements
_STRETCHES = 8
_LEAST_GAIN_DB = 0.1
_LEAST_WEIGHT = 0.3
_BAND_RATIO = 1.1
_APART_M = 1e7  # between results that share no ground
_NO_SIGNAL_DB = 400.0
_BEYOND_THE_WEAKEST_DB = 3.0


class Measured(NamedTuple):
    place_m: Complexes
    distance_m: Floats
    excess_db: Floats
    cover: Integers
    needed_db: Floats  # measured less predicted loss
    is_bound: Booleans


def _measured(result: "Record | xr.Dataset", origin_m: float) -> Measured:
    held = {name: each.values for name, each in result.variables.items()}
    if "measurement_is_counted" not in held:
        raise InputError("measurements: this result holds none to calibrate to. Run it with them.")
    if "measurement_calibration_db" in held:
        raise InputError("calibration: this result has one already. Calibrate its scenario.")
    loss_db, measured_db = held["predicted_path_loss_db"], held["measured_path_loss_db"]
    is_bound = held["measurement_is_bound"] == 1
    kept = ((held["measurement_is_counted"] == 1) | is_bound) & (loss_db < _NO_SIGNAL_DB)
    # A marker far below the weakest reading says only that the signal was below that reading.
    weakest_db = measured_db[kept & ~is_bound].max(initial=0) + _BEYOND_THE_WEAKEST_DB
    free_db, zeros = held["measurement_free_space_db"], np.zeros(len(kept), int)
    east_m = held.get("measurement_east_m", held["measurement_distance_m"])
    found = (
        origin_m + east_m + 1j * held.get("measurement_north_m", 0.0),
        range_m(free_db, json.loads(result.attrs["scenario"])["frequency_hz"]),
        loss_db - free_db - held.get("measurement_pattern_loss_db", 0.0),
        held.get("measurement_cover", zeros),
        np.minimum(measured_db, weakest_db) - loss_db,
        is_bound,
    )
    return Measured(*(values[kept] for values in found))


def _pooled(results: Sequence["Record | xr.Dataset"], scenarios: list[dict[str, Any]]) -> Measured:
    """Logs of the same ground, as at two frequencies, are neighbours, and are left out together."""
    keys = [
        (
            each["terrain"],
            *map(each["transmitter"].get, ("position", "latitude_deg", "longitude_deg")),
        )
        for each in scenarios
    ]
    parts = [
        _measured(result, _APART_M * keys.index(key))
        for result, key in zip(results, keys, strict=True)
    ]
    data = Measured(*map(np.concatenate, zip(*parts, strict=True)))
    if (count := (~data.is_bound).sum()) < _FEWEST:
        raise InputError(
            f"measurements: only {count} can be used, and a calibration needs {_FEWEST} in "
            "different places. Check `measurements.from_m` and `measurements.to_m`, or log more."
        )
    return data


def _scope(
    results: Sequence["Record | xr.Dataset"], scenarios: list[dict[str, Any]]
) -> dict[str, Any]:
    """What the calibration holds for, as its keys."""
    kinds = [
        {
            "method": result.attrs["method"] if "radials" in result.attrs else each["method"],
            **{f"with_{key}": bool(each.get(key)) for key in ("clutter", "terrain_scatter")},
        }
        for result, each in zip(results, scenarios, strict=True)
    ]
    for key in (key for kind in kinds for key in kind if kind[key] != kinds[0][key]):
        raise InputError(
            f"{key.removeprefix('with_')}: the scenarios differ in it, and one calibration suits "
            "one model. Calibrate them apart, or make them alike."
        )
    hz = [each["frequency_hz"] for each in scenarios]
    band_hz = [float(f"{end:.3g}") for end in (min(hz) / _BAND_RATIO, max(hz) * _BAND_RATIO)]
    return kinds[0] | {"band_hz": band_hz}


def _covers(data: Measured, weight: Floats) -> list[int]:
    """The classes with enough data for a term of their own. One alone is the offset."""
    enough = np.bincount(data.cover, weight * ~data.is_bound) >= _FEWEST_IN_A_COVER
    return np.flatnonzero(enough).tolist() if enough.sum() > 1 else []


def _model(data: Measured, correlation: Correlation) -> tuple[Sample, Prior, Floats, list[int]]:
    """The terms are about the middle of the data, so that the first is the mean correction. The
    matrix turns them into those of the file."""
    covers = _covers(data, weight := correlation.weight)
    columns = [np.log10(data.distance_m / REFERENCE_M), data.excess_db]
    design = np.column_stack([np.ones(len(weight)), *columns, *(data.cover == c for c in covers)])
    middle, to_file = np.average(design[:, 1:], axis=0, weights=weight), np.eye(design.shape[1])
    design[:, 1:] -= middle
    to_file[0, 1:] = -middle
    deviations = np.array([*PRIOR, *[PRIOR_COVER_DB] * len(covers)])
    prior = Prior(deviations, _PRIOR_DEVIATION_DB, _PRIOR_MEASUREMENTS)
    return Sample(design, data.needed_db, data.is_bound, correlation), prior, to_file, covers


def _rms_db(sample: Sample, *corrections_db: Floats | float) -> list[float]:
    """With each correction, over the same measurements. At a bound only a prediction that is
    stronger than the floor is in error, and a bound that every one meets says nothing."""
    errors_db = np.array([sample.target - each for each in corrections_db])
    errors_db = np.where(sample.is_bound, errors_db.clip(0), errors_db)
    telling = ~sample.is_bound | errors_db.any(axis=0)
    return [*map(float, np.sqrt(np.mean(errors_db[:, telling] ** 2, axis=1)))]


def _left_out(sample: Sample, prior: Prior, part: Integers) -> tuple[Floats, Floats]:
    """Each stretch's correction by a fit to the others, and the jackknife's covariance."""
    correction_db, terms = np.empty(len(part)), []
    for number in range(part.max() + 1):
        is_out = part == number
        terms.append(censored_fit(sample.taken(~is_out), prior).terms)
        seen = sample.design[~is_out]
        held = sample.design[is_out].clip(seen.min(axis=0), seen.max(axis=0))
        correction_db[is_out] = held @ terms[-1]
    return correction_db, np.cov(np.array(terms).T, bias=True) * (len(terms) - 1)


def _as_keys(values: Floats, covers: list[int]) -> dict[str, Any]:
    return {
        "offset_db": round(values[0], 2),
        "slope_db_per_decade": round(values[1], 2),
        "excess_weight": round(values[2], 3),
        "cover_db": {
            COVERS[code]: round(db, 2) for code, db in zip(covers, values[3:], strict=True)
        },
    }


def _correlation(data: Measured) -> Correlation:
    """From the residuals of a first fit, which takes the measurements as independent."""
    sample, prior, *_ = _model(data, uncorrelated(len(data.cover)))
    return correlation_of(data.place_m, residuals(sample, censored_fit(sample, prior)))


def fit_calibration(results: Sequence["Record | xr.Dataset"]) -> Calibration:
    if not results or not all("scenario" in result.attrs for result in results):
        raise InputError("calibrate needs a scenario with `measurements`, or the result of one.")
    scenarios = [json.loads(result.attrs["scenario"]) for result in results]
    data, scope = _pooled(results, scenarios), _scope(results, scenarios)
    sample, prior, to_file, covers = _model(data, _correlation(data))
    fit, count = censored_fit(sample, prior), min(_STRETCHES, len(data.cover))
    unseen_db, jackknife = _left_out(sample, prior, stretches(data.place_m, count))
    variance = np.maximum(*(np.diag(to_file @ c @ to_file.T) for c in (fit.covariance, jackknife)))
    before_db, after_db, seen_db = _rms_db(sample, 0.0, unseen_db, sample.design @ fit.terms)
    excess_db = data.excess_db[~data.is_bound]
    terms = to_file @ fit.terms
    terms[2] += 1
    try:
        return Calibration(
            **_as_keys(terms, covers),
            sigma_db=round(math.sqrt(fit.deviation**2 + max(after_db**2 - seen_db**2, 0)), 2)
            or 0.01,
            **scope,
            distance_m=(math.floor(data.distance_m.min()) or 1, math.ceil(data.distance_m.max())),
            excess_db=(math.floor(excess_db.min()), math.ceil(excess_db.max())),
            uncertainty=Uncertainty(**_as_keys(2 * np.sqrt(variance), covers)),
            validation=Validation(
                measurements=len(data.cover),
                stretches=count,
                rms_before_db=round(before_db, 2),
                rms_after_db=round(after_db, 2),
                helps=after_db <= before_db - _LEAST_GAIN_DB,
            ),
        )
    except InputError as error:
        raise InputError(
            f"measurements: they do not follow this prediction at all ({error}) Check the log, "
            "`transmitter.position` and the power."
        ) from None


def fit_warnings(calibration: Calibration) -> list[str]:
    """What to check before a new calibration is used."""
    score, found = calibration.validation, []
    if score and not score.helps:
        found.append(
            "Calibration does not help here: on stretches left out of the fit, the RMS error goes "
            f"from {score.rms_before_db:.1f} to {score.rms_after_db:.1f} dB. Predict without it, "
            "or measure more ground."
        )
    if calibration.excess_weight < _LEAST_WEIGHT:
        found.append(
            "The measurements hardly follow the predicted shadows: the excess loss has a weight of "
            f"{calibration.excess_weight:.2f}. Check `transmitter.position`, the heights, and that "
            "the log is of this transmitter."
        )
    return found


def summary(calibration: Calibration) -> list[str]:
    """Of one that was fitted, for the terminal."""
    terms, error, score = calibration, calibration.uncertainty, calibration.validation
    assert error and score and terms.distance_m and terms.band_hz
    rows = [
        ("Offset at 1 km", terms.offset_db, error.offset_db, 1, "dB"),
        ("Slope", terms.slope_db_per_decade, error.slope_db_per_decade, 1, "dB a decade"),
        ("Weight of excess loss", terms.excess_weight, error.excess_weight, 2, ""),
        *((f"Cover: {k}", db, error.cover_db[k], 1, "dB") for k, db in terms.cover_db.items()),
    ]
    return [
        f"{terms.method}, {terms.band_hz[0] / 1e6:g} to {terms.band_hz[1] / 1e6:g} MHz, "
        f"{terms.distance_m[0]:,.0f} to {terms.distance_m[1]:,.0f} m: "
        f"{score.measurements:,} measurements; intervals at 95 %",
        *(f"  {name:<22}{v:>z7.{n}f} ± {e:.{n}f} {unit}".rstrip() for name, v, e, n, unit in rows),
        f"  {'Deviation left':<22}{terms.sigma_db:>7.1f} dB",
        f"RMS error on {score.stretches} stretches, each left out of the fit: "
        f"{score.rms_before_db:.1f} dB before, {score.rms_after_db:.1f} dB after",
    ]

import numpy as np
import pytest
from area_cases import SITE, write_raster
from scipy import optimize, signal, stats
from survey_cases import drive, positions, spiral, write_log

from terrainprop import (
    AccuracyWarning,
    Calibration,
    InputError,
    calibrate,
    simulate,
    write_calibration,
)
from terrainprop.problem.calibration import read_calibration
from terrainprop.surveys.regression import Prior, Sample, censored_fit, stretches, uncorrelated

pytestmark = pytest.mark.filterwarnings("ignore::terrainprop.AccuracyWarning")

X_M = np.arange(200.0, 8000, 20)
TERMS = {"offset_db": 4, "slope_db_per_decade": 6, "excess_weight": 0.8, "sigma_db": 5}


def route(**more):
    x_m = np.arange(0, 8001, 100)
    return {
        "terrain": {
            "points": np.c_[x_m, 60 + 25 * np.sin(x_m / 300) * np.sin(x_m / 1100)].tolist()
        },
        "transmitter": {"height_m": 30, "power_dbm": 0},
        "receivers": {"distance_m": X_M.tolist(), "height_m": 2},
        "frequency_hz": 435e6,
        "earth": {"k_factor": 4 / 3},
        "method": "knife_edge",
        **more,
    }


@pytest.fixture(scope="module")
def predicted_db():
    return simulate(route()).path_loss_db.values[:, 0]


@pytest.fixture
def measured(tmp_path):
    def measured(loss_db, where=slice(None), **keys):
        rows = np.c_[X_M, -loss_db][where]
        np.savetxt(tmp_path / "log.txt", rows, "%.2f", header="distance_m rssi", comments="")
        return route(measurements={"file": tmp_path / "log.txt", **keys})

    return measured


def shadowing_db(seed, count=X_M.size):
    """4 dB that is correlated over ten samples, and 3 dB that is not."""
    slow, fast = np.random.default_rng(seed).normal(size=(2, count + 50))
    return (signal.lfilter([4 * np.sqrt(1 - 0.9**2)], [1, -0.9], slow) + 3 * fast)[50:]


def test_the_fit_is_the_maximum_of_the_censored_likelihood():
    rng = np.random.default_rng(0)
    design = np.c_[np.ones(400), rng.normal(size=400)]
    target = np.minimum(design @ [3, 5] + rng.normal(0, 4, 400), 4)
    is_bound = target == 4

    def cost(x):
        law = stats.norm(design @ x[:2], x[2])
        return -np.where(is_bound, law.logsf(target), law.logpdf(target)).sum()

    best = optimize.minimize(cost, [1, 1, 5], bounds=[(-9, 9), (-9, 9), (1, 9)]).x
    sample = Sample(design, target, is_bound, uncorrelated(400))
    fit = censored_fit(sample, Prior(np.full(2, 1e3), 4.0, 0.0))
    assert [*fit.terms, fit.deviation] == pytest.approx(best, abs=1e-3)


def test_known_terms_come_back_within_their_uncertainty_through_noise_and_a_floor(
    predicted_db, measured
):
    true_db = predicted_db + 6 + 8 * np.log10(X_M / 1000)
    floor_db, errors = np.percentile(true_db, 65), []
    for seed in range(24):
        found = calibrate(measured(np.minimum(true_db + shadowing_db(seed), floor_db)))
        true = {"offset_db": 6, "slope_db_per_decade": 8, "excess_weight": 1}
        errors.append(
            [(getattr(found, k) - v) / getattr(found.uncertainty, k) for k, v in true.items()]
        )
        assert found.validation.helps
        assert found.sigma_db == pytest.approx(5, abs=1.6)
    assert (np.abs(errors) < 1).mean() > 0.88
    assert np.std(errors) > 0.3  # the intervals are not needlessly wide
    assert np.abs(np.mean(errors, axis=0)).max() < 0.3


def test_few_data_shrink_the_terms(predicted_db, measured):
    loss_db = predicted_db + 10 + 15 * np.log10(X_M / 1000)
    few, many = (calibrate(measured(loss_db, where)) for where in (slice(40, 200, 70), slice(None)))
    assert (many.offset_db, many.slope_db_per_decade) == pytest.approx((10, 15), abs=0.05)
    assert 0 < few.slope_db_per_decade < 15 / 2
    with pytest.raises(InputError, match="only 2 can be used"):
        calibrate(measured(loss_db, slice(2)))


def test_it_says_when_it_does_not_help(predicted_db, measured):
    with pytest.warns(AccuracyWarning, match="does not help"):
        found = calibrate(measured(predicted_db + shadowing_db(3)))
    assert "did not help" in simulate(route(calibration=found)).attrs["warnings"]


def test_it_doubts_a_log_that_ignores_the_shadows(measured):
    with pytest.warns(AccuracyWarning, match="hardly follow"):
        calibrate(measured(100 + 30 * np.log10(X_M / 1000) + shadowing_db(1)))


def test_stretches_are_whole_and_hold_every_pass():
    part = stretches(np.tile(np.arange(80.0), 2) + 0j, 8)
    assert part.tolist() == 2 * np.arange(8).repeat(10).tolist()


def test_a_given_floor_leaves_its_readings_out_of_a_routes_statistics(predicted_db, measured):
    result = simulate(measured(predicted_db, floor_dbm=-120))
    assert result.measurement_count == (predicted_db.round(2) < 120).sum()
    assert result.rms_error_db < 0.01


def assert_calibrated(plain, result, distance_m, pattern_db=0):
    excess_db = (
        plain.path_loss_db - 20 * np.log10(4 * np.pi * distance_m * 435e6 / 299792458) - pattern_db
    )
    added_db = 4 + 6 * np.log10(distance_m / 1000) - 0.2 * excess_db
    assert abs(result.path_loss_db - plain.path_loss_db - added_db).max() < 0.05
    assert abs(plain.received_power_dbm - result.received_power_dbm - added_db).max() < 0.05
    assert result.sigma_db.min() == result.sigma_db.max() == 5


def test_it_applies_to_a_route_but_not_to_the_antennas_pattern():
    mast = {"height_m": 30, "power_dbm": 0, "pattern": {"beamwidth_deg": 10, "tilt_deg": 8}}
    plain, result = (simulate(route(transmitter=mast, calibration=c)) for c in (None, TERMS))
    assert_calibrated(plain, result, plain.distance, plain.pattern_loss_db)


def test_it_applies_to_an_area_and_to_a_network(dem):
    mast = {"azimuth_pattern": {"beamwidth_deg": 90}}
    keys = drive(dem, None, mast, preset="none") | {"measurements": None}
    area = {"area": {"radius_m": 1500, "pixel_m": 250, "height_m": 2}}
    plain, result = (simulate(keys | area | {"calibration": c}) for c in (None, TERMS))
    assert plain.pattern_loss_db.sel(x=0, y=-1000) == pytest.approx(25)
    assert_calibrated(
        plain, result, np.hypot(plain.y, plain.x).where(lambda m: m > 0), plain.pattern_loss_db
    )
    link = {"receivers": {"position": [50.02, 10.01], "height_m": 2, "sensitivity_dbm": -120}}
    plain = simulate(keys | link)
    result = simulate(keys | link | {"calibration": TERMS, "reliability_percent": 90})
    assert_calibrated(plain, result, plain.path_length_m, plain.pattern_loss_db)
    assert result.margin_db.item() == pytest.approx(
        result.received_power_dbm.item() + 120 - 1.2816 * 5, abs=0.01
    )


def test_each_cover_with_enough_data_gets_an_offset(dem, tmp_path):
    classes = np.where(np.arange(200) // 10 % 2, 10, 30) * np.ones((130, 1), np.uint8)
    classes[60:62, 110:112] = 50
    cover = write_raster(
        tmp_path / "c.tif", classes.astype(np.uint8), SITE[1] - 0.083, SITE[0] + 0.054
    )
    clutter = {"land_cover": cover, "legend": "worldcover", "clearing_m": 50}
    place_m, log = spiral(90), tmp_path / "log.csv"
    scenario = drive(dem, write_log(log, place_m), method="p1812", clutter=clutter)
    plain = simulate(scenario)
    in_forest = plain.measurement_cover.values == 1
    write_log(log, place_m, plain.predicted_path_loss_db.values + 7 * in_forest)
    found = calibrate(scenario)
    assert {"forest", "open"} == found.cover_db.keys() <= {*plain.group_name.values}
    assert found.cover_db["forest"] - found.cover_db["open"] == pytest.approx(7, abs=0.2)
    assert simulate(scenario | {"calibration": found}).rms_error_db < 0.2
    end = [each[0] for each in positions(place_m[in_forest][-1:])]
    terms = {"measurements": None, "calibration": {"cover_db": {"forest": 7}}}
    link = simulate(scenario | terms | {"receivers": {"position": end, "height_m": 2}})
    along = {
        "terrain": {"dem": dem, "start": SITE, "end": end},
        "transmitter": {"height_m": 30},
        "receivers": {"distance_m": "end", "height_m": 2},
    }
    assert link.calibration_db == simulate(scenario | terms | along).calibration_db == 7


@pytest.mark.parametrize(
    ("scope", "warning"),
    [
        ({"band_hz": [800e6, 900e6]}, "800 to 900 MHz, not 435"),
        ({"method": "pe"}, "method pe, and this is knife_edge"),
        ({"distance_m": [200, 3000]}, "200 to 3,000 m, and some here are further"),
        ({"with_clutter": True}, "with `clutter`"),
        ({"band_hz": [4e8, 5e8], "method": "knife_edge", "distance_m": [200, 8000]}, None),
    ],
)
def test_using_it_elsewhere_warns(scope, warning):
    said = simulate(route(calibration=TERMS | scope)).attrs["warnings"]
    assert warning in said if warning else "calibration" not in said


def test_the_slope_is_not_extrapolated():
    terms = {"slope_db_per_decade": 10, "distance_m": [1000, 2000]}
    added_db = simulate(route(calibration=terms)).calibration_db.values
    assert added_db[[0, -1], 0] == pytest.approx([0, 10 * np.log10(2)])


def test_the_file_is_short_and_reads_back(predicted_db, measured, tmp_path):
    found = calibrate(measured(predicted_db + 9 + shadowing_db(1)))
    write_calibration(found, path := tmp_path / "calibration.yaml")
    assert read_calibration(path) == found
    assert len(path.read_text().splitlines()) < 20
    assert '"offset_db"' in simulate(route(calibration={"file": path})).attrs["scenario"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("offset_db: 3", "no `format_version`"),
        ("format_version: 2", "too new"),
        ("format_version: 1\nofset_db: 3", "c.yaml: ofset_db"),
        ("format_version: 1\noffset_db: .nan", "c.yaml: offset_db"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, text, message):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        simulate(route(calibration={"file": tmp_path / "c.yaml"}))


def test_what_cannot_be_calibrated_is_refused(predicted_db, measured):
    with pytest.raises(InputError, match="measurements: missing"):
        calibrate(route())
    with pytest.raises(InputError, match="method: the scenarios differ"):
        calibrate(scenario := measured(predicted_db), scenario | {"method": "p1812"})
    pulse = {"pulse": {"start_hz": 1e9, "stop_hz": 2e9}, "frequency_hz": None, "method": "td_utd"}
    with pytest.raises(InputError, match="continuous wave only"):
        simulate(route(calibration=Calibration(), **pulse))

"""The correction that was fitted to measurements. It acts last, on the levels alone."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Floats
from terrainprop.mechanisms.contract import Path, Pixels, Pointwise, Solve
from terrainprop.mechanisms.levels import Levels
from terrainprop.methods.table import is_method, method_named
from terrainprop.problem.calibration import with_its_terms
from terrainprop.problem.clutter import cover_round
from terrainprop.problem.scatter import pattern_loss_db
from terrainprop.scenario import Scenario
from terrainprop.scenario.calibration import REFERENCE_M, Calibration
from terrainprop.terrain.clutter import COVERS, cover_at

_DISTANCE_MARGIN = 1.1
_FEW_PIXELS = 0.02  # a map always has some that are nearer than any measurement


def range_m(free_space_db: Floats, frequency_hz: float) -> Floats:
    """The distance over which free space loses this much."""
    return LIGHT_SPEED / (4 * np.pi * frequency_hz) * 10 ** (free_space_db / 20)


def excess_db(levels: Levels) -> Floats:
    """The loss that is the ground's doing: the antennas' patterns are not to be weighted."""
    with np.errstate(invalid="ignore"):  # in the null of a pattern
        beyond_db = levels.loss_db - levels.outputs.get("pattern_loss_db", 0.0)
    return np.nan_to_num(beyond_db - levels.free_space_db, posinf=0.0, neginf=0.0)


def correction_db(
    terms: Calibration, distance_m: Floats, excess_db: Floats, cover: Floats | int
) -> Floats:
    """Beyond the distances and the excess losses that it was fitted on, each term stays as it is
    at the last of them."""
    decades = np.log10(distance_m.clip(*terms.distance_m or (0, np.inf)) / REFERENCE_M)
    excess_db = excess_db.clip(*terms.excess_db or (-np.inf, np.inf))
    by_kind: dict[str, float] = {**terms.cover_db}  # type: ignore[dict-item]
    cover_db = np.array([by_kind.get(kind, 0.0) for kind in COVERS])[np.asarray(cover, int)]
    by_path_db = terms.slope_db_per_decade * decades + (terms.excess_weight - 1) * excess_db
    return np.asarray(terms.offset_db + by_path_db + cover_db)


def _is_same_method(fitted: str, used: str) -> bool:
    names = {fitted, used} - {"auto"}
    is_chosen = "auto" in (fitted, used) and names <= {*method_named("auto").calls}
    return fitted == used or (is_chosen and all(map(is_method, names)))


def _misfits(terms: Calibration, scenario: Scenario) -> Iterator[str]:
    """How the scenario differs from those that it was fitted on."""
    hz = scenario.frequency_hz or 0.0
    if terms.band_hz and not terms.band_hz[0] <= hz <= terms.band_hz[1]:
        low, high = (each / 1e6 for each in terms.band_hz)
        yield f"holds for frequencies in the band {low:g} to {high:g} MHz, not {hz / 1e6:g} MHz"
    if terms.method and not _is_same_method(terms.method, scenario.method):
        yield f"was fitted to the method {terms.method}, and this is {scenario.method}"
    for key in ("clutter", "terrain_scatter"):
        if (had := getattr(terms, f"with_{key}")) not in (None, bool(getattr(scenario, key))):
            yield f"was fitted {'with' if had else 'without'} `{key}`, unlike this prediction"


def _terms(scenario: Scenario) -> Calibration:
    terms = with_its_terms(scenario).calibration
    assert isinstance(terms, Calibration)
    return terms


def _without(levels: Levels, names: set[str]) -> Levels:
    return replace(levels, outputs={n: own for n, own in levels.outputs.items() if n not in names})


class Calibrated(Pointwise):
    """`adjust` reads the outputs `pattern_loss_db` and `cover`, where there are any."""

    def applies(self, scenario: Scenario) -> bool:
        return scenario.calibration is not None

    def on_path(self, path: Path, solve: Solve) -> Levels:
        levels, problem = solve(path), path.problem
        if path.is_radial or path.is_link:
            return levels
        known = levels.naming(
            pattern_loss_db=pattern_loss_db(problem, path.receivers),
            cover=cover_at(problem.stands, path.receivers.x_m).astype(float),
        )
        return _without(self.adjust(problem.scenario, known), known.outputs.keys() - levels.outputs)

    def on_pixels(self, pixels: Pixels, levels: Levels) -> Levels:
        scenario = pixels.problem.scenario
        if _terms(scenario).cover_db:
            cover = cover_round(scenario, pixels.east_m, pixels.north_m)
            levels = levels.naming(cover=cover.astype(float))
        return _without(self.adjust(scenario, levels), {"cover"})

    def adjust(self, scenario: Scenario, levels: Levels) -> Levels:
        terms, outputs = _terms(scenario), {**levels.outputs}
        distance_m = range_m(levels.free_space_db, scenario.frequency_hz or 0.0)
        cover = outputs.get("cover", 0)
        if not scenario.clutter:  # the cover is then unknown, and not open
            terms = terms.model_copy(update={"cover_db": {}})
        added_db = correction_db(terms, distance_m, excess_db(levels), cover)
        misfits = [*_misfits(terms, scenario)]
        low_m, high_m = terms.distance_m or (0.0, np.inf)
        is_near, is_far = (
            distance_m * _DISTANCE_MARGIN < low_m,
            distance_m > high_m * _DISTANCE_MARGIN,
        )
        if terms.sigma_db:
            own_db = np.maximum(outputs.get("sigma_db", 0.0), terms.sigma_db)
            outputs["sigma_db"] = np.where(is_near | is_far | bool(misfits), own_db, terms.sigma_db)
        sides = ["nearer"] * (is_near.mean() > _FEW_PIXELS * bool(scenario.area)).item()
        if sides := sides + ["further"] * is_far.any().item():
            misfits.append(
                f"holds for distances from {low_m:,.0f} to {high_m:,.0f} m, and some here are "
                + " or ".join(sides)
            )
        warnings = [f"The calibration {each}: it may not hold there." for each in misfits]
        if terms.validation and not terms.validation.helps:
            warnings.append("The calibration did not help on the stretches left out of its fit.")
        return replace(
            levels,
            loss_db=levels.loss_db + added_db,
            outputs={**outputs, "calibration_db": added_db},
            warnings=(*levels.warnings, *warnings),
        )

"""`itm`: from a scenario to the model's parameters, with the refusals and warnings of NTIA's."""

import cmath
import math

import numpy as np

from terrainprop.arrays import Booleans, Floats
from terrainprop.errors import InputError
from terrainprop.methods.contract import Cost, Loss
from terrainprop.methods.standard.itm import terrain
from terrainprop.methods.standard.itm.attenuation import (
    Radio,
    UndefinedError,
    reference_attenuation_db,
)
from terrainprop.methods.standard.itm.terrain import Path
from terrainprop.methods.standard.itm.variability import deviate, quantile_db
from terrainprop.methods.standard.model import StandardModel, fraction_warning, k_factor_of, masts_m
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario
from terrainprop.scenario.statistics import Statistics
from terrainprop.scenario.terrain import RoundEarth
from terrainprop.terrain.ground import NAMED, Material
from terrainprop.terrain.profile import SEA

_TRUE_RADIUS_M = 1 / 157e-9
_SCALE_HEIGHT_M = 9460.0  # of the refractivity
_REFRACTIVITY = (150.0, 400.0)  # at the ground
_K_FACTOR = (1.12, 1.77)  # which those give
_ANTENNA_M = (0.5, 3000.0)
_STEEPEST_RAD = 0.2
_FARTHEST_DEVIATE = 3.1
_ROUNDED_LOSS = 18_000 / 17_975.1  # the model's ε″ is 18,000 σ / f, with f in MHz


def _k_factor(refractivity: float) -> float:
    """That which the model ties to a refractivity at the ground."""
    return 1 / (1 - 0.04665 * math.exp(refractivity / 179.3))


def _refractivity(k_factor: float) -> float:
    """The inverse of `_k_factor`."""
    return 179.3 * math.log(max(1 - 1 / k_factor, 1e-9) / 0.04665)


def _air(scenario: Scenario, ground: Floats) -> tuple[float, float]:
    """The refractivity at the ground, and k. If the scenario gives only one, it sets the other."""
    k_factor = k_factor_of(scenario)
    if not scenario.troposcatter:
        return _refractivity(k_factor), k_factor
    altitude_m = terrain.mean_altitude(ground)
    refractivity = scenario.troposcatter.n0 * math.exp(-altitude_m / _SCALE_HEIGHT_M)
    if not _REFRACTIVITY[0] <= refractivity <= _REFRACTIVITY[1]:
        raise InputError(
            f"troposcatter.n0: at this path's altitude of {altitude_m:,.0f} m it gives a "
            f"refractivity of {refractivity:.0f}, and itm holds from 150 to 400. Remove "
            "troposcatter, or use p1812."
        )
    is_given = isinstance(scenario.earth, RoundEarth)
    return refractivity, k_factor if is_given else _k_factor(refractivity)


def _material(problem: Problem) -> Material:
    material = problem.ground.materials[0] or NAMED["average"]
    assert material
    return material


def _impedance(problem: Problem) -> complex:
    """Z_g. The model's time factor is the conjugate of ours."""
    ours = _material(problem).complex_permittivity(problem.frequency_hz)
    permittivity = complex(ours.real, -ours.imag * _ROUNDED_LOSS)
    return cmath.sqrt(permittivity - 1) / (permittivity if problem.vertical else 1)


def _loss_db(path: Path, radio: Radio, asked: Statistics) -> float:
    try:
        reference_db = reference_attenuation_db(path, radio)
    except UndefinedError:
        raise InputError(
            f"method: itm has no value at {path.length:,.0f} m. Its formula for a rounded earth "
            f"fails where a horizon is so near ({min(path.reaches):,.0f} m) and the ground "
            "conducts so well, as the sea does at low frequencies in vertical polarisation. If the "
            "horizon is land, give that `ground`; or else use p1812 or pe."
        ) from None
    free_space_db = 32.45 + 20 * math.log10(radio.mhz * path.length / 1000)
    return free_space_db + quantile_db(reference_db, path, radio, asked)


def _outside(paths: list[Path], radios: list[Radio]) -> dict[str, Booleans]:
    """NTIA's warnings that depend on the path, and the receivers to which each applies."""
    length, _, masts, heights, reaches, angles, _ = map(np.array, zip(*paths, strict=True))
    reach_ratio = reaches / np.array([path.smooth_reaches for path in paths])
    return {
        "a horizon angle of over 0.2 rad": (np.abs(angles) > _STEEPEST_RAD).any(axis=1),
        "a horizon nearer than a tenth of a smooth earth's": (reach_ratio < 0.1).any(axis=1),
        "a horizon beyond three times a smooth earth's": (reach_ratio > 3).any(axis=1),
        "effective heights that differ by over a fifth of the distance": (
            np.ptp(heights, axis=1) > _STEEPEST_RAD * length
        ),
        "a path of under 1 km": length < 1e3,
        "a path of over 1,000 km": length > 1000e3,
        "an antenna under 1 m or over 1 km high": ((masts < 1) | (masts > 1000)).any(axis=1),
        "a refractivity of under 250 at the ground": np.array(
            [radio.refractivity < 250 for radio in radios]
        ),
    }


def _curvature_note(paths: list[Path], radios: list[Radio]) -> list[str]:
    ours, tied = paths[-1].radius / _TRUE_RADIUS_M, _k_factor(radios[-1].refractivity)
    if math.isclose(ours, tied, abs_tol=0.002):
        return []
    return [
        "itm took the earth's curvature from `earth`, where NTIA's program takes it from n0. For "
        f"NTIA's values, leave `earth` out, or set `k_factor` to {tied:.3f} for this path."
    ]


class IrregularTerrain(StandardModel):
    name, range_hz = "itm", (20e6, 20e9)
    includes_scatter = True
    receiver_s = 3e-4
    reads = frozenset({"earth", "ground", "troposcatter", "statistics", "area"})
    statistics = ("time_percent", "situation_percent", "climate", "latitude_deg")

    def check(self, scenario: Scenario) -> None:
        super().check(scenario)
        if isinstance(scenario.ground, tuple) and len({s.ground for s in scenario.ground}) > 1:
            raise ValueError("ground: itm takes one ground for the whole path. Give only one")
        if not _K_FACTOR[0] <= k_factor_of(scenario) <= _K_FACTOR[1]:
            raise ValueError("earth.k_factor: itm holds from 1.12 to 1.77. Use another method")
        if scenario.troposcatter and scenario.troposcatter.n0 > _REFRACTIVITY[1]:
            raise ValueError("troposcatter.n0: itm holds from 250 to 400. Use p452 or p1812")

    def admit(self, problem: Problem) -> None:
        impedance = _impedance(problem)
        if impedance.real <= abs(impedance.imag) * (1 + 1e-12):
            raise InputError(
                "ground: itm needs a surface impedance that is more resistive than reactive. "
                "Raise the permittivity above 1."
            )

    def cost(self, problem: Problem, receivers: Receivers, threads: int) -> Cost:
        masts = masts_m(problem, receivers).round(6)
        if masts.min() < _ANTENNA_M[0] or masts.max() > _ANTENNA_M[1]:
            raise InputError("height_m: itm takes antennas from 0.5 m to 3 km high.")
        return super().cost(problem, receivers, threads)

    def basic_loss(self, problem: Problem, receivers: Receivers, workers: Workers) -> Loss:
        scenario, profile, hz = problem.scenario, problem.terrain, problem.frequency_hz
        asked, step = scenario.statistics or Statistics(), terrain.step_of(profile)
        impedance = _impedance(problem)
        ends = zip(
            receivers.x_m.tolist(), *masts_m(problem, receivers).round(6).tolist(), strict=True
        )
        paths, radios, losses = [], [], []
        with workers.bar("receivers", len(receivers)) as advance:
            for length, source_m, receiver_m in ends:
                ground = terrain.at_equal_steps(profile, length, step)
                refractivity, k_factor = _air(scenario, ground)
                radius, masts = k_factor * _TRUE_RADIUS_M, (source_m, receiver_m)
                paths.append(terrain.path_over(profile, ground, length, masts, radius))
                radios.append(Radio(hz / 1e6, impedance, refractivity))
                losses.append(_loss_db(paths[-1], radios[-1], asked))
                advance(1)
        return Loss(
            np.array(losses),
            notes=tuple(_curvature_note(paths, radios)),
            warnings=self.outside_limits(problem, _outside(paths, radios)),
        )

    def warnings(self, problem: Problem, receivers: Receivers, factor_db: Floats) -> list[str]:
        scenario, asked = problem.scenario, problem.scenario.statistics or Statistics()
        found = [] if scenario.troposcatter else self.flat_earth_warning(scenario)
        if problem.ground.ideal:
            found.append(
                "itm knows no ideal ground, and took `ground: average`. Set that to say so."
            )
        along = np.linspace(0, receivers.x_m.max(), 101)
        is_at_sea = (problem.terrain.zone_at(along) == SEA).mean() > 0.5
        if is_at_sea and _material(problem).conductivity_s_per_m < 1:
            found.append("Most of this path is sea, and itm took it as land. Set `ground: sea`.")
        if not 40e6 <= problem.frequency_hz <= 10e9:
            found.append("itm is near its limits below 40 MHz and above 10 GHz.")
        for key in ("time_percent", "situation_percent"):
            if (percent := getattr(asked, key)) < 1:
                found.append(fraction_warning(key, percent))
            if abs(deviate(percent)) > _FARTHEST_DEVIATE:
                found.append(f"statistics.{key}: itm is unreliable below 0.1 and above 99.9.")
        return found

"""`itm`: the Irregular Terrain Model of Longley and Rice, from point to point, by itmlogic."""

import importlib.util
import math
from typing import Any, get_args

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.methods.contract import Cost
from terrainprop.methods.standard.model import Link, StandardModel, k_factor_of, links
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario
from terrainprop.scenario.statistics import Climate, Statistics
from terrainprop.terrain.ground import NAMED

_CURVATURE = 157e-9  # of the true earth, per metre
_REFRACTIVITY = (150.0, 400.0)  # at the surface: the range that the model takes
_ANTENNA_M = (0.5, 3000.0)
_SHORTEST_M, _STEEPEST_RAD = 1000.0, 0.2
_POINT_TO_POINT = 12  # the mode of variability: a known path, so none of location


def _refractivity(k_factor: float) -> float:
    """The surface refractivity that the model ties to this earth."""
    return 179.3 * math.log(max(1 - 1 / k_factor, 1e-9) / 0.04665)


def _ground(link: Link, transmitter_m: float, curvature: float) -> dict[str, Any]:
    """The effective heights, the horizons and the roughness. itmlogic's own routine for these
    takes the ground under a receiver in sight from the last point but one."""
    from itmlogic.preparatory_subroutines.dlthx import dlthx
    from itmlogic.preparatory_subroutines.hzns import hzns
    from itmlogic.preparatory_subroutines.zlsq1 import zlsq1

    profile = [len(link.ground_m) - 1, link.step_m, *link.ground_m.tolist()]
    length, masts = profile[0] * link.step_m, [transmitter_m, link.receiver_m]
    angles, reaches = hzns(profile, length, masts, curvature)
    first, last = (min(15 * masts[end], 0.1 * reaches[end]) for end in (0, 1))
    roughness = dlthx(profile, first, length - last)
    if is_clear := reaches[0] + reaches[1] > 1.5 * length:
        fits = zlsq1(profile, first, length - last)
    else:
        near = zlsq1(profile, first, 0.9 * reaches[0])[0]
        fits = near, zlsq1(profile, length - 0.9 * reaches[1], length - last)[1]
    heights = masts + np.maximum(link.ground_m[[0, -1]] - fits, 0)
    if is_clear:  # the horizons are then those of a typical path

        def reach(heights: Floats) -> Floats:
            shortened = np.exp(-0.07 * np.sqrt(roughness / np.maximum(heights, 5)))
            return np.sqrt(2 * heights / curvature) * shortened

        heights *= max(length / reach(heights).sum(), 1) ** 2
        reaches, smooth = reach(heights), np.sqrt(2 * heights / curvature)
        angles = (0.65 * roughness * (smooth / reaches - 1) - 2 * heights) / smooth
    found = {"he": heights.tolist(), "dl": reaches, "the": angles, "dh": roughness}
    return found | {"hg": masts, "dist": length}


class IrregularTerrain(StandardModel):
    name, range_hz = "itm", (20e6, 20e9)
    includes_scatter = needs_round_earth = True
    receiver_s = 3e-4
    reads = frozenset({"earth", "ground", "troposcatter", "statistics", "area"})
    statistics = ("time_percent", "situation_percent", "climate", "latitude_deg")

    def check(self, scenario: Scenario) -> None:
        super().check(scenario)
        if isinstance(scenario.ground, tuple) and len({s.ground for s in scenario.ground}) > 1:
            raise ValueError("ground: itm takes one ground for the whole path. Give only one")
        if not _REFRACTIVITY[0] <= _refractivity(k_factor_of(scenario)) <= _REFRACTIVITY[1]:
            raise ValueError("earth.k_factor: itm holds from 1.13 to 1.76. Use another method")

    def admit(self, problem: Problem) -> None:
        if not importlib.util.find_spec("itmlogic"):
            raise InputError("method: itm needs the extra `itm`. Run `pip install itmlogic`.")

    def cost(self, problem: Problem, receivers: Receivers, threads: int) -> Cost:
        heights = np.append(
            receivers.z_m - problem.profile.height_at(receivers.x_m), problem.source_height_m
        )
        if heights.min() < _ANTENNA_M[0] - 1e-9 or heights.max() > _ANTENNA_M[1]:
            raise InputError("height_m: itm takes antennas from 0.5 m to 3 km high.")
        return super().cost(problem, receivers, threads)

    def load(self, problem: Problem | None = None) -> None:
        importlib.import_module("itmlogic.lrprop")

    def loss_db(self, problem: Problem, receivers: Receivers, workers: Workers) -> Floats:
        from itmlogic.lrprop import lrprop
        from itmlogic.misc.qerfi import qerfi
        from itmlogic.statistics.avar import avar

        scenario, hz = problem.scenario, problem.frequency_hz
        asked, k_factor = scenario.statistics or Statistics(), k_factor_of(scenario)
        material = problem.ground.materials[0] or NAMED["average"]
        assert material
        common: dict[str, Any] = {
            "wn": hz / 47.7e6,
            "gme": _CURVATURE / k_factor,
            "ens": _refractivity(k_factor),
            "zgnd": material.impedance(hz, problem.vertical),
            "klim": get_args(Climate).index(asked.climate) + 1,
        }
        common |= {"mdvar": _POINT_TO_POINT, "mdp": -1, "lvar": 5, "kwx": 0}
        time, situation = qerfi([asked.time_percent / 100, asked.situation_percent / 100])
        losses = []
        for link in links(problem, receivers, workers):
            path = common | _ground(link, problem.source_height_m, _CURVATURE / k_factor)
            if scenario.troposcatter:
                tenth = (len(link.ground_m) - 1) // 10
                altitude_m = link.ground_m[tenth : len(link.ground_m) - tenth].mean()
                path["ens"] = scenario.troposcatter.n0 * math.exp(-altitude_m / 9460)
            free_db = 32.45 + 20 * math.log10(hz * path["dist"] / 1e9)
            losses.append(free_db + avar(time, 0.0, situation, lrprop(0, path))[0])
        return np.array(losses, float)

    def warnings(self, problem: Problem, receivers: Receivers, factor_db: Floats) -> list[str]:
        found, x = super().warnings(problem, receivers, factor_db), receivers.x_m
        if problem.ground.ideal:
            found.append(
                "itm knows no ideal ground, and took `ground: average`. Set that to say so."
            )
        steep = np.abs(receivers.z_m - problem.source_z_m) > _STEEPEST_RAD * x
        if count := int((steep | (x < _SHORTEST_M)).sum()):
            found.append(
                f"itm is meant for paths of over 1 km that climb less than 1 in 5, and {count:,} "
                f"of {len(x):,} receivers are nearer or steeper."
            )
        return found

"""`knife_edge`: ITU-R P.526's loss at the worst edge, or at Deygout's two or three."""

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.methods.contract import Loss
from terrainprop.methods.standard.model import StandardModel
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Workers
from terrainprop.terrain.paths import CLEAR_NU, edge_loss_db, in_blocks


def _worst(
    edges: Floats, start: Floats, end: Floats, wavelength_m: float
) -> tuple[Floats, Integers]:
    """The largest ν between each pair of points, and its edge. All are [(x, z), point]."""
    (x0, z0), (x1, z1) = start[..., None], end[..., None]
    before, after = edges[0] - x0, x1 - edges[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        height = edges[1] - (z0 * after + z1 * before) / (x1 - x0)
        nu = height * np.sqrt(2 * (x1 - x0) / (wavelength_m * before * after))
    nu = np.where((before > 0) & (after > 0), nu, -np.inf)
    return nu.max(axis=1), nu.argmax(axis=1)


class KnifeEdge(StandardModel):
    name, receiver_s = "knife_edge", 1e-5
    reads = frozenset({"earth", "diffraction", "troposcatter", "area"})
    tolerates = StandardModel.tolerates | {"ground"}

    def basic_loss(self, problem: Problem, receivers: Receivers, workers: Workers) -> Loss:
        profile, order = problem.profile, problem.scenario.diffraction
        is_crest = np.diff(profile.slopes_rad, prepend=np.inf, append=np.inf) < -1e-12
        edges = np.array([profile.distance_m, profile.height_m])[:, is_crest]
        source, ends = (
            np.array([[0.0], [problem.source_z_m]]),
            np.array([receivers.x_m, receivers.z_m]),
        )
        loss_db = problem.free_space_db(receivers)
        for some in in_blocks(len(receivers), edges.shape[1]):
            nu, main = _worst(edges, source, ends[:, some], problem.wavelength_m)
            loss_db[some] += edge_loss_db(nu)
            if order != "single":
                halves = (source, edges[:, main]), (edges[:, main], ends[:, some])
                sides = [
                    edge_loss_db(_worst(edges, *each, problem.wavelength_m)[0]) for each in halves
                ]
                loss_db[some] += (np.add if order == "triple" else np.maximum)(*sides) * (
                    nu > CLEAR_NU
                )
        return Loss(loss_db)

"""The sites that together serve the most points: the maximal covering location problem."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from terrainprop.arrays import Booleans


def choose_sites(served: Booleans, count: int) -> Booleans:
    """Exactly, from `served` as [site, point]. Of equal choices, it takes one with the most links
    that serve, which leaves the most points a second site."""
    sites = len(served)
    if count >= sites:
        return np.ones(sites, bool)
    kinds, weights = np.unique(served.T, axis=0, return_counts=True)  # points served by the same
    links = served.sum(axis=1)
    # All the links together are worth less than one point.
    worth = np.concatenate([links / (2.0 * links.sum() + 1), weights])
    is_site = np.arange(len(worth)) < sites
    needs_a_site = sparse.hstack(
        [-sparse.csr_array(kinds, dtype=float), sparse.eye_array(len(kinds))]
    )
    answer = milp(
        -worth,
        integrality=is_site,
        bounds=Bounds(0, 1),
        constraints=[LinearConstraint(needs_a_site, ub=0), LinearConstraint(is_site, count, count)],
        options={"mip_rel_gap": 0},
    )
    return np.asarray(answer.x[:sites] > 0.5)

"""The sites that together serve the most points: the maximal covering location problem."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from terrainprop.arrays import Booleans, Floats

_LONGEST_S = 600.0  # the problem is NP-hard


def _serving_the_most(served: Booleans, count: int) -> tuple[Booleans, int]:
    """Maximise Σ y, where each point's y is at most 1, and at most its chosen servers. Also: the
    most that any choice can serve, as far as that was proved in time."""
    sites = len(served)
    packed, weights = np.unique(np.packbits(served, axis=0), axis=1, return_counts=True)
    kinds = sparse.csr_array(np.unpackbits(packed, axis=0, count=sites).T, dtype=float)
    is_site = np.arange(sites + len(weights)) < sites  # points with the same servers share one y
    needs_a_site = sparse.hstack([-kinds, sparse.eye_array(len(weights))])
    answer = milp(
        np.concatenate([np.zeros(sites), -weights]),
        integrality=is_site,
        bounds=Bounds(0, 1),
        constraints=[LinearConstraint(needs_a_site, ub=0), LinearConstraint(is_site, count, count)],
        options={"mip_rel_gap": 0, "time_limit": _LONGEST_S},
    )
    if answer.x is None:
        return np.arange(sites) < count, int(served.any(axis=0).sum())
    return answer.x[:sites] > 0.5, int(1e-3 - answer.mip_dual_bound)


def _with_more_margin(chosen: Booleans, worth: Floats) -> Booleans:
    """Exchange one site at a time, while as many points are served, and better."""

    def merit(best: Floats) -> tuple[int, float]:
        return int(np.count_nonzero(best)), float(best.sum())

    chosen, so_far = chosen.copy(), merit(worth[chosen].max(axis=0))
    while True:
        before = so_far
        for site in np.flatnonzero(chosen):
            chosen[site] = False
            rest, free = worth[chosen].max(axis=0, initial=0), np.flatnonzero(~chosen)
            so_far, other = max((merit(np.maximum(rest, worth[each])), -each) for each in free)
            chosen[-other] = True
        if so_far <= before:
            return chosen


def choose_sites(served: Booleans, margin_db: Floats, count: int, warnings: list[str]) -> Booleans:
    """Both arrays are [site, point]. The number of points served is the greatest that there is.
    Among such choices it looks for larger margins, with most weight on the smallest."""
    if count >= len(served):
        return np.ones(len(served), bool)
    chosen, most = _serving_the_most(served, count)
    chosen = _with_more_margin(chosen, np.log(2 + np.where(served, margin_db, -1)))
    if (found := served[chosen].any(axis=0).sum()) < most:
        warnings.append(
            f"The search for `choose` stopped after {_LONGEST_S / 60:g} minutes. Its sites serve "
            f"{found:,} places, and no choice serves more than {most:,}. Fewer sites are quicker."
        )
    return chosen

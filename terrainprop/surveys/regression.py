"""A linear fit to measurements that are correlated with their neighbours, and of which some are
only bounds. It knows nothing of radio."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from terrainprop.arrays import Booleans, Complexes, Floats, Integers

_MOST_CELLS = 1000
_VAGUE = 30  # times the prior: it only keeps a term finite that the data say nothing of
_LENGTHS_M = np.geomspace(20, 2000, 11)  # that the correlation may have
_FEWEST_LENGTHS = 8  # in the extent of the data: a longer one cannot be told from a trend


class Correlation(NamedTuple):
    """Between two measurements, by their cells: `between[a, b]`."""

    cell: Integers
    between: Floats

    @property
    def weight(self) -> Floats:
        """The share of an independent measurement that each is worth."""
        count = np.bincount(self.cell, minlength=len(self.between))
        return np.asarray(1 / (1 + self.between @ count - self.between.diagonal())[self.cell])

    def quadratic(self, columns: Floats) -> Floats:
        """Xᵀ R X, for the matrix R of the correlations, which has ones on its diagonal."""
        sums = np.array([np.bincount(self.cell, own, len(self.between)) for own in columns.T])
        own = (1 - self.between[0, 0]) * columns.T @ columns
        return np.asarray(sums @ self.between @ sums.T + own)


def uncorrelated(count: int) -> Correlation:
    return Correlation(np.zeros(count, int), np.zeros((1, 1)))


class Sample(NamedTuple):
    design: Floats  # [measurement, term]
    target: Floats
    is_bound: Booleans  # the true value is at least the target
    correlation: Correlation

    def taken(self, where: Booleans) -> "Sample":
        correlation = self.correlation._replace(cell=self.correlation.cell[where])
        return Sample(self.design[where], self.target[where], self.is_bound[where], correlation)


class Prior(NamedTuple):
    """Each term is normal about 0. The deviation counts as if seen in so many measurements."""

    terms: Floats
    deviation: float
    measurements: float


class Fit(NamedTuple):
    terms: Floats
    deviation: float
    covariance: Floats


def _score(z: Floats, is_bound: Booleans) -> tuple[Floats, Floats, Floats]:
    """The negative log likelihood of each standardised residual, and its first two derivatives."""
    cost, slope, curvature = z**2 / 2, z.copy(), np.ones(len(z))
    cost[is_bound] = -special.log_ndtr(-(own := z[is_bound]))
    slope[is_bound] = mills = np.sqrt(2 / np.pi) / special.erfcx(own.clip(-25) / np.sqrt(2))
    curvature[is_bound] = mills * (mills - own)
    return cost, slope, curvature


def _tobit(sample: Sample, prior: Prior) -> Fit:
    """The mode of the posterior, in which a bound has the probability of lying beyond it. The
    unknowns are the terms, in units of their priors, and the logarithm of the deviation. The
    covariance is the sandwich estimate, which allows for the correlation."""
    design, weight = sample.design * prior.terms, sample.correlation.weight
    values = weight[~sample.is_bound].sum() + prior.measurements

    def parts(x: Floats) -> tuple[Floats, Floats, float]:
        deviation = np.exp(x[-1])
        z = (sample.target - design @ x[:-1]) / deviation
        # The second is minus the derivative of z by each unknown.
        pull = prior.measurements * (prior.deviation / deviation) ** 2
        return z, np.column_stack([design / deviation, z]), pull

    def cost(x: Floats) -> tuple[float, Floats]:
        z, along, pull = parts(x)
        each, slope, _ = _score(z, sample.is_bound)
        total = weight @ each + x[:-1] @ x[:-1] / 2 + values * x[-1] + pull / 2
        return total, np.append(x[:-1], values - pull) - (weight * slope) @ along

    def hessian(x: Floats) -> Floats:
        z, along, pull = parts(x)
        _, slope, curvature = _score(z, sample.is_bound)
        matrix = along.T @ (along * (weight * curvature)[:, None])
        mixed = (weight * slope) @ along
        matrix[-1] += mixed
        matrix[:-1, -1] += mixed[:-1]
        return np.asarray(matrix + np.diag(np.append(np.ones(len(x) - 1), 2 * pull)))

    scale = weight / prior.deviation**2
    start = np.linalg.solve(
        design.T @ (design * scale[:, None]) + np.eye(design.shape[1]),
        (scale * sample.target) @ design,
    )
    squares = (
        weight @ (sample.target - design @ start) ** 2 + prior.measurements * prior.deviation**2
    )
    start = np.append(start, np.log(squares / (weight.sum() + prior.measurements)) / 2)
    x = optimize.minimize(
        cost, start, jac=True, hess=hessian, method="trust-exact", options={"gtol": 1e-6 * values}
    ).x
    z, along, _ = parts(x)
    spread = weight * np.sqrt(_score(z, sample.is_bound)[2].clip(0))
    filling = sample.correlation.quadratic(along[:, :-1] * spread[:, None]) + np.eye(len(x) - 1)
    whole = hessian(x)
    bread = np.linalg.inv(whole[:-1, :-1])
    by_the_deviation = np.linalg.inv(whole)[:-1, :-1] - bread
    covariance = bread @ filling @ bread + by_the_deviation
    scales = np.outer(prior.terms, prior.terms)
    return Fit(x[:-1] * prior.terms, float(np.exp(x[-1])), covariance * scales)


def censored_fit(sample: Sample, prior: Prior) -> Fit:
    """What the data alone say, shrunk toward 0 by as much as their uncertainty calls for."""
    alone = _tobit(sample, prior._replace(terms=_VAGUE * prior.terms))
    before = np.diag(prior.terms**2)
    gain = before @ np.linalg.inv(before + alone.covariance)
    return Fit(gain @ alone.terms, alone.deviation, gain @ alone.covariance)


def residuals(sample: Sample, fit: Fit) -> Floats:
    """That of a bound is the one to be expected beyond it."""
    z = (sample.target - sample.design @ fit.terms) / fit.deviation
    return fit.deviation * _score(z, sample.is_bound)[1]


def _cells(place_m: Complexes) -> tuple[Integers, float]:
    """The cell of each place, in a grid that is just coarse enough to pair every cell."""
    size_m = 1.0
    while True:
        cells, cell = np.unique((place_m / size_m).round(), return_inverse=True)
        if len(cells) <= _MOST_CELLS:
            return cell, size_m
        size_m *= max(1.3, np.sqrt(len(cells) / _MOST_CELLS))


def correlation_of(place_m: Complexes, residual: Floats) -> Correlation:
    """c exp(−d/L), the usual model of shadowing, with c and L fitted to the products of the
    residuals of all pairs."""
    cell, size_m = _cells(place_m)
    count, total, squares = (np.bincount(cell, each) for each in (None, residual, residual**2))
    middle_m = (np.bincount(cell, place_m.real) + 1j * np.bincount(cell, place_m.imag)) / count
    apart_m = np.abs(middle_m - middle_m[:, None])
    np.fill_diagonal(apart_m, size_m / 3)
    extent_m = np.median(np.where(apart_m < 1e6, apart_m, 0).max(axis=1)) * 4 / 3
    best, found, variance = 0.0, uncorrelated(len(cell)), np.mean(residual**2)
    for length_m in _LENGTHS_M[max(extent_m / _FEWEST_LENGTHS, _LENGTHS_M[0]) >= _LENGTHS_M]:
        kernel = np.exp(-np.minimum(apart_m / length_m, 30))
        own = kernel[0, 0]  # a measurement is no neighbour of itself
        products = total @ kernel @ total - own * squares.sum()
        pairs = count @ kernel**2 @ count - own**2 * count.sum()
        if products > 0 and pairs > 1e-6:
            shared = min(products / pairs, variance)
            if (explained := 2 * shared * products - shared**2 * pairs) > best:
                best, found = explained, Correlation(cell, shared / variance * kernel)
    return found


def stretches(place_m: Complexes, count: int) -> Integers:
    """Cut the places into so many compact and equal parts, by halving across the longer side."""
    if count < 2:
        return np.zeros(len(place_m), int)
    wider = max(place_m.real, place_m.imag, key=np.ptp)
    order, first = np.argsort(wider, kind="stable"), count // 2
    one, other = np.split(order, [len(order) * first // count])
    part = np.empty(len(place_m), int)
    part[one] = stretches(place_m[one], first)
    part[other] = first + stretches(place_m[other], count - first)
    return part

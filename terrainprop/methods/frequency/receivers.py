"""The field at the receivers, from the currents at one frequency (Teles 2.63)."""

import threading
from functools import partial

import numpy as np

from terrainprop.arrays import Complexes, Floats, Integers
from terrainprop.methods.frequency import dense, fast
from terrainprop.methods.frequency import layout as at
from terrainprop.methods.frequency.costs import receivers_by_tree
from terrainprop.methods.frequency.nearby import cutting_points, near_spans, subtract_nearby
from terrainprop.methods.frequency.system import (
    kernel_flags,
    mirrored,
    set_frequency,
    source_table,
    wavenumber,
)
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import IntegralProblem
from terrainprop.problem.model import Receivers
from terrainprop.runtime.workers import Workers

# For speed alone. Empirical, from a map of 1,000 × 200 receivers over 11 km at 970 MHz.
_STANDOFF_HEIGHTS, _RECEIVERS_PER_BAND, _MOST_BANDS = 4.0, 50_000, 4


class ReceiverSums:
    """Receivers above one mesh, ready for its currents at any frequency."""

    def __init__(self, problem: IntegralProblem, mesh: Mesh, receivers: Receivers) -> None:
        self._problem, self._mesh = problem, mesh
        self._order = np.lexsort((receivers.z_m, receivers.x_m))
        x, z = receivers.x_m[self._order], receivers.z_m[self._order]
        self._targets = np.zeros((at.TARGET_ROWS, len(x)))
        self._targets[: at.BX] = x, z, problem.range_to(x, z)
        self._targets[at.BX] = problem.reads_ez
        self._direct = problem.direct_wave(x, z)
        ground = problem.profile.height_at(x)
        self._clearance_m = z - ground
        self._points = cutting_points(x, ground, self._clearance_m)
        self._own = threading.local()

    def _sources(self, frequency_hz: float) -> tuple[Floats, Integers]:
        """The segments, and those near each receiver. Each thread lays them out only once."""
        own = self._own
        if hasattr(own, "sources"):
            set_frequency(own.sources, self._problem, self._mesh, frequency_hz)
        else:
            own.sources = source_table(self._problem, self._mesh, frequency_hz)
            own.spans = near_spans(own.sources, self._mesh.node_x_m, self._points)
        return own.sources, own.spans

    def field(self, currents: Complexes, frequency_hz: float, workers: Workers) -> Complexes:
        """The reported component at each receiver, times e^{jkR}."""
        problem, targets, count = self._problem, self._targets, len(self._mesh)
        sources, spans = self._sources(frequency_hz)
        sources[at.M_RE, :count], sources[at.M_IM, :count] = currents.real, currents.imag
        k, flags = wavenumber(frequency_hz), kernel_flags(problem)
        wave = sources, targets, k, flags

        if not problem.corrected:
            values = self._scatter(wave, np.searchsorted(self._mesh.x_m, targets[at.X]), workers)
        else:
            values = self._scatter(wave, spans[0], workers)
            fade = not problem.backscatter
            nearby = partial(subtract_nearby, wave, count, self._points, spans, fade, values)
            workers.split(nearby, len(values), max(128, len(values) // 32))
            if problem.backscatter:
                behind = *mirrored(sources, targets, count), k, flags
                values += self._scatter(behind, count - spans[2, ::-1], workers, -1)[::-1]
            if problem.reads_ez:
                # In a shadow the ground cancels the direct wave, near-field term and all. The
                # reported direct wave has no such term, so the scattered one loses it too.
                values /= 1 - 1j / (k * targets[at.R1])

        result = np.empty_like(values)
        result[self._order] = self._direct + values
        return result

    def _scatter(
        self, wave: at.Wave, counts: Integers, workers: Workers, direction: int = 1
    ) -> Complexes:
        sources, targets, k, flags = wave
        if not receivers_by_tree(self._problem, counts.max(), len(counts)):
            return dense.scatter(wave, counts, workers)
        # High receivers see nearby ground at steep angles, where it does not compress. Each band
        # of heights gets a tree of its own, so that the low ones do not pay for that.
        clearance = self._clearance_m[::direction]
        bands = min(1 + len(counts) // _RECEIVERS_PER_BAND, _MOST_BANDS)
        values = np.empty(len(counts), complex)
        for band in map(np.sort, np.array_split(np.argsort(clearance, kind="stable"), bands)):
            part = sources, np.ascontiguousarray(targets[:, band]), k, flags
            standoff_m = _STANDOFF_HEIGHTS * float(clearance[band].max())
            tolerance_db = self._problem.tolerance_db
            values[band] = fast.scatter(part, counts[band], standoff_m, tolerance_db, workers)
        return values

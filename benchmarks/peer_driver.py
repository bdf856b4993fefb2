"""Time PyWaveProp 2.0.0 on one path. This runs under the peer's interpreter, without terrainprop.

    python peer_driver.py job.json answer.json

Ground is ideal and polarisation horizontal. Only the march is timed: the coefficients, the upper
boundary, the starting field and JAX's compilation are made beforehand.
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

_LIGHT_SPEED, _PEER_LIGHT_SPEED = 299_792_458.0, 3e8
_ENOUGH_SECONDS, _MOST_REPEATS = 3.0, 15
_STENCIL = 6


class Link(NamedTuple):
    frequency_hz: float
    profile: list[list[float]]
    """[point, (distance, height)] in metres, with the earth's bulge in it."""
    transmitter_m: float
    distances_m: list[float]
    heights_m: list[float]
    atmosphere: dict[str, list[float]] | None = None

    @property
    def wavenumber(self) -> float:
        return 2 * np.pi * self.frequency_hz / _LIGHT_SPEED

    def ground(self, x: Any) -> Any:
        distances, heights = np.transpose(self.profile)
        return np.interp(x, distances, heights - heights.min())


class Choice(NamedTuple):
    solver: str
    """`pade`, `jax`, or `jax_automatic`, which takes `dx_m` and `dz_m` as its output's steps."""
    dx_m: float
    dz_m: float
    top_m: float
    """Above the highest ground."""
    angle_deg: float
    """The source is isotropic up to this angle."""
    order: tuple[int, int] = (1, 2)
    z_order: int = 4
    precision: float = 0.01
    lag: float = 0.0
    """The share of a step by which a stair's height is read before its end."""


class Prepared(NamedTuple):
    march: Callable[[], Any]
    """Gives the field as [column, row]."""
    x: Any
    z: Any
    ground: Any
    """At each column, as the solver has it."""


def _start(link: Link, choice: Choice, z: Any, ground_m: float) -> Any:
    """A line source and its image, whose field in free space is √(k / 2πr)."""
    k, count = link.wavenumber, 4 * len(z)
    p = 2 * np.pi * np.fft.fftfreq(count, z[1])
    angle = np.degrees(np.arcsin(np.minimum(np.abs(p) / k, 1)))
    taper = np.cos(np.pi / 2 * np.clip(2 * (angle / choice.angle_deg - 1), 0, 1)) ** 2
    spectrum = taper / np.maximum(np.cos(np.radians(angle)), 0.1)
    spectrum = spectrum * np.exp(-1j * p * ground_m) * np.sin(p * link.transmitter_m) * 2
    return np.fft.ifft(spectrum)[: len(z)] / z[1] * (z > ground_m)


def _pade(link: Link, choice: Choice) -> Prepared:
    from pywaveprop.propagators import sspade

    wavelength, length = 2 * np.pi / link.wavenumber, link.distances_m[-1]
    top = np.ptp(np.array(link.profile)[:, 1]) + choice.top_m
    rows = int(np.ceil(top / choice.dz_m)) + 1
    z = choice.dz_m * np.arange(rows)
    x = choice.dx_m * np.arange(int(length / choice.dx_m) + 3)
    stairs = choice.dz_m * np.round(link.ground(x - choice.lag * choice.dx_m) / choice.dz_m)
    excess = np.zeros(rows, complex)
    if link.atmosphere:
        excess += 2e-6 * np.interp(z, link.atmosphere["altitude_m"], link.atmosphere["m_units"])
        excess -= excess[0]
    # The callbacks look values up, so that the peer pays for nothing of ours.
    heights, index = stairs.tolist(), complex(excess[0])
    environment = sspade.HelmholtzEnvironment(
        x_max_m=length,
        z_max=z[-1],
        lower_bc=sspade.RobinBC(1, 0, 0),
        upper_bc=sspade.TransparentBC(1 + excess[-1], (excess[-1] - excess[-2]) / choice.dz_m),
        n2minus1=lambda _, at, __: index if isinstance(at, float) else excess[-len(at) :],
        use_rho=False,
        lower_z=lambda at: heights[round(at / choice.dx_m)],
    )
    every = max(int(np.diff(link.distances_m).min() / choice.dx_m + 1e-6), 1)
    parameters = sspade.HelmholtzPropagatorComputationalParams(
        dx_wl=choice.dx_m / wavelength,
        dz_wl=choice.dz_m / wavelength * (1 + 1e-9),  # it rounds the count of rows up
        exp_pade_order=tuple(choice.order),
        z_order=choice.z_order,
        terrain_method=sspade.TerrainMethod["staircase" if stairs.any() else "no"],
        x_output_filter=every,
        modify_grid=False,
    )
    solver = sspade.HelmholtzPadeSolver(environment, wavelength, link.frequency_hz, parameters)
    z = solver.z_computational_grid
    start = dict(zip(z, _start(link, choice, z, stairs[0]), strict=True))
    columns = slice(0, solver.n_x, every)
    return Prepared(lambda: solver.calculate(start.get).field, x[columns], z, stairs[columns])


def _jax(link: Link, choice: Choice) -> Prepared:
    from pywaveprop import helmholtz_jax, rwp_jax

    frequency_hz = link.frequency_hz * _PEER_LIGHT_SPEED / _LIGHT_SPEED
    length, top = link.distances_m[-1], np.ptp(np.array(link.profile)[:, 1]) + choice.top_m
    air = rwp_jax.TroposphereModel(M0=0.0, slope=0.0)
    if link.atmosphere:
        altitudes = np.array(link.atmosphere["altitude_m"], float)
        m_units = np.array(link.atmosphere["m_units"]) - link.atmosphere["m_units"][0]
        # Its last slope goes on for ever, and its top lies above the last level.
        air.slope = float(np.diff(m_units)[-1] / np.diff(altitudes)[-1])
        levels = np.append(altitudes[:-1], altitudes[-2] + 1)
        rest = np.interp(levels, altitudes, m_units) - air.slope * levels
        air.N_profile = rwp_jax.PiecewiseLinearNProfileModel(levels, rest)
    if top > choice.top_m:
        distances = np.array(link.profile)[:, 0]
        air.terrain = helmholtz_jax.PiecewiseLinearTerrainModel(distances, link.ground(distances))
    if choice.solver == "jax_automatic":
        source = rwp_jax.RWPGaussSourceModel(freq_hz=frequency_hz, height_m=0, beam_width_deg=1)
        parameters = rwp_jax.RWPComputationalParams(
            length, top, choice.angle_deg, choice.dx_m, choice.dz_m, precision=choice.precision
        )
        model = rwp_jax.create_rwp_model(source, air, parameters)
    else:
        model = helmholtz_jax.RationalHelmholtzPropagator(
            order=tuple(choice.order),
            beta=link.wavenumber,
            dx_m=choice.dx_m,
            dz_m=choice.dz_m,
            x_n=int(np.ceil(length / choice.dx_m)) + 1,
            z_n=int(np.ceil(top / choice.dz_m)) + 1,
            x_grid_scale=max(int(np.diff(link.distances_m).min() / choice.dx_m + 1e-6), 1),
            z_grid_scale=1,
            freq_hz=frequency_hz,
            wave_speed=rwp_jax.ProxyWaveSpeedModel(air),
            lower_terrain=air.terrain,
        )
    x, z = np.asarray(model.x_output_grid()), np.asarray(model.z_output_grid())
    ground = link.ground(x)
    start = _start(link, choice, np.asarray(model.z_computational_grid()), ground[0])
    return Prepared(lambda: np.asarray(model.compute(start))[: len(x)], x, z, ground)


def _factor_db(link: Link, prepared: Prepared, field: Any) -> Any:
    """[distance, height]: by polynomials in height, and a spline of the magnitude in range."""
    _, x, z, ground = prepared
    rows = (ground[:, None] + link.heights_m) / z[1]
    lowest = np.round(ground / z[1])[:, None]
    first = np.clip(np.floor(rows) - _STENCIL // 2 + 1, lowest, len(z) - _STENCIL).astype(int)
    values = np.zeros(rows.shape, complex)
    for n in range(_STENCIL):
        terms = [(rows - first - m) / (n - m) for m in range(_STENCIL) if m != n]
        values += np.prod(terms, axis=0) * np.take_along_axis(field, first + n, axis=1)
    distances = np.array(link.distances_m)
    rise = link.ground(distances)[:, None] + link.heights_m - link.ground(0) - link.transmitter_m
    free = np.sqrt(link.wavenumber / (2 * np.pi * np.hypot(distances[:, None], rise)))
    return 20 * np.log10(np.abs(CubicSpline(x, np.abs(values))(distances)) / free)


def timed(link: Link, choice: Choice, clock: Callable[[], float] = time.perf_counter) -> Any:
    begun = clock()
    prepared = (_pade if choice.solver == "pade" else _jax)(link, choice)
    field = prepared.march()
    first, times = clock() - begun, list[float]()
    while sum(times) < _ENOUGH_SECONDS and len(times) < _MOST_REPEATS:
        begun = clock()
        prepared.march()
        times.append(clock() - begun)
    factor_db = _factor_db(link, prepared, field).tolist()
    return {"seconds": min(times), "first_seconds": first, "factor_db": factor_db}


if __name__ == "__main__":
    job = json.loads(Path(sys.argv[1]).read_text())
    answer = timed(Link(**job["link"]), Choice(*job["choice"]))
    Path(sys.argv[2]).write_text(json.dumps(answer))

"""Exact and classical solutions, to test solvers against.

Coordinates are (x, z) in metres, the time factor is e^{jωt}, and the source is e^{−jkR}/R.
A field is E_z if `vertical`, and otherwise E_y. It is in 1/m, and complex for a continuous wave.
"""

from terrainprop.analytic.plane import norton_field, plane_field, plane_pulse
from terrainprop.analytic.sphere import smooth_sphere_factor
from terrainprop.analytic.wedge import wedge_field, wedge_pulse

__all__ = [
    "norton_field",
    "plane_field",
    "plane_pulse",
    "smooth_sphere_factor",
    "wedge_field",
    "wedge_pulse",
]

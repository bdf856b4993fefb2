"""A whole method, as another package would add it: the direct ray, and its image in the ground."""

import numpy as np

from terrainprop import InputError
from terrainprop.methods.contract import Cost, Field, Method, Size


class TwoRay(Method):
    colour = "#882255"

    def admit(self, problem):
        if np.ptp(problem.profile.height_m):
            raise InputError("terrain: two_ray needs level ground. Use mfie.")

    def cost(self, problem, receivers, threads):
        return Cost(Size(receivers.result_bytes(), 1e-7 * len(receivers)))

    def field(self, problem, shared, receivers, workers):
        x, z = receivers.x_m, receivers.z_m
        image = 2 * problem.profile.height_m[0] - z  # of the receiver
        detour = problem.range_to(x, image) - problem.range_to(x, z)
        direct, reflected = (problem.incident(x, h) * problem.component(x, h) for h in (z, image))
        values = direct - reflected * np.exp(-2j * np.pi * detour / problem.wavelength_m)
        return Field(values, relative_error=np.zeros(len(receivers)))


TWO_RAY = TwoRay()

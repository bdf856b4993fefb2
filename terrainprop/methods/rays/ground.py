"""What lossy ground does to a ray."""

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Complexes, Floats
from terrainprop.methods.rays.coefficients import Ray
from terrainprop.problem.model import Problem


class Reflector:
    def __init__(self, problem: Problem, frequency_hz: Floats) -> None:
        self._ground, self._k = problem.ground, 2 * np.pi * frequency_hz / LIGHT_SPEED
        self._impedances = [
            np.array([material.impedance(hz, problem.vertical) for hz in frequency_hz.tolist()])
            if material
            else None
            for material in problem.ground.materials
        ]

    def factor(self, ray: Ray) -> Complexes:
        """Over ideal ground's: Fresnel's coefficients, each with the surface wave of Norton (1936),
        Γ + (1 − Γ) F, where F = 1 − j√(πw) e^{−w} erfc(j√w) and `root` is √w."""
        from scipy.special import wofz

        product = np.ones(len(self._k), complex)
        for x_m, sine in ray.reflections:
            if (delta := self._impedances[int(self._ground.stretch_at(np.array(x_m)))]) is not None:
                root = np.exp(-0.25j * np.pi) * np.sqrt(self._k * ray.length_m / 2) * (sine + delta)
                surface = 1 - 1j * np.sqrt(np.pi) * root * wofz(-root)
                product *= (delta - sine - 2 * delta * surface) / (sine + delta)
        return product

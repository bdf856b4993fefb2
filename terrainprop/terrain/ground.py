"""What the ground is made of, along the route."""

from dataclasses import dataclass

import numpy as np

from terrainprop.arrays import Complexes, Floats, Integers

_VACUUM_PERMITTIVITY = 8.854_187_818_8e-12
_RELAXED_WATER = 5.37


@dataclass(frozen=True)
class Material:
    permittivity: float
    conductivity_s_per_m: float

    def complex_permittivity(self, frequency_hz: float) -> complex:
        loss = self.conductivity_s_per_m / (2 * np.pi * frequency_hz * _VACUUM_PERMITTIVITY)
        return complex(self.permittivity, -loss)

    def impedance(self, frequency_hz: float, vertical: bool) -> complex:
        """δ of the boundary condition ∂u/∂n = jkδu, for grazing incidence."""
        permittivity = self.complex_permittivity(frequency_hz)
        root = complex(np.sqrt(permittivity - 1))
        return root / permittivity if vertical else root


@dataclass(frozen=True)
class Water(Material):
    """At 20 °C, with the Debye relaxation of ITU-R P.527."""

    relaxation_hz: float

    def complex_permittivity(self, frequency_hz: float) -> complex:
        relaxing = self.permittivity - _RELAXED_WATER
        relaxed = relaxing - relaxing / (1 + 1j * frequency_hz / self.relaxation_hz)
        return super().complex_permittivity(frequency_hz) - relaxed


@dataclass(frozen=True)
class Soil(Material):
    """It leaves its constants along the power laws that ITU-R P.2040 fits to P.527's curves."""

    permittivity_power: float
    conductivity_at_1_ghz: float
    conductivity_power: float

    def complex_permittivity(self, frequency_hz: float) -> complex:
        ghz = frequency_hz / 1e9
        rising = self.conductivity_at_1_ghz * ghz**self.conductivity_power
        permittivity = self.permittivity * max(ghz, 1) ** self.permittivity_power
        here = Material(max(permittivity, 3.0), max(self.conductivity_s_per_m, rising))
        return here.complex_permittivity(frequency_hz)


# The ground classes of Recommendation ITU-R P.527, and the customary "average" ground, which is
# none of them. None is the ideal ground, which reflects with coefficient −1.
NAMED: dict[str, Material | None] = {
    "ideal": None,
    "sea": Water(70.0, 5.0, 18.06e9),
    "fresh_water": Water(80.0, 0.003, 16.95e9),
    "wet": Soil(30.0, 0.01, -0.4, 0.15, 1.30),
    "average": Material(15.0, 0.005),
    "medium_dry": Soil(15.0, 0.001, -0.1, 0.035, 1.63),
    "very_dry": Soil(3.0, 0.0001, 0.0, 0.00015, 2.52),
}


@dataclass(frozen=True)
class Ground:
    """Each material holds from its start to the next one's; the first holds behind 0 too."""

    starts_m: tuple[float, ...] = (0.0,)
    materials: tuple[Material | None, ...] = (None,)

    @property
    def ideal(self) -> bool:
        return all(material is None for material in self.materials)

    def stretch_at(self, x_m: Floats) -> Integers:
        return np.searchsorted(self.starts_m[1:], x_m, side="right")

    def admittance(self, x_m: Floats, frequency_hz: float, vertical: bool) -> Complexes:
        """1/δ at each distance; 0 on ideal ground."""
        values = [1 / m.impedance(frequency_hz, vertical) if m else 0j for m in self.materials]
        return np.array(values)[self.stretch_at(x_m)]

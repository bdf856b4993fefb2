"""What the ground is made of, along the route."""

from dataclasses import dataclass

import numpy as np

from terrainprop.arrays import Complexes, Floats

_VACUUM_PERMITTIVITY = 8.854_187_818_8e-12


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


# The ground classes of Recommendation ITU-R P.527, with their customary low-frequency constants,
# and "average" ground. None is the ideal ground, which reflects with coefficient −1.
NAMED: dict[str, Material | None] = {
    "ideal": None,
    "sea": Material(70.0, 5.0),
    "fresh_water": Material(80.0, 0.003),
    "wet": Material(30.0, 0.01),
    "average": Material(15.0, 0.005),
    "medium_dry": Material(15.0, 0.001),
    "very_dry": Material(3.0, 0.0001),
}


@dataclass(frozen=True)
class Ground:
    """Each material holds from its start to the next one's; the first holds behind 0 too."""

    starts_m: tuple[float, ...] = (0.0,)
    materials: tuple[Material | None, ...] = (None,)

    @property
    def ideal(self) -> bool:
        return all(material is None for material in self.materials)

    def admittance(self, x_m: Floats, frequency_hz: float, vertical: bool) -> Complexes:
        """1/δ at each distance; 0 on ideal ground."""
        values = [1 / m.impedance(frequency_hz, vertical) if m else 0j for m in self.materials]
        return np.array(values)[np.searchsorted(self.starts_m[1:], x_m, side="right")]

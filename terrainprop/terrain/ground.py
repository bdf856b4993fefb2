"""What the ground is made of, along the route."""

from dataclasses import dataclass

import numpy as np

from terrainprop.arrays import Complexes, Floats, Integers

_VACUUM_PERMITTIVITY = 8.854_187_818_8e-12
_RELAXED_WATER = 5.37  # the permittivity that water keeps above its relaxation


@dataclass(frozen=True)
class Material:
    permittivity: float
    conductivity_s_per_m: float

    def permittivity_at(self, s: complex | Complexes) -> Complexes:
        """At the Laplace variable s, which is jω for a wave."""
        conduction = self.conductivity_s_per_m / (s * _VACUUM_PERMITTIVITY)
        return np.asarray(self.permittivity + conduction, complex)

    def complex_permittivity(self, frequency_hz: float) -> complex:
        loss = self.conductivity_s_per_m / (2 * np.pi * frequency_hz * _VACUUM_PERMITTIVITY)
        return complex(self.permittivity, -loss)

    def for_a_pulse(self, frequency_hz: Floats, level: Floats) -> "Material":
        """One that is causal, and as like this as can be over a spectrum."""
        return self

    def impedance(self, frequency_hz: float, vertical: bool) -> complex:
        """δ of the boundary condition ∂u/∂n = jkδu, for grazing incidence."""
        permittivity = self.complex_permittivity(frequency_hz)
        root = complex(np.sqrt(permittivity - 1))
        return root / permittivity if vertical else root


@dataclass(frozen=True)
class Relaxing(Material):
    """With Debye relaxations, each a frequency and the permittivity that it takes away."""

    relaxations: tuple[tuple[float, float], ...]

    def permittivity_at(self, s: complex | Complexes) -> Complexes:
        lost = sum(share * s / (s + 2 * np.pi * hz) for hz, share in self.relaxations)
        return super().permittivity_at(s) - lost

    def complex_permittivity(self, frequency_hz: float) -> complex:
        return complex(self.permittivity_at(2j * np.pi * frequency_hz))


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

    def for_a_pulse(self, frequency_hz: Floats, level: Floats) -> Material:
        """Those laws are not causal. Relaxations with positive shares are fitted to them."""
        from scipy.optimize import nnls

        hz = np.linspace(0, frequency_hz[level > 1e-3].max(), 201)[1:, None]
        poles, wanted = (
            np.geomspace(hz[0, 0], 30 * hz[-1, 0], 24),
            np.vectorize(self.complex_permittivity)(hz),
        )
        weight = np.interp(hz, frequency_hz, level) / np.abs(wanted)
        rest = (
            wanted - 1 - Material(0, self.conductivity_s_per_m).permittivity_at(2j * np.pi * hz)
        ) * weight
        terms = np.hstack([hz**0, 1 / (1 + 1j * hz / poles)]) * weight
        shares = nnls(
            np.vstack([terms.real, terms.imag]), np.append(rest.real, rest.imag), maxiter=5000
        )[0]
        relaxations = tuple(
            (f, share)
            for f, share in zip(poles.tolist(), shares[1:].tolist(), strict=True)
            if share
        )
        return Relaxing(1 + float(shares.sum()), self.conductivity_s_per_m, relaxations)


# The ground classes of Recommendation ITU-R P.527, with water at 20 °C, and the customary
# "average" ground, which is none of them.
# None is the ideal ground, which reflects with coefficient −1.
NAMED: dict[str, Material | None] = {
    "ideal": None,
    "sea": Relaxing(70.0, 5.0, ((18.06e9, 70 - _RELAXED_WATER),)),
    "fresh_water": Relaxing(80.0, 0.003, ((16.95e9, 80 - _RELAXED_WATER),)),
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

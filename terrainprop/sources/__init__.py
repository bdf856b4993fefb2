"""What the transmitter sends: pulses and antenna patterns."""

from terrainprop.sources import antennas, pulses

__all__ = ["antennas", "pulses"]

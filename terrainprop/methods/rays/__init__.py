"""Rays, with the uniform theory of diffraction."""

from terrainprop.methods.rays.method import Rays

UTD = Rays(pulse=False)
TD_UTD = Rays(pulse=True)

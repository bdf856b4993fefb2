"""Geometrical optics and the uniform theory of diffraction."""

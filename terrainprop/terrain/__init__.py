"""Terrain profiles and their meshes."""

"""Terrain profiles, what the ground is made of, and shortest paths over it."""

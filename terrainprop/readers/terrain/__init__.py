"""Terrain profiles, from tables, tracks and the files of other planning tools."""

"""Lambertian scatter from the slopes of an elevation model. docs/real_world.md derives it."""

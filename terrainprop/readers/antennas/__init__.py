"""Antenna patterns, in elevation and in azimuth."""

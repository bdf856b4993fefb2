"""Readers of users' files: profiles, elevation models, measurements, waveforms and patterns."""

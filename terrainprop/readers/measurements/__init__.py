"""Measured path loss and recorded waveforms."""

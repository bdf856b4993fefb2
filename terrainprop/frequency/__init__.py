"""The integral equations at one frequency, and pulses by inverse transform."""

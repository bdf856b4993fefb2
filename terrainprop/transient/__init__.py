"""Marching on in time, by direct sums and by FFT."""

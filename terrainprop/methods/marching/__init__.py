"""The MFIE and the EFIE by marching on in time."""

from terrainprop.methods.marching.method import ByFFT, DirectSums

TD_MFIE = DirectSums("mfie")
TD_EFIE = DirectSums("efie")
TD_MFIE_FFT = ByFFT("mfie")
TD_EFIE_FFT = ByFFT("efie")

"""The MFIE and the EFIE by marching on in time."""

from terrainprop.methods.marching.method import ByFFT, DirectSums

# Okabe and Ito's palette: cool for the MFIE, warm for the EFIE.
TD_MFIE = DirectSums("mfie", "#56B4E9")
TD_EFIE = DirectSums("efie", "#E69F00")
TD_MFIE_FFT = ByFFT("mfie", "#009E73")
TD_EFIE_FFT = ByFFT("efie", "#CC79A7")

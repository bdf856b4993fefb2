"""The MFIE and the EFIE by marching on in time."""

from terrainprop.methods.time_domain.method import MarchingOnInTime

TD_MFIE = MarchingOnInTime("mfie", by_fft=False)
TD_EFIE = MarchingOnInTime("efie", by_fft=False)
TD_MFIE_FFT = MarchingOnInTime("mfie", by_fft=True)
TD_EFIE_FFT = MarchingOnInTime("efie", by_fft=True)

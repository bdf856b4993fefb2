"""The MFIE and the EFIE in the frequency domain: for a continuous wave, or a pulse's harmonics."""

from terrainprop.methods.frequency.method import Continuous, InverseTransform

MFIE = Continuous("mfie")
EFIE = Continuous("efie")
MFIE_IFT = InverseTransform("mfie")
EFIE_IFT = InverseTransform("efie")

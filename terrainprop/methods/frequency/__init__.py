"""The MFIE and the EFIE in the frequency domain: for a continuous wave, or a pulse's harmonics."""

from terrainprop.methods.frequency.method import Continuous, InverseTransform

# Okabe and Ito's palette: cool for the MFIE, warm for the EFIE.
MFIE = Continuous("mfie", "#0072B2")
EFIE = Continuous("efie", "#D55E00")
MFIE_IFT = InverseTransform("mfie", MFIE.colour)
EFIE_IFT = InverseTransform("efie", EFIE.colour)

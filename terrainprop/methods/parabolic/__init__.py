"""The parabolic equation, by a wide-angle split-step Fourier method.

Equation numbers in this package are those of docs/methods/parabolic.md, which derives them.
"""

from terrainprop.methods.parabolic.method import Parabolic, ParabolicPulse

PE = Parabolic()
PE_IFT = ParabolicPulse()

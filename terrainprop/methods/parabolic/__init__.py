"""The field itself, marched in range as a spectrum of plane waves."""

from terrainprop.methods.parabolic.method import Parabolic, ParabolicPulse

PE = Parabolic()
PE_IFT = ParabolicPulse()

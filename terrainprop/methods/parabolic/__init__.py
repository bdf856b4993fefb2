"""The field itself, marched in range as a spectrum of plane waves."""

from terrainprop.methods.parabolic.method import Parabolic

PE = Parabolic()

"""`hybrid`: the parabolic equation on any ground, for `mechanisms.blend` to blend with P.1812."""

from terrainprop.methods.hybrid.method import Hybrid

HYBRID = Hybrid()

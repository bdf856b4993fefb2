"""The standard models that a link engineer must report, to set beside the solvers."""

from terrainprop.methods.standard.itm import IrregularTerrain
from terrainprop.methods.standard.knife_edge import KnifeEdge
from terrainprop.methods.standard.p452 import Interference

KNIFE_EDGE = KnifeEdge()
ITM = IrregularTerrain()
P452 = Interference()

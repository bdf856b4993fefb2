"""The standard models that a link engineer must report, to set beside the solvers."""

from terrainprop.methods.standard.itm.method import IrregularTerrain
from terrainprop.methods.standard.itu import methods
from terrainprop.methods.standard.itu.methods import p1812_median_db
from terrainprop.methods.standard.knife_edge import KnifeEdge

__all__ = ["ITM", "KNIFE_EDGE", "P452", "P1812", "p1812_median_db"]

KNIFE_EDGE = KnifeEdge()
ITM = IrregularTerrain()
P452 = methods.P452()
P1812 = methods.P1812()

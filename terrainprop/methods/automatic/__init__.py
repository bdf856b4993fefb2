"""`auto`: the choice among the methods that estimate their own error."""

from terrainprop.methods.automatic.method import Automatic

AUTO = Automatic()

"""Recommendations ITU-R P.452-17 and P.1812-6, which share most of their equations.

Their units hold here: distances and radii in km, heights in m, frequencies in GHz, angles in mrad,
and so slopes in m/km. Equations have the numbers of P.1812-6 unless said; the numbers are at second
hand, from the ITU's reference program Py1812.
"""

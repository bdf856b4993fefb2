"""The Irregular Terrain Model of Longley and Rice, version 1.2.2, from point to point.

Lengths are in metres and angles in radians. Numbers such as 4.12 are equations of Hufford's "The
ITS Irregular Terrain Model, version 1.2.2: the Algorithm". They, and the constants, are at second
hand, from NTIA's program.
"""

"""How sources and targets are laid out for the kernels: one row a quantity, one column a point."""

from terrainprop.arrays import Complexes, Floats

# A source is a straight segment: its centre, its range R1 from the transmitter, its tangent,
# half its length, R̂1·l̂, the factor Δ√(kR1/8π), the ground's 1/δ, and its current M.
X, Z, R1, LX, LZ, HALF, COS1, SCALE, Y_RE, Y_IM, M_RE, M_IM = range(12)
SOURCE_ROWS = 12

# A target is a point (X, Z) with its own range R1, which is taken out of the phase. It reads
# u if (BX, BZ) is zero, and otherwise −(1/jk) times the derivative of u along that vector.
BX, BZ, OWN_RE, OWN_IM = 3, 4, 5, 6  # with ROBIN it reads u, plus OWN times that derivative
TARGET_ROWS = 7

# Flags of the kernel.
REFINED = 1  # the amplitude varies along a segment, and derivatives are those of the kernel
LOSSY = 2
HANKEL = 4  # the next term of the Hankel function's large-argument series
SOFTENED = 8  # with HANKEL: that term stays bounded within 1/k of the source
HALF_ORDER = 16  # a source radiates with cos(θ/2), at the angle θ to its tangent
ROBIN = 32  # the target imposes the impedance boundary condition

# Tuples that kernels take, and their types in a kernel's signature.
Target = tuple[float, ...]  # one column of a table of targets
Wave = tuple[Floats, Floats, float, int]  # sources, targets, k, flags
System = tuple[Floats, Floats, Complexes, Complexes, float, int]  # a `TriangularSystem`
WAVE = "Tuple((f8[:, ::1], f8[:, ::1], f8, i8))"
SYSTEM = "Tuple((f8[:, ::1], f8[:, ::1], c16[::1], c16[:, ::1], f8, i8))"

"""One step of the march, and the sums at receivers.

A column's plane waves have p = kσ, for the sines σ = m·dσ with m from −K to K. Arrays over them
are in that order. An FFT's buffer holds wave m at m modulo its length.
"""

import math
from typing import Any

import numpy as np

from terrainprop.runtime.jit import inline, kernel

# The mirror image's spectrum is interpolated between its samples, to 1e-11. Less would not do: the
# part of the column that is mirrored may be 120 dB stronger than the field at the ground.
TAPS = 12
TABLE_STEPS = 64
FLAT_EDGES = 4.5  # this many edge widths from its centre, a window is 0 or 1 to within 1e-10

_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(8, -1, -1))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(9, -1, -1))


@inline
def _turn(phase: float) -> tuple[float, float]:
    """cos and sin, by polynomials of the half angle, so that a loop of them is vectorised."""
    cycles = phase * (0.5 / math.pi)
    half = math.pi * (cycles - np.rint(cycles))
    sine = cosine = 0.0
    for term in _SINE:
        sine = sine * half * half + term
    for term in _COSINE:
        cosine = cosine * half * half + term
    sine *= half
    return cosine * cosine - sine * sine, 2 * sine * cosine


@inline
def _cubic(terms: Any, x: float) -> Any:
    return terms[0] + x * (terms[1] + x * (terms[2] + x * terms[3]))


@kernel(
    "void(c16[::1], c16[::1], f8[:, :, ::1], f8[:, ::1], UniTuple(f8, 5), c16[::1], c16[::1])",
    fastmath={"contract", "arcp", "reassoc"},
)
def reflect(
    direct: Any, image: Any, table: Any, band: Any, step: Any, ground: Any, out: Any
) -> None:
    """T = W(θ) [U(θ) + R(θ − α) W(θ′) U(θ′) cos θ′/cos θ], with θ′ = 2α − θ.

    `direct` and `image` are the FFTs of the column, and of the part of it that can reach the
    ground. `band` has the rows σ, cos θ and W. `ground` holds 1/δ, and then the cubic in σ by
    which the trapezoid rule misses an integral that starts at the ground.
    """
    slope, k_dz, dz, centre, edge = step
    admittance, missed = ground[0], (ground[1], ground[2], ground[3], ground[4])
    sin_a, cos_a = math.sin(slope), math.cos(slope)
    sin_2a, cos_2a = math.sin(2 * slope), math.cos(2 * slope)
    count, period = len(out), len(image) - TAPS
    per_sine = k_dz * period / (2 * math.pi)
    for i in range(count):
        sine, cosine, m = band[0, i], band[1, i], i - count // 2
        wave = dz * direct[m + len(direct) if m < 0 else m] + _cubic(missed, sine)
        sine_in, cosine_in = sin_2a * cosine - cos_2a * sine, cos_2a * cosine + sin_2a * sine
        past = (abs(sine_in) - centre) / edge
        if cosine_in > 0 and past < FLAT_EDGES:
            place = sine_in * per_sine
            whole = math.floor(place)
            fine = (place - whole) * TABLE_STEPS
            row = min(int(fine), TABLE_STEPS - 1)
            share, first = fine - row, whole - TAPS // 2 + 1
            first += period if first < 0 else 0
            real = imaginary = 0.0
            cubics, near = table[row], image[first : first + TAPS]
            for tap in range(TAPS):
                own = _cubic(
                    (cubics[0, tap], cubics[1, tap], cubics[2, tap], cubics[3, tap]), share
                )
                real += near[tap].real * own
                imaginary += near[tap].imag * own
            shift = _turn(math.pi / 2 * place)  # the samples were centred on their middle
            incident = dz * complex(real, imaginary) * complex(shift[0], shift[1]) + _cubic(
                missed, sine_in
            )
            weight = cosine_in / cosine * (0.5 * math.erfc(past) if past > -FLAT_EDGES else 1.0)
            grazing = admittance * (sine * cos_a - cosine * sin_a)
            size = (grazing.real + 1) ** 2 + grazing.imag**2
            wave += incident * (grazing - 1) * (grazing.conjugate() + 1) * (weight / size)
        out[i] = wave * band[2, i]


@kernel("void(c16[::1], f8[:, ::1], f8, f8, c16[::1])", fastmath={"contract"})
def carry(waves: Any, band: Any, k_run: float, k_rise: float, out: Any) -> None:
    """Each wave at a point that lies `run` further on, and `rise` higher, less e^{−jk·run}."""
    for i in range(len(waves)):
        cosine, sine = _turn((1 - band[1, i]) * k_run - band[0, i] * k_rise)
        out[i] = waves[i] * complex(cosine, sine)


@kernel("UniTuple(c16, 4)(c16[::1], f8[:, ::1], c16[::1])", fastmath={"contract", "reassoc"})
def lay_out(waves: Any, band: Any, buffer: Any) -> tuple[complex, ...]:
    """Put the waves into an FFT's buffer. Return their sums with the weights 1, σ, σ² and σ³."""
    half = len(waves) // 2
    plain = first = second = third = 0j
    for i in range(len(waves)):
        wave, sine = waves[i], band[0, i]
        plain += wave
        first += wave * sine
        second += wave * sine**2
        third += wave * sine**3
    for m in range(half + 1):
        buffer[m] = waves[half + m]
    for m in range(half + 1, len(buffer) - half):
        buffer[m] = 0
    for m in range(half):
        buffer[len(buffer) - half + m] = waves[m]
    return plain, first, second, third


@kernel("void(c16[::1], f8, f8[::1], c16[::1])", fastmath={"contract"})
def at_heights(waves: Any, dp: float, height: Any, out: Any) -> None:
    """Σ waves·e^{−jpζ}, by Horner's rule, for many heights ζ side by side."""
    turn_re, turn_im = np.cos(dp * height), -np.sin(dp * height)
    sum_re, sum_im = np.zeros(len(height)), np.zeros(len(height))
    for i in range(len(waves) - 1, -1, -1):
        wave = waves[i]
        for j in range(len(height)):
            real = sum_re[j] * turn_re[j] - sum_im[j] * turn_im[j] + wave.real
            sum_im[j] = sum_re[j] * turn_im[j] + sum_im[j] * turn_re[j] + wave.imag
            sum_re[j] = real
    for j in range(len(height)):
        phase = dp * height[j] * (len(waves) // 2)
        out[j] = complex(sum_re[j], sum_im[j]) * complex(math.cos(phase), math.sin(phase))


@kernel("c16(c16[::1], c16)")
def series(samples: Any, ratio: complex) -> complex:
    """Σ samples[n]·ratioⁿ."""
    total = 0j
    for n in range(len(samples) - 1, -1, -1):
        total = total * ratio + samples[n]
    return total


@kernel("void(c16[::1], c16, c16)")
def add_powers(samples: Any, first: complex, ratio: complex) -> None:
    """samples[n] += first·ratioⁿ, for as long as that is not negligible."""
    for n in range(len(samples)):
        samples[n] += first
        first *= ratio
        if abs(first.real) + abs(first.imag) < 1e-200:
            break


@kernel("void(f8[:, ::1], f8, f8, f8[::1], f8[::1], f8[::1], f8[:, ::1])")
def sight(
    corners: Any, source_z: float, wavelength: float, x: Any, z: Any, clearance: Any, out: Any
) -> None:
    """For each receiver: its shortest path over the ground, and the steepest ray that reaches it.

    `corners` has the rows x, z, the shortest path to the corner, and the angle at which the facet
    that ends there sends its reflection (0 if it is in shadow).
    """
    cotangent = 1 / np.tan(corners[3])
    for r in range(len(x)):
        from_x, from_z, before, steepest = 0.0, source_z, 0.0, 0.0
        for c in range(1, corners.shape[1]):
            if corners[0, c - 1] >= x[r]:
                break
            run, rise = x[r] - corners[0, c], z[r] - corners[1, c]
            if run > 0 and rise * (x[r] - from_x) < (z[r] - from_z) * run:
                from_x, from_z, before = corners[0, c], corners[1, c], corners[2, c]
            if corners[3, c] > steepest and z[r] > corners[1, c - 1]:
                blur = math.sqrt(wavelength * (abs(run) + abs(rise)))
                past_start = x[r] - corners[0, c - 1] - (z[r] - corners[1, c - 1]) * cotangent[c]
                if past_start > -blur and run - rise * cotangent[c] < blur:
                    steepest = corners[3, c]
        run, rise = x[r] - from_x, z[r] - from_z
        out[0, r] = before + math.hypot(run, rise)
        # Behind a near corner the ray is a weak diffracted one, which the band's margin serves.
        mirrored = abs(rise - 2 * clearance[r]) if from_x == 0 else 0.0
        out[1, r] = max(steepest, math.atan2(max(abs(rise), mirrored), run))

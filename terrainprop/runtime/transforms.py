"""FFTW for kernels: a compiled loop calls it by address, and so never waits for Python."""

import ctypes
import functools
import threading

import numpy as np
import pyfftw
from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Signature

from terrainprop.runtime.simd import Args, Lowering, intrinsic

FORWARD, BACKWARD = -1, 1  # the sign of the exponent; neither is normalised
PLANNING = threading.Lock()  # for every user of FFTW, whose planner is not thread-safe

_ESTIMATE = 64  # measured plans differ from run to run, and so do their last bits


@functools.cache
def _library() -> ctypes.PyDLL | None:
    """The FFTW that pyFFTW is linked to, or None if its build hides the symbols. Planning keeps
    the GIL, since pyFFTW destroys its plans under that alone."""
    try:
        library = ctypes.PyDLL(pyfftw.pyfftw.__file__)
        planner, _ = library.fftw_plan_dft_1d, library.fftw_execute_dft
    except (OSError, AttributeError):
        return None
    planner.restype = ctypes.c_ssize_t
    planner.argtypes = ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int, ctypes.c_uint
    return library


@ctypes.CFUNCTYPE(None, ctypes.c_ssize_t, ctypes.c_void_p, ctypes.c_void_p)
def _by_numpy(signed_length: int, source: int, target: int) -> None:
    memory = ctypes.c_double * (2 * abs(signed_length))
    given, out = (
        np.ctypeslib.as_array(memory.from_address(at)).view(complex) for at in (source, target)
    )
    if signed_length < 0:
        np.fft.fft(given, out=out)
    else:
        np.fft.ifft(given, norm="forward", out=out)


def executor() -> int:
    """The first argument of `transform`."""
    function = library.fftw_execute_dft if (library := _library()) else _by_numpy
    return ctypes.cast(function, ctypes.c_void_p).value or 0


@functools.cache
def plan(length: int, sign: int) -> int:
    """For two distinct, aligned arrays. It lasts as long as the process, and threads share it."""
    if not (library := _library()):
        return sign * length
    source, target = (pyfftw.empty_aligned(length, complex, n=64) for _ in range(2))
    with PLANNING:
        addresses = source.ctypes.data, target.ctypes.data
        return int(library.fftw_plan_dft_1d(length, *addresses, sign, _ESTIMATE))


@intrinsic
def transform(
    _: object,
    address: types.Integer,
    planned: types.Integer,
    source: types.Array,
    target: types.Array,
) -> Lowering:
    """In a kernel: the FFT of `source`, into `target`."""

    def generate(context: BaseContext, builder: ir.IRBuilder, sig: Signature, args: Args) -> None:
        word = args[0].type
        arrays = (context.make_array(sig.args[n])(context, builder, args[n]) for n in (2, 3))
        shape = ir.FunctionType(ir.VoidType(), [word] * 3)
        addresses = [builder.ptrtoint(array.data, word) for array in arrays]
        builder.call(builder.inttoptr(args[0], shape.as_pointer()), [args[1], *addresses])

    return types.void(types.intp, types.intp, source, target), generate

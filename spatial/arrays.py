"""Array types, and the decorator that compiles kernels."""

import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Keys = NDArray[np.uint64]

index = np.uint64
"""In a kernel, marks a place as not negative, which spares a check at each use."""

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function on first use, and keep the machine code on disk for later runs.

    The cache watches only the kernel's own file: after editing a kernel that another file's kernel calls,
    delete the `__pycache__` folders.
    """
    compiled = partial(numba.njit, function, error_model="numpy")
    with suppress(RuntimeError):  # numba can write neither beside the code nor in the user's home
        return cast(Function, compiled(cache=True))
    chosen = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = _private_folder()
        return cast(Function, compiled(cache=True))
    except (OSError, RuntimeError):
        return cast(Function, compiled(cache=False))
    finally:
        numba.config.CACHE_DIR = chosen


def _private_folder() -> str:
    """One in the temporary folder. What is cached gets run, so nobody else may be able to write there."""
    if not hasattr(os, "getuid"):
        raise PermissionError("its owner cannot be told")
    folder = f"{tempfile.gettempdir()}/fleetwake-kernels-{os.getuid()}"
    os.makedirs(folder, 0o700, exist_ok=True)  # noqa: PTH103
    found = os.lstat(folder)
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(folder)
    return folder


def shared(function: Function) -> Function:
    """An equation that kernels can call on numbers, and plain Python on arrays."""
    return cast(Function, register_jitable(function))


@kernel
def all_at_least(values: Floats, least: float) -> bool:
    """Several times as quick as numpy, for a few thousand values."""
    short = 0
    for place in range(len(values)):
        short += values[place] < least
    return short == 0


def fits(values: NDArray[Any], shape: tuple[int, ...]) -> bool:
    """Whether `values` is one number, or has every axis of `shape`, each in full or with length 1."""
    return values.ndim in (0, len(shape)) and all(
        size in (1, wanted) for size, wanted in zip(values.shape, shape, strict=False)
    )


def ratio(numerator: Any, denominator: Any) -> Floats:
    """Divide, giving 0 where the denominator is 0."""
    shape = np.broadcast(numerator, denominator).shape
    quotient: Floats = np.divide(numerator, denominator, out=np.zeros(shape), where=denominator != 0)
    return quotient

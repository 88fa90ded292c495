"""Names for types, and the checks of arguments that several modules take."""

import operator
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Booleans: TypeAlias = NDArray[np.bool_]
Location: TypeAlias = str | PathLike[str]

#: How far a sum of probabilities may be from 1, which allows for single precision.
SLACK = 1e-4


def as_floats(values: Any, what: str) -> Floats:
    """Takes anything that NumPy does, and a tensor that requires a gradient."""
    if hasattr(values, "detach"):
        values = values.detach().cpu()
    try:
        array = np.asarray(values)
    except ValueError as cause:
        raise InputError(f"{what} must be an array of numbers: {cause}") from cause
    if array.dtype.kind not in "biuf":
        raise InputError(f"{what} must be an array of numbers, not {values!r:.60}")
    return array.astype(np.float64, copy=False)


def as_count(value: Any, what: str, least: int = 1, most: int = 2**63 - 1) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not hasattr(value, "__index__") or not least <= operator.index(value) <= most:
        limits = f"from {least} to {most}" if most < 2**63 - 1 else f"of at least {least}"
        raise InputError(f"{what} must be a whole number {limits}, not {value!r}")
    return operator.index(value)


def as_threads(threads: int | None) -> int | None:
    return None if threads is None else as_count(threads, "`threads`")


def as_shares(values: Any, what: str, shape: tuple[int, ...], axes: int = 1) -> Floats:
    """An array of `shape` that sums to 1 over its last `axes`."""
    shares = as_floats(values, what)
    if shares.shape != shape:
        raise InputError(f"{what} must have the shape {shape}, not {shares.shape}")
    totals = shares.sum(axis=tuple(range(-axes, 0)), keepdims=True)
    if not ((shares >= 0).all() and (abs(totals - 1) <= SLACK).all()):
        raise InputError(f"{what} must be shares that sum to 1, with none negative")
    return np.ascontiguousarray(shares / totals)

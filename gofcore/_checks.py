"""Checks at the public boundary. A message names the argument, the need and what arrived."""

import math
import numbers
import sys
from collections.abc import Collection, Sized
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gofcore._types import Floats, Seed
from gofcore.errors import InputError, MissingValuesError

MIN_LENGTH = 8
MAX_LENGTH = 10_000_000
MAX_REPLICATIONS = 100_000_000

_DROP_FROM_ARRAY = "pandas.Series(x).dropna()"
_TEXT = "text; pass real numbers, or read the file with read_series"
_NOT_NUMBERS = {
    "c": "complex numbers; pass real numbers, such as their real parts or their sizes",
    "m": "durations; turn them into numbers of a unit, as in x / np.timedelta64(1, 's')",
    "M": "dates; pass real numbers, such as the waits np.diff(x) / np.timedelta64(1, 'D')",
}


def as_series(
    x: ArrayLike, name: str = "x", *, minimum: int = MIN_LENGTH, allow_constant: bool = False
) -> Floats:
    """Return a new one-dimensional float64 array of finite values, or say why there is none."""
    if isinstance(x, Sized) and getattr(x, "ndim", 1) != 0 and len(x) > MAX_LENGTH:
        raise InputError(
            f"{name} has {len(x):,} values and the limit is {MAX_LENGTH:,}; use a part of it."
        )
    values = _as_floats(_one_column(x, name), name)
    if isinstance(x, np.ma.MaskedArray):
        _require_unmasked(np.ma.getmaskarray(x).ravel(), name)
    _require_finite(values, name, ".dropna()" if hasattr(x, "dropna") else _DROP_FROM_ARRAY)
    if values.size < minimum:
        raise InputError(
            f"{name} is too short: it has {values.size} values and at least {minimum} are needed."
        )
    if not allow_constant and values.min() == values.max():
        raise InputError(
            f"{name} is constant (every value is {values[0]:g}); pass a series that varies."
        )
    return values


def require_unit_interval(values: Floats, name: str = "x") -> None:
    outside = np.flatnonzero((values < 0) | (values > 1))
    if outside.size:
        percent = values.min() >= 0 and 50 < values.max() <= 100
        ranks = values.min() in (0, 1) and np.array_equal(values, np.rint(values))
        law = f"scipy.stats.randint({values.min():.0f}, {values.max() + 1:.0f})"
        raise InputError(
            f"{name} has {outside.size} value(s) outside [0, 1], the first ({values[outside[0]]:g})"
            f" at position {outside[0]}. The uniform null needs values in [0, 1]: name another "
            "null, such as dist='normal', or apply its cdf first."
            + (" If these are PITs in percent, divide them by 100." if percent else "")
            + (f" If they are ranks, all equally likely, the null is {law}." if ranks else "")
        )


def check_flag(value: object, name: str) -> bool:
    """Refuse text such as "no", which Python would take as true."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise InputError(f"{name} must be True or False; got {value!r}.")


def check_integer(value: object, name: str, low: int, high: int | None = None) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= low and (high is None or number <= high):
            return number
    span = f"of at least {low:,}" if high is None else f"from {low:,} to {high:,}"
    raise InputError(f"{name} must be a whole number {span}; got {value!r}.")


def check_real(
    value: object,
    name: str,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    closed: bool = False,
) -> float:
    """Require a finite number between the bounds, which count only if `closed`."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (low <= number <= high if closed else low < number < high):
            return number
    span = f"[{low:g}, {high:g}]" if closed else f"({low:g}, {high:g})"
    raise InputError(f"{name} must be a finite number in {span}; got {value!r}.")


def check_level(level: object) -> float:
    if isinstance(level, numbers.Real) and 1 <= float(level) < 100:
        raise InputError(
            f"level is a share between 0 and 1; got {level!r}. For {float(level):g}%, pass "
            f"{float(level) / 100:g}."
        )
    return check_real(level, "level", 0, 1)


def check_coefficients(values: Any, name: str) -> tuple[float, ...]:
    """Accept one number or a flat sequence of them."""
    return tuple(
        check_real(value, f"Each value of {name}")
        for value in np.atleast_1d(np.asarray(values, dtype=object))
    )


def check_choice(value: object, name: str, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")


def as_generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be None, a whole number of at least 0 or a NumPy Generator; got {rng!r}."
        ) from None


def _one_column(x: ArrayLike, name: str) -> NDArray[Any]:
    try:
        array = np.asarray(x)
    except ValueError:
        raise InputError(f"{name} has rows of unequal length; pass one flat series.") from None
    if array.ndim == 0:
        raise InputError(
            f"{name} must be a list, an array or a Series of numbers; got {type(x).__name__}."
        )
    if array.ndim > 1 and array.shape[1:] != (1,):
        raise InputError(
            f"{name} has several columns (its shape is {array.shape}); choose one column."
        )
    return array.ravel()


def _as_floats(array: NDArray[Any], name: str) -> Floats:
    if array.dtype.kind in "biuf":
        return array.astype(np.float64)
    if array.dtype.kind != "O":
        raise InputError(f"{name} holds {_NOT_NUMBERS.get(array.dtype.kind, _TEXT)}.")
    pandas_gap = getattr(sys.modules.get("pandas"), "NA", None)
    values = np.empty(array.size)
    for position, item in enumerate(array):
        if item is None or item is pandas_gap:
            values[position] = np.nan
        elif isinstance(item, timedelta | np.timedelta64 | date):
            kind = "M" if isinstance(item, date) else "m"
            raise InputError(f"{name} holds {_NOT_NUMBERS[kind]}.")
        elif isinstance(item, numbers.Real | Decimal):
            values[position] = float(item)
        else:
            raise InputError(
                f"{name} holds {str(item)[:40]!r} at position {position}, which is not a number "
                "but text or an object; convert it, or read the file with read_series."
            )
    return values


def _require_unmasked(mask: NDArray[np.bool_], name: str) -> None:
    if mask.any():
        raise MissingValuesError(
            f"{name} has {mask.sum()} missing value(s) under its mask, the first at position "
            f"{mask.argmax()}. Closing a gap changes the lags, so drop or fill them yourself, for "
            "example with .compressed()."
        )


def _require_finite(values: Floats, name: str, dropping: str) -> None:
    if np.isfinite(values).all():
        return
    gaps = np.flatnonzero(np.isnan(values))
    if gaps.size:
        raise MissingValuesError(
            f"{name} has {gaps.size} missing value(s), the first at position {gaps[0]}. Closing a "
            f"gap changes the lags, so drop or fill them yourself, for example with {dropping}."
        )
    infinite = np.flatnonzero(np.isinf(values))
    raise InputError(
        f"{name} has {infinite.size} infinite value(s), the first at position {infinite[0]}; "
        "correct or remove them."
    )

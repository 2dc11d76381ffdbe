"""Laws with one scale below the mode and another above: the split normal, and its t version."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special, stats

from gofcore._types import Floats
from gofcore.errors import InputError
from gofcore.forecasts.kinds import row_name


class _TwoPiece(stats.rv_continuous):  # type: ignore[misc]
    """The scale is 1 below 0 and `ratio` above. Both halves are t, or normal if df is infinite."""

    def _pdf(self, x: Floats, ratio: Floats, df: Floats) -> Any:
        return 2 / (1 + ratio) * stats.t.pdf(np.where(x < 0, x, x / ratio), df)

    def _cdf(self, x: Floats, ratio: Floats, df: Floats) -> Any:
        tail = 2 * special.stdtr(df, np.where(x < 0, x, -x / ratio)) / (1 + ratio)
        return np.where(x < 0, tail, 1 - ratio * tail)

    def _ppf(self, q: Floats, ratio: Floats, df: Floats) -> Any:
        below = q * (1 + ratio) < 1
        z = special.stdtrit(df, np.where(below, q, (1 - q) / ratio) * (1 + ratio) / 2)
        return np.where(below, z, -ratio * z)


_two_piece = _TwoPiece(name="two-piece", shapes="ratio, df")


def split_normal(
    mode: ArrayLike,
    left: ArrayLike | None = None,
    right: ArrayLike | None = None,
    *,
    uncertainty: ArrayLike | None = None,
    skew: ArrayLike = 0.0,
) -> Any:
    """The law of a central bank's fan chart, as a frozen SciPy distribution.

    Give either the scales `left` and `right` of the mode, or `uncertainty` and `skew` as the Bank
    of England publishes them. Each may have one entry for each forecast.

    Notes
    -----
    The Bank's `skew` is the mean minus the mode, in the units of the forecast. It is not the γ of
    ``left = uncertainty / sqrt(1 + γ)`` and ``right = uncertainty / sqrt(1 - γ)``.

    References
    ----------
    Wallis (2004), National Institute Economic Review 189, 64-71.

    Examples
    --------
    >>> law = split_normal(2.0, uncertainty=0.8, skew=0.25)
    >>> print(f"{law.mean():.2f} {law.cdf(2.0):.2f}")
    2.25 0.41
    """
    given = {"mode": mode, "left": left, "right": right, "uncertainty": uncertainty, "skew": skew}
    found, index = _parameters({name: one for name, one in given.items() if one is not None})
    if set(found) == {"mode", "uncertainty", "skew"}:
        sigma, gap = found["uncertainty"], found["skew"] * math.sqrt(math.pi / 2)
        product = sigma * (sigma + np.sqrt(sigma**2 + 2 * gap**2)) / 2
        low = (np.sqrt(gap**2 + 4 * product) - gap) / 2
        high = low + gap
    elif set(found) - {"skew"} == {"mode", "left", "right"} and not np.any(found.get("skew")):
        low, high = found["left"], found["right"]
    else:
        raise InputError("Give a mode with either left and right, or uncertainty and skew.")
    # The labels go along, so that a test can check them against those of the outcomes.
    centre = found["mode"] if index is None else pd.Series(found["mode"], index)
    return _two_piece(high / low, np.inf, loc=centre, scale=low)


def standardised_skew_t(mean: Floats, sd: Floats, skew: Floats, df: Floats) -> Any:
    """Fernández and Steel's (1998) skewed t with this mean and sd. A skew of 1 is symmetric."""
    with np.errstate(all="ignore"):  # A parameter out of range is reported where the law is used.
        absolute_mean = 2 * np.sqrt(df) / ((df - 1) * special.beta(0.5, df / 2))
        shift = absolute_mean * (skew - 1 / skew)
        unit = sd / np.sqrt(df / (df - 2) * (skew**2 + skew**-2 - 1) - shift**2)
        return _two_piece(skew**2, df, loc=mean - unit * shift, scale=unit / skew)


def _parameters(given: dict[str, Any]) -> tuple[dict[str, Floats], pd.Index | None]:
    """As arrays of one shape, with the labels of any that are Series."""
    indexes = [one.index for one in given.values() if isinstance(one, pd.Series)]
    index = next(iter(indexes), None)
    try:
        arrays = np.broadcast_arrays(*(np.asarray(one, np.float64) for one in given.values()))
    except (TypeError, ValueError):
        raise InputError(
            f"Each of {', '.join(given)} must be one number, or one for each forecast."
        ) from None
    if any(not labels.equals(indexes[0]) for labels in indexes):
        raise InputError("The parameters are labelled differently. Take them from one table.")
    found = dict(zip(given, arrays, strict=True))
    for name in ("left", "right", "uncertainty"):
        if name in found and (wrong := np.flatnonzero(found[name] <= 0)).size:
            raise InputError(
                f"{name} must be positive; got {found[name].flat[wrong[0]]:g} at "
                f"{row_name(index, wrong[0])}."
            )
    return found, index if index is not None and arrays[0].shape == index.shape else None

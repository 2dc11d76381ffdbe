"""Which families suit a series, and which of their fits can be compared."""

from collections.abc import Mapping

import numpy as np

from gofcore._types import Floats
from gofcore.families.fitting import Fit, family_of

# Whole numbers that all exceed this are more likely measurements than counts.
_LARGEST_LEAST_COUNT = 20

_COUNTS = ("poisson", "negative-binomial", "geometric")
_EXTRA_ZEROS = ("zero-inflated-poisson", "zero-inflated-negative-binomial")
_WITH_ZEROS = tuple(
    f"zero-inflated-{name}" for name in ("gamma", "lognormal", "weibull", "exponential")
)
_POSITIVE = ("normal", "lognormal", "gamma", "weibull", "log-logistic", "gumbel", "gev", "t")
_EITHER_SIGN = ("normal", "t", "skew-t", "ged", "stable", "mixture", "logistic", "gev")


def suitable_families(values: Floats) -> tuple[str, tuple[str, ...]]:
    """The kind of the values in words, and the families for that kind."""
    least = values.min()
    if 0 <= least <= _LARGEST_LEAST_COUNT and np.array_equal(values, np.rint(values)):
        return "counts", _COUNTS + (_EXTRA_ZEROS if least == 0 else ())
    if least == 0:
        return "positive values with zeros", _WITH_ZEROS
    if least > 0:
        return "positive values", _POSITIVE + (("beta",) if values.max() < 1 else ())
    return "values of either sign", _EITHER_SIGN


def comparable(fits: Mapping[str, Fit], values: Floats) -> set[str]:
    """The fits that give a probability, and not a density, to the most values."""
    zeros = int((values == 0).sum())
    shares = {
        label: values.size if fitted.discrete else zeros * family_of(fitted).has_atoms
        for label, fitted in fits.items()
    }
    return {label for label, share in shares.items() if share == max(shares.values())}

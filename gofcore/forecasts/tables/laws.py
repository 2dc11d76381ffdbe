"""The laws whose parameters a table's columns may hold."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from gofcore._types import Floats
from gofcore.forecasts.tables.names import named, words
from gofcore.forecasts.two_piece import split_normal, standardised_skew_t

_MEAN = "mean mu loc location yhat forecast predicted prediction pred fcst fc fit point estimate"
_SD = "sd sigma std stdev stddev se stderr volatility vol scale spread"
_DF = "df dof nu degrees_of_freedom shape"


@dataclass(frozen=True)
class TableLaw:
    """`parameters` maps each argument of `make` to the column names that may hold it."""

    words: str
    parameters: dict[str, str]
    make: Callable[..., Any]

    def columns_in(self, columns: Sequence[str]) -> tuple[str, ...] | None:
        """Later parameters choose first, so that "mean_se" is not taken for the mean."""
        found: list[str] = []
        for names in reversed(self.parameters.values()):
            options = named([c for c in columns if c not in found], names.split())
            options = [c for c in options if not {"lower", "upper"} & set(words(c))]
            if not options:
                return None
            found.insert(0, options[0])
        return tuple(found)


def _johnson_su(mean: Floats, sd: Floats, skew: Floats, shape: Floats) -> Any:
    """As R's rugarch, tsgarch and gamlss write it: the skew has the opposite sign to SciPy's."""
    centre, variance = stats.johnsonsu.stats(-skew, shape)
    unit = sd / np.sqrt(variance)
    return stats.johnsonsu(-skew, shape, mean - unit * centre, unit)


# The first that fits is the guess, so a law comes before those whose columns are among its own.
LAWS = {
    "fan-chart": TableLaw(
        "a fan chart's split normal, whose skew is the mean minus the mode",
        {"mode": "mode", "uncertainty": "uncertainty sigma sd", "skew": "skew skewness"},
        lambda mode, uncertainty, skew: split_normal(mode, uncertainty=uncertainty, skew=skew),
    ),
    "split-normal": TableLaw(
        "a split normal",
        {
            "mode": f"mode {_MEAN}",
            "left scale": "sd1 sigma1 s1 sd_1 sigma_1 left",
            "right scale": "sd2 sigma2 s2 sd_2 sigma_2 right",
        },
        split_normal,
    ),
    "johnson-su": TableLaw(
        "a Johnson SU law, as rugarch writes it",
        {"mean": _MEAN, "sd": _SD, "skew": "skew", "shape": "shape"},
        _johnson_su,
    ),
    "skew-t": TableLaw(
        "Fernández and Steel's skewed t, as rugarch writes it",
        {"mean": _MEAN, "sd": _SD, "skew": "skew xi", "df": _DF},
        standardised_skew_t,
    ),
    "t": TableLaw(
        "a t law given by its scale, not its standard deviation",
        {"location": _MEAN, "scale": "scale", "df": _DF},
        lambda location, scale, df: stats.t(df, location, scale),
    ),
    "standardised-t": TableLaw(
        "a t law given by its standard deviation, not its scale",
        {"mean": _MEAN, "sd": _SD, "df": _DF},
        lambda mean, sd, df: stats.t(df, mean, sd * np.sqrt(1 - 2 / df)),
    ),
    "lognormal": TableLaw(
        "a lognormal law",
        {"mean of the log": "meanlog mean_log log_mean", "sd of the log": "sdlog sd_log log_sd"},
        lambda mean, sd: stats.lognorm(sd, scale=np.exp(mean)),
    ),
    "gamma": TableLaw(
        "a gamma law",
        {"shape": "shape", "scale": "scale"},
        lambda shape, scale: stats.gamma(shape, scale=scale),
    ),
    "gamma-rate": TableLaw(
        "a gamma law",
        {"shape": "shape", "rate": "rate"},
        lambda shape, rate: stats.gamma(shape, scale=1 / rate),
    ),
    "negative-binomial": TableLaw(
        "a negative binomial law, with the variance mean + mean² / size",
        {"mean": _MEAN, "size": "size theta"},
        lambda mean, size: stats.nbinom(size, size / (size + mean)),
    ),
    "normal": TableLaw(
        "a normal law", {"mean": f"{_MEAN} mode", "sd": f"{_SD} uncertainty"}, stats.norm
    ),
    "normal-variance": TableLaw(
        "a normal law",
        {"mean": _MEAN, "variance": "variance sigma2 var"},
        lambda mean, variance: stats.norm(mean, np.sqrt(variance)),
    ),
    "logistic": TableLaw("a logistic law", {"location": _MEAN, "scale": "scale"}, stats.logistic),
    "poisson": TableLaw("a Poisson law", {"mean": "lambda poisson intensity"}, stats.poisson),
    "bernoulli": TableLaw(
        "the probability of an event, whose outcome is 1 or 0",
        {"probability": f"probability prob pop p {_MEAN}"},
        stats.bernoulli,
    ),
}

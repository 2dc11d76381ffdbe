"""The spectral Cramér-von Mises test."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from gofcore._checks import MAX_REPLICATIONS, as_generator, check_choice, check_integer
from gofcore._dated import as_dated_series
from gofcore._types import Floats, Method, Progress, Seed
from gofcore.errors import InputError
from gofcore.numerics.rational import lag_polynomial, root_radius
from gofcore.numerics.scaling import unit_scaled
from gofcore.processes.arma import ARMA
from gofcore.processes.spectrum import persistence, spectral_distributions
from gofcore.results import dynamics_cautions as checks
from gofcore.results.result import TestResult, simulated_pvalue
from gofcore.simulation.engine import simulate
from gofcore.statistics.spectral import (
    FittedSpectral,
    Spectral,
    sample_correlations,
    sample_spectral_distribution,
)

METHODS = ("auto", "asymptotic", "bootstrap")
MAX_FITTED_ORDER = 12

# Lengths in units of the null's persistence: where the limit law first holds its level, and where
# the statistic's law has settled so far that a bootstrap need not draw longer series.
_LONG_ENOUGH = 40
_SETTLED = 2000
_CELLS = 512
_SHOWN_LAGS = 30


def spectral_test(
    y: ArrayLike,
    *,
    ar: Sequence[float] | float = (),
    ma: Sequence[float] | float = (),
    demean: bool = True,
    order: int | tuple[int, int] | None = None,
    method: Method | Literal["auto"] = "auto",
    replications: int = 999,
    rng: Seed = None,
    progress: Progress = True,
) -> TestResult:
    """Test that a series has the autocorrelations of an ARMA process, at all lags at once.

    The null is y[t] = sum ar[i] y[t-1-i] + e[t] + sum ma[j] e[t-1-j]; by default, white noise.

    Parameters
    ----------
    y : array_like
        The series, in time order.
    ar, ma : float or sequence of float
        Coefficients that were fixed before the data were seen. If they come from this series, pass
        `order` instead: plugged in, they make the test reject almost nothing.
    demean : bool
        Subtract the sample mean. False takes the mean to be zero, as the paper does.
    order : int or (int, int), optional
        p for an AR(p), or (p, q), with unknown coefficients. They are fitted by conditional least
        squares, to the data and again to every bootstrap sample.
    method : {"auto", "asymptotic", "bootstrap"}
        "asymptotic" is the published test, with the limit law computed for this null. "bootstrap"
        draws Gaussian series from the null. "auto" takes the limit law, unless the null is fitted
        or the series is short for its persistence.
    replications, rng, progress
        The bootstrap's number of draws, its seed, and whether a slow one shows a bar.

    Returns
    -------
    TestResult
        Its ``details`` hold the null's ``ar`` and ``ma``; the ``sample_spectrum`` and the
        ``null_spectrum`` (as distribution functions) at ``frequencies``; ``autocorrelations`` and
        ``null_autocorrelations`` from lag 1; and, for a given null, its ``limit_law``.

    See Also
    --------
    martingale_test : A test of unpredictability that allows for volatility clustering.

    Notes
    -----
    The shocks e need not be normal, but they must be independent. Under volatility clustering the
    test rejects too often, and the result carries a caution.

    References
    ----------
    Anderson, T. W. and Stephens, M. A. (1994). The modified Cramér-von Mises goodness-of-fit
    criterion for time series. Technical Report 478, Department of Statistics, Stanford University.

    Examples
    --------
    >>> import gofcore
    >>> y = gofcore.processes.AR1(0.5).sample(1000, uniform=False, rng=0)
    >>> spectral_test(y).pvalue < 1e-10, spectral_test(y, ar=0.5).pvalue > 0.05
    (True, True)
    >>> spectral_test(y, order=1, rng=1).null
    'the series has the autocorrelations of some AR(1) process'
    """
    dated, generator = as_dated_series(y, "y"), as_generator(rng)
    series = dated.values
    check_choice(method, "method", METHODS)
    check_integer(replications, "replications", 1, MAX_REPLICATIONS)
    given = Spectral(ar=ar, ma=ma, demean=demean)
    fitted = _to_be_fitted(order, given, method)
    statistic = fitted or given
    null = fitted.null_of(series) if fitted else given.null
    observed, memory = float(statistic(series[None])[0]), persistence(null)
    short = series.size < _LONG_ENOUGH * memory
    if fitted or method == "bootstrap" or (method == "auto" and short):
        length = min(series.size, round(_SETTLED * memory))
        simulated = simulate(
            statistic, null, length, replications=replications, rng=generator, progress=progress
        )
        pvalue, error = simulated_pvalue(observed, simulated)
        how = f"bootstrap: {replications:,} Gaussian series of length {length:,} from the "
        how += "fitted null, each fitted again" if fitted else "null"
    else:
        simulated, pvalue, error = None, float(given.limit_law().sf(observed)), 0.0
        how = "asymptotic: the weighted chi-square limit for this null"
    details = _curves(series, null, given.demean)
    return TestResult(
        test="Spectral Cramér-von Mises test",
        null=_in_words(null, fitted=bool(fitted)),
        statistic=observed,
        pvalue=pvalue,
        n=series.size,
        method=how,
        pvalue_error=error,
        cautions=(
            *_length_caution(series.size, memory, asymptotic=simulated is None),
            *(_boundary_caution(null) if fitted else ()),
            *dated.dated_cautions(_data_cautions(series, null, given.demean)),
        ),
        findings=_findings(details) if pvalue <= 0.05 else (),
        dependence=_with_coefficients(null) if fitted else None,
        null_distribution=simulated,
        details=details if fitted else {**details, "limit_law": given.limit_law()},
    )


def _to_be_fitted(order: object, given: Spectral, method: str) -> FittedSpectral | None:
    if order is None:
        return None
    if given.ar or given.ma:
        raise InputError("Pass either the coefficients ar and ma or an order to fit, not both.")
    parts = tuple(order) if isinstance(order, tuple | list) else (order, 0)
    if len(parts) != 2:
        raise InputError(f"order must be p or a pair (p, q); got {order!r}.")
    p, q = (check_integer(part, "Each part of order", 0, MAX_FITTED_ORDER) for part in parts)
    if not p + q:
        return None
    if method == "asymptotic":
        raise InputError(
            "The limit law does not allow for fitted coefficients; with order, leave method out."
        )
    return FittedSpectral(p, q, given.demean)


def _family(null: ARMA) -> str:
    p, q = len(null.ar), len(null.ma)
    return f"ARMA({p}, {q})" if p and q else f"AR({p})" if p else f"MA({q})"


def _with_coefficients(null: ARMA) -> str:
    parts = [
        f"{name} = {', '.join(f'{value:.6g}' for value in values)}"
        for name, values in (("ar", null.ar), ("ma", null.ma))
        if values
    ]
    return f"{_family(null)} with {' and '.join(parts)}"


def _in_words(null: ARMA, fitted: bool) -> str:
    if fitted:
        return f"the series has the autocorrelations of some {_family(null)} process"
    if not any(null.ar + null.ma):
        return "the series is white noise"
    return f"the series has the autocorrelations of an {_with_coefficients(null)}"


def _curves(series: Floats, null: ARMA, demean: bool) -> dict[str, Any]:
    correlations = sample_correlations(series[None], demean)[0]
    frequencies = np.linspace(0, np.pi, _CELLS + 1)
    lags = min(_SHOWN_LAGS, series.size // 2)
    return {
        "ar": null.ar,
        "ma": null.ma,
        "frequencies": frequencies,
        "sample_spectrum": sample_spectral_distribution(correlations, _CELLS),
        "null_spectrum": np.interp(frequencies, *spectral_distributions(null)[:2]),
        "autocorrelations": correlations[1 : lags + 1].copy(),
        "null_autocorrelations": null.autocorrelations(lags)[1:],
    }


def _findings(curves: dict[str, Any]) -> tuple[str, ...]:
    sample, null = curves["sample_spectrum"].clip(0, 1), curves["null_spectrum"]
    widest = 1 + np.abs(sample - null)[1:].argmax()
    gaps = np.abs(curves["autocorrelations"] - curves["null_autocorrelations"])
    lag = (gaps / np.arange(1, gaps.size + 1)).argmax()  # As Q weights them.
    return (
        f"Cycles longer than {2 * np.pi / curves['frequencies'][widest]:.1f} steps carry "
        f"{sample[widest]:.0%} of the variance; under the null they carry {null[widest]:.0%}.",
        f"The autocorrelation at lag {lag + 1} is {curves['autocorrelations'][lag]:.2f}; under "
        f"the null it is {curves['null_autocorrelations'][lag]:.2f}.",
    )


def _length_caution(n: int, memory: float, asymptotic: bool) -> Iterator[str]:
    if asymptotic and n < _LONG_ENOUGH * memory:
        yield (
            f"The limit law needs about {_LONG_ENOUGH * memory:,.0f} values for this null. With "
            f"{n:,} its p-value is unreliable, and mostly too large; use method='bootstrap'."
        )
    elif n < 10 * memory:
        yield (
            f"The series is short for so persistent a null: its {n:,} values tell as much as "
            f"{n / memory:.2g} of white noise would, so the test has little power."
        )


def _boundary_caution(null: ARMA) -> Iterator[str]:
    for polynomial, limit in ((np.negative(null.ar), "stationarity"), (null.ma, "invertibility")):
        if root_radius(lag_polynomial(np.array([polynomial])))[0] > 0.999:
            yield f"The fit lies on the boundary of {limit}, where the bootstrap is unreliable."


def _data_cautions(series: Floats, null: ARMA, demean: bool) -> Iterator[str]:
    if not demean:
        variance_ratio = ((1 + sum(null.ma)) / (1 - sum(null.ar)) / null.sd) ** 2
        if abs(checks.mean_z(series, max(1.0, variance_ratio))) > 4:
            yield (
                "The mean is far from zero, and with demean=False that counts as autocorrelation "
                "at every lag. Use demean=True."
            )
    yield from checks.not_stationary(series)
    yield from checks.ties(series, "y", "The p-value holds unless nearly all values are the same.")
    yield from checks.dominant_value(unit_scaled(series, demean=True))
    yield from checks.volatility_clustering(series)

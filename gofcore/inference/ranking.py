"""Several families fitted to one series, side by side."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from gofcore._checks import as_generator, check_coefficients, check_real
from gofcore._dated import DatedSeries, as_dated_series
from gofcore._progress import reporting
from gofcore._types import PerturbationBasis, Progress, Seed
from gofcore.errors import FitError, InputError
from gofcore.families.fitting import FAMILIES, Fit, fit
from gofcore.families.names import find_family
from gofcore.families.suitable import comparable, suitable_families
from gofcore.inference.extended_neyman import extended_neyman_test
from gofcore.inference.marginal import marginal_test
from gofcore.numerics.perturbations import Perturbations

_TICKS = 100
_NOT_COMPARABLE = (
    "It has no AIC here: it gives a density to values to which the families above it give a "
    "probability, and the two cannot be compared."
)


def rank_families(
    x: ArrayLike,
    families: Iterable[str | Fit] = FAMILIES,
    *,
    m: int = 4,
    basis: PerturbationBasis = "legendre",
    quantiles: ArrayLike = (0.001, 0.01, 0.99, 0.999),
    replications: int = 999,
    rng: Seed = None,
    progress: Progress = True,
) -> pd.DataFrame:
    """Fit several families to one series, test each, and compare the tails that they imply.

    Parameters
    ----------
    x : array_like
    families : iterable of str or Fit
        As for `fit`. By default the normal, t, skewed t, GED, both stable laws and the mixture.
        "auto" takes those that suit the values: counts, with zeros, positive, or of either sign.
    m, basis
        For `extended_neyman_test`.
    quantiles : array_like
        The probabilities whose fitted quantiles are wanted.
    replications, rng
        For `marginal_test`. Every family gets the same random numbers.
    progress : bool or callable

    Returns
    -------
    pandas.DataFrame
        One row a family, the smallest AIC first: the number of estimated ``parameters``,
        ``loglik``, ``aic``, ``delta_aic``, ``extended_neyman_pvalue`` (for independent data),
        ``marginal_pvalue`` (allowing for dependence), a column such as ``q0.01`` for each quantile,
        and ``cautions``. A family that cannot be fitted comes last, with NaN and the reason among
        its cautions. ``attrs["fits"]`` maps each of the others to its `Fit`.

    Notes
    -----
    The AIC says which family fits best, and a p-value whether one fits at all. The AIC treats the
    observations as independent, so on a dependent series it overstates the differences. A
    density is never compared with a probability: beside a law of counts, or a zero-inflated one on
    data with zeros, a continuous family is tested but not ranked.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.random.default_rng(1).standard_t(3, 500)
    >>> list(rank_families(x, ["normal", "t"], rng=1).index)
    ['t', 'normal']
    """
    series = as_dated_series(x)
    automatic = isinstance(families, str) and families == "auto"
    labelled = _labelled(suitable_families(series.values)[1] if automatic else families)
    Perturbations(basis, m)
    probabilities = [
        check_real(value, "Each value of quantiles", 0, 1)
        for value in check_coefficients(quantiles, "quantiles")
    ]
    seed = int(as_generator(rng).integers(2**63))
    rows: dict[str, dict[str, Any]] = {}
    fits = {}
    with reporting(progress, _TICKS * len(labelled), "Ranking") as report:

        def within(done: int, total: int) -> None:
            report(_TICKS * len(rows) + _TICKS * done // total)

        options = {"replications": replications, "rng": seed, "progress": within}
        for label, family in labelled.items():
            try:
                fitted = fit(series, family)
                rows[label] = _row(series, fitted, m, basis, probabilities, options)
                fits[label] = fitted
            except FitError as error:
                rows[label] = {"cautions": (str(error),)}
            report(_TICKS * len(rows))
    if not fits:
        raise FitError(" ".join(row["cautions"][0] for row in rows.values()))
    for label in fits.keys() - comparable(fits, series.values):
        cautions = (_NOT_COMPARABLE, *rows[label]["cautions"])
        rows[label] |= {"loglik": math.nan, "aic": math.nan, "cautions": cautions}
    columns = list(rows[next(iter(fits))])
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="family"), columns)
    table.insert(3, "delta_aic", table["aic"] - table["aic"].min())
    table = table.astype({"parameters": "Int64"}).sort_values("aic", kind="stable")
    table.attrs["fits"] = fits
    return table


def _labelled(families: Iterable[str | Fit]) -> dict[str, str | Fit]:
    """Each family under the name it was given by, or a fit with fixed values under its words."""
    given = list(families) if isinstance(families, Iterable) else [families]
    labelled: dict[str, str | Fit] = {}
    for family in [families] if isinstance(families, str) else given:
        if isinstance(family, Fit):
            label = family.description if family.fixed or family.family in given else family.family
        else:
            find_family(family)
            label = family
        labelled[label] = family
    if not labelled:
        raise InputError("families is empty; name at least one, such as 't'.")
    return labelled


def _row(
    x: DatedSeries,
    fitted: Fit,
    m: int,
    basis: PerturbationBasis,
    probabilities: list[float],
    options: dict[str, Any],
) -> dict[str, Any]:
    independent = extended_neyman_test(x, fitted, m=m, basis=basis, **options)
    dependent = marginal_test(x, fitted, **options)
    return {
        "parameters": len(fitted.params) - len(fitted.fixed),
        "loglik": fitted.loglik,
        "aic": fitted.aic,
        "extended_neyman_pvalue": independent.pvalue,
        "marginal_pvalue": dependent.pvalue,
        **{f"q{u:.12g}": float(fitted.ppf(u)) for u in probabilities},
        "cautions": tuple(dict.fromkeys(independent.cautions + dependent.cautions)),
    }

"""The extended Neyman smooth test of McCulloch and Percy (2011), for independent observations."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from gofcore._checks import as_generator, check_flag, check_integer
from gofcore._dated import DatedSeries, as_dated_series
from gofcore._progress import reporting
from gofcore._types import Distribution, Floats, PerturbationBasis, Progress, Seed
from gofcore.calibration.nulls import Null, resolve_null, seed_cautions
from gofcore.dependence.fitted import normal_scores
from gofcore.errors import FitError, InputError
from gofcore.numerics.autocovariance import autocorrelations
from gofcore.numerics.perturbations import MAX_M, SMALLEST_M, Perturbations
from gofcore.results.cautions import stationarity_cautions
from gofcore.results.extremes import extreme_cautions
from gofcore.results.result import TestResult, simulated_pvalue
from gofcore.results.tie_advice import IF_ROUNDED
from gofcore.statistics.extended_neyman import (
    Multipliers,
    Spaces,
    bootstrap_multipliers,
    corrected_multipliers,
    plain_multipliers,
)

_MAX_BOOTSTRAP = 100_000
_LAGS = 10
_DEPENDENCE_LEVEL = 0.005  # For each of four checks, so about 2% of independent series are flagged.
_VALUES_PER_FUNCTION = 5


@dataclass(frozen=True, eq=False)
class _Outcome:
    """The tests of one null on several spaces. `simulated` is the bootstrap, if there was one."""

    null: Null
    statistics: Floats
    degrees: Floats
    pvalues: Floats
    simulated: Floats | None
    cautions: tuple[str, ...]


def extended_neyman_test(
    x: ArrayLike,
    family: Distribution,
    *,
    m: int = 4,
    basis: PerturbationBasis = "legendre",
    corrected: bool = True,
    replications: int = 999,
    rng: Seed = None,
    progress: Progress = True,
) -> TestResult:
    """Test whether independent observations come from a family of distributions.

    The family is fitted by maximum likelihood, and a Lagrange multiplier statistic asks whether
    adding m functions to the uniform density would fit the data's PIT better.

    Parameters
    ----------
    x : array_like
    family : str, Fit, distribution or None
        A name, or an earlier fit with its fixed values, as for `fit`. A frozen SciPy distribution,
        a cdf, or None for U[0, 1] gives the test with known parameters.
    m : int
        The number of functions, from 1 to 20: at least 2 for quadratic splines and 3 for cubic.
    basis : {"legendre", "step", "linear", "quadratic", "cubic"}
        Polynomials, Pearson's m + 1 equal cells, or B-splines on equal pieces.
    corrected : bool
        False treats the estimates as if they were known. That test rejects far too seldom.
    replications, rng, progress
        For the parametric bootstrap, which is used only if the fit is not regular.

    Returns
    -------
    TestResult
        ``components`` are the PIT's scaled means of the m orthonormal functions, and ``details``
        has the ``degrees_of_freedom`` and the ``uncorrected_statistic``.

    See Also
    --------
    marginal_test : Takes the same families, and allows for serial dependence.
    extended_neyman_table, rank_families

    Notes
    -----
    The p-value assumes independence, and the result carries a caution if the series shows
    autocorrelation or volatility clustering. An estimate on the boundary is treated as known, so a
    t, stable or mixture fit that collapses to the normal law is tested as that law.

    References
    ----------
    McCulloch, J. H. and Percy, E. R. (2011). Extended Neyman smooth goodness-of-fit tests, applied
    to competing heavy-tailed distributions.

    Examples
    --------
    >>> x = np.random.default_rng(1).standard_t(4, 1000)
    >>> extended_neyman_test(x, "normal").pvalue < 0.001, extended_neyman_test(x, "t").pvalue > 0.05
    (True, True)
    """
    space = Perturbations(basis, m)
    outcome = _run(x, family, (space,), corrected, replications, rng, progress)
    null, statistic, degrees = outcome.null, float(outcome.statistics[0]), int(outcome.degrees[0])
    if not degrees:
        raise InputError(
            f"The fit matches the data's {basis} component exactly, whatever the data, so with "
            f"m = {m} nothing is left to test; use a larger m."
        )
    simulated = None if outcome.simulated is None else outcome.simulated[:, 0]
    components = space.components(null.pit)
    return TestResult(
        test="Extended Neyman test",
        null=null.words,
        statistic=statistic,
        pvalue=float(outcome.pvalues[0]),
        n=null.pit.size,
        method=f"{basis} basis; {_calibration(outcome, corrected)}; assumes independence",
        pvalue_error=0.0 if simulated is None else simulated_pvalue(statistic, simulated)[1],
        cautions=outcome.cautions,
        order=int(m),
        components=components,
        fit=null.fit,
        pit=null.pit,
        null_distribution=simulated,
        details={
            "basis": basis,
            "degrees_of_freedom": degrees if simulated is None else None,
            "uncorrected_statistic": float(components @ components),
        },
    )


def extended_neyman_table(
    x: ArrayLike,
    family: Distribution,
    *,
    m: int = 12,
    corrected: bool = True,
    replications: int = 999,
    rng: Seed = None,
    progress: Progress = True,
) -> pd.DataFrame:
    """`extended_neyman_test` with every basis and from 1 to m functions, on one fit.

    The table shows how much a verdict depends on those choices. Its smallest p-value is not a
    p-value: choose m and the basis before looking.

    Returns
    -------
    pandas.DataFrame
        One row for each m. ``table["statistic"]`` and ``table["pvalue"]`` have one column for each
        basis, and NaN where there is no such test, as for a cubic spline with m = 2. ``attrs`` has
        the ``null`` in words, the ``fit`` and the ``cautions``.

    Examples
    --------
    >>> table = extended_neyman_table(np.random.default_rng(1).standard_t(4, 500), "t")
    >>> list(table["pvalue"].columns), len(table)
    (['step', 'legendre', 'linear', 'quadratic', 'cubic'], 12)
    """
    orders = range(1, check_integer(m, "m", 1, MAX_M) + 1)
    spaces = tuple(
        Perturbations(basis, order)
        for basis, smallest in SMALLEST_M.items()
        for order in orders[smallest - 1 :]
    )
    outcome = _run(x, family, spaces, corrected, replications, rng, progress)
    cells = np.full((len(orders), 2, len(SMALLEST_M)), np.nan)
    for at in np.flatnonzero(outcome.degrees):
        row, column = spaces[at].m - 1, list(SMALLEST_M).index(spaces[at].basis)
        cells[row, :, column] = outcome.statistics[at], outcome.pvalues[at]
    table = pd.DataFrame(
        cells.reshape(len(orders), -1),
        index=pd.Index(orders, name="m"),
        columns=pd.MultiIndex.from_product(
            [["statistic", "pvalue"], list(SMALLEST_M)], names=[None, "basis"]
        ),
    )
    table.attrs.update(null=outcome.null.words, fit=outcome.null.fit, cautions=outcome.cautions)
    return table


def independence_cautions(x: Floats) -> tuple[str, ...]:
    """Ljung-Box tests at lag 1 and at ten lags, on the ranks of the values and of their sizes."""
    lags = np.arange(1, max(1, min(_LAGS, x.size // 5)) + 1)
    signs = []
    sizes = np.abs(x - np.median(x))
    for sign, series in (("autocorrelation", x), ("volatility clustering", sizes)):
        if series.min() == series.max():
            continue
        correlations = autocorrelations(normal_scores(series), lags.size)
        sums = x.size * (x.size + 2) * np.cumsum(correlations**2 / (x.size - lags))
        if special.chdtrc(lags, sums)[[0, -1]].min() < _DEPENDENCE_LEVEL:
            signs.append(sign)
    if not signs:
        return ()
    return (
        f"The series is not independent: it shows {signs[0]}. The extended Neyman test assumes "
        "independence, so its p-value may be far off. Use marginal_test, which takes the same "
        "families and allows for dependence.",
    )


def _run(
    x: ArrayLike,
    family: Distribution,
    spaces: Spaces,
    corrected: bool,
    replications: int,
    rng: Seed,
    progress: Progress,
) -> _Outcome:
    corrected = check_flag(corrected, "corrected")
    replications = check_integer(replications, "replications", 19, _MAX_BOOTSTRAP)
    series, generator = as_dated_series(x), as_generator(rng)
    null = _resolve(series, family, generator)
    fitted = null.fit if corrected else None

    def multipliers(pit: Floats) -> Multipliers:
        if fitted is not None and fitted.regular:
            return corrected_multipliers(series.values, fitted, spaces, pit)
        return plain_multipliers(pit, spaces)

    found = multipliers(null.pit)
    pvalues, simulated = found.pvalues, None
    if fitted is not None and not fitted.regular:
        if null.drawn:
            raise FitError(
                f"The extended Neyman test needs a regular fit of {fitted.description}; hold loc "
                "at 0, or use marginal_test."
            )
        with reporting(progress, replications, "Bootstrap") as report:
            simulated = bootstrap_multipliers(fitted, spaces, replications, generator, report)
        pairs = zip(found.statistics, simulated.T, strict=True)
        pvalues = np.array([simulated_pvalue(*pair)[0] for pair in pairs])
    cautions = _cautions(null, max(space.m for space in spaces), corrected)
    if len(spaces) == 1:
        cautions += seed_cautions(null, pvalues[0], lambda u: multipliers(u).pvalues[0], generator)
    return _Outcome(null, *found, pvalues, simulated, cautions)


def _resolve(series: DatedSeries, family: Distribution, rng: np.random.Generator) -> Null:
    try:
        return resolve_null(series, family, None, rng, evenly=False)
    except InputError as error:  # The other tests call this argument `dist`.
        error.args = (re.sub(r"^dist\b", "family", str(error)),)
        raise


def _calibration(outcome: _Outcome, corrected: bool) -> str:
    if outcome.simulated is not None:
        return f"parametric bootstrap of {len(outcome.simulated):,} refitted samples"
    law = f"chi-square law with {outcome.degrees[0]:.0f} degree(s) of freedom"
    if outcome.null.fit is None:
        return f"{law}, for known parameters"
    return f"{law}, {'' if corrected else 'not '}corrected for the estimated parameters"


def _cautions(null: Null, m: int, corrected: bool) -> tuple[str, ...]:
    values = null.pit if null.law.varies else null.series.values
    cautions = [
        *independence_cautions(values),
        *stationarity_cautions(replace(null.series, values=values)),
        *(caution.replace(IF_ROUNDED, "") for caution in null.cautions),  # It has no `resolution`.
    ]
    cautions += extreme_cautions(null.series, null.pit, null.impossible)
    if values.size < _VALUES_PER_FUNCTION * (m + 1):
        cautions.append(
            f"{values.size} values are few for m = {m}, so the p-value is rough. It takes about "
            f"{_VALUES_PER_FUNCTION} (m + 1) values."
        )
    if null.fit is not None and not corrected:
        cautions.append(
            "The statistic is not corrected for the estimated parameters, so the p-value is too "
            "large."
        )
    return tuple(cautions)

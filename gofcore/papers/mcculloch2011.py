"""McCulloch and Percy (2011): heavy-tailed families fitted to stock returns, and tested."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from gofcore._types import Floats
from gofcore.data.examples import EXAMPLES, load_example
from gofcore.errors import InputError
from gofcore.families.batched import fit_each
from gofcore.families.fitting import Fit, fit
from gofcore.inference.extended_neyman import extended_neyman_table
from gofcore.numerics.perturbations import MAX_M, SMALLEST_M, Perturbations
from gofcore.papers.table import Cell, Paper, Table
from gofcore.statistics.extended_neyman import (
    corrected_multipliers_of_each,
    fitted_pits,
    plain_multipliers,
)

#: The laws that Section 5 simulates. The normal one is Table 1's, and the skewed ones, which the
#: paper lacks, are its symmetric ones leaning left about as much as monthly stock returns do.
SIMULATED_PARAMETERS = {
    "normal": {"loc": 0.555, "scale": 4.272},
    "t": {"loc": 0.641, "scale": math.exp(1.293), "df": 6.864},
    "skew-t": {"loc": 0.641, "scale": math.exp(1.293), "df": 6.864, "skew": -0.2},
    "ged": {"loc": 0.670, "scale": math.exp(1.568), "power": 1.419},
    "stable": {"loc": 0.585, "scale": math.exp(1.024), "alpha": 1.862},
    "skew-stable": {"loc": 0.585, "scale": math.exp(1.024), "alpha": 1.862, "beta": -0.5},
    "mixture": {"loc": 0.594, "scale": math.exp(1.308), "ratio": math.exp(0.817), "weight": 0.094},
}
VERSIONS = ("corrected", "uncorrected", "known parameters")

_COLUMNS = {
    "step": "Pearson",
    "legendre": "Legendre",
    "linear": "linear spline",
    "quadratic": "quadratic spline",
    "cubic": "cubic spline",
}
_FAMILIES = {"normal": "Gaussian", "stable": "Symmetric stable", "t": "Student t", "ged": "GED"}


def simulated_law(family: str) -> Fit:
    """A fit in which every parameter is fixed, so that the values it is given play no part."""
    return fit(np.arange(8), family, fixed=SIMULATED_PARAMETERS[family])


@dataclass(frozen=True)
class PValuesByOrder:
    """Section 5's simulation: for each sample, p-values by `VERSIONS` and by m, from one fit."""

    family: str
    basis: str

    @property
    def orders(self) -> range:
        return range(SMALLEST_M[self.basis], MAX_M + 1)

    def __call__(self, samples: Floats) -> Floats:
        spaces = tuple(Perturbations(self.basis, m) for m in self.orders)
        fits = fit_each(samples, self.family)
        u = fitted_pits(samples, fits)
        tests = (
            corrected_multipliers_of_each(samples, fits, u, spaces),
            plain_multipliers(u, spaces),
            plain_multipliers(simulated_law(self.family).cdf(samples), spaces),
        )
        return np.stack([test.pvalues for test in tests], axis=1)


def _returns() -> Floats:
    if EXAMPLES["market"].available:
        percent = load_example("market").loc["1953":"1992"]
        if not percent.index.equals(pd.date_range("1953-01", "1992-12", freq="MS")):
            raise InputError(
                "The paper's tables need the 480 months from January 1953 to December 1992, and "
                f"the installed arch package gives {percent.size:,} there. Install it afresh."
            )
        return np.asarray(100 * np.log1p(percent.to_numpy(dtype=np.float64) / 100))
    month_ends = load_example("wti").resample("ME").last().to_numpy()[:-1]  # The last is not over.
    return np.asarray(100 * np.diff(np.log(month_ends)))


def _note() -> str:
    series = (
        "the Fama-French US market's log returns over the same 480 months, 1953-1992. They are "
        "nominal where the paper's are real, so the mean is higher by the rate of inflation."
        if EXAMPLES["market"].available
        else "monthly log returns of WTI crude oil in percent, 1986-2018. With the arch package "
        "installed it runs on US stock returns over the paper's own months."
    )
    return (
        "The paper's CRSP returns are not public, so its figures cannot be recomputed and nothing "
        f"here is compared. The same analysis is run on {series}"
    )


def _estimates(table: int, family: str, replications: int, seed: int) -> Iterator[list[Cell]]:
    fitted = fit(_returns(), family)
    figures = {("log L", "estimate"): fitted.loglik}
    for name, value in fitted.params.items():
        error = fitted.standard_errors.get(name)
        rows = {
            "mean" if name == "loc" else name: (value, 1.0),
            f"1 / {name}": (1 / value, value**-2),
            **({"log scale": (math.log(value), 1 / value)} if name == "scale" else {}),
        }
        for row, (estimate, slope) in rows.items():
            figures[row, "estimate"] = estimate
            if error is not None:
                figures[row, "standard error"] = slope * error
    z = figures["mean", "estimate"] / figures["mean", "standard error"]
    figures |= {("mean", "z-score"): z, ("mean", "probability"): 2 * special.ndtr(-abs(z))}
    printed = PAPER.printed(table)
    places = zip(printed["row"], printed["column"], strict=True)
    yield [Cell(*place, float(figures[place])) for place in places if place in figures]


def _tests(family: str, replications: int, seed: int) -> Iterator[list[Cell]]:
    table = extended_neyman_table(_returns(), family)
    yield [
        Cell(f"m = {m}", f"{label}, {column}", value)
        for quantity, label in (("statistic", "LM"), ("pvalue", "p-value"))
        for basis, column in _COLUMNS.items()
        for m, value in table[quantity, basis].dropna().items()
    ]


def _tables() -> Iterator[Table]:
    for at, (family, name) in enumerate(_FAMILIES.items()):
        first = 2 * at + 1
        estimates, tests = partial(_estimates, first, family), partial(_tests, family)
        yield Table(first, f"{name} maximum likelihood estimates", estimates, note=_note())
        yield Table(first + 1, f"{name} null: LM statistics and p-values", tests, note=_note())


PAPER = Paper(
    key="mcculloch2011",
    citation="McCulloch, J. H. and Percy, E. R. (2011). Extended Neyman smooth goodness-of-fit "
    "tests, applied to competing heavy-tailed distributions.",
    tables={table.number: table for table in _tables()},
    errata=(
        "Table 7's standard errors for the log scale and the reciprocal power are far smaller than "
        "the expected information gives at the printed estimates.",
        "Table 8 appears to treat the GED's power as known: on similar returns its statistics "
        "follow those of a fit with the power held fixed. That cannot be confirmed without the "
        "authors' data, but it puts Section 5.2's advice on m for a GED null in doubt.",
        "The GED's information is finite for any power above 1/2, not only above 1.",
        "The statistic assumes an estimate inside the parameter space. On Gaussian data the t, "
        "stable and mixture fits often land on its boundary, where the shape's score must be left "
        "out.",
        "Section 4 says that the t null is not rejected for m from 6 to 9. In Table 6 that holds "
        "only for the quadratic and cubic splines.",
        "Section 4 gives 0.099 for the Pearson p-value at m = 2, where Table 2 has 0.0983.",
    ),
)

"""Historical simulation, and tests of whether its forecasts or a user's own were right."""

from typing import Any

import numpy as np
import pandas as pd
import param
from scipy import stats

from gofapp.own_data.analysis import LEVEL
from gofapp.own_data.comparison import pvalue_text
from gofapp.own_data.selection import Selection
from gofapp.pages.with_data import (
    DATA_CONTROLS,
    EXAMPLE,
    PASTE,
    UPLOAD,
    PageWithData,
    errors_in_page_terms,
    in_page_terms,
    progress_showing,
    read_data,
)
from gofapp.parts.settings import OWN, NamedSeries
from gofapp.parts.slots import Caution
from gofapp.plots.density import pit_histogram
from gofapp.plots.forecasts import forecast_band, surprise_autocorrelations
from gofapp.work.jobs import Job, Outputs
from gofapp.work.tasks import task
from gofcore._types import Floats
from gofcore.data.examples import EXAMPLES
from gofcore.errors import InputError
from gofcore.forecasts.historical import ForecastMethod, Forecasts, historical_simulation
from gofcore.inference.marginal import marginal_test
from gofcore.inference.neyman import neyman_test
from gofcore.numerics.autocovariance import autocorrelations

_LEVELS, _PITS = "levels", "pits"
_SIDES: dict[str, ForecastMethod] = {"fitted": "local linear", "plain": "plain"}
_PARTS = ("band", "band_text", "histogram", "verdict", "tests", "spells", "spells_text")
_LAGS = (0, 1, 2)
_TAIL = 0.01
_CLEARLY = 3  # Standard errors.


def _outputs(side: str, parts: dict[str, Any]) -> Outputs:
    return {f"{side}_{name}": value for name, value in parts.items()}


@task(*(f"{side}_{part}" for side in _SIDES for part in _PARTS))
def _validate(
    job: Job,
    selection: Selection | None,
    source: str,
    own_series: NamedSeries | None,
    holds: str,
    window: int,
    days: int,
    seed: int,
) -> Outputs:
    job.show(lambda: {f"{side}_verdict": "Working…" for side in _SIDES})
    with errors_in_page_terms():
        values = _values(selection, source, own_series)
        if values is None:
            return {}
        if holds == _PITS and source != EXAMPLE:
            return _outputs("fitted", _pit_parts("Your PITs", _checked(values)[-days:], seed, job))
        levels = values[-(days + window + 2) :]
        outputs: dict[str, Any] = {}
        for side, method in reversed(_SIDES.items()):  # The quick one first.
            progress = progress_showing(job, dict(outputs))
            made = historical_simulation(levels, window=window, method=method, progress=progress)
            parts = _band_parts(made) | _pit_parts(method.capitalize(), made.pit, seed, job)
            outputs |= _outputs(side, parts)
    return outputs


def _values(selection: Selection | None, source: str, own: NamedSeries | None) -> Floats | None:
    if source != OWN:
        return None if selection is None else selection.prepare().values
    if own is None:
        raise InputError("Choose a series on the Your data page first, without a transform.")
    return own.values


def _checked(pit: Floats) -> Floats:
    if pit.min() < 0 or pit.max() > 1:
        raise InputError(
            f"PITs lie between 0 and 1, and these values run from {pit.min():g} to {pit.max():g}. "
            "If they are prices, say that the data are levels."
        )
    return pit


def _band_parts(made: Forecasts) -> dict[str, Any]:
    lower, upper = made.quantile(_TAIL), made.quantile(1 - _TAIL)
    below, above = made.changes < lower, made.changes > upper
    title = f"{made.method.capitalize()}: forecasts and outcomes"
    return {
        "band": forecast_band(title, made.changes, lower, upper, below | above),
        "band_text": f"Of {below.size:,} days, **{below.sum()}** fell below the 1% quantile and "
        f"**{above.sum()}** rose above the 99%. Right forecasts give about "
        f"{_TAIL * below.size:.0f} of each.",
    }


def _pit_parts(name: str, pit: Floats, seed: int, job: Job) -> dict[str, Any]:
    result = marginal_test(pit, rng=seed, progress=job.progress)
    table, order = _tests_table(name, pit)
    outcome = "not uniform" if result.pvalue <= LEVEL else "consistent with uniform"
    verdict = f"**{name}: {outcome}** ({pit.size:,} PITs; marginal test, p = {result.pvalue:.3g})."
    cautions = [Caution(in_page_terms(caution)) for caution in result.cautions]
    distance = np.abs(pit - 0.5)
    return {
        "histogram": pit_histogram(
            pit, [order], band=result.histogram, title=f"{name}: histogram and projection"
        ),
        "verdict": [
            " ".join([verdict, *result.findings, *_dependence_findings(pit, distance)]),
            *cautions,
        ],
        "tests": table,
        "spells": surprise_autocorrelations(f"{name}: autocorrelations of |u − ½|", distance),
        "spells_text": _independence(pit, distance),
    }


def _tests_table(title: str, pit: Floats) -> tuple[pd.DataFrame, int]:
    """The paper's Tables 7 and 8, and the order that Smod chose."""
    results = {f"N_Smod, q = {q}": neyman_test(pit, q=q, method="asymptotic") for q in _LAGS}
    plain = results["R_Smod, if independent"] = neyman_test(pit, sigma2=1 / 12, method="asymptotic")
    tests = {**results, "Kolmogorov-Smirnov": stats.kstest(pit, "uniform")}
    rows = [(name, f"{t.statistic:.4g}", pvalue_text(t.pvalue)) for name, t in tests.items()]
    headings = [f"{title}: the published tests", "Statistic", "p-value"]
    return pd.DataFrame(rows, columns=headings), plain.order or 1


def _dependence_findings(pit: Floats, distance: Floats) -> list[str]:
    """Uniform PITs are half of being right, so the verdict also speaks of their independence."""
    faults = {
        "Successive PITs are correlated, so the forecasts could be better centred.": pit,
        "The sizes of surprises are correlated, so the forecasts mistime the volatility.": distance,
    }
    return [
        fault
        for fault, values in faults.items()
        if np.ptp(values) and abs(autocorrelations(values, 1)[0]) > _CLEARLY / pit.size**0.5
    ]


def _independence(pit: Floats, distance: Floats) -> str:
    if distance.min() == distance.max():
        return ""
    serial, spells = (autocorrelations(values, 1)[0] for values in (pit, distance))
    return (
        f"Right forecasts also give independent PITs. At lag 1 the autocorrelation is {serial:.2f} "
        f"for u and **{spells:.2f}** for |u − ½|, against ±{1.96 / pit.size**0.5:.2f} by chance. "
        "Bars above the grey range mean that surprises come in spells."
    )


class ForecastsPage(PageWithData):
    """Rolling forecasts of a series' relative changes, and the tests of their PITs.

    Examples
    --------
    >>> ForecastsPage(window=60, days=250).results()["plain_tests"].shape
    (5, 3)
    """

    slug, title = "forecasts", "Forecasts"
    question = "Were the forecasts right?"
    introduction = (
        "Each day's change is forecast from the days before it. If the forecasts are right, the "
        "outcome's place in its forecast, the PIT u, is uniform and independent from day to day."
    )
    formulas = (
        r"$X_t = Y_t / Y_{t-1} - 1 = g(X_{t-1}) + \sigma(X_{t-1})\,\varepsilon_t$, with $g$ and "
        r"$\sigma^2$ estimated each day by local linear regression.",
        r"The scenarios are $\hat g(X_t) + \hat\sigma(X_t)\,\hat\varepsilon_{t+1-j}$ for "
        r"$j = 1, \dots, w$. Plain historical simulation takes $X_{t+1-j}$ itself.",
        r"$u_{t+1} = (b + v\,(e + 1)) / (w + 1)$, with $b$ scenarios below the outcome, $e$ equal "
        r"to it, and $v$ uniform on $(0, 1)$.",
    )
    predictions = (
        (
            "Plain historical simulation ignores calm and wild spells. Will its PITs be uniform?",
            "Very nearly, in the long run: its errors in calm and in wild years cancel. The fault "
            "shows in the autocorrelations instead, and in misses that come in bunches.",
        ),
    )

    source = param.Selector(
        objects={
            "An example": EXAMPLE,
            "Upload a file": UPLOAD,
            "Paste": PASTE,
            "Your data": OWN,
        },
    )
    example = param.Selector(
        objects={EXAMPLES[key].title: key for key in ("wti", "vix") if EXAMPLES[key].available},
        default="wti",
        label="Example",
        doc="A public daily series.",
    )
    holds = param.Selector(
        objects={"Levels to forecast": _LEVELS, "PITs of my forecasts": _PITS},
        label="The data are",
        doc="Positive levels such as prices, or each outcome under your own forecast's cdf.",
    )
    window = param.Selector(
        default=254,
        objects=[60, 125, 254, 500],
        label="Window",
        doc="How many past days each forecast rests on. Bank supervisors ask for a year: 254.",
    )
    days = param.Selector(
        default=2500,
        objects=[250, 500, 1000, 2500, 5000, 10_000, 20_000],
        label="Latest days",
        doc="How many days at the end of the series are tested, if it has as many.",
    )
    controls = (*DATA_CONTROLS, "holds", "window", "days", "seed")
    tasks = (read_data, _validate)

    @property
    def _tests_own_pits(self) -> bool:
        return bool(self.holds == _PITS and self.source != EXAMPLE)

    def hidden(self) -> set[str]:
        unused = {"holds": self.source == EXAMPLE, "window": self._tests_own_pits}
        return super().hidden() | {name for name, is_unused in unused.items() if is_unused}

    def layout(self) -> list[Any]:
        def pair(chart: str | None, text: str) -> Any:
            cards = [
                self.column(
                    *([self.chart(f"{side}_{chart}", optional=True)] if chart else []),
                    self.text(f"{side}_{text}"),
                )
                for side in _SIDES
            ]
            return self.grid(*cards)

        return [
            self.questions(),
            self.text("facts"),
            pair(None, "verdict"),
            pair("histogram", "tests"),
            pair("band", "band_text"),
            pair("spells", "spells_text"),
        ]

    def python(self) -> str:
        data = self._outputs().get("data")
        load = data.code if data else 'x = gofcore.read_series("your_file.csv")'
        pits = f"[x.iloc[-{self.days}:]]"
        if not self._tests_own_pits:
            load += f"\nlevels = x.iloc[-{self.days + self.window + 2}:]"
            call = f"gofcore.historical_simulation(levels, window={self.window}, method=m)"
            pits = f"[\n    {call}.pit\n    for m in {tuple(_SIDES.values())}\n]"
        return (
            f"import gofcore\n\n{load}\npits = {pits}\nfor pit in pits:\n"
            f"    print(gofcore.marginal_test(pit, rng={self.settings.seed}))\n"
            f"    for q in {_LAGS}:\n"
            '        print(gofcore.neyman_test(pit, q=q, method="asymptotic"))\n'
            '    print(gofcore.neyman_test(pit, sigma2=1 / 12, method="asymptotic"))  # R_Smod'
        )

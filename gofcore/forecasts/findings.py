"""What is wrong with rejected forecasts, in a forecaster's words and with its size."""

from collections.abc import Iterator

import numpy as np

from gofcore._types import Floats
from gofcore.forecasts.cases import Cases
from gofcore.forecasts.evidence import Evidence, standardised
from gofcore.forecasts.views import Correlations
from gofcore.statistics.mixture import whiten

_CLEAR = 2.0  # Standard errors.
_FAINT = 1.5
_SUBTLE = 2.5
_OUTLYING = 4.0  # A log Bayes factor.
_NOMINAL = 0.9
_OVERLAP = 0.25  # A correlation that a horizon stated too short would give.
_LAGS_NAMED = 10
_TAIL = 0.25

HORIZON_HINT = " If these looked further ahead than the test was told, set `horizon`."


def marginal_findings(cases: Cases, evidence: Evidence, *, alone: bool) -> list[str]:
    """A shift alone moves every component, so spread is judged about the PITs' own mean, and
    shape only if neither is at fault. If they `alone` explain a rejection, fainter signs count."""
    first, second = evidence.components[:, :2].T
    n = cases.observed.size
    variance = second * 2 / np.sqrt(5 * n) - first**2 / n
    shift, outside, spread = standardised(np.column_stack([first, second, variance]))[0]
    shape, found = list(_shape(cases, evidence)), []
    strongest = max(abs(shift), abs(outside), _FAINT)
    clear = min(_CLEAR, strongest) if alone and not shape else _CLEAR
    if abs(shift) >= clear:
        found.append((abs(shift), _bias(cases, too_low=shift > 0)))
    if abs(outside) >= clear and cases.central_coverages.size:
        found.append((min(abs(outside), abs(spread)), _spread(cases, outside, spread)))
    sentences = [sentence for _, sentence in sorted(found, reverse=True)]
    return sentences or shape


def dependence_findings(
    cases: Cases, evidence: Evidence, correlations: Correlations, horizon: int
) -> list[str]:
    of_level, of_spread = np.split(evidence.dependence[0], 2)
    level, spread = np.abs(of_level).max(), of_spread.max()
    if not correlations.distinct:
        spread = -np.inf
    found = []
    if level >= min(_SUBTLE, spread):
        sign = np.sign(of_level[np.abs(of_level).argmax()])
        size = _strongest(correlations.level, sign, horizon)
        hint = HORIZON_HINT * bool(correlations.level[horizon - 1] > _OVERLAP)
        if sign < 0:
            text = (
                f"The forecasts overreact: errors tend to reverse themselves (correlation {size})."
            )
        elif abs(cases.nearest_level(0.5) - 0.5) > _TAIL and not cases.central_coverages.size:
            text = (
                f"The misses come in bunches (correlation {size}), as they do when forecasts are "
                f"slow to follow volatility.{hint}"
            )
        else:
            text = (
                f"Successive PITs are correlated ({size}): the errors persist, so past ones could "
                f"improve the forecasts.{hint}"
            )
        found.append(text)
    # Correlated levels make their squares correlated too.
    if spread > level or (spread >= _SUBTLE and correlations.spread_is_its_own(horizon)):
        found.append(
            "The forecasts are slow to follow volatility: large surprises come in spells (the "
            f"squared PITs correlate by {_strongest(correlations.spread, 1, horizon)})."
        )
    return found[::-1] if spread > level else found


def _strongest(correlations: Floats, sign: float, horizon: int) -> str:
    lag = horizon + int((sign * correlations[horizon - 1 :][:_LAGS_NAMED]).argmax())
    return f"{correlations[lag - 1]:.2f} at lag {lag}"


def _percent(share: float) -> str:
    return f"{100 * share:.{0 if 0.1 <= share <= 0.9 else 1}f}".removesuffix(".0") + "%"


def _bias(cases: Cases, *, too_low: bool) -> str:
    level = cases.nearest_level(0.5)
    below, quantile = _below(cases, level), cases.quantile(level)
    name = "median" if level == 0.5 else f"{_percent(level)} quantile"
    above = too_low if level == 0.5 else level > 0.5
    share, expected = (1 - below, 1 - level) if above else (below, level)
    text = (
        f"The forecasts are too {'low' if too_low else 'high'}: {_percent(share)} of the outcomes "
        f"lie {'above' if above else 'below'} the {name}, where {_percent(expected)} should"
    )
    gap = 0.0 if quantile is None or level != 0.5 else float(np.median(cases.observed - quantile))
    if gap and (gap > 0) == too_low:
        text += f", and the typical outcome is {_amount(gap)} {'above' if too_low else 'below'} it"
    return f"{text}."


def _amount(value: float) -> str:
    return f"{abs(value):,.0f}" if abs(value) >= 100 else f"{abs(value):.3g}"


def _spread(cases: Cases, outside: float, spread: float) -> str:
    """Quote the interval nearest 90% among those that show the fault."""
    stated = cases.central_coverages
    inside = np.array([cases.share_inside(nominal) for nominal in stated])
    clarity = (stated - inside) * np.sign(outside) / np.sqrt(stated * (1 - stated))
    distance = np.abs(stated - _NOMINAL) + (clarity < clarity.max() / 2)
    nominal, share = stated[distance.argmin()], inside[distance.argmin()]
    fact = f"{_percent(share)} of the outcomes lie inside the {_percent(nominal)} interval"
    if outside < 0:
        return f"The forecasts are too cautious: {fact}."
    if spread >= _CLEAR:
        return f"The forecasts are too confident: only {fact}."
    return f"Only {fact}."


def _shape(cases: Cases, evidence: Evidence) -> Iterator[str]:
    low, high = cases.nearest_level(0.02), cases.nearest_level(0.98)
    tails = (
        f"{_percent(_below(cases, low))} of the outcomes lie below the {_percent(low)} quantile "
        f"and {_percent(1 - _below(cases, high))} above the {_percent(high)} quantile"
    )
    if evidence.outliers[0] >= _OUTLYING:
        extreme = np.minimum(cases.intervals.upper, 1 - cases.intervals.lower)
        sides = {"low": _below(cases, low) > low, "high": _below(cases, high) < high}
        fault = "The forecasts' tails are too thin"
        if sum(sides.values()) == 1:
            side = "low" if sides["low"] else "high"
            fault = f"The forecasts allow too little for {side} outcomes"
        yield (
            f"{fault}: {tails}, and the outcome at "
            f"{cases.series.place(int(extreme.argmin()))} had a tail probability of "
            f"{extreme.min():.2g}."
        )
        return
    if not evidence.components.any():
        return
    skew, weight = whiten(evidence.components)[0, 2:4]
    if abs(skew) >= _SUBTLE:
        side = "high" if skew > 0 else "low"
        yield f"The forecasts allow too little for {side} outcomes: {tails}."
    if abs(weight) >= _SUBTLE:
        yield f"The forecasts' tails are too {'thin' if weight > 0 else 'thick'}: {tails}."


def _below(cases: Cases, level: float) -> float:
    return float(cases.share_below(level))

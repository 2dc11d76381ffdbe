"""The tests side by side, and why those that assume independence differ."""

import pandas as pd

from gofapp.own_data.analysis import Analysis

_CLEARLY = 1.5
_ALLOWANCES = {
    (True, True): "dependence and the fit",
    (True, False): "dependence",
    (False, True): "the fit",
    (False, False): "nothing",
}


def pvalue_text(pvalue: float) -> str:
    return f"{pvalue:.3g}" if pvalue >= 1e-4 else "below 0.0001"


def comparison_table(analysis: Analysis) -> pd.DataFrame:
    """What matters most comes first, where a phone shows it."""
    level = analysis.plan.level
    return pd.DataFrame(
        {
            "Test": opinion.test,
            "p-value": pvalue_text(opinion.pvalue),
            f"At {100 * level:g}%": "rejects" if opinion.pvalue <= level else "does not reject",
            "Allows for": _ALLOWANCES[
                opinion.allows_dependence, opinion.allows_estimation and analysis.estimated
            ],
            "Statistic": f"{opinion.statistic:.4g}",
        }
        for opinion in analysis.opinions()
    )


def why_they_differ(analysis: Analysis) -> list[str]:
    reasons = [_dependence_reason(analysis)]
    if analysis.estimated:
        reasons.append(
            "Those that do not allow for the fit take its parameters for known ones. A fit bends "
            "towards its data, which makes their p-values too large. The two errors do not cancel "
            "reliably."
        )
    reasons.append(_shape_reason(analysis))
    if "zeros" in analysis.result.details["own_units"] or "resolution" in analysis.plan.options:
        reasons.append(
            "The classical tests are meant for values without ties. Here equal values have their "
            "PITs spread evenly, which makes those tests' p-values too large."
        )
    reasons.append(
        "Each test is keenest on its own kind of departure, so even valid tests can disagree. "
        "Go by the marginal test, rather than by the smallest p-value."
    )
    return reasons


def _shape_reason(analysis: Analysis) -> str:
    reason = (
        "Shapiro-Wilk and Anderson-Darling weigh the tails most, so they often reject where "
        "Kolmogorov-Smirnov does not, and one wild spell or heavy ties can be enough."
    )
    if not analysis.normal:
        reason += " Shapiro-Wilk tests normality, so here it is given the PIT's normal scores."
    if not (analysis.normal and not analysis.plan.fixed):
        reason += " Shapiro-Wilk sees only the shape, and never a wrong centre or spread."
    return reason


def _dependence_reason(analysis: Analysis) -> str:
    result = analysis.result
    opening = "The classical tests assume independent values."
    effective = result.effective_n or result.n
    worth = f"These {result.n:,} fix the centre as well as about {effective:,.0f} independent ones"
    if effective < result.n / _CLEARLY:
        effect = f"{worth}, which leads those tests to take chance for misfit."
    elif effective > result.n * _CLEARLY:
        effect = f"{worth}, which leads those tests to miss real shifts."
    else:
        effect = (
            f"{worth}, so serial correlation misleads them little. Calm and wild spells, if the "
            "series has them, still make them reject too often."
        )
    return f"{opening} {effect}"

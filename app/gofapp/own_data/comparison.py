"""The tests side by side, and why those that assume independence differ."""

import pandas as pd

from gofapp.own_data.analysis import LEVEL, Analysis

_CLEARLY = 1.5


def pvalue_text(pvalue: float) -> str:
    return f"{pvalue:.3g}" if pvalue >= 1e-4 else "below 0.0001"


def comparison_table(analysis: Analysis) -> pd.DataFrame:
    yes = {True: "yes", False: "no"}
    table = pd.DataFrame(
        {
            "Test": opinion.test,
            "Allows for dependence": yes[opinion.allows_dependence],
            "Allows for the fit": yes[opinion.allows_estimation],
            "Statistic": f"{opinion.statistic:.4g}",
            "p-value": pvalue_text(opinion.pvalue),
            f"At {LEVEL:.0%}": "rejects" if opinion.pvalue <= LEVEL else "does not reject",
        }
        for opinion in analysis.opinions()
    )
    return table if analysis.estimated else table.drop(columns="Allows for the fit")


def why_they_differ(analysis: Analysis) -> list[str]:
    reasons = [_dependence_reason(analysis)]
    if analysis.estimated:
        reasons.append(
            "They also take the fitted parameters for known ones. A fit bends towards its data, "
            "which makes their p-values too large. The two errors do not cancel reliably."
        )
    reasons.append(
        "Each test is keenest on its own kind of departure, so even valid tests can disagree. "
        "Go by the marginal test, rather than by the smallest p-value."
    )
    return reasons


def _dependence_reason(analysis: Analysis) -> str:
    result = analysis.result
    opening = "Kolmogorov-Smirnov and Cramér-von Mises assume independent values."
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

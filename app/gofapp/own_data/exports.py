"""An analysis as JSON and as CSV."""

import json

import pandas as pd

from gofapp.own_data.analysis import Analysis
from gofapp.plots.spreadsheets import spreadsheet_text

# One number for each value or each simulated series; the Python code gives them.
_BULK = ("pit", "null_distribution")


def results_json(analysis: Analysis) -> str:
    result = {k: v for k, v in analysis.result.to_dict().items() if k not in _BULK}
    context = {
        "series": analysis.data.name,
        "notes": [note.text for note in analysis.data.notes],
        "seed": analysis.plan.seed,
        "level": analysis.plan.level,
        "rejected": analysis.result.pvalue <= analysis.plan.level,
        "other_tests": [
            {"test": rival.test, "statistic": rival.statistic, "pvalue": rival.pvalue}
            for rival in analysis.rivals
        ],
    }
    return json.dumps(result | context, indent=2, allow_nan=False)


def results_csv(analysis: Analysis) -> str:
    """One row for each test. The cautions are those of the first."""
    table = pd.DataFrame(analysis.opinions()).drop(columns="code")
    table.insert(0, "series", spreadsheet_text(analysis.data.name))
    table = table.assign(null=analysis.result.null, n=analysis.result.n, seed=analysis.plan.seed)
    table.loc[0, "cautions"] = spreadsheet_text(" ".join(analysis.result.cautions))
    return table.to_csv(index=False)

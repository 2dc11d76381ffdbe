"""A spectral or specification test's result as paragraphs."""

from gofapp.parts.slots import Caution
from gofcore import TestResult


def outcome_paragraphs(result: TestResult, level: float) -> list[str]:
    fit = f" The fit is an {result.dependence}." if result.dependence else ""
    summary = (
        f"**{result.verdict(level)}** The statistic is {result.statistic:.3g} from {result.n:,} "
        f"values ({result.method}).{fit}"
    )
    findings = [" ".join(result.findings)] if result.findings and result.pvalue <= level else []
    return [summary, *findings, *map(Caution, result.cautions)]

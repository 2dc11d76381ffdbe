"""The levels that a wide table's column names state: q05, 0.975, "Lo 80", median, VaR99."""

import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

_compiled = partial(re.compile, flags=re.IGNORECASE)

_NUMBER = r"(?P<number>\d+(?:[._,]\d+)?)(?P<percent>\s*(?:%|pct|pc|percent|th))?"
_GAP = r"[\s_.(\[=-]*"
_START, _END = r"(?<![a-z])", r"(?![a-z\d])"
_LOW, _HIGH = "lower|low|lwr|lo|lb|l", "upper|high|upr|up|hi|ub|u"
_SIDE = rf"(?P<word>{_LOW}|{_HIGH})"
_QUANTILE = "quantile|quant|qtl|qu|q|percentile|perc|pct|tau|p"

_INTERVAL = (
    _compiled(rf"{_START}{_SIDE}{_GAP}(?:ci|pi|bound)?{_GAP}{_NUMBER}{_END}"),
    _compiled(rf"{_NUMBER}{_GAP}(?:ci|pi)?{_GAP}{_SIDE}{_END}"),
)
_AT_RISK = (
    _compiled(rf"{_START}(?:var|alpha){_GAP}{_NUMBER}(?![a-z\d])"),
    _compiled(rf"{_START}var(?![a-z]).*?(?<![\d.]){_NUMBER}\W*$"),
    _compiled(rf"{_NUMBER}{_GAP}var{_END}"),
)
_NAMED = (
    _compiled(rf"{_START}(?P<word>{_QUANTILE}){_GAP}{_NUMBER}{_END}"),
    _compiled(rf"{_NUMBER}{_GAP}(?P<word>quantile|percentile){_END}"),
    _compiled(rf"^x?(?P<word>){_NUMBER}\.?$"),
    _compiled(r"(?P<word>)(?<![\d.])(?P<number>0\.\d+|[\d.]+(?=\s*%))(?P<percent>\s*%)?"),
)
_MEDIAN = _compiled(rf"{_START}(?:median|med){_END}")
_PERCENTILES = 99


class Stated(NamedTuple):
    """`model` is the rest of the name, which tells several forecasts in one table apart."""

    level: float
    model: str


def quantile_levels(columns: Sequence[str]) -> dict[str, Stated]:
    ends = _matches(columns, _INTERVAL)
    rest = [column for column in columns if column not in ends]
    found = _interval_ends(ends) | _plain_quantiles(_matches(rest, _NAMED))
    if found:
        medians = _matches([column for column in rest if column not in found], [_MEDIAN])
        taken = set(found.values())
        stated = {column: Stated(0.5, _rest(match)) for column, match in medians.items()}
        found |= {column: median for column, median in stated.items() if median not in taken}
    return {column: found[column] for column in columns if column in found}


def risk_levels(columns: Sequence[str]) -> dict[str, Stated]:
    """The probability of a hit, whether the name gives that or the confidence level. A model
    with both, such as 1% and 99%, states the levels of its two tails."""
    matches = _matches(columns, _AT_RISK)
    shares = _shares(matches)
    stated = {c: Stated(shares[c], _rest(m)) for c, m in matches.items() if 0 < shares[c] < 1}
    tails = {c: Stated(round(min(p, 1 - p), 9), model) for c, (p, model) in stated.items()}
    two_sided = {
        model for p, model in stated.values() if (round(1 - p, 9), model) in stated.values()
    }
    return {c: (stated if stated[c].model in two_sided else tails)[c] for c in stated}


def _matches(
    columns: Sequence[str], patterns: Sequence[re.Pattern[str]]
) -> dict[str, re.Match[str]]:
    found = {
        column: next(filter(None, (p.search(column.strip()) for p in patterns)), None)
        for column in columns
    }
    return {column: match for column, match in found.items() if match}


def _rest(match: re.Match[str]) -> str:
    """For "var_garch_99" the match spans the model's name, so only its known parts are cut."""
    text = match.string
    start, stop = match.span("number") if "number" in match.re.groupindex else match.span()
    known = rf"{_START}(?:var|alpha|ci|pi|bound|pc|percent|th|x|{_LOW}|{_HIGH}|{_QUANTILE}){_END}"
    return " ".join(
        re.findall(r"[^\W_]+", _compiled(known).sub(" ", f"{text[:start]} {text[stop:]}"))
    )


def _shares(matches: dict[str, re.Match[str]]) -> dict[str, float]:
    """5, 05, 5% and 0.05 are all 0.05. 025 and 975 are thousandths, unless padded percentages."""
    texts = {column: re.sub("[_,]", ".", match["number"]) for column, match in matches.items()}
    padded = len(texts) > 2 and all(re.fullmatch(r"0\d\d|100", text) for text in texts.values())
    fractions = all(float(text) <= 1 for text in texts.values())

    def share(text: str, percent: bool) -> float:
        if "." in text:
            return float(text) / (1 if fractions and not percent else 100)
        return int(text) / (100 if padded or len(text) < 3 or text == "100" else 10 ** len(text))

    return {c: round(share(text, bool(matches[c]["percent"])), 9) for c, text in texts.items()}


def _interval_ends(matches: dict[str, re.Match[str]]) -> dict[str, Stated]:
    """The number is the interval's coverage if both ends have it, and else the end's own level."""
    shares = _shares(matches)
    low = {column for column, match in matches.items() if _compiled(_LOW).fullmatch(match["word"])}
    of_low, of_high = ({shares[c] for c in side} for side in (low, matches.keys() - low))
    found = {}
    for column, share in shares.items():
        if share in of_low & of_high:
            level = round((1 - share if column in low else 1 + share) / 2, 9)
        elif round(1 - share, 9) in (of_high if column in low else of_low):
            level = share
        else:
            continue
        if 0 < level < 1:
            found[column] = Stated(level, _rest(matches[column]))
    return found


def _plain_quantiles(matches: dict[str, re.Match[str]]) -> dict[str, Stated]:
    shares = _shares(matches)
    numbers = sorted({int(m["number"]) for m in matches.values() if m["number"].isdecimal()})
    counted = len(numbers) > 1 and numbers == list(range(numbers[0], numbers[-1] + 1))
    if counted and numbers[0] <= 1 and len(numbers) != _PERCENTILES:
        if not all(match["word"].lower().startswith("q") for match in matches.values()):
            return {}  # P1 to P50 are members.
        if numbers[0] == 1:  # Quartiles or deciles.
            shares = {
                c: round(float(m["number"]) / (len(numbers) + 1), 9) for c, m in matches.items()
            }
    return {c: Stated(shares[c], _rest(m)) for c, m in matches.items() if 0 < shares[c] < 1}

"""The abbreviations and symbols that pages use, explained at the top of each page that does."""

import html
import re

# Each term, the pattern that finds it, and its meaning.
_TERMS = (
    (
        "PIT",
        r"PITs?",
        "The probability integral transform: each value replaced by the chance, under the law "
        "being tested, of a value no larger. If that law is right, PITs are uniform on [0, 1].",
    ),
    (
        "Tₙ",
        r"Tₙ|T_n",
        "The Bickel-Rosenblatt statistic: the squared distance between a kernel estimate of the "
        "density, which is a smoothed histogram, and the flat density of the null.",
    ),
    (
        "N",
        r"N(?!\()",
        "Neyman's smooth statistic. It adds up squared components, which measure a shift, a wrong "
        "spread, skewness and so on, and divides by a variance that allows for dependence.",
    ),
    (
        "Smod",
        r"Smod2?",
        "The rule that chooses N's order, the number of components in it: each must raise the sum "
        "by log n to earn its place. Smod2 judges the sum after dividing by the variance.",
    ),
    (
        "AR",
        r"AR(?!\w)",
        "Autoregressive: each value is a coefficient times the one before, plus fresh noise.",
    ),
    ("MA", r"MA", "Moving average: fresh noise plus a coefficient times the noise before it."),
    ("KS", r"KS", "Kolmogorov-Smirnov: a test by the largest gap between the data and the null."),
    ("CvM", r"CvM", "Cramér-von Mises: a test by the mean squared gap."),
    ("AD", r"AD", "Anderson-Darling: like CvM, with more weight on the tails."),
    (
        "marginal_test",
        r"marginal_test",
        "This package's own test. It fits the series' dependence, and simulates its p-value from "
        "that fit, which is called a bootstrap.",
    ),
    ("LM", r"LM", "The Lagrange multiplier statistic of the extended Neyman test."),
    ("GED", r"GED", "The generalised error distribution, which lies between Laplace and normal."),
    ("AIC", r"AIC", "Akaike's measure of fit, less a charge for each parameter. Lower is better."),
    ("Q", r"Q", "Anderson's statistic: the squared gap between two cumulative spectra."),
    ("J", r"J", "Hsu and Kuan's smooth statistic, a sum of M components of the summed residuals."),
)


def terms_in(text: str) -> str:
    """HTML that explains, on demand, each term that the text uses."""
    found = {
        term: meaning for term, pattern, meaning in _TERMS if re.search(rf"\b({pattern})\b", text)
    }
    if not found:
        return ""
    *others, last = found
    question = f"What are {', '.join(others)} and {last}?" if others else f"What is {last}?"
    entries = "".join(f"<p><b>{term}.</b> {html.escape(found[term])}</p>" for term in found)
    return f'<details class="terms"><summary>{question}</summary>{entries}</details>'

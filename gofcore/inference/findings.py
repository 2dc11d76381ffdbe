"""How the data depart from a rejected null, in words."""

import numpy as np
from scipy import special

from gofcore._types import Floats
from gofcore.inference.bands import CELLS

_CLEAR = 2.5
_EDGES = special.ndtri(np.linspace(0, 1, CELLS + 1))
_CELL_MEANS = -np.diff(np.exp(-(_EDGES**2) / 2)) * CELLS / np.sqrt(2 * np.pi)
_INDEPENDENT_VARIANCES = np.array([1, 1 / 2, 6, 24])
_WORDS = (
    ("are shifted down: they lie lower", "are shifted up: they lie higher"),
    ("are too narrow: they spread less", "are too wide: they spread more"),
    ("are skewed to the left: they lean further", "are skewed to the right: they lean further"),
    ("have tails too light: extremes are rarer", "have tails too heavy: extremes are commoner"),
)


def describe_departure(counts: Floats, *, estimated: bool) -> tuple[str, ...]:
    """The strongest finding first. Row 0 of `counts` is the data's, and the others are simulated.

    Components 1 to 4 answer to location, spread, skewness and tails, but a mere shift moves all
    four. Standardised moments of the normal scores keep the causes apart.
    """
    moments = _moments(counts)
    low, middle, high = np.quantile(moments[1:], [0.1, 0.5, 0.9], axis=0)
    spread = np.maximum((high - low) / (2 * special.ndtri(0.9)), 1e-12)
    strengths = (moments[0] - middle) / spread
    if estimated:  # What the fit has absorbed cannot be at fault.
        strengths[counts[0].sum() * spread**2 < _INDEPENDENT_VARIANCES / 10] = 0
        strengths[0] = 0
    # A large error of location or scale piles values into the end cells, which hides their shape.
    if not estimated and (abs(moments[0, 0]) > 0.25 or abs(moments[0, 1]) > 0.15):
        strengths[2:] *= np.abs(strengths[2:]) > np.abs(strengths[:2]).max()
    if abs(moments[0, 0]) > 1:
        strengths[1:] = 0
    clear = [j for j in np.argsort(-np.abs(strengths)) if abs(strengths[j]) > _CLEAR]
    if not clear and np.abs(strengths).max() > 1.96:
        clear = [np.abs(strengths).argmax()]
    findings = tuple(
        f"The values {_WORDS[j][int(strengths[j] > 0)]} than the null allows "
        f"(component {j + 1}, {abs(strengths[j]):.1f} standard errors)."
        for j in clear
    )
    return findings or (
        "The values depart from the null in finer detail than location, spread, skewness or "
        "tails; the histogram shows where.",
    )


def _moments(counts: Floats) -> Floats:
    """The mean, log standard deviation, skewness and kurtosis of each row's normal scores."""
    powers = _CELL_MEANS[:, None] ** np.arange(1, 5)
    m1, m2, m3, m4 = (counts @ powers).T / counts[0].sum()
    variance = np.maximum(m2 - m1**2, 1e-6)
    skewness = (m3 - 3 * m1 * m2 + 2 * m1**3) / variance**1.5
    kurtosis = (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / variance**2
    return np.column_stack([m1, np.log(variance) / 2, skewness, kurtosis])

"""How the data depart from a rejected null, in words."""

import numpy as np
from scipy import special

from gofcore._types import Floats
from gofcore.numerics.bases import basis_values
from gofcore.results.bands import CELLS

_CLEAR = 2.5
_FAINT = 1.96
_DOMINANT = 1.5
_EDGES = special.ndtri(np.linspace(0, 1, CELLS + 1))
_CELL_MEANS = -np.diff(np.exp(-(_EDGES**2) / 2)) * CELLS / np.sqrt(2 * np.pi)
_LATER_POLYNOMIALS = basis_values((np.arange(CELLS) + 0.5) / CELLS, 10)[:, 4:]
_WORDS = (
    ("are shifted down: they lie lower", "are shifted up: they lie higher"),
    ("are too narrow: they spread less", "are too wide: they spread more"),
    ("are skewed to the left: they lean further", "are skewed to the right: they lean further"),
    ("have tails too light: extremes are rarer", "have tails too heavy: extremes are commoner"),
)
_FINER = "The values depart from the null in finer detail than location, spread, skewness or tails"
UNSPECIFIC = f"{_FINER}, or a little in several of them."


def describe_departure(counts: Floats, *, estimated: int) -> tuple[str, ...]:
    """The strongest finding first. Row 0 of `counts` is the data's, and the others are simulated.

    Components 1 to 4 answer to location, spread, skewness and tails, but a mere shift moves all
    four. Standardised moments of the normal scores keep the causes apart. `estimated` is the
    number of fitted parameters.
    """
    features = np.hstack([_moments(counts), counts @ _LATER_POLYNOMIALS])
    low, middle, high = np.quantile(features[1:], [0.1, 0.5, 0.9], axis=0)
    signed = (features[0] - middle) / np.maximum((high - low) / (2 * special.ndtri(0.9)), 1e-12)
    strengths = np.abs(signed)
    strengths[: min(estimated, 2)] = 0  # The fit has matched the location, and then the spread.
    _drop_side_effects(strengths, abs(features[0, 0]), abs(features[0, 1]))
    strongest, later = strengths[:4].max(), 4 + int(strengths[4:].argmax())

    shares = counts[0] / counts[0].sum()

    def evidence(j: int) -> str:
        component = "" if estimated else f"component {j + 1}, "
        return f"({component}{strengths[j]:.1f} standard errors)"

    findings = [
        f"The values {_WORDS[j][int(signed[j] > 0)]} than the null allows {evidence(j)}. "
        + _size(j, shares, rising=signed[j] > 0)
        for j in np.argsort(-strengths[:4])
        if strengths[j] >= min(_CLEAR, max(strongest, _FAINT))
    ]
    if strengths[later] > max(_CLEAR, _DOMINANT * strongest):
        findings.insert(0, f"{_FINER} {evidence(later)}. {_largest_gap(shares)}")
    return tuple(findings)


def _size(moment: int, shares: Floats, *, rising: bool) -> str:
    """The share of the data in the part of the null where this departure shows."""
    if moment == 0:
        side, share = ("above", shares[50:]) if rising else ("below", shares[:50])
        return f"{share.sum():.0%} of them lie {side} its median."
    if moment == 1:
        return (
            f"{1 - shares[10:90].sum():.0%} of them lie outside its central 80%, where 20% should."
        )
    if moment == 2:
        cuts = np.array([1, 5, 10, 25])
        below, above = np.cumsum(shares)[cuts - 1], np.cumsum(shares[::-1])[cuts - 1]
        at = int(((above - below) / np.sqrt(cuts) * (1 if rising else -1)).argmax())
        return (
            f"{below[at]:.1%} of them lie below its {cuts[at]}% point, and {above[at]:.1%} above "
            f"its {100 - cuts[at]}% point."
        )
    return (
        f"{1 - shares[1:99].sum():.1%} of them lie outside its central 98%, and "
        f"{shares[25:75].sum():.0%} inside its central half."
    )


def _largest_gap(shares: Floats) -> str:
    tenths = np.convolve(shares, np.ones(10), "valid")[::5]
    at = int(np.abs(tenths - 0.1).argmax())
    return (
        f"{tenths[at]:.0%} of them lie between its {5 * at}% and {5 * at + 10}% points, where 10% "
        "should."
    )


def _drop_side_effects(strengths: Floats, shift: float, log_stretch: float) -> None:
    """A large error of location or spread piles values into a few cells and hides their shape."""
    if shift > 0.25 or log_stretch > 0.15:
        strengths[2:] *= strengths[2:] > strengths[:2].max()
    if log_stretch > 0.7 and strengths[1]:
        strengths[2:] = 0
    if shift > 1 and strengths[0]:
        strengths[1:] = 0


def _moments(counts: Floats) -> Floats:
    """The mean, log standard deviation, skewness and kurtosis of each row's normal scores."""
    powers = _CELL_MEANS[:, None] ** np.arange(1, 5)
    m1, m2, m3, m4 = (counts @ powers).T / counts[0].sum()
    variance = np.maximum(m2 - m1**2, 1e-6)
    skewness = (m3 - 3 * m1 * m2 + 2 * m1**3) / variance**1.5
    kurtosis = (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / variance**2
    return np.column_stack([m1, np.log(variance) / 2, skewness, kurtosis])

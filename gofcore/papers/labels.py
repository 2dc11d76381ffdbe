"""What the papers' own row and column labels stand for."""

import re
from collections.abc import Iterable

# A label, the pattern that finds it, and its meaning.
_Entry = tuple[str, str, str]

_SMOOTH: tuple[_Entry, ...] = (
    ("NSmod, NSmod2", r"NSmod", "Neyman's N at the order that the rule Smod or Smod2 chooses"),
    (
        "RSmod",
        r"RSmod",
        "the same sum without N's variance, which is the test for independent data",
    ),
    ("θ", r"θ", "the coefficients of the alternative g1"),
    ("ρ, j", r"ρ", "the height and the frequency of the alternative g2's wave"),
)
_LABELS: dict[str, tuple[_Entry, ...]] = {
    "munk2011": (
        ("TSmod, TSmod2", r"TSmod", "the 5% critical value of N at the rule Smod or Smod2"),
        ("Tk", r"Tk", "the same at the fixed order k = d"),
        ("count of Smod", r"count", "in how many series the rule chose the column's order"),
        ("K1 to K4", r"K\d", "AR(1) with the coefficient 0.3, -0.3, 0.6 or -0.6"),
        ("Cr1 to Cr3", r"Cr\d", "5% critical values"),
        ("Covh", r"Covh", "the covariance of two values that are h steps apart"),
        (
            "Cond1",
            r"Cond1",
            "the mixed moment of two such values on which Lemma 6 sets a condition",
        ),
        *_SMOOTH,
        ("d", r"d =", "the largest order that may be chosen"),
        ("q", r"q =", "the last lag in the estimate of the variance"),
    ),
    "valeinis2012": (
        ("iid", r"iid", "independent values"),
        ("M1 to M4", r"M\d", "AR(1) with the coefficient 0.3, 0.9, -0.3 or -0.9"),
        *_SMOOTH,
        ("h0", r"h0", "the constant in the bandwidth"),
    ),
    "mcculloch2011": (
        ("log L", r"log L", "the log-likelihood"),
        ("alpha", r"alpha", "the stable law's tail index"),
        ("df", r"df", "degrees of freedom"),
        ("m", r"m =", "the number of basis functions"),
        ("LM", r"LM", "the extended Neyman statistic with the named basis; Pearson's is steps"),
    ),
    "anderson1994": (),
    "hsu2014": (
        ("CvM, KS", r"CvM", "the Cramér-von Mises and Kolmogorov-Smirnov tests"),
        ("J_1 to J_5", r"J_", "Hsu and Kuan's smooth test with that many components"),
        ("T_1 to T_5", r"T_", "the conventional smooth test with that many"),
        ("IID", r"IID", "independent values"),
        ("GARCH, SV", r"SV", "clustered and stochastic volatility"),
        ("NLMA", r"NLMA", "a nonlinear moving average"),
        ("BIL", r"BIL", "a bilinear process"),
        ("TAR-1, TAR-2", r"TAR-", "autoregressions with one threshold or two"),
        ("Exp-AR", r"Exp-AR", "an exponential autoregression"),
        ("NLAR, STAR", r"NLAR", "a V-shaped autoregression, and one with a smooth transition"),
        ("SGN", r"SGN", "the sign of the previous value, plus noise"),
    ),
}


def key_to(paper: str, labels: Iterable[str]) -> dict[str, str]:
    """The meaning of each abbreviation among a table's labels."""
    text = " ".join(labels)
    return {
        label: meaning
        for label, pattern, meaning in _LABELS[paper]
        if re.search(rf"\b{pattern}", text)
    }

"""Finding a family by its name: ours, SciPy's, R's or an everyday one."""

import difflib
import re
from functools import cache

from gofcore.errors import InputError
from gofcore.families.base import Family
from gofcore.families.counts import COUNTS
from gofcore.families.derived import OfLogarithms, ZeroInflated, ZeroInflatedCounts
from gofcore.families.heavy_tailed import BUILT_IN, SCIPY_STABLE

_OWN = {family.name: family for family in (*BUILT_IN, *COUNTS, SCIPY_STABLE)}
_INFLATED = "zero-inflated-"
_INFLATABLE = {
    "gamma": "gamma",
    "lognorm": "lognormal",
    "weibull_min": "weibull",
    "expon": "exponential",
    "poisson": "poisson",
    "negative-binomial": "negative-binomial",
}
_LOG_PEARSON = "log-pearson3"
_OTHER_NAMES = {
    "normal": "norm gauss gaussian",
    "t": "student student-t students-t",
    "skew-t": "skewed-t",
    "skew-stable": "skewed-stable",
    "lognorm": "lognormal lnorm",
    "weibull_min": "weibull",
    "invweibull": "frechet fréchet",
    "gumbel_r": "gumbel",
    "genextreme": "gev generalised-extreme-value generalized-extreme-value",
    "genpareto": "gpd generalised-pareto generalized-pareto",
    "expon": "exponential exp",
    "fisk": "log-logistic llogis",
    "logistic": "logis",
    "skewnorm": "skew-normal",
    "chi2": "chisq chi-square chi-squared",
    "uniform": "unif",
    "invgauss": "inverse-gaussian",
    "invgamma": "inverse-gamma",
    "halfnorm": "half-normal",
    "truncnorm": "truncated-normal",
    "triang": "triangular",
    "laplace": "double-exponential",
    "pearson3": "pearson-iii pearson-type-iii pearson-type-3 pe3",
    _LOG_PEARSON: "log-pearson-iii log-pearson-type-iii log-pearson-type-3 lp3",
    "poisson": "pois",
    "negative-binomial": "nbinom negbin negbinom",
    "binomial": "binom",
    "geometric": "geom",
    f"{_INFLATED}poisson": "zip",
    f"{_INFLATED}negative-binomial": "zinb",
}
_DESCRIPTIONS = {
    "beta": "a beta distribution",
    "cauchy": "a Cauchy distribution",
    "chi2": "a chi-square distribution",
    "expon": "an exponential distribution",
    "fisk": "a log-logistic distribution",
    "gamma": "a gamma distribution",
    "genextreme": "a generalised extreme value distribution (shape c = -ξ)",
    "genpareto": "a generalised Pareto distribution",
    "gumbel_r": "a Gumbel distribution",
    "laplace": "a Laplace distribution",
    "logistic": "a logistic distribution",
    "lognorm": "a lognormal distribution",
    "pearson3": "a Pearson type III distribution",
    "uniform": "a uniform distribution",
    "weibull_min": "a Weibull distribution",
}
_UNFIT = {
    "erlang": "its shape is a whole number; use 'gamma'",
    "irwinhall": "its shape is a whole number",
    "ksone": "its shape is a whole number",
    "kstwo": "its shape is a whole number",
    "studentized_range": "each value of its density is a double integral, so a fit takes hours",
    "vonmises": (
        "it is a law on the circle. Centre the angles first, with x = np.angle(np.exp(1j * (x - "
        "scipy.stats.circmean(x)))), and fit 'vonmises_line' to those with "
        "fixed={'loc': 0, 'scale': 1}; the circular mean is the estimate of loc"
    ),
}


def find_family(name: object) -> Family:
    """The family of this name, in any letter case and however its words are joined."""
    if not isinstance(name, str):
        raise InputError(
            f"family must be a name such as 't' or 'gamma', or an earlier fit; got {name!r}."
        )
    key = _squeezed(name)
    if key.startswith(prefix := _squeezed(_INFLATED)):
        base = key.removeprefix(prefix)
        return _zero_inflated(_own_names().get(base, base))
    canonical = _own_names().get(key) or _scipy_names().get(key)
    if canonical is None:
        raise InputError(_unknown(name, key))
    if canonical in _OWN:
        return _OWN[canonical]
    if canonical.startswith(_INFLATED):
        return find_family(canonical)
    if canonical == _LOG_PEARSON:
        words = "a log-Pearson type III distribution (of natural logarithms)"
        return OfLogarithms(canonical, words, find_family("pearson3"))
    if canonical in _UNFIT:
        raise InputError(f"The family {canonical!r} cannot be fitted: {_UNFIT[canonical]}.")
    from gofcore.families.from_scipy import PearsonIII, ScipyFamily  # Slow to import.

    words = _DESCRIPTIONS.get(canonical, f"a distribution of SciPy's {canonical} family")
    return (PearsonIII if canonical == "pearson3" else ScipyFamily)(canonical, words)


def _zero_inflated(name: str) -> Family:
    if name not in _INFLATABLE:
        names = ", ".join(repr(_INFLATED + name) for name in _INFLATABLE.values())
        raise InputError(f"The zero-inflated families are {names}.")
    base = find_family(name)
    kind = ZeroInflatedCounts if base.discrete else ZeroInflated
    words = f"a zero-inflated {base.description.partition(' ')[2]}"
    return kind(_INFLATED + _INFLATABLE[base.name], words, base)


def _unknown(name: str, key: str) -> str:
    from scipy import stats

    if isinstance(getattr(stats, name, None), stats.rv_discrete):
        return (
            f"The family {name!r} can be tested with given parameters, as scipy.stats.{name}(...), "
            "but not fitted. The families of counts that can are 'poisson', 'negative-binomial', "
            "'binomial' and 'geometric'."
        )
    meant = _misspelt(key)
    return (
        f"There is no family named {name!r}"
        + (f"; did you mean {meant!r}?" if meant else ".")
        + f" Use {', '.join(repr(family.name) for family in (*BUILT_IN, *COUNTS))}, "
        "'zero-inflated-gamma' and its like, or SciPy's name for a continuous family."
    )


def _misspelt(key: str) -> str | None:
    """A slip of one letter. A looser match would offer another law, as invgauss for gauss."""
    inflated = [_INFLATED + name for name in _INFLATABLE.values()]
    everyday = " ".join(_OTHER_NAMES.values()).split()
    for name in (*_OWN, *everyday, *inflated, _LOG_PEARSON, *_scipy_names().values()):
        other = _squeezed(name)
        if len(key) < 5 or key[0] != other[0] or re.findall(r"\d", key) != re.findall(r"\d", other):
            continue
        blocks = difflib.SequenceMatcher(None, key, other).get_matching_blocks()
        shared = sum(block.size for block in blocks)
        if max(len(key), len(other)) - shared <= 1:
            return name
    return None


def _squeezed(name: str) -> str:
    return re.sub(r"[\s_'-]", "", name.lower())


@cache
def _own_names() -> dict[str, str]:
    names = {other: name for name, others in _OTHER_NAMES.items() for other in others.split()}
    names |= {name: name for name in (*_OWN, *_INFLATABLE, _LOG_PEARSON)}
    return {_squeezed(other): name for other, name in names.items()}


@cache
def _scipy_names() -> dict[str, str]:
    from scipy import stats

    laws = vars(stats).items()
    return {_squeezed(name): name for name, law in laws if isinstance(law, stats.rv_continuous)}

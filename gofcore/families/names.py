"""Finding a family by its name."""

import difflib
from functools import cache

from gofcore.errors import InputError
from gofcore.families.base import Family
from gofcore.families.heavy_tailed import BUILT_IN

_BY_NAME = {family.name: family for family in BUILT_IN}
_ALIASES = {
    "norm": "normal",
    "gaussian": "normal",
    "student": "t",
    "student-t": "t",
    "skewed-t": "skew-t",
    "skewed-stable": "skew-stable",
    "levy-stable": "skew-stable",
    "lognormal": "lognorm",
    "log-normal": "lognorm",
    "weibull": "weibull-min",
    "gumbel": "gumbel-r",
    "gev": "genextreme",
    "gpd": "genpareto",
    "exponential": "expon",
    "log-logistic": "fisk",
    "skew-normal": "skewnorm",
}
_DESCRIPTIONS = {
    "beta": "a beta distribution",
    "cauchy": "a Cauchy distribution",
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
    "vonmises": "it is a law on the circle; use 'vonmises_line'",
}


def find_family(name: object) -> Family:
    """A built-in family, or one of SciPy's, in any letter case and with - or _ between words."""
    if not isinstance(name, str):
        raise InputError(
            f"family must be a name such as 't' or 'gamma', or an earlier fit; got {name!r}."
        )
    key = "-".join(name.lower().replace("_", " ").split())
    key = _ALIASES.get(key, key)
    if key in _BY_NAME:
        return _BY_NAME[key]
    key = key.replace("-", "_")
    if key in _UNFIT:
        raise InputError(f"The family {key!r} cannot be fitted: {_UNFIT[key]}.")
    if key not in _scipy_names():
        close = difflib.get_close_matches(key, [*_BY_NAME, *_ALIASES, *_scipy_names()], n=1)
        raise InputError(
            f"There is no continuous family named {name!r}"
            + (f"; did you mean {close[0]!r}?" if close else ".")
            + f" Use {', '.join(map(repr, _BY_NAME))} or SciPy's name for a continuous family."
        )
    from gofcore.families.from_scipy import ScipyFamily  # scipy.stats is slow to import.

    return ScipyFamily(key, _DESCRIPTIONS.get(key, f"a distribution of SciPy's {key} family"))


@cache
def _scipy_names() -> tuple[str, ...]:
    from scipy import stats

    return tuple(name for name, law in vars(stats).items() if isinstance(law, stats.rv_continuous))

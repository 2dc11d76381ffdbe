"""Maximum likelihood fits of a family of distributions."""

import math
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gofcore._checks import as_series
from gofcore._dated import DatedSeries, as_dated_series
from gofcore._types import Floats
from gofcore.errors import InputError
from gofcore.families.base import Family, Solution
from gofcore.families.heavy_tailed import BUILT_IN
from gofcore.families.member import FARTHEST, Member, estimate
from gofcore.families.names import find_family
from gofcore.families.piles import find_pile, pile_cautions, require_no_spike
from gofcore.numerics.quadrature import unit_quadrature

FAMILIES = tuple(family.name for family in BUILT_IN)

_EMPTY_SHARE = 0.02
_EMPTY_BY_CHANCE = 1e-4
# A scale or a positive shape that is less sure than this has a skewed estimate; benchmarks/fits.py.
_ROUGH = 0.25
_FEWEST_FOR_AN_END = 200  # With fewer, a small standard error is mostly luck.


@dataclass(frozen=True, repr=False)
class Fit:
    """A fitted distribution, as `fit` returns it. Its functions take arrays of any shape.

    Attributes
    ----------
    family, description : str
        The family's name, and the same in words with any fixed parameters.
    params, fixed : dict
        Every parameter by name, and those of them that were held fixed.
    standard_errors : dict
        From the expected information, for independent observations. A parameter that is fixed or
        on the boundary has none.
    n : int
    loglik, aic : float
    at_boundary : bool
        Whether an estimate lies at an end of its range.
    discrete : bool
        Whether it is a law of counts. Its AIC cannot be compared with that of a continuous law.
    regular : bool
        Whether the scores account for the effect of estimation. If not, tests use a bootstrap.
    cautions : tuple of str

    Examples
    --------
    >>> fitted = fit([1, 2, 3, 4, 5, 6, 7, 8, 9], "normal")
    >>> fitted.params["loc"], float(fitted.cdf(5))
    (5.0, 0.5)
    """

    n: int
    loglik: float
    _family: Family
    _solution: Solution
    _held: tuple[str, ...]
    _about_data: tuple[str, ...] = ()  # Cautions that a test gives in its own words.

    @property
    def family(self) -> str:
        return self._family.name

    @property
    def description(self) -> str:
        held = [f"{name} = {value:g}" for name, value in self.fixed.items()]
        if "loc" in self.fixed and self._family.discrete:
            held[0] = f"least value {self.support()[0]:g}"
        elif "loc" in self.fixed and self.support()[0] == self.fixed["loc"]:
            held[:1] = [f"lower bound {self.fixed['loc']:g}"] * self._family.located
        return self._family.description + (f" with {' and '.join(held)}" if held else "")

    @property
    def params(self) -> dict[str, float]:
        return dict(zip(self._family.parameters, self._solution.values, strict=True))

    @property
    def fixed(self) -> dict[str, float]:
        return {name: value for name, value in self.params.items() if name in self._held}

    @property
    def standard_errors(self) -> dict[str, float]:
        return dict(self._standard_errors)

    @property
    def aic(self) -> float:
        return 2 * (len(self.params) - len(self._held) - self.loglik)

    @property
    def at_boundary(self) -> bool:
        return bool(self._solution.on_boundary)

    @property
    def regular(self) -> bool:
        return self._solution.regular

    @property
    def cautions(self) -> tuple[str, ...]:
        return self._about_data + self._solution.cautions + self._roughness_cautions()

    @property
    def discrete(self) -> bool:
        return self._family.discrete

    def support(self) -> tuple[float, float]:
        """The least and the greatest value that the law can give."""
        return self._member.support

    def pdf(self, x: ArrayLike) -> Floats:
        """The density; for a count or the zero of a zero-inflated law, the probability."""
        return np.exp(_at(self._member.logpdf, x))

    def cdf(self, x: ArrayLike) -> Floats:
        """The probability of a value of at most x."""
        return _at(self._member.cdf, x)

    def sf(self, x: ArrayLike) -> Floats:
        """The probability of a value above x, accurate far into the tail."""
        return _at(self._member.sf, x)

    def ppf(self, u: ArrayLike) -> Floats:
        """The quantile function."""
        flat = np.asarray(u, dtype=np.float64).ravel()
        if not np.all((flat >= 0) & (flat <= 1)):
            raise InputError("u must hold probabilities, from 0 to 1.")
        inside = (flat > 0) & (flat < 1)
        x = np.where(flat == 0, *self.support())
        x[inside] = self._member.ppf(flat[inside])
        return x.reshape(np.shape(u))[()]

    def scores(self, x: ArrayLike) -> Floats:
        """The scores of the estimated parameters that are not on the boundary, on a new last axis.

        They are those of loc / scale, log scale, and each shape or its reciprocal.
        """
        scores = self._member.scores(_flat(x))[:, self._interior]
        return scores.reshape(*np.shape(x), len(self._interior))

    def refit(self, x: ArrayLike) -> "Fit":
        """Fit the same family, with the same fixed values, to another series."""
        return _fit(as_series(x), self._family, self.fixed)

    def to_dict(self) -> dict[str, Any]:
        """Every attribute as plain Python values. An infinite parameter becomes "inf", for JSON."""
        names = "family description params fixed standard_errors n loglik aic at_boundary regular"
        record = {name: getattr(self, name) for name in names.split()}
        for name in ("params", "fixed"):
            record[name] = {k: v if math.isfinite(v) else str(v) for k, v in record[name].items()}
        return {**record, "cautions": list(self.cautions)}

    def __repr__(self) -> str:
        notes = {
            **{name: f"± {error:.3g}" for name, error in self._standard_errors},
            **dict.fromkeys(self._held, "(fixed)"),
            **dict.fromkeys(self._solution.on_boundary, "(on the boundary)"),
        }
        rows = [
            *((name, f"{value:.6g} {notes.get(name, '')}") for name, value in self.params.items()),
            ("loglik", f"{self.loglik:.2f}"),
            ("AIC", f"{self.aic:.2f}"),
            *(("caution", caution) for caution in self.cautions),
        ]
        size = max(8, *map(len, self.params))
        indent = " " * (size + 3)
        lines = (
            textwrap.fill(text, 100, initial_indent=f"  {label:<{size}} ", subsequent_indent=indent)
            for label, text in rows
        )
        return "\n".join([f"Fit of {self.description} to {self.n:,} values", *lines])

    @property
    def _member(self) -> Member:
        return Member(self._family, self._solution.values)

    @property
    def _interior(self) -> list[int]:
        still = self._held + self._solution.on_boundary
        return [at for at, name in enumerate(self._family.parameters) if name not in still]

    @cached_property
    def _standard_errors(self) -> tuple[tuple[str, float], ...]:
        if not self.regular or not self._interior:
            return ()
        scores = weighted_scores(self, *unit_quadrature(score_jumps(self)))
        sizes = np.maximum(np.linalg.norm(scores, axis=0), 1e-300)
        _, strengths, directions = np.linalg.svd(scores / sizes, full_matrices=False)
        if strengths[-1] <= 1e-12 * strengths[0]:  # The parameters cannot be told apart.
            return ()
        errors = np.linalg.norm(directions.T / strengths, axis=1) / sizes / math.sqrt(self.n)
        slopes = self._member.slopes
        return tuple(
            (self._family.parameters[at], float(slopes[at] * error))
            for at, error in zip(self._interior, errors, strict=True)
        )

    def _roughness_cautions(self) -> tuple[str, ...]:
        """Where an end or a size trades off against the rest, a standard error says too little."""
        if self.at_boundary or not self._family.trades_off(self._held):
            return ()
        errors = self.standard_errors
        if any(errors.get(k, 0) > _ROUGH * self.params.get(k, 0) for k in ("scale", "n")):
            return (
                "These data determine the parameters poorly: quite different values fit almost as "
                "well, so the standard errors are only a rough guide.",
            )
        if errors and not self.discrete and self.n < _FEWEST_FOR_AN_END:
            return (
                f"{self.n} values are few for an estimated bound, so the standard errors can be "
                "several times too small.",
            )
        return ()


def _flat(x: ArrayLike) -> Floats:
    flat = np.asarray(x, dtype=np.float64).ravel()
    if np.isnan(flat).any():
        raise InputError("x has missing values; drop or fill them first.")
    return flat


def _at(function: Callable[[Floats], Floats], x: ArrayLike) -> Floats:
    return function(_flat(x)).reshape(np.shape(x))[()]


def estimation_cautions(fitted: Fit) -> tuple[str, ...]:
    """Those that bear on a test of the fit, and not only on its standard errors."""
    return fitted._solution.cautions


def score_jumps(fitted: Fit) -> Floats:
    """The probabilities at which the scores jump; none for a continuous law."""
    jumps = fitted._family.jumps(fitted._member.shapes)
    return jumps[(jumps > 1e-12) & (jumps < 1 - 1e-12)]


def weighted_scores(fitted: Fit, u: Floats, weights: Floats) -> Floats:
    """The scores at a quadrature's quantiles, scaled so that S'S is the expected information."""
    shapes = fitted._member.shapes
    z = np.clip(fitted._family.ppf(u, shapes), -FARTHEST, FARTHEST)
    scores = fitted._family.scores(z, shapes)
    return np.asarray(scores[:, fitted._interior] * np.sqrt(weights)[:, None])


def fit(x: ArrayLike, family: str | Fit, *, fixed: Mapping[str, float | None] | None = None) -> Fit:
    """Fit a family of distributions by maximum likelihood.

    Parameters
    ----------
    x : array_like
    family : str or Fit
        A continuous family has the parameters ``loc`` and ``scale``, with z = (x - loc) / scale.

        - "normal". The scale is the standard deviation with divisor n.
        - "t": ``df`` from 0.5 to infinity. "skew-t" adds ``skew`` in [-0.99, 0.99], which
          stretches the right half by 1 + skew and the left by 1 - skew.
        - "ged": the density is proportional to exp(-|z|^power), for ``power`` from 1 to 50.
        - "stable": the characteristic function is exp(-|t|^alpha), for ``alpha`` from 0.5 to 2.
          "skew-stable" adds ``beta`` in Nolan's S0 form, and needs alpha of at least 1.05.
        - "mixture": N(0, 1), or with probability ``weight`` (0.02 to 0.98) a normal law that is
          ``ratio`` (1 to 10) times as wide.
        - SciPy's name for a continuous family, with SciPy's parameters, or R's or an everyday
          name such as "lognormal", "weibull", "gumbel", "gev", "chisq" or "log-pearson3".
        - Counts, with SciPy's parameters: "poisson" (``mu``), "negative-binomial" (``n``, ``p``),
          "binomial" (``p``, with ``n`` fixed) and "geometric" (``p``), which starts at 0 if the
          counts do and else at 1.
        - "zero-inflated-gamma", "-lognormal", "-weibull", "-exponential", "-poisson" and
          "-negative-binomial": zero with probability ``zero_weight``, and else from that family.

        An earlier `Fit` stands for its family together with its fixed values.
    fixed : mapping, optional
        Parameters to hold at given values. A family of positive values, such as the gamma, has
        ``loc`` held at 0, and the beta lies on [0, 1]; ``{"loc": None}`` estimates it instead.

    Returns
    -------
    Fit

    Raises
    ------
    FitError
        If the data lie outside the family's range.

    Notes
    -----
    The search runs on data centred and scaled by their median and median absolute deviation, so
    the units do not matter. For a SciPy family with several shapes it may stop at a local maximum.
    Where the likelihood grows without limit at an end of the support, the product of spacings is
    maximised instead, with a caution. The estimates stay consistent for a dependent series, but the
    standard errors assume independence.

    Examples
    --------
    >>> x = np.random.default_rng(1).standard_t(4, 5000)
    >>> round(fit(x, "t").params["df"])
    4
    >>> fit(np.exp(x / 10), "lognormal").description
    'a lognormal distribution with lower bound 0'
    """
    series, law = as_dated_series(x), family_of(family)
    held = family.fixed if isinstance(family, Fit) else law.held_for(series.values)
    with series.naming_dates():
        fitted = _fit(series.values, law, _checked_fixed(law, held, fixed))
    if len(fitted.fixed) == len(fitted.params):
        return fitted
    return _with_cautions_on(series, fitted)


def _with_cautions_on(series: DatedSeries, fitted: Fit) -> Fit:
    x, law, cautions = series.values, fitted._family, series.cautions
    pile = None if law.discrete else find_pile(x[x != 0] if law.has_atoms else x)
    if pile is not None:
        require_no_spike(pile, fitted._member)
        cautions += pile_cautions(pile)
    if "loc" in fitted.fixed and not (pile and pile.least):
        far = fitted._solution.cautions + _held_bound_cautions(x, fitted._member)
        fitted = replace(fitted, _solution=fitted._solution._replace(cautions=far))
    return replace(fitted, _about_data=cautions)


def family_of(family: str | Fit) -> Family:
    return family._family if isinstance(family, Fit) else find_family(family)


def _checked_fixed(law: Family, held: Mapping[str, float], fixed: object) -> dict[str, float]:
    if fixed is not None and not isinstance(fixed, Mapping):
        raise InputError(f"fixed must map names to values, as in {{'loc': 0}}; got {fixed!r}.")
    checked = dict(held)
    for name, value in (fixed or {}).items():
        if name not in law.parameters:
            raise InputError(
                f"fixed names {name!r}, but the parameters of {law.description} are "
                f"{', '.join(law.parameters)}."
            )
        if value is None:
            checked.pop(name, None)
        else:
            checked[name] = law.check_fixed(name, value)
    return checked


def _fit(x: Floats, law: Family, fixed: Mapping[str, float]) -> Fit:
    solution, loglik = estimate(x, law, fixed)
    held = tuple(name for name in law.parameters if name in fixed)
    return Fit(x.size, loglik, law, solution, held)


def _held_bound_cautions(x: Floats, member: Member) -> tuple[str, ...]:
    """Peaks over a threshold, fitted as if they began at 0, get a wrong tail."""
    if not member.family.located or member.support[0] != member.loc:
        return ()
    least = x.min(keepdims=True)
    empty = float(member.cdf(least)[0])
    if empty < _EMPTY_SHARE or (1 - empty) ** x.size > _EMPTY_BY_CHANCE:
        return ()
    return (
        f"The data begin at {least[0]:.6g}, far above the lower bound, which is held at "
        f"{member.loc:g}: the fit puts {empty:.0%} of its probability where there are no values, "
        "so its shape and tail can be far off. If they are peaks over a threshold, hold loc at "
        "that threshold; or estimate it, with fixed={'loc': None}.",
    )

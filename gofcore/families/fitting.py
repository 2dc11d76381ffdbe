"""Maximum likelihood fits of a family of distributions."""

import math
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gofcore._checks import as_series, check_real
from gofcore._types import Floats
from gofcore.errors import FitError, InputError
from gofcore.families.base import Family, Shapes, Solution
from gofcore.families.heavy_tailed import BUILT_IN
from gofcore.families.names import find_family
from gofcore.numerics.quadrature import unit_quadrature

FAMILIES = tuple(family.name for family in BUILT_IN)

# The furthest standardised value whose fourth power is finite.
_FARTHEST = 1e70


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

    @property
    def family(self) -> str:
        return self._family.name

    @property
    def description(self) -> str:
        held = [f"{name} = {value:g}" for name, value in self.fixed.items()]
        if "loc" in self.fixed and self._family.support(self._shapes)[0] == 0:
            held[0] = f"lower bound {self.fixed['loc']:g}"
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
        return self._solution.cautions

    def pdf(self, x: ArrayLike) -> Floats:
        """The density."""
        return np.exp(self._at(self._family.logpdf, x)) / self.params["scale"]

    def cdf(self, x: ArrayLike) -> Floats:
        """The probability of a value of at most x."""
        return self._at(self._family.cdf, x)

    def sf(self, x: ArrayLike) -> Floats:
        """The probability of a value above x, accurate far into the tail."""
        return self._at(self._family.sf, x)

    def ppf(self, u: ArrayLike) -> Floats:
        """The quantile function."""
        flat = np.asarray(u, dtype=np.float64).ravel()
        if not np.all((flat >= 0) & (flat <= 1)):
            raise InputError("u must hold probabilities, from 0 to 1.")
        inside = (flat > 0) & (flat < 1)
        z = np.where(flat == 0, *self._family.support(self._shapes))
        z[inside] = self._family.ppf(flat[inside], self._shapes)
        return (self.params["loc"] + self.params["scale"] * z).reshape(np.shape(u))[()]

    def scores(self, x: ArrayLike) -> Floats:
        """The scores of the estimated parameters that are not on the boundary, on a new last axis.

        They are those of loc / scale, log scale, and each shape or its reciprocal.
        """
        scores = self._family.scores(self._standardised(x), self._shapes)[:, self._interior]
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
        lines = (
            textwrap.fill(text, 100, initial_indent=f"  {label:<8} ", subsequent_indent=" " * 11)
            for label, text in rows
        )
        return "\n".join([f"Fit of {self.description} to {self.n:,} values", *lines])

    @property
    def _shapes(self) -> Shapes:
        return self._solution.values[2:]

    @property
    def _interior(self) -> list[int]:
        still = self._held + self._solution.on_boundary
        return [at for at, name in enumerate(self._family.parameters) if name not in still]

    @cached_property
    def _standard_errors(self) -> tuple[tuple[str, float], ...]:
        if not self.regular or not self._interior:
            return ()
        scores = weighted_scores(self, *unit_quadrature())
        _, strengths, directions = np.linalg.svd(scores, full_matrices=False)
        if strengths[-1] <= 1e-12 * strengths[0]:  # The parameters cannot be told apart.
            return ()
        errors = np.linalg.norm(directions.T / strengths, axis=1) / math.sqrt(self.n)
        slopes = (self.params["scale"],) * 2 + self._family.shape_slopes(self._shapes)
        return tuple(
            (self._family.parameters[at], float(slopes[at] * error))
            for at, error in zip(self._interior, errors, strict=True)
        )

    def _standardised(self, x: ArrayLike) -> Floats:
        flat = np.asarray(x, dtype=np.float64).ravel()
        if np.isnan(flat).any():
            raise InputError("x has missing values; drop or fill them first.")
        return np.clip((flat - self.params["loc"]) / self.params["scale"], -_FARTHEST, _FARTHEST)

    def _at(self, function: Callable[[Floats, Shapes], Floats], x: ArrayLike) -> Floats:
        return function(self._standardised(x), self._shapes).reshape(np.shape(x))[()]


def weighted_scores(fitted: Fit, u: Floats, weights: Floats) -> Floats:
    """The scores at a quadrature's quantiles, scaled so that S'S is the expected information."""
    z = fitted._family.ppf(u, fitted._shapes)
    scores = fitted._family.scores(np.clip(z, -_FARTHEST, _FARTHEST), fitted._shapes)
    return np.asarray(scores[:, fitted._interior] * np.sqrt(weights)[:, None])


def fit(x: ArrayLike, family: str | Fit, *, fixed: Mapping[str, float | None] | None = None) -> Fit:
    """Fit a family of distributions by maximum likelihood.

    Parameters
    ----------
    x : array_like
    family : str or Fit
        Every family has the parameters ``loc`` and ``scale``, with z = (x - loc) / scale.

        - "normal". The scale is the standard deviation with divisor n.
        - "t": ``df`` from 0.5 to infinity. "skew-t" adds ``skew`` in [-0.99, 0.99], which
          stretches the right half by 1 + skew and the left by 1 - skew.
        - "ged": the density is proportional to exp(-|z|^power), for ``power`` from 1 to 50.
        - "stable": the characteristic function is exp(-|t|^alpha), for ``alpha`` from 0.5 to 2.
          "skew-stable" adds ``beta`` in Nolan's S0 form, and needs alpha of at least 1.05.
        - "mixture": N(0, 1), or with probability ``weight`` (0.02 to 0.98) a normal law that is
          ``ratio`` (1 to 10) times as wide.
        - SciPy's name for a continuous family, with SciPy's parameters, or an everyday name such
          as "lognormal", "weibull", "gumbel", "gev" or "exponential".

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
        If the data lie outside the family's range, or the likelihood has no maximum.

    Notes
    -----
    The search runs on data centred and scaled by their median and median absolute deviation, so
    the units do not matter. For a SciPy family with several shapes it may stop at a local maximum.
    The estimates stay consistent for a dependent series, but the standard
    errors assume independence.

    Examples
    --------
    >>> x = np.random.default_rng(1).standard_t(4, 5000)
    >>> round(fit(x, "t").params["df"])
    4
    >>> fit(np.exp(x / 10), "lognormal").description
    'a lognormal distribution with lower bound 0'
    """
    values = as_series(x)
    law = family._family if isinstance(family, Fit) else find_family(family)
    held = family.fixed if isinstance(family, Fit) else law.usually_fixed
    return _fit(values, law, _checked_fixed(law, held, fixed))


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
        elif name in ("loc", "scale"):
            checked[name] = check_real(value, f"fixed[{name!r}]", -math.inf if name == "loc" else 0)
        else:
            checked[name] = law.check_shape(name, value)
    return checked


def _fit(x: Floats, law: Family, fixed: Mapping[str, float]) -> Fit:
    centre = fixed.get("loc", float(np.median(x)))
    distances = np.abs(x - centre)
    spread = fixed.get("scale", float(np.median(distances) or distances.mean()))
    if not distances.max() / _FARTHEST < spread:
        raise FitError(
            f"x has a value ({x[distances.argmax()]:g}, at position {distances.argmax()}) more "
            f"than {_FARTHEST:g} times further out than is typical; check it, or take logarithms."
        )
    z = (x - centre) / spread
    standard = {name: {"loc": 0.0, "scale": 1.0}.get(name, at) for name, at in fixed.items()}
    solution = law.maximise(z, standard)
    loc, scale, *shapes = solution.values
    loglik = _loglik(law, (z - loc) / scale, tuple(shapes)) - z.size * math.log(scale * spread)
    estimates = zip(law.parameters, (centre + spread * loc, spread * scale, *shapes), strict=True)
    values = tuple(float(fixed.get(name, value)) for name, value in estimates)
    held = tuple(name for name in law.parameters if name in fixed)
    return Fit(x.size, loglik, law, solution._replace(values=values), held)


def _loglik(law: Family, z: Floats, shapes: Shapes) -> float:
    low, high = law.support(shapes)
    inside = np.clip(z, low, high)  # Rounding can push the value that sets an end just beyond it.
    logpdf = law.logpdf(np.where(np.abs(z - inside) < 1e-12, inside, z), shapes)
    if not np.isfinite(logpdf).all():
        raise FitError(
            f"No fit of {law.description} was found that gives every value a positive, finite "
            "density. Check that the values and any fixed parameters lie in its range, or choose "
            "another family."
        )
    return float(logpdf.sum())

"""The one kind of result that every test returns."""

import dataclasses
import html
import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np

from gofcore._checks import check_level
from gofcore._types import Floats
from gofcore.families.fitting import Fit


@dataclass(frozen=True, eq=False)
class Band:
    """An `observed` curve at the points `x`, and limits that a true null stays within throughout.

    Examples
    --------
    >>> import gofcore
    >>> band = gofcore.marginal_test(gofcore.processes.AR1(0.5).sample(200, rng=1), rng=1).ecdf
    >>> band.coverage, band.lower.shape == band.observed.shape
    (0.95, True)
    """

    x: Floats
    observed: Floats
    lower: Floats
    upper: Floats
    coverage: float

    def __post_init__(self) -> None:
        _freeze(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        _freeze(state)


def _freeze(value: object) -> None:
    """Make every array in a value read-only. A copy or a pickle needs this again."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, Mapping):
        for item in value.values():
            _freeze(item)


class _FrozenMapping(dict[str, Any]):
    """Read-only like a mapping proxy, but it can be pickled and sent to workers."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A result cannot be changed.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class TestResult:
    """The outcome of a test. Attributes that do not apply to it are None or empty.

    Attributes
    ----------
    test, null : str
        The test and its null hypothesis, in words.
    statistic, pvalue : float
    n : int
        The length of the series.
    method : str
        How the p-value was obtained.
    pvalue_error : float
        The p-value's Monte Carlo standard error; 0 if it was not simulated.
    cautions : tuple of str
        Reasons to doubt the p-value.
    findings : tuple of str
        How the data depart from the null, when it is rejected at 5%.
    order : int
        How many components the statistic sums.
    components : ndarray
    fit : Fit
        The fitted family.
    bandwidth : float
    dependence : str
        The dependence that was fitted, in words.
    effective_n : float
        How many independent values would fix the mean of the PIT as well as this series does.
    pit : ndarray
        The data under the null's distribution function.
    histogram, ecdf : Band
        The PIT's histogram and distribution function, with bands that allow for the dependence.
    null_distribution : ndarray
        The simulated statistics.
    details : mapping
        What only this test has, such as the lag q that was used.

    Examples
    --------
    >>> import gofcore
    >>> result = gofcore.marginal_test(gofcore.processes.AR1(0.5).sample(200, rng=1), rng=1)
    >>> result.n, result.to_dict()["test"]
    (200, 'Marginal test')
    """

    __test__ = False  # Keeps pytest from collecting it in users' suites.

    test: str
    null: str
    statistic: float
    pvalue: float
    n: int
    method: str
    pvalue_error: float = 0.0
    cautions: tuple[str, ...] = ()
    findings: tuple[str, ...] = ()
    order: int | None = None
    components: Floats | None = None
    fit: Fit | None = None
    bandwidth: float | None = None
    dependence: str | None = None
    effective_n: float | None = None
    pit: Floats | None = None
    histogram: Band | None = None
    ecdf: Band | None = None
    null_distribution: Floats | None = None
    details: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not 0 <= self.pvalue <= 1 or math.isnan(self.statistic):
            raise ArithmeticError(f"{self.test} gave {self.statistic} with p = {self.pvalue}.")
        object.__setattr__(self, "details", _FrozenMapping(self.details))
        _freeze(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        _freeze(state)

    def verdict(self, level: float = 0.05) -> str:
        """The outcome in one sentence. `level` is a share: 0.05 for 5%."""
        level = check_level(level)
        outcome = "reject" if self.pvalue <= level else "do not reject"
        return (
            f"At the {100 * level:g}% level the data {outcome} the null that {self.null} "
            f"(p = {self.pvalue:.3g})."
        )

    def to_dict(self) -> dict[str, Any]:
        """Every attribute as plain Python values that strict JSON accepts."""
        return {name: _plain(value) for name, value in vars(self).items()}

    def plot(self) -> Any:
        """The plots that suit this result, as a HoloViews layout."""
        from importlib.metadata import entry_points

        return entry_points(group="gofcore.plotting")["holoviews"].load()(self)

    def summary_rows(self) -> list[tuple[str, str]]:
        """The (label, text) pairs that the printed and the HTML summary show."""
        error = f" (Monte Carlo error {self.pvalue_error:.2g})" if self.pvalue_error else ""
        fitted = self.fit and ", ".join(f"{k} = {v:.6g}" for k, v in self.fit.params.items())
        rows = [
            ("null", self.null),
            ("n", f"{self.n:,}"),
            ("statistic", f"{self.statistic:.6g}"),
            ("p-value", f"{self.pvalue:.4g}{error}"),
            *(
                (part, f"p = {self.details[key]:.4g} for this half of the null alone")
                for part in ("uniformity", "independence")
                if (key := f"{part}_pvalue") in self.details
            ),
            ("method", self.method),
            ("fit", fitted),
            ("order", self.order and str(self.order)),
            ("bandwidth", self.bandwidth and f"{self.bandwidth:.4g}"),
            ("dependence", self.dependence),
            ("effective n", self.effective_n and f"{self.effective_n:,.0f}"),
            *(("finding", finding) for finding in self.findings),
            *(("caution", caution) for caution in self.cautions),
        ]
        return [(label, text) for label, text in rows if text]

    def __repr__(self) -> str:
        lines = [
            textwrap.fill(text, 100, initial_indent=f"  {label:<12} ", subsequent_indent=" " * 15)
            for label, text in self.summary_rows()
        ]
        return "\n".join([self.test, *lines])

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left"'
        rows = "".join(
            f"<tr><th {cell}>{label}</th><td {cell}>{html.escape(text)}</td></tr>"
            for label, text in self.summary_rows()
        )
        return f"<table><caption {cell}><b>{html.escape(self.test)}</b></caption>{rows}</table>"


def simulated_pvalue(observed: float, simulated: Floats) -> tuple[float, float]:
    """The upper-tail p-value and its Monte Carlo error. The data count as one more draw."""
    threshold = observed - 1e-12 * abs(observed) if math.isfinite(observed) else observed
    pvalue = (1 + int(np.count_nonzero(simulated >= threshold))) / (1 + simulated.size)
    return pvalue, math.sqrt(pvalue * (1 - pvalue) / simulated.size)


def _plain(value: Any) -> Any:
    if hasattr(value, "to_dict"):
        return _plain(value.to_dict())
    if dataclasses.is_dataclass(value):
        return {item.name: _plain(getattr(value, item.name)) for item in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if np.isfinite(value).all() else _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)  # JSON has no number for infinity.
    return value

"""Running a test and its rivals, together with the Python that gives the same numbers."""

import inspect
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import gofcore
from gofapp.own_data.given_law import GivenLaw, given_law
from gofapp.own_data.selection import Prepared, Selection
from gofcore._checks import check_level
from gofcore._types import Floats, Progress
from gofcore.errors import InputError
from gofcore.results.result import TestResult

LEVEL = 0.05
DISTRIBUTION_TESTS = ("marginal", "neyman", "bickel-rosenblatt", "extended-neyman")
TESTS = (*DISTRIBUTION_TESTS, "spectral", "martingale", "linearity")

_NOT_OPTIONS = ("x", "y", "dist", "family", "rng", "progress")
_DISTANCE_TESTS = {"Kolmogorov-Smirnov": "kstest", "Cramér-von Mises": "cramervonmises"}
_NEAREST = 1e-15
_INNER_PIT = f"result.pit.clip({_NEAREST}, 1 - {_NEAREST})"
# SciPy simulates the Anderson-Darling test with all its samples in memory at once.
_SIMULATED_VALUES = 2_000_000
_LONGEST_SIMULATED = 50_000


@dataclass(frozen=True)
class Plan:
    """`family` None is the uniform null on [0, 1]. `options` go to the test as they are.

    `analyse` fills in `given`, for a null that `fit` cannot hold.
    """

    seed: int
    test: str = "marginal"
    family: str | None = None
    fixed: Mapping[str, float | None] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    level: float = LEVEL
    given: GivenLaw | None = None

    @property
    def function_name(self) -> str:
        return f"{self.test.replace('-', '_')}_test"

    def check(self) -> None:
        check_level(self.level)
        if self.test not in DISTRIBUTION_TESTS and (self.family or self.fixed):
            raise InputError(f"The {self.test} test is about dependence, and takes no `dist`.")
        if self.family is None and (self.fixed or self.test == "extended-neyman"):
            raise InputError("Name the family of the null, such as dist='normal'.")
        parameters = inspect.signature(getattr(gofcore, self.function_name)).parameters
        known = [name for name in parameters if name not in _NOT_OPTIONS]
        for name in self.options.keys() - known:
            raise InputError(
                f"The {self.test} test has no option {name!r}; it has {', '.join(known)}."
            )

    def null(self, x: Any) -> Any:
        if self.given:
            return self.given.law
        return (
            gofcore.fit(x, self.family, fixed=self.fixed)
            if self.family and self.fixed
            else self.family
        )

    def run(self, x: Any, progress: Progress) -> TestResult:
        null = [self.null(x)] if self.test in DISTRIBUTION_TESTS else []
        test: Callable[..., TestResult] = getattr(gofcore, self.function_name)
        return test(x, *null, **self.options, rng=self.seed, progress=progress)

    def null_code(self) -> list[str]:
        if self.test not in DISTRIBUTION_TESTS:
            return []
        if self.given:
            return [f"null = {self.given.code}"]
        if not self.fixed:
            return [f"null = {self.family!r}" + ("" if self.family else "  # uniform on [0, 1]")]
        held = re.sub(r"-?inf\b", r"float('\g<0>')", repr(dict(self.fixed)))
        return [f"null = gofcore.fit(x, {self.family!r}, fixed={held})"]

    def call_code(self) -> str:
        null = ", null" if self.test in DISTRIBUTION_TESTS else ""
        options = "".join(f", {name}={value!r}" for name, value in self.options.items())
        return f"gofcore.{self.function_name}(x{null}{options}, rng={self.seed})"


class Opinion(NamedTuple):
    """One test's outcome. `code` is an expression for it, given x, null and result."""

    test: str
    allows_dependence: bool
    allows_estimation: bool
    statistic: float
    pvalue: float
    code: str


@dataclass(frozen=True)
class Analysis:
    data: Prepared
    plan: Plan
    result: TestResult
    rivals: tuple[Opinion, ...] = ()

    @property
    def estimated(self) -> bool:
        fit = self.result.fit
        return fit is not None and len(fit.fixed) < len(fit.params)

    @property
    def normal(self) -> bool:
        return self.result.fit is not None and self.result.fit.family == "normal"

    def opinions(self) -> list[Opinion]:
        return [_opinion(self.plan, self.result), *self.rivals]

    def with_rivals(self, progress: Progress) -> "Analysis":
        """Add the other tests of the same null. Only the marginal test has them."""
        if self.plan.test != "marginal":
            return self
        return replace(self, rivals=(*self._dependent_rivals(progress), *self._classical_rivals()))

    def python(self) -> str:
        imports = "from scipy import stats\n\n" * bool(self.rivals or self.plan.given)
        imports += "import gofcore"
        lines = [imports, "", self.data.code, *self.plan.null_code()]
        lines += [f"result = {self.plan.call_code()}", "print(result)"]
        lines += [f"print({rival.test!r}, {rival.code}.pvalue)" for rival in self.rivals]
        return "\n".join(lines) + "\n"

    def _dependent_rivals(self, progress: Progress) -> Iterator[Opinion]:
        for test in ("neyman", "bickel-rosenblatt"):
            plan = replace(self.plan, test=test)
            yield _opinion(plan, plan.run(self.data.series, progress))

    def _classical_rivals(self) -> Iterator[Opinion]:
        from scipy import stats

        for name, function in _DISTANCE_TESTS.items():
            found = getattr(stats, function)(self.result.pit, "uniform")
            code = f"stats.{function}(result.pit, 'uniform')"
            yield _classical(name, found, code, allows_estimation=False)
        if self.result.n <= _LONGEST_SIMULATED:
            yield self._anderson_darling()
        yield self._shapiro_wilk()

    def _anderson_darling(self) -> Opinion:
        """As a test of normality it allows for the fit. For other nulls it is that of the PIT."""
        from scipy import stats

        count = min(999, max(99, _SIMULATED_VALUES // self.result.n))
        options = {"statistic": "ad", "n_mc_samples": count, "rng": self.plan.seed}
        refits = self.normal and not self.plan.fixed
        if refits:
            law, data, start = stats.norm, self.data.values, "stats.norm, x"
        else:
            law, data, start = stats.uniform, self._inner_pit, f"stats.uniform, {_INNER_PIT}"
            options["known_params"] = {"loc": 0, "scale": 1}
        arguments = "".join(f", {name}={value!r}" for name, value in options.items())
        found = stats.goodness_of_fit(law, data, **options)
        code = f"stats.goodness_of_fit({start}{arguments})"
        return _classical("Anderson-Darling", found, code, allows_estimation=refits)

    def _shapiro_wilk(self) -> Opinion:
        from scipy import stats

        data, code = self.data.values, "x"
        if not self.normal:
            data, code = stats.norm.ppf(self._inner_pit), f"stats.norm.ppf({_INNER_PIT})"
        with warnings.catch_warnings(action="ignore"):  # That it is rough beyond 5,000 values.
            found = stats.shapiro(data)
        return _classical(
            "Shapiro-Wilk", found, f"stats.shapiro({code})", allows_estimation=self.normal
        )

    @property
    def _inner_pit(self) -> Floats:
        assert self.result.pit is not None
        return self.result.pit.clip(_NEAREST, 1 - _NEAREST)


def analyse(selection: Selection, plan: Plan, progress: Progress) -> Analysis:
    plan.check()
    data = selection.prepare()
    if plan.family:
        plan = replace(plan, given=given_law(plan.family, plan.fixed, selection))
    return Analysis(data, plan, plan.run(data.series, progress))


def _classical(name: str, found: Any, code: str, *, allows_estimation: bool) -> Opinion:
    statistic, pvalue = float(found.statistic), float(found.pvalue)
    return Opinion(name, False, allows_estimation, statistic, pvalue, code)


def _opinion(plan: Plan, result: TestResult) -> Opinion:
    dependence = plan.test != "extended-neyman"
    return Opinion(result.test, dependence, True, result.statistic, result.pvalue, plan.call_code())

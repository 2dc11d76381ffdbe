"""Can the fits be trusted? The families of hydrology and engineering, on their own samples.

A fit passes if it is at least as likely as SciPy's own and as the true parameters, or has a caution
that says why not. Its standard errors, where it gives them without a caution, should be within a
factor of 2 of the spread of the estimates. A spread of 30 estimates is itself off by a fifth, so a
cell that seems to fail is measured again on five times as many.

    python benchmarks/fits.py [samples in each cell] [part of a family's name]
"""

import math
import sys
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

import gofcore

LENGTHS = (30, 100, 1000)
_SLACK = 1e-3
_REASONS = ("without limit", "keeps rising")


@dataclass(frozen=True)
class Case:
    """`held` are the parameters that are fixed at their true values; all others are estimated."""

    family: str
    law: Any
    shapes: tuple[float, ...]
    held: tuple[str, ...] = ()
    loc: float = 100.0
    scale: float = 30.0

    @property
    def label(self) -> str:
        held = f", {' and '.join(self.held)} held" if self.held else ""
        return f"{self.family}({', '.join(f'{shape:g}' for shape in self.shapes)}){held}"

    @property
    def logged(self) -> bool:
        return self.family == "log-pearson3"

    def sample(self, n: int, seed: int) -> Any:
        rng = np.random.default_rng(seed)
        x = self.law.rvs(*self.shapes, self.loc, self.scale, size=n, random_state=rng)
        return np.exp(x) if self.logged else x

    def fit(self, x: Any) -> gofcore.Fit:
        fixed = {k: getattr(self, k) if k in self.held else None for k in ("loc", "scale")}
        return gofcore.fit(x, self.family, fixed=fixed)

    def best_rival(self, x: Any) -> float:
        """The higher log-likelihood of the true parameters and of SciPy's fit, unless that one
        has put an end on the most extreme value, where the likelihood can be made anything."""
        y = np.log(x) if self.logged else x
        rivals = [(*self.shapes, self.loc, self.scale)]
        with warnings.catch_warnings(action="ignore"):
            try:
                found = self.law.fit(y, **{f"f{name}": getattr(self, name) for name in self.held})
                if not _on_a_spike(self.law(*found), y):
                    rivals.append(found)
            except (ValueError, RuntimeError):
                pass
            best = max(np.nan_to_num(self.law.logpdf(y, *v).sum(), nan=-math.inf) for v in rivals)
        return float(best - (y.sum() if self.logged else 0))


def _on_a_spike(law: Any, y: Any) -> bool:
    ends = np.array([y.min(), y.max()])
    inwards = 1e-6 * np.ptp(y) * np.array([1, -1])
    return bool((law.logpdf(ends) > law.logpdf(ends + inwards) + 0.1).any())


def _held_and_free(family: str, law: Any, *shapes: float) -> list[Case]:
    return [Case(family, law, (shape,), held) for shape in shapes for held in (("loc",), ())]


CASES = (
    *_held_and_free("gamma", stats.gamma, 0.7, 2, 8),
    *_held_and_free("lognormal", stats.lognorm, 0.3, 1),
    *_held_and_free("weibull", stats.weibull_min, 0.8, 2, 4),
    *_held_and_free("log-logistic", stats.fisk, 2, 6),
    *_held_and_free("gpd", stats.genpareto, -0.3, 0.2),
    *(Case("pearson3", stats.pearson3, (skew,)) for skew in (-0.8, 0.3, 1.5, 2.5)),
    *(Case("log-pearson3", stats.pearson3, (skew,), (), 5, 0.5) for skew in (-0.4, 1)),
    *(Case("gev", stats.genextreme, (c,)) for c in (-0.3, 0, 0.3, 0.7)),
    *(
        Case("beta", stats.beta, shapes, held)
        for shapes in ((0.7, 2), (3, 5))
        for held in (("loc", "scale"), ("loc",), ())
    ),
)


@dataclass(frozen=True)
class Outcome:
    """`ratios` are each parameter's median standard error over the spread of its estimates."""

    refused: int
    unexplained: int
    cautioned: int
    ratios: tuple[float, ...]


def sweep(case: Case, n: int, samples: int) -> Outcome:
    fits, unexplained = [], 0
    for seed in range(samples):
        x = case.sample(n, seed)
        try:
            fitted = case.fit(x)
        except gofcore.FitError:
            continue
        fits.append(fitted)
        explained = any(reason in caution for caution in fitted.cautions for reason in _REASONS)
        unexplained += not explained and fitted.loglik < case.best_rival(x) - _SLACK
    plain = [fitted for fitted in fits if not fitted.cautions]
    ratios = []
    for name in plain[0].standard_errors if len(plain) >= max(5, samples / 4) else ():
        spread = stats.iqr([fitted.params[name] for fitted in fits], scale="normal")
        ratios.append(float(np.median([fitted.standard_errors[name] for fitted in plain]) / spread))
    return Outcome(samples - len(fits), unexplained, len(fits) - len(plain), tuple(ratios))


def main(samples: int = 30, family: str = "") -> None:
    print("| law | n | fits | refused | less likely, unexplained | cautioned | error / spread |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for case in (case for case in CASES if family in case.label):
        for n in LENGTHS:
            count, found = samples, sweep(case, n, samples)
            if not all(0.5 < ratio < 2 for ratio in found.ratios):
                count, found = 5 * samples, sweep(case, n, 5 * samples)
            span = f"{min(found.ratios):.2f} to {max(found.ratios):.2f}" if found.ratios else ""
            cells = case.label, n, count, found.refused, found.unexplained, found.cautioned, span
            print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main(*(int(word) if word.isdecimal() else word for word in sys.argv[1:]))  # type: ignore[arg-type]

"""The dependence of an observed series, as a process to simulate the null from."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

from gofcore._types import Floats, Memory
from gofcore.dependence.cycles import FixedCycle
from gofcore.dependence.level import LinearPosterior
from gofcore.dependence.memory import MemoryChoice
from gofcore.dependence.nonlinear import drifting_shape, tilt, unexplained_root
from gofcore.dependence.seasons import fit_with_seasons
from gofcore.dependence.volatility import VolatilityPosterior

_PILOT_PATHS = 24
_PILOT_LENGTH = 20_000


@dataclass(frozen=True, eq=False)
class FittedDependence:
    """N(0, 1) series that depend on their past as the data do.

    Only ranks are used, so a wrong marginal law cannot leak into the fit. Every path draws its own
    model from the posterior, so what the data leave open widens the null distribution.
    """

    linear: LinearPosterior
    volatility: VolatilityPosterior
    cycle: FixedCycle | None = None
    unexplained: Floats | None = None

    @classmethod
    def fit(cls, scores: Floats, dates: NDArray[np.datetime64] | None = None) -> Self:
        """Fit to a series' `normal_scores`."""
        linear, cycle = fit_with_seasons(scores, dates)
        if cycle is not None:
            scores = cycle.removed_from(scores)
        return cls(linear, VolatilityPosterior.fit(normal_scores(linear.residuals(scores))), cycle)

    @property
    def memory(self) -> tuple[MemoryChoice, MemoryChoice]:
        """Of the level, and of the volatility."""
        return self.linear.memory, self.volatility.memory

    def assuming(self, memory: Memory, *, unless_settled: bool = False) -> Self:
        level, volatility = (
            choice.assuming(memory, unless_settled=unless_settled) for choice in self.memory
        )
        if (level, volatility) == self.memory:
            return self
        return replace(
            self,
            linear=replace(self.linear, memory=level),
            volatility=replace(self.volatility, memory=volatility),
        )

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        models = self.linear.draw(replications, rng)
        paths = models.paths(n, rng)
        self.volatility.modulate(paths, models.short_correlations, rng)
        if self.cycle is not None:
            self.cycle.add_to(paths)
        if self.volatility.memory.long:
            tilt(paths, drifting_shape(n), rng)
        if self.unexplained is not None:
            tilt(paths, self.unexplained, rng)
        return paths

    def pilot_paths(self, rng: np.random.Generator) -> Floats:
        return self.paths(min(self.linear.n, _PILOT_LENGTH), _PILOT_PATHS, rng)

    def checked_against(self, scores: Floats, pilot: Floats) -> Self:
        """The same, widened if the data depend on their past in a way that its paths do not."""
        if scores.size > pilot.shape[1]:
            scores = normal_scores(scores[: pilot.shape[1]])
        return replace(self, unexplained=unexplained_root(scores, pilot))

    @cached_property
    def effective_n(self) -> float:
        """How many independent values would fix the mean of the PIT as well."""
        share = 1 if self.cycle is None else 1 - self.cycle.share
        return self.linear.most_probable.effective_n(self.linear.n, share)

    @property
    def description(self) -> str:
        parts = [self._level_words, self._volatility_words]
        if self.cycle is not None:
            parts.insert(0, f"a fixed cycle of {self.cycle.words}")
        if self.unexplained is not None:
            parts.append("further nonlinear dependence")
        return "; ".join(parts)

    @property
    def _level_words(self) -> str:
        linear, model = self.linear, self.linear.most_probable
        order = int(np.flatnonzero(model.partials[0]).max(initial=-1)) + 1
        if model.ds[0]:
            name = f"long memory in level, ARFIMA({order}, {linear.d:.2f}, 0)"
        else:
            name = f"ARMA({order}, 1)" if model.thetas[0] else f"AR({order})"
        words = f"{name} on the normal scores, lag-1 correlation "
        words += f"{model.autocorrelations(linear.n)[1]:z.2f}"
        if linear.season is not None:
            season = linear.season
            words += f"; a season of {season.period} steps (coefficient {season.coefficient:.2f})"
        return words

    @property
    def _volatility_words(self) -> str:
        volatility = self.volatility
        if volatility.memory.long:
            words = f"long memory in volatility (log-scale sd {volatility.long_sigma:.2f})"
            shown = volatility.memory.log_bayes_factor > 0 or volatility.probability > 0.5
            return words if shown else f"{words}, allowed for though not evident"
        if volatility.probability < 0.5:
            return "no clear volatility clustering"
        sigma, phi = volatility.typical
        return f"volatility clusters (log-scale sd {sigma:.2f}, persistence {phi:.2f})"


def normal_scores(x: Floats) -> Floats:
    """Φ⁻¹((rank - 1/2) / n). Tied values share the mean of their scores."""
    order = np.argsort(x)
    ordered, quantiles = x[order], _normal_quantiles(x.size)
    new = ordered[1:] != ordered[:-1]
    if not new.all():
        groups = np.concatenate([[0], np.cumsum(new)])
        quantiles = (np.bincount(groups, quantiles) / np.bincount(groups))[groups]
    scores = np.empty(x.size)
    scores[order] = quantiles
    return scores


@lru_cache(maxsize=4)
def _normal_quantiles(n: int) -> Floats:
    return np.asarray(special.ndtri((np.arange(n) + 0.5) / n))

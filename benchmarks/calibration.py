"""Size and power of marginal_test at the 5% level, as Markdown tables.

Run: python -m benchmarks.calibration [TABLE ...], with the names of `TABLES`. All of them take
about 45 minutes of CPU time.
"""

import math
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import signal, special, stats

import gofcore
from gofcore._types import Floats
from gofcore.alternatives import G2
from gofcore.processes import (
    AR1,
    ARFIMA,
    ARMA,
    CALIBRATION,
    GARCH,
    LONG_RANGE,
    Bilinear,
    Process,
    SeasonalAR,
)
from gofcore.statistics import AndersonDarling, Knueppel, KolmogorovSmirnov, PValueOf, Statistic
from gofcore.statistics.seeding import replication_generator

LEVEL = 0.05
SAMPLES = 2000
FEWER_SAMPLES = 1000
DRAWS = 199
LENGTHS = (100, 500)
SEED = 31_415
BURN_IN = 300

Row = list[str | float]


@dataclass(frozen=True)
class HeavyGARCH(Process):
    """h = 0.05 + (alpha + leverage [y < 0]) y² + beta h, with Student t noise."""

    alpha: float
    beta: float
    df: float
    leverage: float = 0.0

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        y = rng.standard_t(self.df, (BURN_IN + n, replications)) * math.sqrt(1 - 2 / self.df)
        variance = np.ones(replications)
        for now in y:
            now *= np.sqrt(variance)
            weight = self.alpha + self.leverage * (now < 0)
            variance = 0.05 + weight * now**2 + self.beta * variance
        return np.ascontiguousarray(y[BURN_IN:].T)


@dataclass(frozen=True)
class ARGARCH(Process):
    theta: float

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        noise = GARCH().paths(BURN_IN + n, replications, rng)
        return np.asarray(signal.lfilter([1], [1, -self.theta], noise))[:, BURN_IN:]


@dataclass(frozen=True)
class MarkovSwitching(Process):
    """N(0, 1) in one state and N(mean, sd²) in the other."""

    switch: float
    mean: float
    sd: float

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        flips = rng.random((replications, n)) < np.r_[0.5, np.full(n - 1, self.switch)]
        noise = rng.standard_normal((replications, n))
        return np.where(flips.cumsum(axis=1) % 2, self.mean + self.sd * noise, noise)

    def cdf(self, y: Floats) -> Floats:
        return np.asarray((special.ndtr(y) + special.ndtr((y - self.mean) / self.sd)) / 2)


@dataclass(frozen=True)
class ClaytonChain(Process):
    """A Markov chain that lingers in its lower tail."""

    theta: float

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        u, a = 1 - rng.random((n, replications)), self.theta
        for t in range(1, n):
            u[t] = ((u[t] ** (-a / (1 + a)) - 1) * u[t - 1] ** -a + 1) ** (-1 / a)
        return np.ascontiguousarray(u.T)

    def cdf(self, y: Floats) -> Floats:
        return y


@dataclass(frozen=True)
class Sticky(Process):
    """Repeats its last value with this probability, as a Metropolis sampler does."""

    repeat: float

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        fresh = np.arange(n) * (rng.random((replications, n)) > self.repeat)
        latest = np.maximum.accumulate(fresh, axis=1)
        return np.take_along_axis(rng.random((replications, n)), latest, axis=1)

    def cdf(self, y: Floats) -> Floats:
        return y


@dataclass(frozen=True)
class Outliers(Process):
    """Independent N(0, 1), with each value in 100 set to ±4 or, if `scaled`, multiplied by 4."""

    scaled: bool

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        z = rng.standard_normal((replications, n))
        return np.where(rng.random(z.shape) < 0.01, 4 * (z if self.scaled else np.sign(z)), z)

    def cdf(self, y: Floats) -> Floats:
        """The null's, so that the outliers stay."""
        return np.asarray(special.ndtr(y).clip(1e-16, 1 - 1e-16))


OTHER: dict[str, Process] = {
    "ARMA(1, 1) 0.8, -0.5": ARMA((0.8,), (-0.5,)),
    "ARMA(1, 1) 0.95, -0.8": ARMA((0.95,), (-0.8,)),
    "AR(1) 0.97": AR1(0.97),
    "ARFIMA, d = 0.3 with AR 0.5": ARFIMA(0.3, ar=(0.5,)),
    "GARCH 0.08, 0.9, t(5) noise": HeavyGARCH(0.08, 0.9, 5),
    "GJR-GARCH 0.02 + 0.14, 0.88, t(8) noise": HeavyGARCH(0.02, 0.88, 8, leverage=0.14),
    "AR(1) 0.6 with GARCH noise": ARGARCH(0.6),
    "switching mean, 0 or 2, rate 0.05": MarkovSwitching(0.05, 2, 1),
    "switching sd, 1 or 3, rate 0.03": MarkovSwitching(0.03, 0, 3),
    "bilinear": Bilinear(),
    "Clayton chain, θ = 2": ClaytonChain(2),
    "repeats half its values": Sticky(0.5),
}
COSINES = {
    100: (G2(0.4, 1), G2(0.5, 2), G2(0.7, 4), G2(0.7, 6)),
    500: (G2(0.18, 1), G2(0.22, 2), G2(0.3, 4)),
}
NOT_NORMAL = {
    "t(5)": (AR1(0), stats.t(5)),
    "χ²(20)": (AR1(0), stats.chi2(20)),
    "uniform": (AR1(0), stats.uniform()),
    "1% at ±4 sd": (Outliers(scaled=False), stats.norm()),
    "1% multiplied by 4": (Outliers(scaled=True), stats.norm()),
}
FAMILIES = {"t": stats.t(4), "gamma": stats.gamma(2), "lognormal": stats.lognorm(0.5)}


def percent(
    events: Callable[[Floats], Any], process: Process, n: int, samples: int, law: Any = None
) -> Floats:
    """The same process and n give the same samples, whatever the test."""
    seed = np.random.default_rng([SEED, n, zlib.crc32(repr(process).encode())])
    values = gofcore.simulate(events, process, n, replications=samples, alternative=law, rng=seed)
    return np.atleast_1d(100 * values.mean(axis=0))


def rejections(*tests: Statistic) -> Callable[[Floats], Any]:
    return lambda u: np.column_stack([t(u) > t.critical_value(u.shape[1], LEVEL) for t in tests])


def outcomes(samples: Floats) -> Floats:
    """Whether KS, Knüppel's and the marginal test reject; it does so uncautioned; it cautions.

    A whole result is slow, so cautions are counted on one series in four: see the last column.
    """
    marginal = PValueOf(gofcore.marginal_test, replications=DRAWS)
    rejected = rejections(KolmogorovSmirnov(), Knueppel(), marginal)(samples)
    watched, cautioned = np.arange(len(samples)) % 4 == 0, np.zeros(len(samples), bool)
    for row in np.flatnonzero(watched | rejected[:, -1]):
        rng = replication_generator(samples, int(row))
        result = gofcore.marginal_test(samples[row], replications=DRAWS, rng=rng, progress=False)
        cautioned[row] = bool(result.cautions)
    uncautioned = rejected[:, -1] & ~cautioned
    return np.column_stack([rejected, uncautioned, watched & cautioned, watched])


def size_rows(processes: Iterable[tuple[str, Process]], samples: int) -> Iterator[Row]:
    names = ("KS", "Knüppel", "marginal", "uncautioned", "cautions")
    yield ["process", *(f"{name} {n}" for n in LENGTHS for name in names)]
    for name, process in processes:
        row: Row = [name]
        for n in LENGTHS:
            *rates, cautioned, watched = percent(outcomes, process, n, samples)
            row += [*rates, 100 * cautioned / watched]
        yield row


def season_rows() -> Iterator[Row]:
    yield ["period", "n", "KS", "marginal"]
    events = rejections(KolmogorovSmirnov(), PValueOf(gofcore.marginal_test, replications=DRAWS))
    for period, n in ((12, 240), (24, 240), (52, 208), (52, 1040), (168, 2016), (365, 1460)):
        yield [str(period), str(n), *percent(events, SeasonalAR(0.8, period), n, FEWER_SAMPLES)]


def power_rows() -> Iterator[Row]:
    yield ["n", "ρ, j", "Knüppel", "marginal", "assuming short memory"]
    test = partial(PValueOf, gofcore.marginal_test, replications=DRAWS)
    events = rejections(Knueppel(), test(), test(memory="short"))
    for n, laws in COSINES.items():
        for law in laws:
            yield [str(n), f"{law.rho}, {law.j}", *percent(events, AR1(0.3), n, SAMPLES, law)]


def tail_rows() -> Iterator[Row]:
    yield ["1% of the values", "KS", "AD", "marginal"]
    marginal = PValueOf(gofcore.marginal_test, replications=DRAWS)
    events = rejections(KolmogorovSmirnov(), AndersonDarling(), marginal)
    for name, scaled in (("at ±4 sd", False), ("multiplied by 4", True)):
        yield [name, *percent(events, Outliers(scaled), 250, FEWER_SAMPLES)]


def normality_rows() -> Iterator[Row]:
    lengths = (50, 100, 250)
    yield ["data", *(f"{name} {n}" for n in lengths for name in ("Shapiro-Wilk", "marginal"))]

    def events(x: Floats) -> Floats:
        shapiro = stats.shapiro(x, axis=1).pvalue <= LEVEL
        return np.column_stack([shapiro, estimated("normal")(x)])

    for name, (process, law) in NOT_NORMAL.items():
        yield [name, *(p for n in lengths for p in percent(events, process, n, FEWER_SAMPLES, law))]


def estimated(family: str) -> Callable[[Floats], Any]:
    return rejections(PValueOf(gofcore.marginal_test, dist=family, replications=DRAWS))


def normal_rows() -> Iterator[Row]:
    yield ["process", *(f"n = {n}" for n in LENGTHS)]
    events, law = estimated("normal"), stats.norm()
    for name, process in CALIBRATION.items():
        if isinstance(process, ARMA):
            yield [name, *(percent(events, process, n, SAMPLES, law)[0] for n in LENGTHS)]


def family_rows() -> Iterator[Row]:
    yield ["dependence", *(f"{family} {n}" for family in FAMILIES for n in LENGTHS)]
    for name in ("independent", "AR(1) 0.6", "GARCH"):
        rates = (
            percent(estimated(family), CALIBRATION[name], n, FEWER_SAMPLES, law)[0]
            for family, law in FAMILIES.items()
            for n in LENGTHS
        )
        yield [name, *rates]


def published_rows() -> Iterator[Row]:
    tests = {"Neyman": gofcore.neyman_test, "Bickel-Rosenblatt": gofcore.bickel_rosenblatt_test}
    yield ["process", *(f"{name}, {how}" for name in tests for how in ("asymptotic", "bootstrap"))]
    events = rejections(
        gofcore.statistics.Neyman(),
        PValueOf(gofcore.neyman_test, replications=99),
        gofcore.statistics.BickelRosenblatt(),
        PValueOf(gofcore.bickel_rosenblatt_test, replications=99),
    )
    for name, process in CALIBRATION.items():
        yield [name, *percent(events, process, max(LENGTHS), FEWER_SAMPLES)]


TABLES: dict[str, Callable[[], Iterator[Row]]] = {
    "size": partial(size_rows, CALIBRATION.items(), SAMPLES),
    "long": partial(size_rows, LONG_RANGE.items(), FEWER_SAMPLES),
    "seasons": season_rows,
    "power": power_rows,
    "tails": tail_rows,
    "normality": normality_rows,
    "normal": normal_rows,
    "other": partial(size_rows, OTHER.items(), FEWER_SAMPLES),
    "families": family_rows,
    "published": published_rows,
}


def show(rows: Iterator[Row]) -> None:
    for at, row in enumerate(rows):
        cells = (cell if isinstance(cell, str) else f"{cell:.1f}" for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
        if not at:
            print("|---|" + "--:|" * (len(row) - 1))


if __name__ == "__main__":
    chosen = sys.argv[1:] or list(TABLES)
    if not set(chosen) <= set(TABLES):
        sys.exit(f"The tables are {', '.join(TABLES)}.")
    for table in chosen:
        print(f"\n{table}\n")
        show(TABLES[table]())

"""Several specification tests on the same samples, to compare their size and power."""

from dataclasses import dataclass, replace

import numpy as np

from gofcore._types import Floats, Order
from gofcore.statistics.specification import Martingale, Specification, smooth_statistic
from gofcore.statistics.wild_bootstrap import wild_pvalues

_SUFFIXES: dict[Order, str] = {"select": "ms", "adaptive": "an"}


@dataclass(frozen=True)
class Battery:
    """1 where a test rejects, in the order of `names`. All share one sort and one factorisation.

    The tests are CvM and KS, the conventional T where it exists, and J at each of `orders`, with
    the other options of `smooth`. `from_zero` takes the value before the first to be 0.
    """

    smooth: Specification
    orders: tuple[Order, ...]
    level: float
    from_zero: bool = False
    uniform = False

    @property
    def names(self) -> list[str]:
        """As in the tables of Hsu and Kuan."""
        smooth = (
            f"{letter}_{_SUFFIXES.get(m, m)}"
            for letter, _, orders in self._families
            for m in orders
        )
        return ["CvM", "KS", *smooth]

    def __call__(self, samples: Floats) -> Floats:
        n, series = samples.shape[1], np.pad(samples, ((0, 0), (int(self.from_zero), 0)))
        marked = self.smooth._marked(series[:, 1:], series[:, :-1])
        rejections = [wild_pvalues(marked, self.smooth.replications) <= self.level]
        for _, test, orders in self._families:
            components = test._components(marked, n)
            for m in orders:
                cut_off = replace(test, m=m).critical_value(n, self.level)
                rejections.append(smooth_statistic(components, m, n)[0] > cut_off)
        return np.column_stack(rejections).astype(np.float64)

    @property
    def _families(self) -> list[tuple[str, Specification, tuple[Order, ...]]]:
        fourier = ("J", self.smooth, self.orders)
        if not isinstance(self.smooth, Martingale):
            return [fourier]
        conventional = replace(self.smooth, kind="conventional", weight="indicator")
        return [("T", conventional, tuple(m for m in self.orders if m != "adaptive")), fourier]

"""A forecaster of a random walk, whose faults are set by sliders."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from gofapp.work.tasks import Controls
from gofcore._types import Floats
from gofcore.processes import GARCH


@dataclass(frozen=True)
class Forecaster(Controls):
    """`bias` is in standard deviations of the error; `spread` is a multiple of the right one."""

    bias: float
    spread: float
    ahead: int
    n: int
    spells: bool
    tell_horizon: bool
    seed: int

    @property
    def horizon(self) -> int:
        """What the test is told."""
        return self.ahead if self.tell_horizon else 1

    @property
    def meets_null(self) -> bool:
        right = abs(self.bias) + abs(self.spread - 1) < 1e-9  # A slider's steps do not add up.
        return right and not self.spells and self.horizon == self.ahead

    def outcomes_and_forecasts(self) -> tuple[Floats, Any]:
        rng, size, sd = np.random.default_rng(self.seed), self.n + self.ahead, self.ahead**0.5
        shocks = (
            GARCH().sample(size, uniform=False, rng=rng) if self.spells else rng.normal(size=size)
        )
        walk = shocks.cumsum()
        return walk[self.ahead :], stats.norm(
            walk[: -self.ahead] + self.bias * sd, self.spread * sd
        )

    def python(self) -> str:
        size = self.n + self.ahead
        shocks = (
            f"gofcore.processes.GARCH().sample({size}, uniform=False, rng=rng)"
            if self.spells
            else f"rng.normal(size={size})"
        )
        return (
            "import numpy as np\nfrom scipy import stats\n\nimport gofcore\n\n"
            f"rng, h = np.random.default_rng({self.seed}), {self.ahead}\n"
            f"walk = {shocks}.cumsum()\n"
            f"forecast = stats.norm(walk[:-h] + {self.bias} * h**0.5, {self.spread} * h**0.5)\n"
            f"result = gofcore.forecast_test(walk[h:], forecast, horizon={self.horizon}, "
            f"rng={self.seed})\nprint(result)"
        )

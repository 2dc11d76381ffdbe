"""What every process offers: paths on its own scale, and the same paths made uniform."""

from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np

from gofcore._checks import MAX_LENGTH, as_generator, check_integer
from gofcore._types import Floats, Seed
from gofcore.errors import InputError
from gofcore.numerics.tabulated_cdf import TabulatedCdf

_MAX_SAMPLE_VALUES = 200_000_000


class Process(ABC):
    """A stationary process. Subclass it as a frozen dataclass and write `paths`."""

    @abstractmethod
    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        """Draw an array of shape (replications, n) on the process's natural scale."""

    def cdf(self, y: Floats) -> Floats:
        """The stationary distribution function.

        Where no formula is known it is tabulated once from four million values, which leaves an
        error below 0.002.
        """
        return _reference_cdf(self)(y)

    def sample(
        self, n: int, *, replications: int | None = None, uniform: bool = True, rng: Seed = None
    ) -> Floats:
        """Draw one series of length n, or an array of shape (replications, n).

        The values are uniform on [0, 1], or on the natural scale with ``uniform=False``.

        Examples
        --------
        >>> import gofcore
        >>> gofcore.processes.AR1(0.6).sample(100, rng=1).shape
        (100,)
        """
        n = check_integer(n, "n", 1, MAX_LENGTH)
        rows = 1 if replications is None else check_integer(replications, "replications", 1)
        if rows * n > _MAX_SAMPLE_VALUES:
            raise InputError(
                f"n times replications may be at most {_MAX_SAMPLE_VALUES:,}; for more, use "
                "simulate, which keeps only the statistics."
            )
        paths = self.paths(n, rows, as_generator(rng))
        values = self.cdf(paths) if uniform else paths
        return values[0] if replications is None else values


@lru_cache(maxsize=32)
def _reference_cdf(process: Process) -> TabulatedCdf:
    # The seed is fixed because the table defines the process: it must be the same in every worker.
    paths = process.paths(2**18 + 1000, 16, np.random.default_rng(0))
    return TabulatedCdf.from_sample(paths[:, 1000:], cells=2**14)

"""Type names shared by the whole package."""

from collections.abc import Callable
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Booleans: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None

# True draws a bar, False is silent, and a function is called with (done, total).
Progress: TypeAlias = bool | Callable[[int, int], object]


class HasCdf(Protocol):
    def cdf(self, x: Any, /) -> Any: ...


# A null: the uniform (None), a family's name, a `Fit`, a frozen SciPy distribution, or a cdf.
Distribution: TypeAlias = str | HasCdf | Callable[[Any], Any] | None

Basis: TypeAlias = Literal["legendre", "cosine"]
PerturbationBasis: TypeAlias = Literal["legendre", "step", "linear", "quadratic", "cubic"]
KernelName: TypeAlias = Literal["uniform", "gaussian", "epanechnikov"]
Rule: TypeAlias = Literal["smod", "smod2"]
Method: TypeAlias = Literal["bootstrap", "asymptotic"]
Order: TypeAlias = int | Literal["select", "adaptive"]
SpecificationKind: TypeAlias = Literal["smooth", "conventional", "cvm", "ks"]
RegressorTransform: TypeAlias = Literal["ecdf", "logistic", "identity"]
Weight: TypeAlias = Literal["indicator", "exponential"]
Memory: TypeAlias = Literal["auto", "short", "long"]

"""What every family offers. It works on z = (x - loc) / scale; `Fit` maps to and from x."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from gofcore._types import Floats

Shapes: TypeAlias = tuple[float, ...]


class Solution(NamedTuple):
    """A maximum of the likelihood: (loc, scale, *shapes), and what stands in the theory's way."""

    values: tuple[float, ...]
    on_boundary: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    regular: bool = True


@dataclass(frozen=True)
class Family(ABC):
    """A location-scale family, perhaps with shape parameters. Every array of points is flat."""

    name: str
    description: str

    @property
    @abstractmethod
    def parameters(self) -> tuple[str, ...]:
        """The names "loc" and "scale", then those of the shapes."""

    @property
    def usually_fixed(self) -> Mapping[str, float]:
        """The parameters that are held unless the user frees them."""
        return {}

    @abstractmethod
    def check_shape(self, name: str, value: object) -> float:
        """A value at which the user asks to hold this shape."""

    @abstractmethod
    def maximise(self, z: Floats, fixed: Mapping[str, float]) -> Solution:
        """Fit to data of order one. A fixed loc is 0 and a fixed scale is 1."""

    @abstractmethod
    def logpdf(self, z: Floats, shapes: Shapes) -> Floats: ...

    @abstractmethod
    def cdf(self, z: Floats, shapes: Shapes) -> Floats: ...

    @abstractmethod
    def sf(self, z: Floats, shapes: Shapes) -> Floats: ...

    @abstractmethod
    def ppf(self, u: Floats, shapes: Shapes) -> Floats:
        """Quantiles, for probabilities strictly inside (0, 1)."""

    def support(self, shapes: Shapes) -> tuple[float, float]:
        return -float("inf"), float("inf")

    @abstractmethod
    def scores(self, z: Floats, shapes: Shapes) -> Floats:
        """One column a parameter: for loc, log scale and each shape's search coordinate."""

    def shape_slopes(self, shapes: Shapes) -> Shapes:
        """How fast each shape changes with its search coordinate."""
        return (1.0,) * len(shapes)

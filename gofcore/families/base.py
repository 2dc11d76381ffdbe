"""What every family offers. `Member` maps its standard scale z to and from the data's units."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, TypeAlias

import numpy as np

from gofcore._checks import check_real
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
    """Every array of points is flat.

    A `located` family works on z = (x - loc) / scale, and its further parameters are its shapes.
    Any other works on x itself, and all its parameters count as shapes.
    """

    name: str
    description: str
    located: ClassVar[bool] = True
    discrete: ClassVar[bool] = False
    has_atoms: ClassVar[bool] = False

    @property
    @abstractmethod
    def parameters(self) -> tuple[str, ...]:
        """The names "loc" and "scale" if it is located, then those of the shapes."""

    def held_for(self, x: Floats) -> Mapping[str, float]:
        """The parameters that are held unless the user frees them."""
        return {}

    def check_values(self, x: Floats, fixed: Mapping[str, float]) -> None:  # noqa: B027
        """Refuse data, in their own units, that no member with these fixed values can give."""

    def check_fixed(self, name: str, value: object) -> float:
        """A value at which the user asks to hold this parameter."""
        if self.located and name in ("loc", "scale"):
            return check_real(value, f"fixed[{name!r}]", -math.inf if name == "loc" else 0)
        return self.check_shape(name, value)

    @abstractmethod
    def check_shape(self, name: str, value: object) -> float:
        """`check_fixed`, for a shape."""

    @abstractmethod
    def maximise(self, z: Floats, fixed: Mapping[str, float]) -> Solution:
        """If located, the data are of order one, a fixed loc is 0 and a fixed scale is 1."""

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

    def trades_off(self, held: tuple[str, ...]) -> bool:
        """Whether the likelihood has a ridge that runs off to a limiting family."""
        return False

    def jumps(self, shapes: Shapes) -> Floats:
        """The probabilities at which the scores jump, where a quadrature must be split."""
        return np.empty(0)

    @abstractmethod
    def scores(self, z: Floats, shapes: Shapes) -> Floats:
        """One column a parameter: for loc, log scale and each shape's search coordinate."""

    def shape_slopes(self, shapes: Shapes) -> Shapes:
        """How fast each shape changes with its search coordinate."""
        return (1.0,) * len(shapes)

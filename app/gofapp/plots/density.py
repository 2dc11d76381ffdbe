"""The PIT of one series against the uniform law: density estimates, ECDF and components."""

from collections.abc import Callable, Sequence

import numpy as np

from gofapp.plots.figure import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    Area,
    Bars,
    Dash,
    Figure,
    Layer,
    Line,
    Rule,
)
from gofcore._types import Floats
from gofcore.numerics.kernels import kernel_density
from gofcore.numerics.projection import projection_density
from gofcore.results.result import Band

_GRID = np.linspace(0, 1, 201)
_PIT_LABEL = "u: the value under the null's cdf"


def pit_histogram(
    pit: Floats,
    orders: Sequence[int] = (),
    *,
    band: Band | None = None,
    truth: Callable[[Floats], Floats] | None = None,
    title: str = "Histogram and Legendre projection",
) -> Figure:
    """The histogram, with the projection at each of one or two orders."""
    bins = int(np.clip(np.sqrt(pit.size), 5, 20)) if band is None else band.x.size
    heights, edges = np.histogram(pit, bins, range=(0, 1), density=True)
    layers: list[Layer] = []
    if band is not None:
        heights, steps = band.observed, np.repeat(edges, 2)[1:-1]
        label = f"{band.coverage:.0%} band"
        layers.append(Area(label, steps, np.repeat(band.lower, 2), np.repeat(band.upper, 2)))
    layers.append(Bars("", edges[:-1] + 0.5 / bins, heights, 0.94 / bins, SKY, 0.55))
    styles: list[tuple[str, Dash]] = [(RED, "solid"), (PURPLE, "dashdot")]
    layers += [
        Line(f"order {order}", _GRID, projection_density(pit, order)(_GRID), *style)
        for order, style in zip(orders, styles, strict=False)
    ]
    return Figure(title, _PIT_LABEL, "density", (*layers, *_references(truth)), (0, 1))


def kernel_estimate(
    pit: Floats, h: float, kernel: str, truth: Callable[[Floats], Floats] | None = None
) -> Figure:
    at = np.linspace(0, 1, 601)
    estimate = Line("estimate", at, kernel_density(pit, h, kernel, at), BLUE, width=1.5)
    layers = (estimate, Line("", [0], [0]), *_references(truth))
    return Figure(f"Kernel estimate, h = {h:.3g}", _PIT_LABEL, "density", layers, (0, 1))


def ecdf_band(band: Band) -> Figure:
    """The ECDF less the diagonal, which shows a gap far better than the ECDF itself."""
    layers = (
        Area(f"{band.coverage:.0%} band", band.x, band.lower - band.x, band.upper - band.x),
        Rule("null", 0),
        Line("data", band.x, band.observed - band.x),
    )
    return Figure("Distribution function against the null", _PIT_LABEL, "ECDF − u", layers, (0, 1))


def component_bars(components: Floats, order: int | None, *, standardised: bool = True) -> Figure:
    """Signed components. If they have variance 1 under the null, their 95% range is shown."""
    orders = np.arange(1, components.size + 1)
    used = orders <= (order or components.size)
    span = (0.4, components.size + 0.6)
    layers: list[Layer] = [
        Bars("in the statistic", orders[used], components[used], 0.7, BLUE),
        Bars("beyond its order", orders[~used], components[~used], 0.7, GREY, 0.6),
    ]
    if standardised:
        layers.insert(0, Area("95% range", span, [-1.96] * 2, [1.96] * 2))
    ticks = _order_ticks(components.size)
    return Figure("Components", "order", "component", tuple(layers), span, x_ticks=ticks)


def evidence_bars(components: Floats) -> Figure:
    """The marginal test's components. All of them count, and each has variance 1 under the null."""
    orders, span = np.arange(1, components.size + 1), (0.4, components.size + 0.6)
    layers = (
        Area("95% range of each", span, [-1.96] * 2, [1.96] * 2),
        Bars("", orders, components, 0.7, BLUE),
    )
    ticks = _order_ticks(components.size)
    return Figure("Components", "order", "standard errors", layers, span, x_ticks=ticks)


def schwarz_rule(components: Floats, n: int, order: int) -> Figure:
    """Smod stops where the squared components have paid most over their penalty of log n each."""
    orders, squares = np.arange(1, components.size + 1), components**2
    used = orders <= order
    layers = (
        Bars("chosen", orders[used], squares[used], 0.7, BLUE),
        Bars("left out", orders[~used], squares[~used], 0.7, GREY, 0.6),
        Rule("penalty log n", np.log(n), colour=ORANGE),
    )
    title, span = "Components against the Schwarz penalty", (0.4, components.size + 0.6)
    ticks = _order_ticks(components.size)
    return Figure(title, "order", "squared component", layers, span, x_ticks=ticks)


def _order_ticks(count: int) -> tuple[tuple[float, str], ...]:
    return tuple((float(j), str(j)) for j in range(1, count + 1, 1 + count // 21))


def _references(truth: Callable[[Floats], Floats] | None) -> list[Layer]:
    true = [] if truth is None else [Line("true density", _GRID, truth(_GRID), GREEN, "dashed")]
    return [Rule("null", 1, dash="dotted"), *true]

"""A figure in words, for those who cannot see it."""

import numpy as np

from gofapp.plots.dates import DateUnit, date_labels
from gofapp.plots.figure import Area, Bars, Figure, Layer, Line, Rule, columns

_MOST_LAYERS = 12


def describe(figure: Figure) -> str:
    """The title and axes, then each labelled layer, or every layer if the data have no label."""
    unit = figure.date_unit
    told = (
        _layer_in_words(layer, unit)
        for layer in figure.layers
        if layer.label or not isinstance(layer, Area | Rule)
    )
    sentences = [sentence for sentence in told if sentence][:_MOST_LAYERS]
    return " ".join([f"{figure.title}: {figure.y_label} against {figure.x_label}.", *sentences])


def _layer_in_words(layer: Layer, unit: DateUnit | None) -> str:
    def across(at: float) -> str:
        return date_labels(np.array([at]), unit)[0] if unit else _number(at)

    data = columns(layer)
    known = np.logical_and.reduce([np.isfinite(values) for values in data.values()])
    if not known.any():
        return ""
    data = {name: values[known] for name, values in data.items()}
    name = f" “{layer.label}”" if layer.label else ""
    if isinstance(layer, Rule):
        places = map(across if layer.vertical else _number, data["at"][:4])
        return (
            f"{'Vertical' if layer.vertical else 'Horizontal'} line{name} at {', '.join(places)}."
        )
    if isinstance(layer, Area):
        return (
            f"Band{name} between {_number(data['lower'].min())} and {_number(data['upper'].max())}."
        )
    x, y = data["x"], data["y"]
    first, last, lowest, highest = (
        f"{_number(y[at])} at {across(x[at])}"
        for at in (x.argmin(), x.argmax(), y.argmin(), y.argmax())
    )
    kind = "Curve" if isinstance(layer, Line) else "Bars" if isinstance(layer, Bars) else "Points"
    if x.size == 1:
        return f"{kind}{name}: {first}."
    return f"{kind}{name} from {first} to {last}; lowest {lowest}, highest {highest}."


def _number(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"

"""A widget for each kind of parameter, kept in step with it."""

from typing import Any

import panel_material_ui as pmui
import param

from gofapp.parts.settings import MAX_SEED

_MARGIN = (7, 10)
_SLIDER = {"margin": (0, 18, 0, 12), "size": "small"}


def control(owner: param.Parameterized, name: str) -> Any:
    """The parameter's `label` names the widget, and its `doc` says what it does."""
    parameter = owner.param[name]
    common = {
        "label": parameter.label,
        "description": parameter.doc,
        "sizing_mode": "stretch_width",
    }
    if name == "seed" or isinstance(parameter, param.Event):
        # A button's description is also what screen readers call it.
        common["description"] = f"{parameter.label}. {parameter.doc}"
        button = pmui.Button(variant="outlined", size="small", margin=_MARGIN, **common)
        button.on_click(lambda _: setattr(owner, name, _after_click(owner, name)))
        return button
    widget = _widget(parameter, {**common, "value": getattr(owner, name)})
    widget.param.watch(lambda event: setattr(owner, name, _tidy(event.new)), "value")

    def follow(event: Any) -> None:
        # Echoing a slider's own value would pull it back while it is still moving.
        if _tidy(widget.value) != event.new:
            widget.value = event.new

    owner.param.watch(follow, name)
    if isinstance(parameter, param.Selector):
        owner.param.watch(
            lambda _: widget.param.update(options=_options(parameter)), name, "objects"
        )
    return widget


def _widget(parameter: Any, common: dict[str, Any]) -> Any:
    if isinstance(parameter, param.Boolean):
        return pmui.Switch(size="small", margin=_MARGIN, **common)
    if isinstance(parameter, param.ListSelector):
        return pmui.MultiChoice(options=_options(parameter), size="small", margin=_MARGIN, **common)
    if isinstance(parameter, param.Selector):
        if parameter.objects and all(isinstance(value, int | float) for value in parameter.objects):
            options = parameter.names or {f"{value:,}": value for value in parameter.objects}
            return pmui.DiscreteSlider(options=dict(options), **_SLIDER, **common)
        return pmui.Select(options=_options(parameter), size="small", margin=_MARGIN, **common)
    if isinstance(parameter, param.Number):
        start, end = parameter.bounds
        if isinstance(parameter, param.Integer):
            return pmui.IntSlider(
                start=start, end=end, step=parameter.step or 1, **_SLIDER, **common
            )
        slider = {"start": start, "end": end, "step": parameter.step, "format": "0[.][000]"}
        return pmui.FloatSlider(**slider, **_SLIDER, **common)
    return pmui.TextInput(size="small", margin=_MARGIN, **common)


def _options(parameter: Any) -> dict[str, Any]:
    return dict(parameter.get_range())


def _after_click(owner: param.Parameterized, name: str) -> int | bool:
    return (owner.seed + 1) % MAX_SEED if name == "seed" else True


def _tidy(value: Any) -> Any:
    """Sliders send 0.30000000000000004, which would miss the cache and spoil links."""
    return round(value, 10) + 0.0 if isinstance(value, float) else value

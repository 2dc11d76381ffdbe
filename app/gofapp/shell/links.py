"""Links that restore a view.

A link names its format, its page and every control on that page, so it survives a change of
defaults. Links are a promise: keep the names and values that released ones use.
"""

import math
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import param

from gofapp.parts.page import Page

VERSION = "1"
_NOT_CONTROLS = ("v", "page", "theme")


def query_for(page: Page) -> str:
    left_out = {*page.private, *page.former_names}
    values = {name: _encode(value) for name, value in page.state.items() if name not in left_out}
    return "?" + urlencode({"v": VERSION, "page": page.slug, **values})


def restore(page: Page, query: Mapping[str, str]) -> list[str]:
    """Apply every good value, and return a sentence for each one that is not."""
    problems = []
    if query.get("v", VERSION) != VERSION:
        problems.append("This link comes from a newer version, so the view may differ.")
    for name, text in query.items():
        if name in _NOT_CONTROLS or name.startswith("bokeh-"):
            continue
        if name not in page.state or name in page.private:
            problems.append(f"The link's setting “{name[:40]}” is not on this page.")
            continue
        owner = page.owner_of(name)
        try:
            setattr(owner, name, _decode(owner.param[name], text))
        except ValueError:
            problems.append(
                f"The link's value “{text[:40]}” for {owner.param[name].label} is not "
                f"{_allowed(owner.param[name])}, so {getattr(owner, name)} is used."
            )
    return problems


def _encode(value: Any) -> str:
    if isinstance(value, list):
        return "|".join(map(_encode, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def _decode(parameter: Any, text: str) -> Any:
    if isinstance(parameter, param.ListSelector):
        return [_choose(parameter.objects, part) for part in text.split("|") if part]
    if isinstance(parameter, param.Selector):
        return _choose(parameter.objects, text)
    if isinstance(parameter, param.Boolean):
        return _choose([True, False], text.lower())
    if isinstance(parameter, param.Integer):
        return int(text)
    if isinstance(parameter, param.Number):
        if not math.isfinite(number := float(text)):
            raise ValueError(text)
        return number
    return text[:200]


def _choose(choices: list[Any], text: str) -> Any:
    return list(choices)[[_encode(choice) for choice in choices].index(text)]


def _allowed(parameter: Any) -> str:
    if isinstance(parameter, param.Selector):
        return "one of " + ", ".join(map(_encode, parameter.objects))
    if isinstance(parameter, param.Boolean):
        return "true or false"
    kind = "a whole number" if isinstance(parameter, param.Integer) else "a number"
    return f"{kind} from {parameter.bounds[0]} to {parameter.bounds[1]}"

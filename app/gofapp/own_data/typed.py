"""Settings that users type, which are parsed and never evaluated; and messages in their terms."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from gofcore.data.reading.messages import quoted
from gofcore.errors import InputError

_WORDS = {"true": True, "false": False, "none": None}
_PYTHON_SETTING = re.compile(
    r"(?:fit\(x, family, )?fixed=\{'(?P<held>\w+)': (?P<at>[\w.+-]+)\}\)?"
    r"|\b(?P<name>dist|method|kind|resolution|demean|memory)='?(?P<value>[\w.+-]*\w)'?"
    r"|`(?P<bare>\w+)`"
)


def parse_value(text: str) -> Any:
    """A whole number, a number, true, false, none, several of these with commas, or else text."""
    if "," in text:
        return tuple(parse_value(part) for part in text.split(",") if part.strip())
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return _WORDS.get(text.strip().lower(), text.strip())


def parse_settings(texts: Iterable[str]) -> dict[str, Any]:
    """Pairs such as "loc=0, scale=1" or "ar=0.5,0.2"."""
    settings = {}
    for text in texts:
        for pair in filter(None, re.split(r"[,;\s]+(?=[A-Za-z_]\w*\s*=)", text.strip())):
            name, equals, value = pair.partition("=")
            if not (equals and value.strip()):
                raise InputError(f"Write each setting as name=value; got {quoted(pair)}.")
            settings[name.strip()] = parse_value(value)
    return settings


def reworded(message: str, setting: Callable[[str, object], str]) -> str:
    """Replace Python's arguments by `setting(name, value)`; a value of True is the name alone."""

    def replacement(match: re.Match[str]) -> str:
        if match["held"]:
            return setting("fixed", f"{match['held']}={match['at'].lower()}")
        return setting(match["name"] or match["bare"], match["value"] or True)

    def ranks(match: re.Match[str]) -> str:
        return (
            setting("dist", "randint") + " " + setting("fixed", f"low={match[1]},high={match[2]}")
        )

    message = re.sub(r"^(x|y|levels) (?=has|is|holds)", "The series ", message)
    message = re.sub(r"^fixed\['(\w+)'\]", r"The given \1", message)
    message = re.sub(r"^(fixed|resolution|replications|level) ", r"`\1` ", message)
    message = re.sub(r"scipy\.stats\.randint\((\d+), (\d+)\)", ranks, message)
    message = message.replace(" as an Ensemble", "")
    message = re.sub(r"^dist (?=has|is|gave)", "The null ", message)
    message = re.sub(r"\bof dist\b", "of the null", message)
    return _PYTHON_SETTING.sub(replacement, message)

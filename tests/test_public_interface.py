"""Public names are promises: public_interface.txt may gain lines and options, never lose one."""

import inspect
from pathlib import Path

import pytest

import gofapp
import gofcore

MODULES = [gofcore, gofcore.statistics, gofcore.processes, gofcore.alternatives, gofapp]
PUBLIC = {f"{m.__name__}.{name}": getattr(m, name) for m in MODULES for name in sorted(m.__all__)}
PAGE_MEMBERS = {"state", "update", "results", "python"}


def signature(function):
    found = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name != "self"]
    return str(found.replace(parameters=bare, return_annotation=found.empty))


def members(cls):
    """What our own classes define, without what they inherit from libraries."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith(("gofcore", "gofapp"))]
    names = {name for base in ours for name in [*vars(base), *inspect.get_annotations(base)]}
    return sorted(name for name in names if not name.startswith("_"))


def describe(name, thing):
    if not callable(thing):
        yield name
    elif not inspect.isclass(thing):
        yield name + signature(thing)
    elif issubclass(thing, Exception):
        yield f"{name}({thing.__base__.__name__})"
    elif thing is gofapp.Settings:
        yield f"{name}({', '.join(sorted(set(thing.param) - {'name'}))})"
    elif thing is gofapp.Page:
        yield from (f"{name}.{member}" for member in sorted(PAGE_MEMBERS) if hasattr(thing, member))
    elif issubclass(thing, gofapp.Page):
        yield f"{name}({', '.join(sorted(thing.controls))})"
    else:
        built_by_users = name.count(".") > 1 or thing is gofcore.WeightedChiSquare
        yield name + (signature(thing) if built_by_users else "")
        for member in members(thing):
            value = getattr(thing, member, None)
            is_method = inspect.isroutine(value) and callable(value)
            yield f"{name}.{member}{signature(value) if is_method else ''}"


def interface():
    return [line for name, thing in PUBLIC.items() for line in describe(name, thing)]


def test_the_public_interface_is_the_pinned_one():
    pinned = Path(__file__).with_name("public_interface.txt").read_text(encoding="utf-8")
    assert interface() == pinned.splitlines()


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])])
def test_every_public_function_has_an_example(name):
    # pytest runs the examples as doctests.
    assert ">>>" in PUBLIC[name].__doc__


if __name__ == "__main__":
    print(*interface(), sep="\n")

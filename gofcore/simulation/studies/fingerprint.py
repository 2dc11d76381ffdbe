"""A digest of a setting that is the same in every process, and differs when the setting does.

A repr cannot serve: it may hold an address, or round its numbers, and two lambdas look alike.
Installed code is known by its name. The user's own is known by its content, so an edit shows.
A pickle cannot serve either: it names a function of an importable module without its content, and
holds the line numbers of any other.
"""

import copyreg
import dataclasses
import functools
import hashlib
import inspect
import json
import pickle
import sys
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from gofcore.errors import InputError

# SciPy's distributions carry a generator, which a quantile function never uses.
_IGNORED_STATE = ("_random_state",)
_CLASS_BOOKKEEPING = ("_abc_impl", "_is_protocol", "__annotate_func__")
_FUNCTION_BOOKKEEPING = ("cache_parameters", "__wrapped__", *functools.WRAPPER_ASSIGNMENTS)
_CACHED = type(functools.cache(len))
_UNRECOGNISABLE = (TypeError, ValueError, RecursionError, pickle.PicklingError)


def fingerprint(value: object) -> str:
    return hashlib.sha256(description(value).encode()).hexdigest()


def description(value: object) -> str:
    """The text that is digested. It has the names of all that the user's own code refers to."""
    try:
        return json.dumps(_describe(value, ()))
    except _UNRECOGNISABLE as error:
        raise InputError(
            f"{value!r} cannot be part of a saved study, because it holds something that cannot be "
            f"recognised later ({error}). Make it a frozen dataclass of plain values, or leave "
            "path out."
        ) from None


def _describe(value: Any, parents: tuple[int, ...]) -> Any:
    """Nested lists of JSON values. Changing what this returns orphans every saved cell."""
    if isinstance(value, np.bool_ | np.integer | np.float64 | np.str_):
        value = value.item()
    if value is None or type(value) in (bool, int, float, str):
        return value
    if id(value) in parents:
        return ["cycle", parents.index(id(value))]
    try:
        return [_describe(part, (*parents, id(value))) for part in _parts(value)]
    except _UNRECOGNISABLE:
        if callable(value) and hasattr(value, "__wrapped__"):
            return [
                "unknown",
                uuid.uuid4().hex,
            ]  # It matches no saved cell, so it is computed again.
        raise


def _parts(value: Any) -> list[Any]:
    if isinstance(value, bytes | complex | type(Ellipsis)):
        return ["literal", repr(value)]
    if type(value) in (tuple, list):
        return [type(value).__name__, *value]
    if isinstance(value, set | frozenset):
        return ["set", *sorted(map(fingerprint, value))]
    if isinstance(value, Mapping):
        return ["mapping", *(item for item in value.items() if item[0] not in _IGNORED_STATE)]
    if type(value) is np.ndarray and not value.dtype.hasobject:
        return ["array", value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    if isinstance(value, ModuleType):
        return ["module", value.__name__]
    if isinstance(value, CodeType):
        return ["code", value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, type):
        return _class_parts(value)
    return _instance_parts(value)


def _function_parts(function: FunctionType) -> list[Any]:
    name, installed = _name(function), _is_installed(function.__globals__.get("__name__", ""))
    if installed and _is_published(function):
        return ["function", name]
    captured = [cell.cell_contents for cell in function.__closure__ or ()]
    own = [function.__code__, function.__defaults__, function.__kwdefaults__, captured]
    own += _attributes(function)
    if installed:
        return ["function", name, *own]
    names = sorted(set(_names_in(function.__code__)))
    return ["function", *own, dict(_used(function.__globals__, names, ()))]


def _attributes(function: object) -> list[dict[str, Any]]:
    """What has been set on a function, if anything."""
    found = {k: item for k, item in vars(function).items() if k not in _FUNCTION_BOOKKEEPING}
    return [found] if found else []


def _is_published(function: Any) -> bool:
    """Whether installed code offers it under its name, which a wrapper may only have borrowed."""
    module = getattr(function, "__module__", None)
    found: Any = sys.modules.get(str(module)) if _is_installed(module) else None
    for name in getattr(function, "__qualname__", "").split("."):
        found = getattr(found, name, None)
    found = getattr(found, "__func__", found)
    return inspect.unwrap(found, stop=lambda wrapper: wrapper is function) is function


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _used(
    namespace: Mapping[str, Any], names: list[str], path: tuple[str, ...]
) -> Iterator[tuple[str, Any]]:
    """The globals that code may read, followed into the user's own modules."""
    for name in names:
        if name in namespace and name not in path:
            value = namespace[name]
            yield ".".join((*path, name)), value
            if isinstance(value, ModuleType) and not _is_installed(value.__name__):
                yield from _used(vars(value), names, (*path, name))


def _class_parts(cls: type) -> list[Any]:
    if _is_installed(cls.__module__):
        return ["class", _name(cls)]
    members = {
        name: _unwrapped(member)
        for name, member in vars(cls).items()
        if name not in _CLASS_BOOKKEEPING and _is_behaviour(name, member)
    }
    return ["class", cls.__qualname__, cls.__bases__, members]


def _is_behaviour(name: str, member: object) -> bool:
    """Whether a class member can decide what the class does."""
    if name.startswith("__"):
        return callable(member) and name != "__repr__"
    return type(member).__name__ not in ("member_descriptor", "_tuplegetter")


def _unwrapped(member: object) -> object:
    if isinstance(member, property):
        return member.fget
    if isinstance(member, functools.cached_property):
        return member.func
    return member.__func__ if isinstance(member, staticmethod | classmethod) else member


def _instance_parts(value: Any) -> list[Any]:
    cls = type(value)
    if dataclasses.is_dataclass(cls) and cls.__module__.startswith("gofcore."):
        # Defaults are left out, so that a release may add an option without orphaning cells.
        fields = ((field, getattr(value, field.name)) for field in dataclasses.fields(cls))
        return [cls, {field.name: item for field, item in fields if not _is_default(field, item)}]
    if cls is _CACHED:
        return [cls, value.__wrapped__, *_attributes(value)]
    if callable(value) and hasattr(value, "__wrapped__") and _adds_nothing(value):
        return [cls, value.__wrapped__]
    reducer = copyreg.dispatch_table.get(cls)
    recipe = reducer(value) if reducer else value.__reduce_ex__(4)  # What a copy is made from.
    if isinstance(recipe, str):
        return ["global", getattr(value, "__module__", None), recipe]
    maker, arguments, state, *items = (*recipe, None, None, None)[:5]
    if isinstance(state, dict):
        state = {
            name: item
            for name, item in state.items()
            if not isinstance(getattr(cls, str(name), None), functools.cached_property)
        }
    return [maker, arguments, state, *(list(part or ()) for part in items)]


def _adds_nothing(wrapper: Any) -> bool:
    """Whether the wrapped function alone decides the numbers, as it does not in a partial."""
    if type(wrapper) is np.vectorize:
        return wrapper.otypes in (None, "d")
    return type(wrapper).__module__.startswith("numba.") or _is_published(wrapper)


def _is_default(field: dataclasses.Field[Any], item: object) -> bool:
    return type(item) is type(field.default) and item == field.default


def _name(named: FunctionType | type) -> str:
    """Ours go without their module, which a release may move."""
    module = "gofcore" if _is_ours(named.__module__) else named.__module__
    return f"{module}.{named.__qualname__}"


def _is_ours(module: str | None) -> bool:
    return str(module).partition(".")[0] == "gofcore"


def _is_installed(module: str | None) -> bool:
    if _is_ours(module) or str(module).partition(".")[0] in sys.stdlib_module_names:
        return True
    file = getattr(sys.modules.get(str(module)), "__file__", None)
    return module != "__main__" and not {"site-packages", "dist-packages"}.isdisjoint(
        Path(file or "").parts
    )

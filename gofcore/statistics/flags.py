"""The check of a yes-or-no option."""

import numpy as np

from gofcore.errors import InputError


def check_flag(value: object, name: str) -> bool:
    """Refuse text such as "no", which Python would take as true."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise InputError(f"{name} must be True or False; got {value!r}.")

"""Checks on the options of a run."""

from numbers import Integral
from typing import Literal, get_args

from fleetwake.errors import InputError, unknown

Mode = Literal["agents", "expected"]


def check_mode(mode: str) -> str:
    if mode not in get_args(Mode):
        raise InputError(unknown("mode", mode, get_args(Mode)))
    return mode


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} should be a whole number, {least} or more, not {value!r}")
    return int(value)

"""Checks on the options of the public functions."""

from numbers import Integral
from typing import Literal, get_args

from fleetwake.errors import InputError, unknown
from fleetwake.files.dates import DateOrder

Mode = Literal["agents", "expected"]


def check_mode(mode: str) -> str:
    if mode not in get_args(Mode):
        raise InputError(unknown("mode", mode, get_args(Mode)))
    return mode


def date_order(dates: DateOrder | None) -> DateOrder | None:
    if dates is not None and dates not in get_args(DateOrder):
        raise InputError(f"dates: {unknown('order', dates, get_args(DateOrder))}")
    return dates


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} should be a whole number, {least} or more, not {value!r}")
    return int(value)

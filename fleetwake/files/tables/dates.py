"""Parses dates and times, however they are written."""

import datetime
import re
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Literal, get_args

from fleetwake.errors import InputError, unknown

DateOrder = Literal["day_first", "month_first"]

OR_SET_ORDER = ', or set dates = "day_first" or "month_first"'
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(?:z|utc|gmt|[+-]\d\d:?(?:\d\d)?)?"
_WITH_TIME = re.compile(rf"(.+?)(?:(?:t|,? +)({_TIME}))?", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_MONTH = r"(?P<month>[a-z]{3})[a-z]*\.?"
_NAMED = [
    re.compile(rf"(?:[a-z]+day,? )?{first}[- /]?{second},?[- /]?(?P<year>\d{{4}}|\d\d)", re.ASCII)
    for first, second in ((_DAY, _MONTH), (_MONTH, _DAY))
]
_SERIAL = re.compile(r"\d{5}([.,]\d+)?", re.ASCII)
_SPREADSHEET_ORIGIN = datetime.datetime(1899, 12, 30)


def checked_date_order(order: DateOrder | None) -> DateOrder | None:
    """The order that a user gives. Raises `InputError` if it is unknown."""
    if order is not None and order not in get_args(DateOrder):
        raise InputError(f"dates: {unknown('order', order, get_args(DateOrder))}")
    return order


def order_shown(texts: Iterable[str]) -> DateOrder | None:
    """The order that dates such as 13/01/2019 give away. With dots, the day comes first.

    One date in twenty may show the other order, as a typing error.
    """
    shown = Counter[DateOrder]()
    dotted = False
    for text in texts:
        whole = _WITH_TIME.fullmatch(text.lower())
        if (found := whole and _YEAR_LAST.fullmatch(whole[1])) and (len(found[4]) == 4 or found[2] == "."):
            dotted |= found[2] == "."
            if min(int(found[1]), int(found[3])) <= 12 < max(int(found[1]), int(found[3])) <= 31:
                shown["day_first" if int(found[1]) > 12 else "month_first"] += 1
    for order, count in shown.most_common(1):
        return order if count >= 0.95 * shown.total() else None
    return "day_first" if dotted else None


def half_converted(texts: Collection[str]) -> int:
    """How many dates a spreadsheet of another country seems to have made, with day and month swapped.

    It leaves as text all that have a day above 12, and only those.
    """
    left, made = [], []
    for text in texts:
        whole = _WITH_TIME.fullmatch(text.lower())
        if found := whole and _YEAR_LAST.fullmatch(whole[1]):
            left.append(max(int(found[1]), int(found[3])))
        elif whole and (_YEAR_FIRST.fullmatch(whole[1]) or _SERIAL.fullmatch(text)):
            made.append(text)
    if min(left, default=0) <= 12:
        return 0
    dates = set()
    for text in made:
        with suppress(ValueError):
            dates.add(parse_date(text, None).date())
    return sum(date.day != date.month for date in dates) if all(date.day <= 12 for date in dates) else 0


def parse_date(text: str, order: DateOrder | None) -> datetime.datetime:
    """The date and time in a text, without any time zone. Raises ValueError with the cause."""
    if _SERIAL.fullmatch(text):
        return _SPREADSHEET_ORIGIN + datetime.timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    whole = _WITH_TIME.fullmatch(text.lower())
    try:
        parts = _year_month_day(whole[1], order) if whole else None
        if whole and parts:
            return datetime.datetime(*parts) + parse_time(whole[2] or "0:00")
    except AmbiguousDateError:
        raise AmbiguousDateError(
            f"{text!r} could be several dates; write it as 2019-12-31{OR_SET_ORDER}"
        ) from None
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not a date such as 2019-12-31")


def parse_time(text: str) -> datetime.timedelta:
    """The time of day, also as a spreadsheet's fraction of a day."""
    if re.fullmatch(r"0([.,]\d{3,})?", text, re.ASCII):
        return datetime.timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    clock = re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", text.lower())
    if not (found := re.fullmatch(_TIME, clock, re.ASCII)) or int(found[1]) > 24 or int(found[2]) > 59:
        raise ValueError(f"{text!r} is not a time such as 17:30")
    hour = int(found[1]) % 12 + 12 * (found[4] == "pm") if found[4] else int(found[1])
    return datetime.timedelta(hours=hour, minutes=int(found[2]), seconds=int(found[3] or 0))


class AmbiguousDateError(ValueError):
    """The order of day and month is not known."""


def _year_month_day(text: str, order: DateOrder | None) -> tuple[int, int, int] | None:
    if found := _YEAR_FIRST.fullmatch(text):
        return int(found[1]), int(found[2] or found[4]), int(found[3] or found[5])
    if found := _YEAR_LAST.fullmatch(text):
        first, second = int(found[1]), int(found[3])
        if order is None and (first != second or len(found[4]) == 2):
            is_possible = 0 < min(first, second) <= 12 and max(first, second) <= 31
            raise AmbiguousDateError if is_possible else ValueError
        month, day = (first, second) if order == "month_first" else (second, first)
        return _year(found[4]), month, day
    for pattern in _NAMED:
        if found := pattern.fullmatch(text):
            return _year(found["year"]), MONTHS.index(found["month"]) + 1, int(found["day"])
    return None


def _year(digits: str) -> int:
    """The year. Two digits stand for 1969 to 2068."""
    return int(digits) if len(digits) == 4 else 1969 + (int(digits) - 69) % 100

"""Reads the times of an effort table. A time is a run of months in one year, packed into one integer."""

import calendar
import datetime
import re
from collections import Counter
from typing import Any

import numpy as np

from fleetwake.files.effort.layout import Layout
from fleetwake.files.effort.trip_effort import NO_DAY
from fleetwake.files.tables import columns
from fleetwake.files.tables.dates import MONTHS, DateOrder, parse_date
from fleetwake.files.tables.table import Table, label
from spatial.arrays import Ints

NO_TIME = -1
_MONTHS = {name: number for number, name in enumerate(MONTHS, 1)}
_ICCAT_PERIODS = {13: (1, 3), 14: (4, 3), 15: (7, 3), 16: (10, 3), 17: (1, 12), 18: (1, 6), 19: (7, 6)}
"""First month and length of the quarters, the year and the half years."""


def packed(year: Any, first_month: Any, months: Any) -> Any:
    return year * 256 + first_month * 16 + months


def unpacked(time: Ints) -> tuple[Ints, Ints, Ints]:
    """The year, the first month and the number of months."""
    return time // 256, time // 16 % 16, time % 16


class Times:
    """Reads the times of a table's parts, and keeps what their dates have shown."""

    def __init__(self, order: DateOrder | None) -> None:
        self._order = order
        self._days: set[datetime.date] = set()
        self._day_of: dict[str, int] = {}

    def read(self, table: Table, layout: Layout) -> Ints:
        if "date" in layout:
            self._order = columns.date_order(table, [layout["date"]], self._order)
            columns.check_half_converted(table, layout["date"])
            return _parsed(table, layout["date"], self._date, NO_TIME)
        year = _parsed(table, layout["year"], _year, NO_TIME)
        season: Any = packed(0, 1, 12)
        if "quarter" in layout:
            season = _parsed(table, layout["quarter"], _quarter, season)
        elif "month" in layout:
            is_iccat = layout.name("month") == "timeperiodid"
            season = _parsed(table, layout["month"], _iccat_period if is_iccat else _month, season)
        if "last_month" in layout:
            first, last = season // 16, _parsed(table, layout["last_month"], _month, packed(0, 12, 1)) // 16
            columns.refuse(table, last < first, layout["last_month"], "comes before the first month")
            season = packed(0, first, last - first + 1)
        return np.where(year == NO_TIME, NO_TIME, year * 256 + season)

    def days(self, table: Table, layout: Layout) -> Ints:
        """After `read`, each row's date as a running number; `NO_DAY` if its time is not one day."""
        if "date" not in layout:
            return np.full(len(table), NO_DAY)
        return _parsed(table, layout["date"], lambda text: self._day_of.get(text, NO_DAY), NO_DAY)

    def months_per_date(self) -> int:
        """12 or 3 where every date is the first day of a year or of a quarter, which it then stands for."""
        if not self._days or any(day.day != 1 for day in self._days):
            return 1
        months = {day.month for day in self._days}
        return 12 if months == {1} else 3 if months == {1, 4, 7, 10} else 1

    def part_months(self) -> list[tuple[int, int]]:
        """In daily data, each (year, month) of which a quarter is missing.

        The first and the last are judged by their dates, and the others by the same month of other years.
        """
        counts = Counter((day.year, day.month) for day in self._days)
        if len(counts) < 13 or np.median(list(counts.values())) < 20:
            return []
        first, last = min(self._days), max(self._days)
        missing = {first: first.day - 1, last: calendar.monthrange(last.year, last.month)[1] - last.day}
        found = {(day.year, day.month) for day, count in missing.items() if count > 7}
        for (year, month), count in counts.items():
            others = [own for (y, m), own in counts.items() if m == month and y != year]
            if others and min(others) >= 27 and count < min(others) - 7:
                found.add((year, month))
        return sorted(found)

    def _date(self, text: str) -> int:
        if re.fullmatch(r"\d{4}(\.0)?", text):
            return int(packed(_year(text), 1, 12))
        if found := re.fullmatch(r"(?P<y>\d{4})[-/.]?(?P<m>0[1-9]|1[0-2])", text) or re.fullmatch(
            r"(?P<m>0?[1-9]|1[0-2])[-/.](?P<y>\d{4})", text
        ):
            return int(packed(_year(found["y"]), int(found["m"]), 1))
        if found := re.fullmatch(r"(\d{4})[- ]?(q[1-4])", text, re.IGNORECASE):
            return _year(found[1]) * 256 + _quarter(found[2])
        if found := re.fullmatch(r"(\d{4}-\d\d-\d\d)[^,]*,\s*(\d{4}-\d\d-\d\d).*", text):
            return _date_range(text, parse_date(found[1], None), parse_date(found[2], None))
        try:
            day = parse_date(text, self._order).date()
        except ValueError as error:
            raise ValueError(str(error).replace("set dates =", "give --date-order")) from None
        self._days.add(day)
        self._day_of[text] = day.toordinal()
        return int(packed(day.year, day.month, 1))


def _parsed(table: Table, column: str, parse: Any, gap: int) -> Ints:
    codes, values = columns.coded(table, column, parse, gap)
    found: Ints = values.astype(np.int64)[codes]
    return found


def _year(text: str) -> int:
    if not (re.fullmatch(r"\d{4}", digits := label(text, "year"), re.ASCII) and "1800" <= digits < "2200"):
        raise ValueError(f"{text!r} is not a year such as 2019")
    return int(digits)


def _month(text: str) -> int:
    digits = label(text, "month")
    month = int(digits) if digits.isdecimal() else _MONTHS.get(text[:3].casefold(), 0)
    if not 1 <= month <= 12:
        raise ValueError(f"{text!r} is not a month from 1 to 12")
    return int(packed(0, month, 1))


def _quarter(text: str) -> int:
    if (digit := label(text.casefold().removeprefix("q"), "period")) not in ("1", "2", "3", "4"):
        raise ValueError(f"{text!r} is not a quarter from 1 to 4")
    return int(packed(0, 3 * int(digit) - 2, 3))


def _iccat_period(text: str) -> int:
    period = _ICCAT_PERIODS.get(int(digits)) if (digits := label(text, "period")).isdecimal() else None
    return int(packed(0, *period)) if period else _month(text)


def _date_range(text: str, first: datetime.datetime, end: datetime.datetime) -> int:
    """The time of a range of dates, as in a report of Global Fishing Watch that sums over all its time."""
    last = max(end - datetime.timedelta(days=1), first)
    if last.year != first.year:
        raise ValueError(
            f"{text!r} covers more than one calendar year; download the report by year or by month"
        )
    return int(packed(first.year, first.month, last.month - first.month + 1))

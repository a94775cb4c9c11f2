"""The unit of a column of catch or value, as far as its name tells."""

import re
from collections.abc import Iterable

_CURRENCIES = "usd gbp dkk nok sek isk pln cad aud nzd jpy zar"
_UNITS = {
    "catch": {
        **dict.fromkeys(("kg", "kgs", "kilograms"), "kg"),
        **dict.fromkeys(("t", "mt", "tonnes"), "tonnes"),
        **dict.fromkeys(("lb", "lbs"), "lb"),
    },
    "value": {"eur": "EUR", "euro": "EUR", "euros": "EUR", "€": "EUR", "£": "GBP"}
    | {each: each.upper() for each in _CURRENCIES.split()},
}
_THOUSANDS, _MILLIONS = {"000", "1000", "k", "thousand", "thousands"}, {"m", "mio", "million", "millions"}


def amount_unit(field: str, columns: Iterable[str]) -> str:
    """The unit of the `catch` or the `value` in these columns. It is empty unless they tell just one."""
    units = {_unit(field, each) for each in columns}
    return units.pop() if len(units) == 1 else ""


def _unit(field: str, column: str) -> str:
    words = re.findall(r"[a-z]+|\d+|[€£]", re.sub("^(catch|landings|value)", "", column.casefold()))
    unit = next((_UNITS[field][each] for each in words if each in _UNITS[field]), "")
    scale = "thousand " if _THOUSANDS & set(words) else "million " if _MILLIONS & set(words) else ""
    return unit and scale + unit

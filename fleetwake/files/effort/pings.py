"""Reads pings, and finds the hours that each one stands for and whether the vessel was fishing."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from fleetwake.errors import InputError, unknown
from fleetwake.files.effort.layout import NAMES, KnownNames, find_columns, plain
from fleetwake.files.effort.overlapping_pings import EarlierPings, without_repeats
from fleetwake.files.effort.steaming import Steaming, find_steaming
from fleetwake.files.notes import Notes
from fleetwake.files.tables import columns
from fleetwake.files.tables.bad_rows import BadRows
from fleetwake.files.tables.dates import DateOrder, parse_time
from fleetwake.files.tables.headers import column_name
from fleetwake.files.tables.sources import TableSource
from fleetwake.files.tables.table import Table
from fleetwake.limits import MOST_EFFORT_ROWS
from spatial.arrays import Bools, Floats

_NAMES = {
    "vessel": NAMES["vessel"],
    "longitude": "silong longitude lon long lng decimallongitude",
    "latitude": "silati latitude lat decimallatitude",
    "date": "sidatim timestamp datetime basedatetime sidate date",
    "time": "sitime time",
    "speed": "sisp speed sog speedknots knots",
    "fishing": "sistate isfishing fishing",
    "in_harbour": "siharb inharbour inharbor inport",
    "trip": "sift ftref trip tripid",
    "flag": NAMES["flag"],
    "gear": NAMES["gear"],
    "port": "port homeport ftdhar",
    "catch": "lekgtot catchkg kg",
    "value": "leeurotot value valueeur revenue",
}
FISHING_SPEEDS = (1.0, 6.0)
"""Knots. They are assumed, and wide enough for most towed gears."""
_OF_LOGBOOKS = ("enddate", "catchdate", "tripdays", "species", "ftddat")
_TEXTS = ("vessel", "trip", "flag", "gear", "port")
_YES, _NO = ("1", "1.0", "true", "yes", "f", "fishing"), ("0", "0.0", "false", "no", "s", "h", "steaming")
_AT_REST = 0.5
"""Knots, below which a vessel may lie in a harbour."""
_LONGEST_GAP = 4 * 3600
"""Seconds between two pings, beyond which some are taken to be missing."""
_LONGEST_PAUSE = 12 * 3600
"""Seconds without a ping at sea that end a trip, in a file that does not name its trips."""
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)? ?(Z|UTC|\+00:?(00)?)?", re.ASCII)


@dataclass(frozen=True)
class FishingPings:
    """The pings at which vessels fished, by vessel and in time."""

    rows: pd.DataFrame
    """Each has its `line`, `time`, `longitude`, `latitude`, `hours`, `catch` and `value`, the `vessel`,
    `flag`, `gear` and `port`, and the number of its `trip`."""
    trips: pd.DataFrame
    """The `start` and `end` of each, by its number. One that is partly in an earlier file has none."""
    count: int
    """Of all pings."""
    fishing: str
    """In words, which pings count as fishing."""
    steaming: Steaming


def ping_columns(source: TableSource, chosen: Mapping[str, str]) -> dict[str, str] | None:
    """The column of each field, if the table holds pings: positions with a speed or a state, and no effort.

    `chosen` has the user's own column for some fields. An empty name switches a field off.
    """
    if not (header := source.header(KnownNames(_NAMES, chosen))):
        return None
    own = {field: column_name(name) for field, name in chosen.items()}
    found = find_columns([each for each in header if each not in own.values()], _NAMES) | own
    found = {field: column for field, column in found.items() if column}
    if "date" not in found and "time" in found:
        found["date"] = found.pop("time")
    has_amount = "effort" in found or any(plain(each) in NAMES["effort"].split() for each in header)
    if has_amount or "longitude" not in found or not found.keys() & {"speed", "fishing"}:
        return None
    if _is_logbook(header, found):
        return None
    for field, column in found.items():
        if column not in header:
            raise InputError(
                f"{source.name}: for the {field}, {unknown('column', column, filter(None, header))}"
            )
    for field in ("vessel", "date", "latitude"):
        if field not in found:
            raise InputError(
                f"{source.name}: holds pings, but has no column for the {field}; rename it, or name it. "
                f"Its columns are {', '.join(filter(None, header))}"
            )
    return found


def _is_logbook(header: Sequence[str], found: Mapping[str, str]) -> bool:
    """A logbook may give a towing speed. Its other columns, or the user's fields, tell it apart."""
    if found.keys() - _NAMES.keys():
        return True
    if "fishing" in found or plain(found.get("date", "")) in _NAMES["date"].split()[:-1]:
        return False
    return any(plain(each) in _OF_LOGBOOKS or re.match("(kg|value)(_|$)", each) for each in header)


def checked_speeds(speeds: Any) -> tuple[float, float] | None:
    """The least and the most knots that a user gives for fishing."""
    try:
        least, most = map(float, (0, 1) if speeds is None else speeds)
    except (TypeError, ValueError):
        least = most = np.nan
    if isinstance(speeds, str) or not 0 <= least < most < np.inf:
        raise InputError(
            f"fishing_speeds should be the least and the most knots, such as 2 and 4, not {speeds!r}"
        )
    return None if speeds is None else (least, most)


def read_pings(
    source: TableSource,
    found: Mapping[str, str],
    order: DateOrder | None,
    speeds: tuple[float, float] | None,
    notes: Notes,
    earlier: EarlierPings | None = None,
) -> FishingPings:
    """Read the pings in the columns that `ping_columns` has `found`. `speeds` overrule a column of states.

    Time that the `earlier` files have counted is left out.
    """
    rows, names = _all_pings(source, found, order, notes)
    count = len(rows)
    rows = _in_order(rows, list(names["vessel"]), source.name, notes)
    seconds = _seconds(rows, source.name, notes)
    is_fishing, how = _is_fishing(rows, found, speeds, source.name, notes)
    if not is_fishing.any():
        raise InputError(f"{source.name}: has no ping of fishing, which would be one {how}")
    trip = _trips(rows)
    at_sea = rows.time[is_fishing | _is_under_way(rows) | (rows.trip > 0)]
    trips = at_sea.groupby(trip[at_sea.index]).agg(start="min", end="max").astype("datetime64[s]")
    is_new = np.ones(len(rows), bool)
    if earlier:
        is_new, seconds = earlier.add(rows, seconds, list(names["vessel"]), source.name, notes)
        is_fishing = is_fishing & is_new
        trips = trips.drop(np.unique(trip[~is_new]), errors="ignore")
    kept = rows.loc[is_fishing, ["line", "time", "longitude", "latitude", "catch", "value"]]
    kept = kept.assign(
        **{
            field: pd.Categorical.from_codes(rows[field][is_fishing], list(names[field]))
            for field in ("vessel", "flag", "gear", "port")
        },
        time=kept.time.astype("datetime64[s]"),
        hours=seconds[is_fishing] / 3600,
        trip=trip[is_fishing],
    )
    return FishingPings(
        kept.reset_index(drop=True), trips, count, how, find_steaming(rows, is_fishing, is_new, names)
    )


def _all_pings(
    source: TableSource, found: Mapping[str, str], order: DateOrder | None, notes: Notes
) -> tuple[pd.DataFrame, dict[str, dict[str, int]]]:
    """The usable rows. Each of the `_TEXTS` is a number, 0 if it is empty, and these are their names."""
    bad, parts, names = BadRows(source.name), [], {field: {"": 0} for field in _TEXTS}
    for table in source.parts(KnownNames(_NAMES, found), set(found.values()).__contains__, lenient=True):
        order = columns.date_order(table, [found["date"]], order)
        is_tacsat = plain(found["date"]) == "sidate"  # which lays down that the day comes first
        time = _times(table, found, order or ("day_first" if is_tacsat else None))
        rows = pd.DataFrame({"line": np.asarray(table.lines, np.int32), "time": time.astype(np.int64)})
        for field in _TEXTS:
            codes, texts = columns.coded(table, found[field], str, "") if field in found else (0, [""])
            numbers = [names[field].setdefault(each, len(names[field])) for each in texts]
            rows[field] = np.array(numbers, np.int32)[codes]
        rows["longitude"] = columns.numbers(table, found["longitude"], -180, 360)
        rows["latitude"] = columns.numbers(table, found["latitude"], -90, 90)
        for field in ("speed", "catch", "value"):
            given = columns.numbers(table, found[field]) if field in found else np.nan
            rows[field] = np.asarray(given, np.float32)
        for field, parse in (("fishing", _says_yes), ("in_harbour", _is_harbour)):
            codes, values = (
                columns.coded(table, found[field], parse, False) if field in found else (0, [False])
            )
            rows[field] = np.array(values, dtype=bool)[codes]
        nowhere = (rows.longitude + rows.latitude).isna() | ((rows.longitude == 0) & (rows.latitude == 0))
        gaps = {
            "that name no vessel": rows.vessel == 0,
            "that have no time": np.isnat(time),
            "that have no position": nowhere,
        }
        optional = {found[field]: True for field in ("catch", "value") if field in found}
        parts.append(rows[bad.usable_rows(table, optional=optional, gaps=gaps)])
        if sum(map(len, parts)) > MOST_EFFORT_ROWS:
            raise InputError(f"{source.name}: has more than {MOST_EFFORT_ROWS:,} pings; split it, as by year")
    bad.report(notes)
    if not sum(map(len, parts)):
        raise InputError("; ".join([f"{source.name}: has no ping that can be used", *notes]))
    return pd.concat(parts, ignore_index=True), names


def _times(table: Table, found: Mapping[str, str], order: DateOrder | None) -> Any:
    """A long file has millions of different timestamps, so those in ISO's form are parsed all at once."""
    codes, texts = columns.factorized(table, found["date"])
    time = np.full(len(texts), "NaT", "datetime64[s]")
    if all(map(_ISO.fullmatch, texts)):
        time = pd.to_datetime([each[:19] for each in texts], format="ISO8601", errors="coerce").to_numpy(
            time.dtype
        )
    time = columns.dates(table, found["date"], order).to_numpy() if np.isnat(time).any() else time[codes]
    if "time" not in found:
        return time
    codes, seconds = columns.coded(table, found["time"], _time_of_day, np.nan)
    return time.astype("datetime64[D]") + seconds.astype(float).astype("timedelta64[s]")[codes]


@cache
def _time_of_day(text: str) -> float:
    return parse_time(text).total_seconds()


def _says_yes(text: str) -> bool:
    if text.casefold() not in (*_YES, *_NO):
        raise ValueError(f"{text!r} should be 1 for fishing, or 0")
    return text.casefold() in _YES


def _is_harbour(text: str) -> bool:
    """A column may say 1, or name the harbour."""
    return text.casefold() not in ("0", "0.0", "false", "no")


def _in_order(rows: pd.DataFrame, vessels: Sequence[str], file: str, notes: Notes) -> pd.DataFrame:
    """By vessel and time, without the pings that repeat both."""
    if not (rows.time % 86_400).any():
        raise InputError(f"{file}: holds pings, but gives no time of day; name its column 'time'")
    rows = rows.take(np.lexsort([rows.time, rows.vessel]))
    return without_repeats(rows, vessels, file, notes).reset_index(drop=True)


def _is_under_way(rows: pd.DataFrame) -> pd.Series:
    return ~rows.in_harbour & (rows.fishing | ~(rows.speed < _AT_REST))


def _seconds(rows: pd.DataFrame, file: str, notes: Notes) -> Floats:
    """From each ping to the vessel's next. Before a gap, it is the time that is usual for the vessel."""
    until_next = -rows.time.diff(-1).where(rows.vessel.diff(-1) == 0)
    if until_next.isna().all():
        raise InputError(f"{file}: has only one ping of each vessel, so their hours are not known")
    usual = until_next.groupby(rows.vessel).transform("median").fillna(until_next.median())
    if until_next.median() > 12 * 3600:
        raise InputError(
            f"{file}: its pings are usually over 12 hours apart, which is too far to tell the effort"
        )
    usual = usual.clip(upper=max(until_next.median(), _LONGEST_GAP))
    is_gap = until_next > np.maximum(2 * usual, _LONGEST_GAP)
    if (at_sea := is_gap & _is_under_way(rows)).any():
        notes.add(
            f"{file}: {at_sea.sum():,} of {len(rows):,} pings at sea are followed by a gap of over "
            f"{_LONGEST_GAP // 3600} hours. Each counts only for its vessel's usual time between pings."
        )
    return np.array(until_next.mask(is_gap).fillna(usual))


def _is_fishing(
    rows: pd.DataFrame, found: Mapping[str, str], speeds: tuple[float, float] | None, file: str, notes: Notes
) -> tuple[Bools, str]:
    """Which pings are of fishing, and that rule in words. A column of states that never says so is unused."""
    if speeds and "speed" not in found:
        raise InputError(f"{file}: has no column for the speed, so fishing_speeds would have no effect")
    if "speed" not in found or (rows.fishing.any() and not speeds):
        return rows.fishing.to_numpy(), f"that {found['fishing']!r} marks as fishing"
    least, most = speeds or FISHING_SPEEDS
    how = f"at {least:g} to {most:g} knots" + " outside harbours" * ("in_harbour" in found)
    notes.tally(file, rows.speed.isna(), "have no speed, and do not count as fishing")
    if not speeds:
        notes.add(
            f"{file}: does not say when vessels fish, so pings {how} are ASSUMED to be fishing. That suits "
            "towed gears, but includes slow steaming. To set the speeds, give fishing_speeds."
        )
    return (rows.speed.between(np.float32(least), np.float32(most)) & ~rows.in_harbour).to_numpy(), how


def _trips(rows: pd.DataFrame) -> Any:
    """Each ping's trip: the one that the file names, or else from one harbour or long pause to the next."""
    starts = (rows.vessel.diff() != 0) | (rows.trip.diff() != 0)
    if not rows.trip.any():
        at_sea = _is_under_way(rows)
        pause = rows.time - rows.time.where(at_sea).ffill().shift()
        starts |= at_sea & (rows.in_harbour.shift(fill_value=False) | ~(pause <= _LONGEST_PAUSE))
    return starts.cumsum().to_numpy() - 1

"""Finds which column of an effort table holds each field. A column is known by its name, in any spelling."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from fleetwake.errors import InputError, unknown
from fleetwake.files.effort.units import amount_unit
from fleetwake.files.notes import Notes
from fleetwake.files.tables.headers import column_name

_HOURS_FISHED = (
    "apparentfishinghours fishinghours fishinghour fishingho hoursfished fhr fhours effectiveeffort"
)
_AMOUNTS = (
    _HOURS_FISHED,
    "totfishdays totalfishingdays fishingdays daysfished fdays",
    "hours efforthours",
    "days seadays daysatsea totseadays totaldaysatsea effortdays effortday",
    "sets numsets nsets effortsets effortset",
    "kwdays kwday kwfishingdays totkwfishdays kwdaysatsea nominaleffort kwfishinghours kwfishinghour kwhours "
    "totalkwfishingdays totalkwdaysatsea",
    "hooks hhooks numhooks",
    "effort fishingeffort eff1 amount",
)
"""Each line is one measure of effort, and the first that a file has is used."""
NAMES = {
    "date": "date timerange datetime timestamp yearmonth day",
    "year": "year yy yr yearc yyyy",
    "month": "month mm monthstart timeperiodid",
    "last_month": "monthend",
    "quarter": "quarter qtr",
    "c_square": "csquare csquares cscode csq",
    "grid_code": "grid",
    "longitude": "celllllon lonbin lonc1 lonc5 lon1 lon5 lonshort rectanglelon longitude lon long lng midlon "
    "xlon silong decimallongitude",
    "latitude": "celllllat latbin latc1 latc5 lat1 lat5 latshort rectanglelat latitude lat midlat ylat "
    "silati decimallatitude",
    "quadrant": "quadid",
    "cell_size": "squaretypecode rectangletype",
    "rectangle": "rectangle icesrectangle icesname rect icesrect statrec statisticalrectangle lerect",
    "area": "area zone areaname zonename regulatedarea name subdivision division region",
    "vessel": "vessel vesselid mmsi ssvid cfr veref imo permit boat vesselname",
    "flag": "flag country flagid flagname flagcode countrycode vecou fleetcode fleet fleetid",
    "gear": "gear geartype gearcode geargroup legear regulatedgear geargrpcode",
    "port": "port homeport",
    "effort": " ".join(_AMOUNTS),
    "unit": "effortunits effortunit measure unit units",
    "catch": "catcht catchtonnes catchkg catch landingst landingskg landings totweight totwt totwghtlandg kg "
    "tonnes totalliveweightlanded",
    "value": "value valueeur totvalue totval totvallandg totalvalueoflandings revenue euro eur usd",
    "catch_unit": "catchunit",
    "record_type": "dsettypeid",
}
_KINDS_OF_PLACE = (
    ["c_square"],
    ["grid_code"],
    ["longitude", "latitude", "quadrant", "cell_size"],
    ["rectangle"],
    ["area"],
)
PLACE_FIELDS = [field for kind in _KINDS_OF_PLACE for field in kind]
_TUNA_CATCH = re.compile(r"[a-z]{3}_c(_[a-z]+)?|alb|bet|bkj|bzx|pbf|skj|tun|yft")
"""The columns of tonnes by species in the tables of WCPFC and IATTC."""
_UNITS = (
    (r"kw.*h|h.*kw", "kW-hours"),
    (r"kw|nominal_?effort", "kW-days"),
    (r"hhooks", "hundreds of hooks"),
    (r"hook", "hooks"),
    (r"hour|fhr|fishing_?ho|effective_?effort|\(h\)", "hours"),
    (r"day|^d\.(fish|at)", "days"),
    (r"set", "sets"),
)


def plain(name: str) -> str:
    """A column's name without its unit in brackets, and without any sign but letters and digits."""
    return re.sub(r"[\W_]", "", re.sub(r"(?<=.)[(\[].*", "", name.casefold()))


def unit_of(name: str) -> str:
    """The usual word for the unit that a column's name or a unit code stands for; else that name."""
    return next((unit for pattern, unit in _UNITS if re.search(pattern, name.casefold())), name.strip("_"))


class KnownNames(Collection[str]):
    """The names by which the header of a table is found."""

    def __init__(self, names: Mapping[str, str], chosen: Mapping[str, str]) -> None:
        self._names = dict.fromkeys(
            [*" ".join(names.values()).split(), *map(plain, filter(None, chosen.values()))]
        )

    def __contains__(self, name: object) -> bool:
        return plain(str(name)) in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def find_columns(header: Sequence[str], names: Mapping[str, str]) -> dict[str, str]:
    """For each field, the column with the first of its names."""
    by_name = {plain(column): column for column in reversed(header)}
    found = {
        field: [by_name[name] for name in own.split() if name in by_name] for field, own in names.items()
    }
    return {field: columns[0] for field, columns in found.items() if columns}


@dataclass(frozen=True)
class Layout:
    """The columns of an effort table that are used, and what each holds."""

    columns: Mapping[str, str]
    """By field."""
    species: Sequence[str]
    """Columns of tonnes to add up, where there is none for the whole catch."""
    fishing: str = ""
    """For a file of pings, which of them count as fishing."""
    units: Mapping[str, str] | None = None
    """Of the catch and the value, where the file tells them otherwise than by these `columns`."""

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def __getitem__(self, field: str) -> str:
        return self.columns[field]

    def name(self, field: str) -> str:
        return plain(self.columns.get(field, ""))

    def unit(self, field: str) -> str:
        """Of the catch or the value; empty if it is not known."""
        return (self.units or {}).get(field, amount_unit(field, [self.columns.get(field, "tonnes")]))

    def uses(self, column: str) -> bool:
        return column in self.species or column in self.columns.values()


def find_layout(
    file: str, header: Sequence[str], chosen: Mapping[str, str], has_zones: bool, notes: Notes
) -> Layout:
    """The layout of a table with this header.

    `chosen` has the user's own column for some fields. An empty name switches a field off.
    """
    own = {field: _chosen_column(file, header, field, name) for field, name in chosen.items()}
    free = [column for column in header if column and column not in own.values()]
    found = find_columns(free, NAMES) | own
    found = {field: column for field, column in found.items() if column}
    if "last_month" not in found and "grid_code" not in own:  # only IOTC's grid is known
        found.pop("grid_code", None)
    _choose_time_columns(file, header, found, own)
    choose_place_columns(file, found, own, has_zones)
    if "effort" not in found:
        found["effort"] = _only_remaining_column(
            file, [each for each in free if each not in found.values()], found
        )
    elif "effort" not in own:
        _note_other_measures(free, found["effort"], notes)
    if (typed := f"{found['effort']}type") in header:
        found["unit"] = typed
    elif "unit" not in own and unit_of(found["effort"]) != found["effort"].strip("_"):
        found.pop("unit", None)
    has_catch = "catch" in found or "catch" in own or "quadrant" in found
    return Layout(found, [] if has_catch else list(filter(_TUNA_CATCH.fullmatch, free)))


def _chosen_column(file: str, header: Sequence[str], field: str, name: str) -> str:
    if field not in NAMES:
        raise InputError(f"columns: {unknown('field', field, NAMES)}")
    if name and column_name(name) not in header:
        raise InputError(f"{file}: for the {field}, {unknown('column', name, filter(None, header))}")
    return column_name(name)


def _keep_only(found: dict[str, str], among: Sequence[str], kept: Sequence[str]) -> None:
    for field in set(among) - set(kept):
        found.pop(field, None)


def _choose_time_columns(
    file: str, header: Sequence[str], found: dict[str, str], own: Collection[str]
) -> None:
    fields = ("date", "year", "month", "last_month", "quarter")
    if plain(found.get("date", "")) == "day" and "year" in found and "date" not in own:
        del found["date"]
    if "month" in found and not found.keys() & {"year", "date"}:
        found["date"] = found.pop("month")  # as in 2019-12
    if "date" in found and ("date" in own or not any(field in own for field in fields)):
        _keep_only(found, fields, ["date"])
    elif "year" not in found:
        raise InputError(
            f"{file}: has no column for the year or the date; name it, as in --column year=NAME. Its columns "
            f"are {', '.join(filter(None, header))}"
        )
    elif "month" in found and "quarter" not in own:
        _keep_only(found, fields, ["year", "month", "last_month"])
    elif "period" in header and "quarter" not in found and "month" not in own:
        raise InputError(
            f"{file}: its column 'period' could hold months or quarters; say which, with --column "
            "month=period or --column quarter=period"
        )
    else:
        _keep_only(found, fields, ["year", "quarter"])


def choose_place_columns(file: str, found: dict[str, str], own: Collection[str], has_zones: bool) -> None:
    """Keep in `found` only the columns to use for the place. Positions and cells come before zones."""
    if named := [kind for kind in _KINDS_OF_PLACE if any(each in own and each in found for each in kind)]:
        _keep_only(found, PLACE_FIELDS, [field for kind in named for field in kind])
    if ("longitude" in found) != ("latitude" in found):
        missing = "latitude" if "longitude" in found else "longitude"
        raise InputError(f"{file}: has no column for the {missing}; name it, as in --column {missing}=NAME")
    if found.keys() & {"c_square", "grid_code", "longitude", "rectangle"}:
        found.pop("area", None)
    elif "area" not in found:
        raise InputError(
            f"{file}: has no column for the place. It needs longitude and latitude, c_square, rectangle or "
            "area; name one, as in --column longitude=NAME"
        )
    elif not has_zones:
        raise InputError(
            f"{file}: gives its places only by name, in the column {found['area']!r}; give their shapes too, "
            "as in --areas zones.geojson"
        )


def _only_remaining_column(file: str, others: Sequence[str], found: dict[str, str]) -> str:
    """Where no column has a known name, the effort is the only one that is left."""
    candidates = [each for each in others if plain(each) in ("value", "values")] or [
        each for each in others if each not in KnownNames(NAMES, {})
    ]
    if not candidates and plain(found.get("value", "")) == "value":
        return found.pop("value")
    if len(candidates) != 1:
        could = (
            f"It could be {' or '.join(map(repr, candidates[:12]))}" if candidates else "None is left for it"
        )
        raise InputError(
            f"{file}: has no column with a usual name for effort, such as hours, days or sets. {could}; name "
            "it, as in --column effort=NAME"
        )
    return candidates[0]


def _note_other_measures(header: Sequence[str], used: str, notes: Notes) -> None:
    fished = plain(used) in _HOURS_FISHED.split()
    others = [
        column
        for column in header
        if plain(column) in NAMES["effort"].split()
        and column != used
        and not (fished and plain(column) == "hours")
    ]
    if others:
        notes.add(
            f"The effort is the column {used!r}, but it could also be {' or '.join(map(repr, others))}. To "
            f"use that, give --column effort={others[0]}."
        )
    if plain(used) == "hours" and any(plain(each) in NAMES["longitude"].split()[:2] for each in header):
        notes.add(
            "The table has no column 'fishing_hours'. In Global Fishing Watch's files, 'hours' are the hours "
            "present, which include steaming."
        )

"""A fleet's vessels, from a count or a table."""

import re
import warnings
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from abm.fleets.vessels import Groups, Vessels
from fleetwake.errors import InputError, unknown
from fleetwake.files.spellings import twin_note
from fleetwake.files.tables import Row, Table
from fleetwake.limits import MOST_VESSELS
from fleetwake.scenario.parameters import VESSEL_AXES, Parameters, known_names
from fleetwake.scenario.schema.fleets import Fleet
from spatial.arrays import Floats
from spatial.randomness import key_of, lognormal, spread_evenly

UNSPECIFIED = "unspecified"
_SIZES = ("age", "length", "tonnage", "power", "crew")
_COLUMNS = ("vessel", "fleet", "count", *VESSEL_AXES, *_SIZES, "skill", "riggings")


@dataclass
class _Batch:
    """Vessels that are alike."""

    count: int
    cells: dict[str, Any] = field(default_factory=dict)


def build_vessels(name: str, fleet: Fleet, parameters: Parameters) -> tuple[Groups, Vessels, list[str]]:
    """The list has each vessel's name in other tables: that of its row, which may stand for several."""
    ports = [*parameters.labels["port"], UNSPECIFIED]
    if fleet.port is not None:
        known_names(fleet, "port", "port", parameters.labels["port"])
    batches = _batches(name, fleet, parameters)
    counts = [batch.count for batch in batches]
    if sum(counts) > MOST_VESSELS:
        fleet.fail("vessels", f"should be at most {MOST_VESSELS:,}, not {sum(counts):,}")

    defaults = {
        "size_class": "all",
        "port": fleet.port or UNSPECIFIED,
        "country": fleet.country or UNSPECIFIED,
    }
    kinds = [tuple(batch.cells.get(axis, defaults[axis]) for axis in VESSEL_AXES) for batch in batches]
    number = {kind: index for index, kind in enumerate(dict.fromkeys(kinds))}
    size_class, port, country = (np.array(column, dtype=object) for column in zip(*number, strict=True))
    groups = Groups(
        size_class,
        port,
        country,
        class_index=np.unique(size_class, return_inverse=True)[1],
        port_index=np.array([ports.index(each) for each in port]),
    )
    group = np.repeat([number[kind] for kind in kinds], counts)
    parameters = parameters.for_groups(groups)

    def column(key: str, default: Floats | float) -> Floats:
        given = np.repeat([batch.cells.get(key, np.nan) for batch in batches], counts)
        if fleet.has(key):
            default = parameters.read(fleet, key).fixed[group]
        return np.where(np.isnan(given), default, given)

    for key in (*_SIZES, "port", "country"):
        if all(key in batch.cells for batch in batches):
            fleet.refuse([key], f"because the table gives every vessel's {key}")
    names = _names(name, fleet, batches)
    keys = np.array([key_of(name, each) for each in names], dtype=np.uint64)
    sizes = {key: column(key, np.nan) for key in _SIZES}
    if fleet.has("age_spread") and not (sizes["age"] >= fleet.age_spread).all():
        fleet.fail("age_spread", "needs every vessel to have an age of at least that much")
    sizes["age"] += fleet.age_spread * (2 * spread_evenly("age", keys) - 1)
    talent = lognormal(spread_evenly("skill", keys), fleet.skill_spread)
    owns = [
        [rigging in batch.cells.get("riggings", fleet.riggings) for rigging in fleet.riggings]
        for batch in batches
    ]
    vessels = Vessels(
        name=np.array(names, dtype=object),
        key=keys,
        group=group,
        skill=column("skill", 1.0) * talent / (talent.mean() if len(talent) else 1.0),
        owns=np.repeat(owns, counts, axis=0),
        **sizes,
    )
    listed = [batch.cells.get("vessel") for batch in batches for _ in range(batch.count)]
    return groups, vessels, [row or own for row, own in zip(listed, names, strict=True)]


def _names(name: str, fleet: Fleet, batches: list[_Batch]) -> list[str]:
    """A generated name counts only vessels of its own kind, so that it survives a change in the others."""
    names: list[str] = []
    numbered: Counter[str] = Counter()
    for batch in batches:
        if "vessel" not in batch.cells:
            kind = "/".join([name, *(batch.cells[axis] for axis in VESSEL_AXES if axis in batch.cells)])
            names += [f"{kind}-{numbered[kind] + number + 1}" for number in range(batch.count)]
            numbered[kind] += batch.count
        elif batch.count == 1:
            names.append(batch.cells["vessel"])
        else:
            names += [f"{batch.cells['vessel']}-{number + 1}" for number in range(batch.count)]
    for each, times in Counter(names).most_common(1):
        if times > 1:
            fleet.fail("vessels", f"{fleet.vessels} has the vessel {each!r} {times} times")
    return names


def _batches(name: str, fleet: Fleet, parameters: Parameters) -> list[_Batch]:
    given = fleet.vessels
    if given is None:
        return [_Batch(1)]
    if isinstance(given, str):
        try:
            table = parameters.source.table(fleet.key("vessels"), given, _COLUMNS)
            table.allow_only(_COLUMNS)
            batches = [batch for row in table if (batch := _from_row(table, row, name, fleet, parameters))]
        except InputError as error:
            fleet.fail("vessels", str(error))
        for column in ("size_class", "country"):
            if note := twin_note(table.file, column, (batch.cells.get(column, "") for batch in batches)):
                warnings.warn(note, stacklevel=1)
        return batches or [_Batch(0)]
    counts = given if isinstance(given, dict) and given else {"": given}
    for size_class, count in counts.items():
        if type(count) is not int or count < 0:
            key = f"vessels.{size_class}" if size_class else "vessels"
            fleet.fail(key, f"should be a whole number, 0 or more, or the name of a table, not {count!r}")
    return [
        _Batch(count, {"size_class": size_class} if size_class else {})
        for size_class, count in counts.items()
    ]


def _from_row(table: Table, row: Row, name: str, fleet: Fleet, parameters: Parameters) -> _Batch | None:
    """The row's vessels, or None if they belong to another fleet. An empty cell takes the fleet's value."""

    def check(column: str, kind: str, label: str, valid: list[str]) -> str:
        if label not in valid:
            raise InputError(f"{table.place(row, column)}: {unknown(kind, label, valid)}")
        return label

    if check("fleet", "fleet", row.cells.get("fleet", name), list(parameters.labels["fleet"])) != name:
        return None
    cells: dict[str, Any] = {column: text for column, text in row.cells.items() if text}
    for column in cells.keys() & {"count", "skill", *_SIZES}:
        cells[column] = number = table.number(row, column)
        if not 0 <= number < 1e9 or (column == "count" and number % 1):
            wanted = "a whole number" if column == "count" else "a number"
            raise InputError(
                f"{table.place(row, column)}: should be {wanted} from 0 to a billion, not {number:g}"
            )
    for column in ("count", "size_class", *(key for key in ("port", "country") if not fleet.has(key))):
        if column in table.columns and column not in cells:
            raise InputError(f"{table.place(row, column)}: is empty, and the fleet has no value to put there")
    if "port" in cells:
        check("port", "port", cells["port"], list(parameters.labels["port"]))
    if "riggings" in cells:
        listed = (
            [cells["riggings"]]
            if cells["riggings"] in fleet.riggings
            else re.split(r"\s*\+\s*", cells["riggings"])
        )
        cells["riggings"] = [check("riggings", "rigging", each, list(fleet.riggings)) for each in listed]
    return _Batch(int(cells.pop("count", 1)), cells)

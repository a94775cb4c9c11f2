"""A table of effort as it is held in memory, and the options for reading one."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import pandas as pd
from shapely.geometry.base import BaseGeometry

from fleetwake.files.effort import steaming
from fleetwake.files.effort.places import Position
from fleetwake.files.tables.dates import DateOrder
from fleetwake.files.tracks import Simulated
from spatial.arrays import Floats, Ints


@dataclass(frozen=True)
class EffortOptions:
    """What the user says about an effort table, and which of its rows to keep."""

    columns: Mapping[str, str] = field(default_factory=dict)
    position: Position | None = None
    file_cell: tuple[float, float] | None = None
    unit: str | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    gears: Collection[str] = ()
    flags: Collection[str] = ()
    region: BaseGeometry | None = None
    start: int = 10_000
    """The first year that no forecast rests on. Bad rows from then on never stop one."""
    has_zones: bool = False
    wanted_cell: float | None = None
    vessels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Each listed vessel's flag, gear and port."""
    by_day: bool = False
    """Whether to work out the effort of a trip."""
    fishing_speeds: tuple[float, float] | None = None


@dataclass
class EffortTable:
    """The rows of a table that have effort. `who` and `place` are row numbers of `vessels` and `places`."""

    name: str
    unit: str
    time: Ints
    who: Ints
    place: Ints
    amounts: dict[str, Floats]
    """`effort`, and `catch` and `value` if the table has them. These two are NaN where a row lacks them."""
    vessels: pd.DataFrame
    """Each combination of the `IDENTITY`, which are empty where they are not known."""
    places: pd.DataFrame
    """A cell's middle as `longitude` and `latitude`, with `width` and `height`, or else its `zone`."""
    amount_units: dict[str, str]
    """Of the catch and the value. One that is not known is empty."""
    description: dict[str, str]
    """How the table was understood."""
    includes_steaming: bool
    """Whether hours or days are those at sea, and not only those of fishing."""
    effort_per_trip: pd.Series
    """The mean before the start, by vessel. It has only those whose dates tell it, and only `by_day`."""
    steaming: steaming.Steaming | None
    """What its pings tell, if it has any, about the years before the start."""
    simulated: Simulated | None
    """For the tracks of a run."""

"""The public `impact`, and the `Impact` that it returns."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Literal, get_args

import pandas as pd

from fleetwake.api.results import Results
from fleetwake.api.run import run
from fleetwake.api.scenario import Scenario, public_scenario
from fleetwake.errors import InputError, unknown
from fleetwake.files.effort.pings import checked_speeds
from fleetwake.files.effort.places import Position
from fleetwake.files.effort.reading import read_effort
from fleetwake.files.effort.table import EffortOptions
from fleetwake.files.effort.vessel_list import read_vessel_list
from fleetwake.files.notes import Notes
from fleetwake.files.tables.dates import DateOrder, checked_date_order
from fleetwake.files.tables.sources import TableInput
from fleetwake.options import degrees, share, whole_number
from fleetwake.results.storage import save_with_page
from fleetwake.workflows.impact.closure import ClosurePlan, ShapeInput, read_region
from fleetwake.workflows.impact.effort_data import EffortData
from fleetwake.workflows.impact.forecast import Forecast, forecast_closure
from fleetwake.workflows.impact.seabed_keys import SeabedInputs
from fleetwake.workflows.impact.storage import write_forecast
from fleetwake.workflows.impact.trip_options import TripOptions, require_trips, trip_options
from fleetwake.workflows.run import DEFAULT_REPLICATES


class Impact:
    """A forecast of a closure. Effort is that of its first year, in the `unit` of the effort table.

    Attributes:
        forecast: A row for each place and vessel, with its effort when the sea is `open` and `closed`.
            If that would be over a million rows, a vessel's smallest ones are summed in one without a place.
        places: The same for all vessels together, with the range from `low` to `high`.
        dependence: Each vessel's mean `effort` in the last three years, and the `share` of it `inside`.
        backtest: A row for each past year, with the errors of the model and of the shortcut.
        seabed: The seabed's gain inside the closure and its loss outside, by zone and year; or None.
        vessels: By day, each vessel's port, speed and trip length, and how it spends its time; or None.
        scenario: The scenario behind the forecast, with the regimes `open` and `closed`.
        unit: The unit of effort, such as "hours".
        notes: What was left out or assumed, and warnings about the forecast.

    Example:
        >>> from importlib.resources import files
        >>> data = files("fleetwake") / "examples" / "impact"
        >>> study = fleetwake.impact(data / "effort.csv", data / "closure.geojson", start=2027)
        >>> study.unit, study.scenario.regimes
        ('hours', ('open', 'closed'))
    """

    def __init__(self, forecast: Forecast, notes: Sequence[str]) -> None:
        self._forecast = forecast
        self.unit: str = forecast.unit
        self.forecast: pd.DataFrame = forecast.by_vessel_and_place
        self.places: pd.DataFrame = forecast.places.reset_index(drop=True)
        self.dependence: pd.DataFrame = forecast.dependence("vessel")
        self.backtest: pd.DataFrame = forecast.backtest
        self.seabed: pd.DataFrame | None = forecast.seabed.zones if forecast.seabed else None
        self.vessels: pd.DataFrame | None = forecast.by_day.vessels if forecast.by_day else None
        self.scenario: Scenario = public_scenario(forecast.scenario)
        self.notes: list[str] = list(notes)

    @cached_property
    def results(self) -> Results:
        """The results of the scenario in `expected` mode, with effort in sea days. It runs on first use.

        Unlike the forecast, this weighs every place for every vessel, so a fine grid may not fit the memory.
        By day it has the forecast's own replicates instead, up to 20 of them.
        """
        try:
            if by_day := self._forecast.by_day:
                return run(self.scenario, replicates=min(by_day.noise.replicates, DEFAULT_REPLICATES))
            return run(self.scenario, mode="expected")
        except InputError as error:
            raise InputError(
                f"{error}. The forecast and its report do not need this run. For its results, give impact "
                "a larger cell"
            ) from None

    def __repr__(self) -> str:
        from fleetwake.views.report.impact import trips
        from fleetwake.views.report.impact.sentences import summary

        how_read = "\n".join(f"{key}: {text}" for key, text in self._forecast.description.items())
        parts = [how_read, "\n".join(summary(self._forecast)), "\n".join(trips.lines(self._forecast))]
        return "\n\n".join(filter(None, [*parts, *self.notes]))

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the report, the tables, the map and the scenario.

        Args:
            folder: A new or empty folder.

        Returns:
            The folder's path.

        Raises:
            InputError: If the folder holds files, or cannot be written.

        Example:
            >>> from importlib.resources import files
            >>> data = files("fleetwake") / "examples" / "impact"
            >>> study = fleetwake.impact(data / "effort.csv", data / "closure.geojson", start=2027)
            >>> (study.save("bank") / "report.html").exists()
            True
        """
        from fleetwake.views.report.impact.page import render

        return save_with_page(
            Path(folder), partial(write_forecast, self._forecast), partial(render, self._forecast, self.notes)
        )


def impact(
    effort: TableInput,
    closure: ShapeInput,
    start: int,
    months: Iterable[int] | None = None,
    cell: float | None = None,
    areas: ShapeInput | None = None,
    vessels: TableInput | None = None,
    *,
    dates: Sequence[str] | None = None,
    last_year: int | None = None,
    gears: Iterable[str] | None = None,
    flags: Iterable[str] | None = None,
    stop_share: float = 0.0,
    substitution: float | None = None,
    covariates: TableInput | None = None,
    earlier_closure: ShapeInput | None = None,
    earlier_start: int | None = None,
    earlier_last_year: int | None = None,
    earlier_months: Iterable[int] | None = None,
    keep_gears: Iterable[str] | None = None,
    keep_flags: Iterable[str] | None = None,
    region: ShapeInput | None = None,
    columns: Mapping[str, str] | None = None,
    position: Position | None = None,
    file_cell: float | tuple[float, float] | None = None,
    unit: str | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
    name: str | None = None,
    longevity: TableInput | float | None = None,
    towed_gears: TableInput | Sequence[TableInput] | None = None,
    step: Literal["period", "day"] = "period",
    speed: float | None = None,
    trip_days: float | None = None,
    replicates: int | None = None,
    fishing_speeds: tuple[float, float] | None = None,
) -> Impact:
    """Forecast where fishing effort goes when an area closes, and test that method on past years.

    Args:
        effort: A table with a time, a place and an amount of effort: a file, a folder or a data frame.
        closure: A file of shapes, or a shapely polygon in degrees.
        start: The closure's first year. Nothing is estimated from that year or later ones.
        months: The closed months, from 1 to 12. By default all.
        cell: The grid's cell size in degrees. By default the table's own, or coarser if that does not fit.
        areas: In place of a grid, a file of shapes with a `name` property, or shapes by name.
        vessels: A table of home ports, their positions, flags, gears and sizes.
        dates: In place of `months`, the first and last closed day, as in `("03-15", "05-14")`.
        last_year: The closure's last year.
        gears: The gears that the closure binds. By default all.
        flags: The flags that the closure binds. By default all.
        stop_share: The share of the displaced effort that stops, from 0 to 1.
        substitution: How far displaced effort favours nearby water, from 0 to 1. By default 0.5.
        covariates: A table of numbers by place, such as depth.
        earlier_closure: The shape of a past closure, from which `substitution` is estimated.
        earlier_start: The earlier closure's first year.
        earlier_last_year: Its last year, if it has ended.
        earlier_months: Its closed months.
        keep_gears: Read only the rows of these gears.
        keep_flags: Read only the rows of these flags.
        region: Read only the rows within a shape, or within (west, south, east, north) in degrees.
        columns: The table's column for some fields, as in `{"effort": "Soak time"}`. "" ignores a field.
        position: What the table's positions mark: a cell's "middle", its south-west "corner", or a "point".
        file_cell: The size of the table's cells in degrees, or their (width, height).
        unit: The unit of effort. Where a table has several, the one to keep.
        date_order: "day_first" or "month_first", for a date such as 01/02/2019.
        encoding: The code page of a file that is not Unicode, such as "cp1250".
        name: The report's title.
        longevity: For the seabed: a table of its animals' longevity by cell, or their median in years.
        towed_gears: For the seabed: a table of each towed gear's width, speed and depletion, or several.
        step: With "day", vessels make trips from their ports, and steaming takes time from fishing. It needs
            hours or days by vessel.
        speed: By day, every vessel's steaming speed in knots. By default from `vessels` or pings, or 9.
        trip_days: By day, the length of every vessel's trips in days. By default that in `vessels`, or its
            mean trip, or else long enough to reach its grounds.
        replicates: By day, the runs whose mean is the forecast. By default 10 to 100, as the noise needs.
        fishing_speeds: For VMS or AIS pings: the least and the most knots at which a vessel is fishing.

    Returns:
        The forecast, with its backtest and its scenario. Each of its `notes` is also given as a warning.

    Raises:
        InputError: If a file or an option is wrong. The message names it and the cause.

    Example:
        >>> from importlib.resources import files
        >>> data = files("fleetwake") / "examples" / "impact"
        >>> study = fleetwake.impact(data / "effort.csv", data / "closure.geojson", start=2027)
        >>> totals = study.forecast[["open", "closed"]].sum()  # all displaced effort moves, and none stops
        >>> round(float(totals.closed / totals.open), 3)
        1.0
    """
    notes, sides = Notes(), degrees("cell", cell)
    if areas is not None and cell is not None:
        raise InputError(
            "cell would have no effect beside areas, whose zones are the places; give one of them"
        )
    if position is not None and position not in get_args(Position):
        raise InputError(unknown("position", position, get_args(Position)))
    stop_share = share("stop_share", stop_share)
    substitution = None if substitution is None else share("substitution", substitution)
    trips = trip_options(step, TripOptions(speed, trip_days, replicates))
    with notes.from_warnings():
        plan = ClosurePlan.of(
            closure,
            "the closure",
            _year("start", start),
            last_year and _year("last_year", last_year),
            months=months,
            dates=dates,
        )
        plan = replace(plan, gears=_names(gears), flags=_names(flags))
        earlier = _earlier(earlier_closure, earlier_start, earlier_last_year, earlier_months, substitution)
        seabed = None if longevity is None and towed_gears is None else SeabedInputs(longevity, towed_gears)
        listed = read_vessel_list(vessels, plan.first_year, notes, bool(trips))
        reading = EffortOptions(
            columns=columns or {},
            position=position,
            file_cell=degrees("file_cell", file_cell),
            unit=unit,
            date_order=checked_date_order(date_order),
            encoding=encoding,
            fishing_speeds=checked_speeds(fishing_speeds),
            gears=_names(keep_gears),
            flags=_names(keep_flags),
            region=None if region is None else read_region(region),
            start=plan.first_year,
            has_zones=areas is not None,
            wanted_cell=sides and sides[0],
            vessels={vessel: tuple(own) for vessel, *own in listed[["flag", "gear", "port"]].itertuples()},
            by_day=bool(trips),
        )
        table = read_effort(effort, reading, notes)
        if trips:
            require_trips(table)
        data = EffortData(table, plan, sides, areas, listed, notes, bool(trips))
        forecast = forecast_closure(
            data, plan, earlier, covariates, substitution, stop_share, name, notes, seabed, trips
        )
    notes.warn()
    return Impact(forecast, notes)


def _year(name: str, value: Any) -> int:
    if not 1800 <= (year := whole_number(name, value, 0)) < 2200:
        raise InputError(f"{name} should be a year such as 2027, not {value!r}")
    return year


def _names(given: Iterable[str] | None) -> tuple[str, ...]:
    return () if given is None else (given,) if isinstance(given, str) else tuple(map(str, given))


def _earlier(
    shape: ShapeInput | None,
    start: int | None,
    last_year: int | None,
    months: Any,
    substitution: float | None,
) -> ClosurePlan | None:
    if shape is None:
        if any(each is not None for each in (start, last_year, months)):
            raise InputError("the earlier closure needs its shape too, as earlier_closure")
        return None
    if start is None:
        raise InputError("the earlier closure needs its first year too, as earlier_start")
    if substitution is not None:
        raise InputError(
            "substitution would have no effect, because it is estimated from the earlier closure"
        )
    last_year = last_year and _year("earlier_last_year", last_year)
    return ClosurePlan.of(
        shape, "the earlier closure", _year("earlier_start", start), last_year, months=months
    )

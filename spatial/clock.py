"""Simulated time, and values that change with it."""

from dataclasses import dataclass, fields, is_dataclass

from spatial.arrays import Floats
from spatial.caching import once

DAYS_PER_YEAR = 365.25


class Clock:
    """Counts through `years` years of `periods` equal periods, from 1 January of `start`."""

    def __init__(self, start: int, years: int, periods: int, year_index: int = 0, season: int = 0) -> None:
        self.start, self.years, self.periods = start, years, periods
        self._set(year_index * periods + season)

    def __repr__(self) -> str:
        return f"<Clock at period {self.period} of {self.year}>"

    def _set(self, tick: int) -> None:
        self.tick = tick
        """Periods since the start of the run."""
        self.year_index, self.season = divmod(tick, self.periods)
        self.year, self.period = self.start + self.year_index, self.season + 1
        """The `season` counts from 0, and the `period` from 1."""
        self.starts_year, self.ends_year = self.season == 0, self.period == self.periods
        self.finished = self.year_index >= self.years
        self.span = self.season / self.periods, self.period / self.periods
        """Start and end of the period, as fractions of the year."""

    def previous(self) -> "Clock":
        """A clock one period earlier. At the start, its `year_index` is -1."""
        return Clock(self.start, self.years, self.periods, self.year_index, self.season - 1)

    def advance(self) -> None:
        self._set(self.tick + 1)


@dataclass(frozen=True)
class Varying:
    """A parameter by (year, period, ...). A time axis that it does not vary by has length 1."""

    values: Floats

    def in_year(self, year_index: int) -> Floats:
        """The values by (period, ...)."""
        values: Floats = self.values[min(year_index, len(self.values) - 1)]
        return values

    def at(self, clock: Clock) -> Floats:
        if (constant := self._constant) is not None:
            return constant
        years = self._listed
        periods = years[clock.year_index % len(years)]
        return periods[clock.season % len(periods)]

    @once
    def _constant(self) -> Floats | None:
        return self.values[0, 0] if self.values.shape[:2] == (1, 1) else None

    @once
    def _listed(self) -> list[list[Floats]]:
        """A list gives up a ready view several times as fast as an array makes one."""
        return [list(year) for year in self.values]


def varies_by_year(parameters: object) -> bool:
    """Whether any `Varying` in these dataclasses and sequences does."""
    if isinstance(parameters, Varying):
        return len(parameters.values) > 1
    if is_dataclass(parameters):
        parameters = [getattr(parameters, field.name) for field in fields(parameters)]
    return isinstance(parameters, list | tuple) and any(map(varies_by_year, parameters))

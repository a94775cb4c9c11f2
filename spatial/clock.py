"""Simulated time, and values that change with it."""

from dataclasses import dataclass

from spatial.arrays import Floats

DAYS_PER_YEAR = 365.25


@dataclass
class Clock:
    """Counts through `years` years of `periods` equal periods, from 1 January of `start`."""

    start: int
    years: int
    periods: int
    year_index: int = 0
    season: int = 0
    """The period of the year, from 0."""

    @property
    def year(self) -> int:
        return self.start + self.year_index

    @property
    def period(self) -> int:
        """The period of the year, from 1."""
        return self.season + 1

    @property
    def tick(self) -> int:
        """Periods since the start of the run."""
        return self.year_index * self.periods + self.season

    @property
    def starts_year(self) -> bool:
        return self.season == 0

    @property
    def ends_year(self) -> bool:
        return self.season == self.periods - 1

    @property
    def finished(self) -> bool:
        return self.year_index >= self.years

    @property
    def span(self) -> tuple[float, float]:
        """Start and end of the period, as fractions of the year."""
        return self.season / self.periods, (self.season + 1) / self.periods

    def previous(self) -> "Clock":
        """A clock one period earlier. At the start, its `year_index` is -1."""
        return Clock(self.start, self.years, self.periods, *divmod(self.tick - 1, self.periods))

    def advance(self) -> None:
        self.year_index, self.season = divmod(self.tick + 1, self.periods)


@dataclass(frozen=True)
class Varying:
    """A parameter by (year, period, ...). A time axis that it does not vary by has length 1."""

    values: Floats

    def in_year(self, year_index: int) -> Floats:
        """The values by (period, ...)."""
        values: Floats = self.values[min(year_index, len(self.values) - 1)]
        return values

    def at(self, clock: Clock) -> Floats:
        values = self.values
        now: Floats = values[clock.year_index % len(values), clock.season % values.shape[1]]
        return now

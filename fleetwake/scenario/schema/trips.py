"""The keys of a fleet's trips."""

from typing import Any, Literal, get_args

from pydantic import field_validator

from fleetwake.scenario.schema.section import NO_LIMIT, Positive, Section, Share, Value, parameter, setting

Weekday = Literal["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEKDAYS = get_args(Weekday)


class Harbour(Section):
    """Where to land: a logit among the vessel's home port and those in `prices`.

    Without it, vessels land at home.
    """

    prices: dict[str, Positive] = setting(
        "For each port where the fleet may land, the factor on the price of fish.", ..., min_length=1
    )
    distance: float = setting("Utility per km from the ground.", 0.0)
    price: float = setting("Utility per unit of the price factor.", 0.0)
    habit: float = setting("Utility of the port where the vessel last landed.", 0.0)
    home: float = setting("Utility of its home port.", 0.0)


class Trips(Section):
    """For `time.step = "day"`. A trip lasts the fleet's `trip_days`, unless something ends it sooner."""

    KEYS_ABOVE = ("speed", "trip_days", "max_days", "fuel_per_km", "range", "port")

    hold: Value = parameter(
        "Tonnes of landings that a vessel can carry. No limit where not named.",
        "vessel",
        positive=True,
        missing=NO_LIMIT,
    )
    rest_days: Value = parameter(
        "Days in port after each trip. 0 where not named.", "vessel", 0, high=365, missing=0
    )
    weekend: list[Weekday] = setting("The days of the week on which vessels are in port.", [], max_length=6)
    rough_days: str | None = setting(
        "A table of the days that are too rough to sail or fish: a `date`, and a `size_class` unless it is "
        "for all."
    )
    move_below: Share = setting(
        "A vessel moves to a neighbouring area when a day's catch is worth less than this share of its "
        "usual one.",
        0.5,
    )
    harbour: Harbour | None = None

    @field_validator("weekend", mode="before")
    @classmethod
    def _in_small_letters(cls, days: Any) -> Any:
        days = [days] if isinstance(days, str) else days
        if not isinstance(days, list):
            return days
        return [each.strip().lower() if isinstance(each, str) else each for each in days]

    @field_validator("rough_days", mode="before")
    @classmethod
    def _names_a_file(cls, given: Any) -> Any:
        if not isinstance(given, str | None):
            raise ValueError('should be the name of a CSV file with a column `date`, such as "rough.csv"')
        return given

"""The options of a forecast by day, and the tables that cannot have one."""

from numbers import Real
from typing import NamedTuple

from fleetwake.errors import InputError, unknown
from fleetwake.files.effort.table import EffortTable
from fleetwake.files.effort.vessel_list import TRIP_LIMITS
from fleetwake.options import whole_number

_STEPS = ("period", "day")


class TripOptions(NamedTuple):
    """What the user gives for all vessels. None leaves it to the data, or to an assumption."""

    speed: float | None
    trip_days: float | None
    replicates: int | None


def trip_options(step: str, given: TripOptions) -> TripOptions | None:
    """The checked options; None for a forecast by period."""
    if step not in _STEPS:
        raise InputError(unknown("step", str(step), _STEPS))
    if step == "period":
        for name, value in given._asdict().items():
            if value is not None:
                raise InputError(f"{name} would have no effect by period; give the step 'day' too")
        return None
    return TripOptions(
        _within_limits("speed", given.speed, "knots"),
        _within_limits("trip_days", given.trip_days, "days"),
        None if given.replicates is None else whole_number("replicates", given.replicates, 2),
    )


def _within_limits(name: str, value: object, unit: str) -> float | None:
    if value is None:
        return None
    low, high = TRIP_LIMITS[name]
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        raise InputError(f"{name} should be from {low:g} to {high:g} {unit}, not {value!r}")
    return float(value)


def require_trips(table: EffortTable) -> None:
    """Refuse a table that does not tell the time of single vessels."""
    if table.unit not in ("hours", "days"):
        remedy = "If the table has hours or days too, name that column, as in --column effort=NAME"
        if table.unit.startswith("kW"):
            remedy = "Divide each row by its vessel's power"
        elif table.unit == "units":
            remedy = "If these are hours or days, say so with --unit"
        raise InputError(
            f"{table.name}: has effort in {table.unit}, but the step 'day' needs hours or days, because "
            f"trips take time. {remedy}, or forecast by period"
        )
    if not table.vessels.vessel.astype(bool).any():
        raise InputError(
            f"{table.name}: names no vessels, but the step 'day' needs them, because a trip starts from one "
            "vessel's port. Name their column, as in --column vessel=NAME, or forecast by period"
        )

"""Why a vessel fished where it did in the last period."""

from typing import cast

import numpy as np
import pandas as pd

from abm.choice.explanation import DECISIONS, as_table
from abm.choice.nested_utilities import NestedUtilities
from abm.fleets.fleet import Fleet
from abm.trips.random_utility import TripUtilities
from abm.vessels.plans import Plan


class NoChoice(ValueError):
    """The vessel made no choice in the last period."""


def explain(fleet: Fleet, row: int, decision: str) -> pd.DataFrame:
    """The table of the choice behind most of the vessel's days, or by day of its last trip."""
    if decision not in DECISIONS:
        raise ValueError(f"The decision should be one of {DECISIONS}, not {decision!r}")
    if (plan := fleet.plan) is None:
        raise ValueError("No vessel has chosen yet; step the model first")
    if not fleet.parameters.choice_model:
        raise ValueError(
            f"{fleet.name!r} follows the strategy {type(fleet.strategy).__name__}, which has no utilities "
            "to explain"
        )
    if fleet.parameters.trips:
        return _of_last_trip(fleet, plan, row, decision)
    found = []
    for interval in plan.intervals:
        if isinstance(interval.utilities, NestedUtilities) and interval.utilities.explanation:
            own = interval.records.vessel == row
            days = np.bincount(interval.records.cell[own], plan.days_in(interval)[own], np.prod(fleet.cells))
            found.append((interval.utilities.explanation, days.reshape(fleet.cells).astype(float)))
    if not found:
        raise NoChoice(f"No vessel of {fleet.name!r} made a choice in the last period")
    explanation, fished = max(found, key=lambda each: each[1].sum())
    return as_table(explanation, fleet.view, fleet.areas, row, decision, fished)


def _of_last_trip(fleet: Fleet, plan: Plan, row: int, decision: str) -> pd.DataFrame:
    """If it never sailed, that of its last choice to stay in port."""
    days = [
        day for each in plan.intervals for _, day in cast(list[tuple[float, TripUtilities]], each.utilities)
    ]
    found = [day.explained for day in reversed(days) if day.explained and row in day.candidates.vessel]
    if not found:
        raise NoChoice(f"{fleet.vessels.name[row]!r} did not decide on a trip in the last period")
    return max(found, key=lambda each: row in each.trips.vessel).table(fleet.view, row, decision)

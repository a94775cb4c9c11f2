"""A plan for a period of trips, from a trial of the vessels' next decisions.

Management needs to know at the start of a period what a fleet wants in it. The trial has the random draws
of the decisions that it foresees. No vessel sails or learns.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from abm.regulations.rule import Rule
from abm.trips.access import Access
from abm.trips.at_sea import AtSea
from abm.trips.budget import DayBudget
from abm.trips.deciding import Deciding
from abm.trips.situation import Candidates
from abm.vessels.effort import EffortRecords
from abm.vessels.plans import Interval, Plan
from abm.vessels.view import FleetView
from spatial.arrays import Floats
from spatial.calendar import MOVES_IN_A_MONTH, weeks
from spatial.seasons import Span

_ENOUGH = 2000
"""Decisions in a period. A fleet with fewer vessels tries several of each, up to about one a week."""

Choose = Callable[[Candidates, int], EffortRecords]
"""The trips of these vessels, so many decisions from now."""


class Trials:
    """Tries one decision of each vessel for each of several parts of the period."""

    def __init__(
        self, fleet: FleetView, access: Access, deciding: Deciding, budget: DayBudget, stays: AtSea
    ) -> None:
        self._fleet, self._access, self._deciding = fleet, access, deciding
        self._budget, self._at_sea = budget, stays

    def plans(self, rules: Sequence[Rule], spans: Sequence[Span], days: Floats, choose: Choose) -> list[Plan]:
        """One for each part. The rules hold still in each of the `spans`. `days` are each vessel's."""
        fleet, access, period, plans = self._fleet, self._access, self._fleet.clock.span, []
        for later, (start, end) in enumerate(self._parts(rules, spans)):
            vessel, lengths, keys = self._budget.coming(later)
            records, share = no_trips(), (end - start) / (period[1] - period[0])
            if len(vessel):
                candidates = self._deciding.candidates(vessel, lengths, keys, self._at_sea.rows, np.inf)
                records = choose(candidates, later)
            length = lengths[vessel.searchsorted(records.vessel)]
            in_part = records.days / length * days[records.vessel] * share
            ground = records.vessel, *np.divmod(records.cell, len(fleet.riggings))
            if (left := access.days_left(*ground)) is not None:
                in_part = np.minimum(in_part, left)
                access.use_limits(*ground, in_part)
            interval = Interval(records._replace(days=in_part / share), start, end)
            plans.append(Plan((len(fleet.vessels), *fleet.cells), period, [interval]))
        access.start_period(rules)  # gives back the days that the trial took off the vessels' limits
        return plans

    def _parts(self, rules: Sequence[Rule], spans: Sequence[Span]) -> Iterator[Span]:
        """While a part is being tried, its rules are in force."""
        clock, vessels = self._fleet.clock, max(float(self._fleet.vessels.weight.sum()), 1.0)
        in_a_year = min(12 * MOVES_IN_A_MONTH, _ENOUGH / vessels * clock.periods)
        days = [day for week in weeks(clock) for day in week]
        for start, end in spans:
            self._access.follow(rules, (start + end) / 2)
            self._deciding.start_day(next((day for day in days if day.moment >= start), days[-1]), True)
            yield from pairwise(
                np.linspace(start, end, math.ceil((end - start) * in_a_year * (1 - 1e-9)) + 1).tolist()
            )


def no_trips() -> EffortRecords:
    return EffortRecords(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0))

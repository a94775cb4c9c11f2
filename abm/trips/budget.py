"""Each vessel's yearly budget of sea days, and when it next thinks of a trip."""

from typing import Literal

import numpy as np

from abm.vessels.availability import Availability
from abm.vessels.trip_parameters import TripParameters
from abm.vessels.vessels import Vessels
from spatial.arrays import Bools, Floats, Ints, Keys, index, kernel, ratio
from spatial.calendar import period_lengths
from spatial.clock import Clock
from spatial.randomness import STRIDE, Draws, mix, uniforms

_TO_COME, _IN_HAND, _DAILY, _REMAINING, _THRESHOLD, _DECISIONS = range(6)
_STEPS = {"days": (5**0.5 - 1) / 2, "quota": 2**0.5 - 1}


class DayBudget:
    """Releases the year's days little by little, in step with the days of each period.

    A vessel in port decides on a trip when it has enough days in hand. The trip's days are then used, whether
    it sails or chooses to stay. If nothing was open to it, they are spread over the rest of the year.
    """

    def __init__(
        self, trips: TripParameters, vessels: Vessels, availability: Availability, clock: Clock, draws: Draws
    ) -> None:
        self._trips, self._vessels, self._availability = trips, vessels, availability
        self._clock, self._draws = clock, draws
        self._state = np.zeros((0, _DECISIONS + 1))

    def start_period(self) -> None:
        """A new vessel gets the days of the periods that are left."""
        clock, vessels, lengths = self._clock, self._vessels, period_lengths(self._clock)
        ahead = np.broadcast_to(self._availability.days_through_year(), (clock.periods, len(vessels)))[
            clock.season :
        ]
        known = 0 if clock.starts_year else len(self._state)
        state = self._state = np.vstack(
            [self._state[:known], np.zeros((len(vessels) - known, _DECISIONS + 1))]
        )
        state[known:, _TO_COME] = ahead.sum(axis=0)[known:]
        state[known:, _THRESHOLD] = uniforms(
            self._draws.stream("first trip", clock.year), vessels.key[known:]
        )
        daily = ahead / np.array(lengths[clock.season :])[:, None]
        state[:, _DAILY] = daily[0] * vessels.weight
        # All days are released a trip before the season ends, so that the last trip is home in time.
        last = daily[len(daily) - 1 - (daily[::-1] > 0).argmax(axis=0), vessels.rows]
        early = np.ceil(self._trips.trip_days + self._trips.rest_days)[vessels.group] + 1
        state[:, _REMAINING] = ahead.sum(axis=0) - last * early

    def due(self, ready: Bools, time_left: float) -> tuple[Ints, Floats, Keys]:
        """Release a day's share, and give the rows that decide today, their trips' days, and their keys.

        `ready` is by vessel. A trip must be home within `time_left` days. A vessel's nth decision of a year
        has the same key in every regime, on whichever day it falls.
        """
        vessels = self._vessels
        return _due(self._state, ready, time_left, self._trips.trip_days, vessels.group, vessels.key)

    def coming(self, later: int) -> tuple[Ints, Floats, Keys]:
        """As `due`, for all that have days in this period: their next decision, or one so many `later`."""
        vessels = self._vessels
        return _coming(self._state, later, self._trips.trip_days, vessels.group, vessels.key)

    def days_ahead(self, time_left: float) -> Floats:
        """By vessel, the days that it should decide on in the `time_left` of this period."""
        trips, (to_come, in_hand, daily, remaining) = self._trips, self._state[:, :_THRESHOLD].T
        released = to_come * ratio(daily * time_left, remaining)
        days = np.where(remaining > daily * time_left, released, (to_come + in_hand) * (daily > 0))
        at_most = np.minimum(
            trips.trip_days / np.ceil(trips.trip_days + trips.rest_days - 1e-9), 1 - len(trips.weekend) / 7
        )
        ahead: Floats = days.clip(0, time_left * at_most[self._vessels.group])
        return ahead

    def lots(self, purpose: Literal["days", "quota"], rows: Ints, later: int = 0) -> Floats:
        """A number from 0 to 1 for a decision of each vessel, by which a share of the trips is let through.

        A vessel's numbers step round by an irrational amount, so each vessel gets very nearly that share.
        """
        first = uniforms(self._draws.stream("lot", purpose, self._clock.year), self._vessels.key[rows])
        lots: Floats = (first + (self._state[rows, _DECISIONS] + later) * _STEPS[purpose]) % 1
        return lots

    def use(self, rows: Ints, days: Floats) -> None:
        """Count a decision of each of these vessels."""
        self._state[rows, _IN_HAND] -= days
        self._state[rows, _DECISIONS] += 1

    def postpone(self, rows: Ints) -> None:
        self._state[rows, _TO_COME] += self._state[rows, _IN_HAND]
        self._state[rows, _IN_HAND] = 0.0

    def give_back(self, rows: Ints, days: Floats) -> None:
        """The days that a trip did not use, because it ended early."""
        self._state[rows, _IN_HAND] += days


@kernel
def _length(left: float, longest: float) -> float:
    """Of equal trips, so that no odd hours are left over."""
    return float(left / np.ceil(left / longest - 1e-9))


@kernel
def _key(vessel: np.uint64, earlier_decisions: float) -> np.uint64:
    return mix(vessel + np.uint64(earlier_decisions + 1) * STRIDE)


@kernel
def _coming(
    state: Floats, later: int, trip_days: Floats, group: Ints, key: Keys
) -> tuple[Ints, Floats, Keys]:
    left = state[:, _TO_COME] + state[:, _IN_HAND]
    rows = np.flatnonzero((state[:, _DAILY] > 0) & (left > 1e-6))
    days, keys = np.empty(len(rows)), np.empty(len(rows), np.uint64)
    for place, vessel in enumerate(rows):
        days[place] = _length(left[vessel], trip_days[group[vessel]])
        keys[place] = _key(key[vessel], state[vessel, _DECISIONS] + later)
    return rows, days, keys


@kernel
def _due(
    state: Floats, ready: Bools, time_left: float, trip_days: Floats, group: Ints, key: Keys
) -> tuple[Ints, Floats, Keys]:
    rows, days, keys, count = (
        np.empty(len(key), np.int64),
        np.empty(len(key)),
        np.empty(len(key), np.uint64),
        0,
    )
    for vessel in range(len(key)):
        daily, remaining = state[vessel, _DAILY], state[vessel, _REMAINING]
        if daily == 0:
            continue
        released = state[vessel, _TO_COME] * (daily / remaining if remaining > daily else 1.0)
        state[vessel, _TO_COME] -= released
        state[vessel, _IN_HAND] += released
        state[vessel, _REMAINING] -= daily
        left = state[vessel, _TO_COME] + state[vessel, _IN_HAND]
        if ready[vessel] and left > 1e-6:
            length = _length(left, trip_days[index(group[vessel])])
            if state[vessel, _IN_HAND] >= state[vessel, _THRESHOLD] * length and 2 * time_left >= min(
                length, 2.0
            ):
                rows[count], days[count] = vessel, min(length, time_left)
                keys[count] = _key(key[vessel], state[vessel, _DECISIONS])
                count += 1
    return rows[:count], days[:count], keys[:count]

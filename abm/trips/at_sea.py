"""Where each vessel is on its trip, and what it has spent and caught.

A *stay* is a trip's time on one ground, with the steaming to it. A vessel's row describes its current stay.
All the steaming that a stay will need, the way home included, is counted when it begins. So sea days fall on
the dates when the ground is chosen or fished. Times are days since the start of the year.
"""

from typing import NamedTuple

import numpy as np

from spatial.arrays import Bools, Floats, Ints, index, kernel

(
    VESSEL, TRIP, AREA, RIGGING, FROM_PORT, TO_PORT, IS_AT_SEA, TRESPASSES, PRICE_FACTOR,
    SAILS, ARRIVES, LEAVES, ENDS, READY, KM_HOME, ON_BOARD, USUAL_VALUE,
    SEA_DAYS, FISHING_DAYS, KM, LANDED_KG, DISCARDED_KG, VALUE,
) = range(23)  # fmt: skip
"""The columns of a row. `FROM_PORT` is -1 after a move. A stay that ends in a move is still `IS_AT_SEA`."""
AMOUNTS = slice(SEA_DAYS, VALUE + 1)
BOOKED = slice(VALUE + 1, 2 * (VALUE + 1) - SEA_DAYS)
"""The part of the `AMOUNTS` that is already in the accounts."""
_COLUMNS = BOOKED.stop
_MEMORY = 0.1
"""The weight of a day in a vessel's usual catch."""


class Departures(NamedTuple):
    """The trips that begin today. Each array is by departing vessel."""

    vessel: Ints
    area: Ints
    rigging: Ints
    days: Floats
    port: Ints
    """Where it will land."""
    price_factor: Floats
    trespasses: Bools


class AtSea:
    """The `rows` of all vessels, and the stays that have ended since they were last taken."""

    def __init__(self, km: Floats) -> None:
        """`km` is by (port, area)."""
        self._km = km
        self.rows = np.zeros((0, _COLUMNS))
        self._ended: list[Floats] = []

    def start_period(self, home: Ints, km_a_day: Floats, rest_days: Floats, days_in_last_year: int) -> None:
        """The arrays are by vessel. `days_in_last_year` is 0 unless a year begins."""
        self._speed, self._rest = km_a_day, rest_days
        new = np.zeros((len(home) - len(self.rows), _COLUMNS))
        new[:, VESSEL], new[:, TO_PORT], new[:, AREA] = (
            np.arange(len(self.rows), len(home)),
            home[len(self.rows) :],
            -1,
        )
        self.rows = np.vstack([self.rows, new])
        self.rows[:, READY] -= days_in_last_year

    def ready(self, time: float) -> Bools:
        """By vessel, whether it is in port and has rested."""
        ready: Bools = (self.rows[:, READY] <= time + 1e-9) & (self.rows[:, IS_AT_SEA] == 0)
        return ready

    def depart(self, departures: Departures, time: float) -> Floats:
        """Begin these trips, and return their days of steaming."""
        return _depart(self.rows, *departures, time, self._km, self._speed)

    def fishing(self, time: float) -> tuple[Ints, Ints, Ints, Floats]:
        """The vessel, area, rigging and share of the day of those that fish on the day that starts then."""
        return _fishing(self.rows, time)

    def add_catch(
        self, vessel: Ints, share: Floats, fished: Floats, catch: Floats, move_below: float
    ) -> Ints:
        """Count a `share` of a day on the ground, of which some was `fished`.

        Gives the disappointed vessels.
        """
        return _add_catch(self.rows, vessel, share, fished, catch, move_below)

    def turn_home(self, vessel: Ints, time: Floats | float) -> Floats:
        """End the fishing then, or on arrival if that is later. Gives the days that this saves."""
        rows = self.rows
        saved: Floats = np.maximum(rows[vessel, LEAVES] - np.maximum(time, rows[vessel, ARRIVES]), 0.0)
        rows[vessel, LEAVES] -= saved
        rows[vessel, ENDS] -= saved
        return saved

    def move(self, vessel: Ints, area: Ints, km: Floats, time: float) -> Floats:
        """Steam on to another area, to be home at the same time. Gives the further days of steaming."""
        ended, days = _move(self.rows, vessel, area, km, time, self._km, self._speed)
        self._ended.append(ended)
        return days

    def land(self, time: float) -> None:
        """Bring in those that reach port by then."""
        self._ended.append(_land(self.rows, time, self._rest))

    def take_ended(self) -> Floats:
        """The rows of the stays that have ended."""
        ended, self._ended = self._ended, []
        return ended[0] if len(ended) == 1 else np.concatenate(ended)

    def take_unbooked(self) -> Floats:
        """The rows of the stays that go on, as they are now. Their amounts then count as booked."""
        going_on = self.rows[self.rows[:, IS_AT_SEA] > 0]
        self.rows[:, BOOKED] = self.rows[:, AMOUNTS]
        return going_on


@kernel
def _depart(
    rows: Floats,
    vessel: Ints,
    area: Ints,
    rigging: Ints,
    days: Floats,
    port: Ints,
    price_factor: Floats,
    trespasses: Bools,
    time: float,
    km: Floats,
    speed: Floats,
) -> Floats:
    steaming = np.empty(len(vessel))
    for trip in range(len(vessel)):
        own = index(vessel[trip])
        out, home = km[int(rows[own, TO_PORT]), area[trip]], km[port[trip], area[trip]]
        for column in range(SEA_DAYS, _COLUMNS):
            rows[own, column] = 0.0
        rows[own, TRIP] += 1
        rows[own, AREA], rows[own, RIGGING] = area[trip], rigging[trip]
        rows[own, FROM_PORT], rows[own, TO_PORT] = rows[own, TO_PORT], port[trip]
        rows[own, IS_AT_SEA], rows[own, TRESPASSES] = 1.0, trespasses[trip]
        rows[own, PRICE_FACTOR], rows[own, ON_BOARD] = price_factor[trip], 0.0
        rows[own, SAILS], rows[own, ARRIVES] = time, time + out / speed[own]
        rows[own, LEAVES], rows[own, ENDS] = time + days[trip] - home / speed[own], time + days[trip]
        rows[own, KM_HOME], rows[own, KM] = home, out + home
        rows[own, SEA_DAYS] = steaming[trip] = (out + home) / speed[own]
    return steaming


@kernel
def _fishing(rows: Floats, time: float) -> tuple[Ints, Ints, Ints, Floats]:
    found, share, count = np.empty((3, len(rows)), np.int64), np.empty(len(rows)), 0
    for vessel in range(len(rows)):
        if rows[vessel, IS_AT_SEA]:
            share[count] = min(rows[vessel, LEAVES], time + 1) - max(rows[vessel, ARRIVES], time)
            found[0, count], found[1, count], found[2, count] = (
                vessel,
                rows[vessel, AREA],
                rows[vessel, RIGGING],
            )
            count += share[count] > 0
    return found[0, :count], found[1, :count], found[2, :count], share[:count]


@kernel
def _add_catch(
    rows: Floats, vessel: Ints, share: Floats, fished: Floats, catch: Floats, move_below: float
) -> Ints:
    """`catch` is kg landed, kg discarded and value, by (record, quantity)."""
    disappointed, count = np.empty(len(vessel), np.int64), 0
    for record in range(len(vessel)):
        own = index(vessel[record])
        rows[own, SEA_DAYS] += share[record]
        rows[own, FISHING_DAYS] += fished[record]
        rows[own, ON_BOARD] += catch[record, 0]
        for quantity in range(3):
            rows[own, LANDED_KG + quantity] += catch[record, quantity]
        if fished[record] > 0:
            value, usual = catch[record, 2] / fished[record], rows[own, USUAL_VALUE]
            rows[own, USUAL_VALUE] += (value - usual) * (_MEMORY * fished[record] if usual else 1.0)
            disappointed[count] = own
            count += value < move_below * usual
    return disappointed[:count]


@kernel
def _move(
    rows: Floats, vessel: Ints, area: Ints, km: Floats, time: float, from_port: Floats, speed: Floats
) -> tuple[Floats, Floats]:
    ended, days = np.empty((len(vessel), _COLUMNS)), np.empty(len(vessel))
    for move in range(len(vessel)):
        own = index(vessel[move])
        for column in range(_COLUMNS):
            ended[move, column] = rows[own, column]
            rows[own, column] *= column < SEA_DAYS
        ended[move, LEAVES] = ended[move, ENDS] = time
        home = from_port[int(rows[own, TO_PORT]), area[move]]
        rows[own, AREA], rows[own, FROM_PORT], rows[own, TRESPASSES] = area[move], -1, 0
        rows[own, SAILS], rows[own, ARRIVES] = time, time + km[move] / speed[own]
        rows[own, LEAVES] = rows[own, ENDS] - home / speed[own]
        rows[own, KM], rows[own, KM_HOME] = km[move] + home - rows[own, KM_HOME], home
        rows[own, SEA_DAYS] = days[move] = rows[own, KM] / speed[own]
    return ended, days


@kernel
def _land(rows: Floats, time: float, rest: Floats) -> Floats:
    landing, count = np.empty(len(rows), np.int64), 0
    for vessel in range(len(rows)):
        landing[count] = vessel
        count += rows[vessel, IS_AT_SEA] > 0 and rows[vessel, ENDS] <= time + 1e-9
    ended = np.empty((count, _COLUMNS))
    for place in range(count):
        own = index(landing[place])
        rows[own, IS_AT_SEA], rows[own, READY] = 0.0, rows[own, ENDS] + rest[own]
        for column in range(_COLUMNS):
            ended[place, column] = rows[own, column]
    return ended

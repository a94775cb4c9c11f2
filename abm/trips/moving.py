"""Moving to another ground in the middle of a trip."""

import numpy as np

from abm.trips import at_sea
from abm.trips.access import Access
from abm.trips.at_sea import AtSea
from abm.trips.rationing import Rationing
from abm.vessels.view import FleetView
from spatial.arrays import Ints
from spatial.calendar import Day
from spatial.randomness import uniforms_by_option


def move_on(
    fleet: FleetView, access: Access, stays: AtSea, rationing: Rationing | None, vessel: Ints, day: Day
) -> None:
    """Each goes to a random open neighbour of its area, if that leaves it half a day or more to fish."""
    trips, time = fleet.parameters.trips, day.number + 1.0
    assert trips
    if not len(vessel := vessel[stays.rows[vessel, at_sea.LEAVES] > time + 0.5]):
        return
    rows, places = stays.rows[vessel], np.arange(len(vessel))
    here, rigging, port = rows[:, [at_sea.AREA, at_sea.RIGGING, at_sea.TO_PORT]].T.astype(np.int64)
    area, km, speed = (
        trips.neighbours[here],
        trips.neighbour_km[here],
        trips.km_a_day[fleet.vessels.group[vessel], None],
    )
    is_there, area = area >= 0, np.maximum(area, 0)
    onward = np.where(is_there, km, 0.0) + trips.km[port[:, None], area]
    further = (onward - rows[:, at_sea.KM_HOME, None]) / speed
    possible = is_there & (further >= 0) & (time + onward / speed + 0.5 <= rows[:, at_sea.ENDS, None])
    open = access.within_reach(vessel, area, possible)
    for mask in (access.closed(vessel, area), access.barred(vessel, area, further)):
        open = open if mask is None else open & ~mask
    draws = uniforms_by_option(fleet.draws.stream("move", day.date), fleet.vessels.key[vessel], area)
    best = (scores := draws * open[places, :, rigging]).argmax(axis=1)
    moves = scores[places, best] > 0
    if rationing:
        origin, cell = (each * len(fleet.riggings) + rigging for each in (here, area[places, best]))
        moves &= rationing.may_move(origin, cell, (rows[:, at_sea.LEAVES] - time) * moves, time)
    vessel, area, rigging = vessel[moves], area[places, best][moves], rigging[moves]
    access.count_days(vessel, area, rigging, stays.move(vessel, area, km[places, best][moves], time))

"""From the rows of stays to a period's effort, accounts and plan."""

from collections.abc import Sequence

import numpy as np

from abm.economics.accounts import FUEL, FUEL_COST, OTHER_REVENUE, VALUE
from abm.trips import at_sea
from abm.vessels.accounts import FleetCatch
from abm.vessels.effort import EffortRecords
from abm.vessels.plans import Interval
from abm.vessels.view import FleetView
from spatial.arrays import Floats, ratio
from spatial.seasons import Span


def unbooked(stays: Floats) -> Floats:
    """The stays that have days which are not yet in the accounts, with only those amounts."""
    stays = stays[stays[:, at_sea.SEA_DAYS] > stays[:, at_sea.BOOKED.start]]
    stays[:, at_sea.AMOUNTS] -= stays[:, at_sea.BOOKED]
    return stays


def as_records(stays: Floats, riggings: int, days: int = at_sea.SEA_DAYS) -> EffortRecords:
    """One record for each stay, with a column of its `days`."""
    cell = (stays[:, at_sea.AREA] * riggings + stays[:, at_sea.RIGGING]).astype(np.int64)
    return EffortRecords(
        stays[:, at_sea.VESSEL].astype(np.int64), cell, stays[:, days].copy(), np.ones(len(stays))
    )


def as_catch(fleet: FleetView, stays: Floats) -> tuple[EffortRecords, FleetCatch]:
    """The stays as `Accounts` takes them. Fuel and other revenue go by the true km and days of fishing."""
    parameters, clock, records = fleet.parameters, fleet.clock, as_records(stays, len(fleet.riggings))
    assert parameters.trips
    group, area = fleet.vessels.group[records.vessel], records.cell // len(fleet.riggings)
    per_day = ratio(stays[:, at_sea.AMOUNTS].T, records.days)
    _, fishing, km, *caught = per_day
    table = parameters.costs.table.at(clock)[group, :, records.cell].T.copy()
    table[FUEL] += parameters.trips.fuel_per_km.at(clock)[group] * (km - parameters.km_per_day[group, area])
    table[FUEL_COST] = table[FUEL] * parameters.costs.fuel_price.at(clock)
    table[OTHER_REVENUE] *= ratio(fishing, parameters.fishing_share[group, area])
    at_sea_levies = parameters.levies.at_sea
    levies = (
        np.moveaxis(at_sea_levies.at(clock)[group, :, :, records.cell], 0, -1)[None].copy()
        if at_sea_levies
        else None
    )
    rates = ratio(np.transpose(caught), fleet.vessels.skill[records.vessel, None])
    return records, FleetCatch(
        np.zeros((1, VALUE + 1, 1)), np.ascontiguousarray(rates), None, (table[None], levies)
    )


def as_interval(
    records: EffortRecords, cells: int, span: Span, period: Span, utilities: Sequence[object] = ()
) -> Interval:
    """Days that were fished in a part of the period, summed by vessel and cell."""
    places, place = np.unique(records.vessel * cells + records.cell, return_inverse=True)
    days = np.bincount(place, records.days, len(places)).astype(float) * (
        (period[1] - period[0]) / (span[1] - span[0])
    )
    return Interval(
        EffortRecords(*np.divmod(places, cells), days, np.ones(len(places))), *span, utilities=utilities
    )

"""One run of the model, recorded period by period so that the app can go back in time."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from abm.economics.accounts import PROFIT
from abm.explaining import explain
from abm.fleets.fleet import Fleet
from abm.model import Fishery
from abm.regulations.restrictions import Closure
from abm.setup import Setup
from abm.trips import at_sea
from abm.vessels.effort import EffortRecords
from spatial.arrays import Floats, Ints
from spatial.calendar import first_dates
from spatial.geography.pings import DAY
from spatial.randomness import Draws
from spatial.seasons import split_period

IN_PORT, GONE = -1, -2


class TripStays(NamedTuple):
    """Stays on the grounds, as in `spatial.geography.pings.Stays`, with the row of each one's vessel."""

    vessel: Ints
    from_port: Ints
    to_port: Ints
    area: Ints
    times: Ints


class FleetFrame(NamedTuple):
    """The state of one fleet's vessels after a period."""

    area: Ints
    """Where each vessel spent most days, or `IN_PORT` or `GONE`."""
    profit: Floats
    total_profit: Floats
    effort: tuple[Ints, Ints, Floats]
    """The vessel, the area and the days of each stay in an area."""
    ended: TripStays | None = None
    """By day, the stays that ended in the period."""
    going_on: TripStays | None = None
    """By day, the stays of the vessels that are still at sea, as they are planned."""


class Frame(NamedTuple):
    """The state of a run after a period, or at the start. It counts only the fleets that have vessels."""

    fleets: dict[str, FleetFrame]
    days: Floats
    """By area."""
    profit: float
    vessels: float
    biomass: Floats
    """Tonnes, by (stock, area)."""
    closed: list[int]
    """The areas that are closed to any of these fleets in any part of the period."""
    end: int
    """When the period ends, in seconds since 1970."""


class Playback:
    """A model, and the `frames` of the periods that it has run so far."""

    def __init__(self, setup: Setup, seed: int, random: bool = True) -> None:
        self._setup, self._seed, self._random = setup, seed, random
        self.model = self._replay = self._new_model()
        for log in self.model._trip_logs.values():
            log.kept = True
        self.fleets = {fleet.name: fleet for fleet in self.model.fleets.with_vessels}
        self.frames = [self._frame()]

    def advance_to(self, tick: int) -> Frame:
        """The frame after that many periods. The model runs on if it has not come so far."""
        while len(self.frames) <= tick:
            _step(self.model, explains=len(self.frames) == tick)
            self.frames.append(self._frame())
        return self.frames[tick]

    def explain(self, tick: int, fleet: str, row: int) -> pd.DataFrame:
        """The utilities of a vessel's areas in the period that ends at `tick`. A past one is run again."""
        model = self.model
        if model.clock.tick != tick:
            model = self._replay = self._replay if self._replay.clock.tick <= tick else self._new_model()
            while model.clock.tick < tick:
                _step(model, explains=model.clock.tick + 1 == tick)
        return explain(model.fleets[fleet], row, "area")

    def _new_model(self) -> Fishery:
        return Fishery(self._setup, Draws(seed=self._seed, replicate=0, random=self._random))

    def _frame(self) -> Frame:
        model, fleets = self.model, self.fleets.values()
        ended = model.clock.previous()
        days = np.sum([fleet.effort[ended.year_index, ended.season].sum(axis=1) for fleet in fleets], axis=0)
        return Frame(
            {fleet.name: _fleet_frame(fleet, *self._stays(fleet.name)) for fleet in fleets},
            days,
            float(sum(fleet.accounts.last[PROFIT] for fleet in fleets)),
            float(sum(fleet.vessels.weight.sum() for fleet in fleets)),
            np.array([stock.biomass_by_area for stock in model.stocks.values()]),
            self._closed(),
            DAY * first_dates(ended.year)[(ended.season + 1) * 12 // ended.periods],
        )

    def _stays(self, fleet: str) -> tuple[TripStays | None, TripStays | None]:
        """Those that have ended since the last frame, which the model then forgets, and those that go on."""
        if not ((log := self.model._trip_logs.get(fleet)) and log.stays):
            return None, None
        year, ended = log.stays[0][0], np.vstack([stays for _, stays, _, _ in log.stays])
        log.stays.clear()
        moves_on = ended[:, at_sea.IS_AT_SEA] > 0
        ended[moves_on, at_sea.TO_PORT] = -1
        return _trip_stays(ended, year), _trip_stays(log.going_on, year)

    def _closed(self) -> list[int]:
        clock = self.model.clock.previous() if self.model.clock.tick else self.model.clock
        (start, end), closed = clock.span, set()
        for rule in (each for each in self.model.rules if isinstance(each, Closure)):
            turns = [each for each in rule.season.turning_points(clock.year) if start < each < end - 1e-9]
            if any(rule.season.covers(clock.year, moment + 1e-9) for moment in (start, *turns)):
                for cells in (own for name, own in rule.scope.cells.items() if name in self.fleets):
                    closed.update(np.flatnonzero(cells.any(axis=1)).tolist())
        for name, fleet in self.fleets.items():
            for rule_record in self.model.fleets.forbidden.get(name, ()):
                for span in split_period(clock.span, rule_record.points):
                    barred = rule_record.barred(fleet.view, sum(span) / 2)
                    closed.update(np.flatnonzero(barred.any(axis=(0, 2))).tolist())
        return sorted(closed)


def _step(model: Fishery, explains: bool) -> None:
    for fleet in model.fleets.values():
        fleet.explains = explains
    model.step()


def _trip_stays(rows: Floats, year: int) -> TripStays:
    numbers = rows[:, [at_sea.VESSEL, at_sea.FROM_PORT, at_sea.TO_PORT, at_sea.AREA]].astype(np.int32)
    days = first_dates(year)[0] + rows[:, [at_sea.SAILS, at_sea.ARRIVES, at_sea.LEAVES, at_sea.ENDS]]
    vessel, from_port, to_port, area = numbers.T
    return TripStays(vessel, from_port, to_port, area, np.rint(DAY * days).astype(np.int64))


def _fleet_frame(fleet: Fleet, ended: TripStays | None, going_on: TripStays | None) -> FleetFrame:
    rows = fleet.vessels
    records = fleet.plan.records if fleet.plan else EffortRecords.listed(*np.zeros((2, 0, 1, 1)))
    areas, longest_last = records.cell // len(fleet.riggings), np.argsort(records.days, kind="stable")
    area = np.where(rows.weight > 0, IN_PORT, GONE)
    area[records.vessel[longest_last]] = areas[longest_last]
    last, total = (amounts[:, PROFIT].copy() for amounts in (rows.last, rows.totals))
    return FleetFrame(area, last, total, (records.vessel, areas, records.days), ended, going_on)

"""Quota rights: the share of a TAC that each pool and vessel holds. Sparre 2008, D.6."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from abm.economics.accounts import LANDED
from abm.harvest.harvest import Harvest
from abm.vessels.view import FleetView
from spatial.arrays import Bools, Floats, Ints, index, kernel, ratio

System = Literal["pool", "individual", "transferable"]
Basis = Literal["catching_power", "landings", "equal", "tonnage", "power"]


@dataclass(frozen=True)
class Sharing:
    """The settings by which a TAC is split into pools, such as countries, and then among vessels."""

    system: System
    pools: tuple[str, ...]
    pool_of_group: Mapping[str, Ints]
    """For each fleet."""
    history: Floats
    """The pools' rights or landings before the run, by (years ago, pool, stock); 0 where none are given."""
    basis: Basis
    fading: float
    rolling: bool


class _Reach:
    """The cells that a fleet's vessels can fish. `cells` is their number, by vessel."""

    def __init__(self, fleet: FleetView) -> None:
        maps, self._map_of = fleet.availability.distinct_reach()
        self._maps = maps.reshape(len(maps), len(fleet.areas) * len(fleet.riggings))
        self._group = np.zeros(len(maps), dtype=np.int64)
        self._group[self._map_of] = fleet.vessels.group
        self.cells = self._maps.sum(axis=1)[self._map_of]

    def sums(self, by_cell: Floats) -> Floats:
        """By (vessel, stock), of values by (stock, group, cell)."""
        return _within_reach(self._maps, self._group, by_cell).take(self._map_of, axis=0)


class Rights:
    """The shares of each TAC: `pools` by (pool, stock), and `vessels[fleet]` by (vessel, stock)."""

    def __init__(self, sharing: Sharing, harvest: Harvest) -> None:
        self.sharing, self._harvest = sharing, harvest
        self._history = sharing.history.copy()
        self._given = self._history.sum(axis=(0, 1)) > 0
        self._weights = sharing.fading ** np.arange(len(self._history))
        self._settled = np.zeros(len(harvest.stocks), dtype=bool)
        self._landed = np.zeros(self._history.shape[1:])
        self.pools = np.ones(self._history.shape[1:])
        self.vessels = {fleet.name: np.zeros((0, len(harvest.stocks))) for fleet in harvest.fleets}

    @property
    def follows_landings(self) -> bool:
        return self.sharing.rolling or (self.sharing.basis == "landings" and not self._settled.all())

    def pool_of(self, fleet: FleetView) -> Ints:
        return self.sharing.pool_of_group[fleet.name].take(fleet.vessels.group)

    def note_landings(self, fleet: FleetView, tonnes: Floats) -> None:
        """A period's reported landings, by (vessel, stock)."""
        self._record(fleet)[:, 0] += tonnes
        self._landed += self._by_pool(fleet, tonnes * fleet.vessels.weight[:, None])

    def allot(self, limited: Bools) -> None:
        """Work out the year's shares. Unless they roll, the pools' are settled by a stock's first TAC."""
        sharing, fleets = self.sharing, self._harvest.fleets
        if sharing.system == "pool" and len(sharing.pools) == 1:
            return
        if sharing.system == "transferable" and self._settled.all():
            return
        if self.follows_landings and fleets[0].clock.year_index:
            self._start_new_year()
        claims, able = zip(*map(self._claims, fleets), strict=True)
        claimed = sum(map(self._by_pool, fleets, claims))
        rights = np.where(self._given, np.tensordot(self._weights, self._history, 1), claimed)
        unclaimed = self.pools if fleets[0].clock.year_index else sum(map(self._by_pool, fleets, able))
        rights = np.where(rights.any(axis=0), rights, unclaimed)
        self.pools = np.where(self._settled, self.pools, ratio(rights, rights.sum(axis=0)))
        claims = tuple(
            np.where(np.take(claimed, self.pool_of(fleet), axis=0) > 0, own, equal)
            for fleet, own, equal in zip(fleets, claims, able, strict=True)
        )
        per_claim = ratio(self.pools, sum(map(self._by_pool, fleets, claims)))
        for fleet, own in zip(fleets, claims, strict=True):
            shares, held = own * per_claim[self.pool_of(fleet)], self.vessels[fleet.name]
            if sharing.system == "transferable":  # property: it outlives the vessel, and entrants have none
                shares[:, self._settled] = 0.0
                shares[: len(held), self._settled] = held[:, self._settled]
            self.vessels[fleet.name] = shares
        if not sharing.rolling:
            self._settled |= limited & rights.any(axis=0)

    def _start_new_year(self) -> None:
        """The record's first place is the year under way. Eq. D.6.1.2."""
        for fleet in self._harvest.fleets:
            record = self._record(fleet)
            record[:, 1:] = np.where(self._settled, record[:, 1:], record[:, :-1])
            record[:, 0] = 0.0
        if self.sharing.rolling:
            self._history = np.concatenate([self._landed[None], self._history[:-1]])
        self._landed = np.zeros_like(self._landed)

    def _claims(self, fleet: FleetView) -> tuple[Floats, Floats]:
        """By (vessel, stock): each row's claim, and its weight if it can catch the stock at all."""
        vessels, parameters, basis = fleet.vessels, fleet.parameters, self.sharing.basis
        reach = _Reach(fleet)
        able = np.sign(reach.sums(parameters.gear.catches.astype(float)))
        able *= vessels.weight[:, None]
        if basis == "landings":
            return self._weights @ self._record(fleet)[:, 1:] * vessels.weight[:, None], able
        if basis == "catching_power":
            return self._catching_power(fleet, reach), able
        if basis == "equal" or not parameters.has_vessels:
            return able, able
        return able * getattr(vessels, basis)[:, None], able

    def _catching_power(self, fleet: FleetView, reach: _Reach) -> Floats:
        """A year's kg by (vessel, stock), from today's fish. An empty area counts as an average one."""
        vessels, parameters, clock = fleet.vessels, fleet.parameters, fleet.clock
        kg = self._harvest.by_group(fleet, self._harvest.starting_yields()[:, LANDED])
        kg = np.where(kg > 0, kg, kg.mean(axis=2, keepdims=True))
        if parameters.given_days:
            days = parameters.given_days.in_year(clock.year_index)[:, None, None]
        elif parameters.area_days is not None:
            days = parameters.area_days.in_year(clock.year_index)[:, None, :, :, None]
        else:
            days = parameters.max_days.in_year(clock.year_index)[:, None, :, None, None]
        year = (
            (parameters.gear.catchability.in_year(clock.year_index) * days).mean(axis=0) * clock.periods * kg
        )
        cells = reach.cells if parameters.has_vessels else 1
        power = ratio(vessels.skill * vessels.weight, cells)[:, None]
        if parameters.vessel_days is not None:
            most = parameters.max_days.in_year(clock.year_index).mean(axis=0)[vessels.group]
            power *= ratio(fleet.availability.days_through_year().mean(axis=0), most)[:, None]
        return reach.sums(year.reshape(*year.shape[:2], -1)) * power

    def _by_pool(self, fleet: FleetView, by_vessel: Floats) -> Floats:
        sums = np.zeros((len(self.sharing.pools), by_vessel.shape[1]))
        add_rows(sums, self.pool_of(fleet), by_vessel, np.ones(len(by_vessel)))
        return sums

    def _record(self, fleet: FleetView) -> Floats:
        """Tonnes by (vessel, years ago, stock). Entrants inherit it."""
        shape = (len(fleet.vessels), len(self._history) + 1, len(self._given))
        return fleet.vessels.column("landings record", lambda: np.zeros(shape))


@kernel
def add_rows(sums: Floats, row: Ints, values: Floats, weight: Floats) -> None:
    for vessel in range(len(row)):
        for stock in range(values.shape[1]):
            sums[index(row[vessel]), stock] += weight[vessel] * values[vessel, stock]


@kernel
def _within_reach(reach: Bools, group: Ints, by_cell: Floats) -> Floats:
    sums = np.zeros((len(group), len(by_cell)))
    for row in range(len(group)):
        for stock in range(len(by_cell)):
            for cell in range(reach.shape[1]):
                sums[row, stock] += reach[row, cell] * by_cell[stock, group[row], cell]
    return sums

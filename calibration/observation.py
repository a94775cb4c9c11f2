"""A run's landings, effort, stocks and F, at the aggregation of any observation. Sparre 2008, E.1.2.2-9."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from abm.economics.accounts import DISCARDED, LANDED
from abm.model import Fishery
from abm.setup import Setup
from abm.vessels.vessels import sum_over_peers
from spatial.arrays import Floats, ratio
from spatial.randomness import Draws
from spatial.stocks.growth import Sizes

_VESSEL = ("size_class", "port", "country")
_CATCH = ("year", "period", "stock", "fleet", "rigging", "area", *_VESSEL, "age")
AXES = {
    "landings": _CATCH,
    "reported_landings": ("year", "period", "stock", "fleet", "rigging", "area"),
    "discards": _CATCH,
    "effort": ("year", "period", "fleet", "rigging", "area", *_VESSEL),
    "catch_numbers": ("year", "period", "stock", "area", "age"),
    "numbers": ("year", "stock", "area", "age"),
    "biomass": ("year", "stock", "area", "age"),
    "ssb": ("year", "stock", "area", "age"),
    "recruits": ("year", "stock"),
    "f": ("year", "period", "stock", "age"),
    "area_f": ("year", "period", "stock", "fleet", "rigging", "area"),
}
"""The axes that each quantity can have."""
AT_A_MOMENT = ("numbers", "biomass", "ssb")


@dataclass(frozen=True)
class Measure:
    """A quantity of a run, and the axes by which it is wanted."""

    quantity: str
    axes: tuple[str, ...]
    """They include the year. The quantity is summed over the others, but F is a mean over `f_ages`."""
    moment: float = 0.0
    """The fraction of the year at which a stock is counted."""


class _Contribution(NamedTuple):
    """One stock's or fleet's part of a measure in one period."""

    owner: Mapping[str, str]
    axes: Sequence[str]
    values: Floats
    season: int | None = None
    """If it is not the present one."""


def observe(setup: Setup, measures: Sequence[Measure], last_year: int) -> list[pd.Series]:
    """Each measure of a run without randomness, or by the day of one replicate. All names are text."""
    model = Fishery(setup, Draws(0, 0, random=setup.by_day))
    kept: list[dict[tuple[Any, ...], Floats]] = [{} for _ in measures]
    years = last_year + 1 - setup.start
    while model.clock.year <= last_year:
        period = _PeriodRecord(model)
        for measure, own in zip(measures, kept, strict=True):
            wanted = {*measure.axes, *(["group"] if set(measure.axes) & set(_VESSEL) else [])}
            for owner, axes, values, season in period.contributions(measure):
                values = values.sum(
                    axis=tuple(place for place, axis in enumerate(axes) if axis not in wanted)
                )
                key = tuple(owner.items()), tuple(axis for axis in axes if axis in wanted)
                if key not in own:
                    own[key] = np.zeros((years, setup.periods if "period" in wanted else 1, *values.shape))
                season = period.clock.season if season is None else season
                own[key][period.clock.year_index, season % own[key].shape[1]] += values
    return [_series(model, measure, own) for measure, own in zip(measures, kept, strict=True)]


class _PeriodRecord:
    """Steps the model by one period, and gives what that adds to each measure."""

    def __init__(self, model: Fishery) -> None:
        self._model, self._sizes = model, [stock.sizes for stock in model.stocks.values()]
        before = model.harvest.catches[model.clock.year_index].copy()
        Fishery.step(model)
        assert model.catch is not None
        self._catch, self.clock = model.catch, model.clock.previous()
        self._caught = model.harvest.catches[self.clock.year_index] - before

    def contributions(self, measure: Measure) -> Iterator[_Contribution]:
        model, clock, quantity = self._model, self.clock, measure.quantity
        if quantity == "effort":
            for fleet, plan in zip(model.fleets.values(), self._catch.plans, strict=True):
                days = fleet.view.days_by_group(plan)[0]
                yield _Contribution({"fleet": fleet.name}, ("group", "area", "rigging"), days)
            return
        for index, stock in enumerate(model.stocks.values()):
            owner, pool = {"stock": stock.name}, stock.biology.cohorts.pool
            if quantity in ("landings", "discards"):
                yield from self._catches(index, owner, LANDED if quantity == "landings" else DISCARDED)
            elif quantity == "reported_landings":
                yield from self._reported(index, owner)
            elif quantity == "area_f":
                for name, fleet in model.fleets.items():
                    pressure = model.harvest.by_rigging(fleet.view, self._catch.pressure[index])
                    yield _Contribution({**owner, "fleet": name}, ("area", "rigging"), pressure)
            elif quantity == "catch_numbers":
                yield _Contribution(owner, ("area", "age"), pool(self._catch.deaths[index].caught))
            elif quantity == "recruits":
                recruits = stock.recruitment_history.recruits[clock.year_index]
                yield _Contribution(owner, (), recruits * np.array(clock.ends_year))
            elif quantity == "f":
                counted = 1.0 if "age" in measure.axes else stock.biology.f_ages / stock.biology.f_ages.sum()
                yield _Contribution(
                    owner, ("age",), stock.fishing_by_period(clock.year_index)[clock.season] * counted
                )
            elif min(int(measure.moment * clock.periods), clock.periods - 1) == clock.season:
                natural = stock.biology.natural_mortality.at(clock)
                yield _Contribution(owner, ("area", "age"), pool(self._stock_size(index, natural, measure)))

    def _reported(self, index: int, owner: Mapping[str, str]) -> Iterator[_Contribution]:
        """Reported landings. They can be put under another period, so are known only at the year's end."""
        model, clock = self._model, self.clock
        for name, fleet in model.fleets.items():
            if not model.logbooks.kept:
                kg = model.harvest.by_rigging(fleet.view, self._caught[index, LANDED])
                yield _Contribution({**owner, "fleet": name}, ("area", "rigging"), kg / 1000)
            for season in range(clock.periods * (model.logbooks.kept and clock.ends_year)):
                kg = model.harvest.by_rigging(
                    fleet.view, model.logbooks.reported[clock.year_index, season, index]
                )
                yield _Contribution({**owner, "fleet": name}, ("area", "rigging"), kg / 1000, season)

    def _stock_size(self, index: int, natural: Floats, measure: Measure) -> Floats:
        survivors, mean_numbers, caught = self._catch.deaths[index]
        first, season = survivors + caught + natural * mean_numbers, self.clock.season
        fish: Floats = first * ratio(survivors, first) ** (measure.moment * self.clock.periods - season)
        return (
            fish if measure.quantity == "numbers" else fish * _kg(self._sizes[index], measure, season) / 1000
        )

    def _catches(self, index: int, owner: Mapping[str, str], fate: int) -> Iterator[_Contribution]:
        """Landings or discards. A cell's catch goes to its groups by the mortality that they caused."""
        harvest, catch = self._model.harvest, self._catch
        pool, fish = harvest.stocks[index].biology.cohorts.pool, catch.deaths[index].mean_numbers[:, None]
        landed, discarded = (pool(harvest.fates[index][each] * fish) for each in (LANDED, DISCARDED))
        by_age = landed * (1 - (dumped := 0.0 if catch.dumped is None else catch.dumped[index][..., None]))
        by_age = by_age if fate == LANDED else discarded + landed * dumped
        tonnes = (
            ratio(by_age, by_age.sum(axis=2, keepdims=True)) * self._caught[index, fate][..., None] / 1000
        )
        for fleet, days in zip(harvest.fleets, catch.days, strict=True):
            pressure = harvest.catchability[fleet.name][index] * days
            share = ratio(pressure, sum_over_peers(pressure, fleet.parameters.gear.variant))
            own = np.moveaxis(harvest.by_group(fleet, np.moveaxis(tonnes, -1, 0)), 0, -1)
            values = share[..., None] * own
            yield _Contribution({**owner, "fleet": fleet.name}, ("group", "area", "rigging", "age"), values)


def _kg(sizes: Sizes, measure: Measure, season: int) -> Floats:
    if measure.moment == 0:
        return sizes.january_mature_weight if measure.quantity == "ssb" else sizes.january_weight
    kg: Floats = (sizes.mature_weight if measure.quantity == "ssb" else sizes.weight)[season]
    return kg


def _series(model: Fishery, measure: Measure, kept: Mapping[tuple[Any, ...], Floats]) -> pd.Series:
    frames = []
    for (names, axes), values in kept.items():
        owner = dict(names)
        labels: dict[str, Any] = {
            "year": model.setup.start + np.arange(len(values)),
            "period": np.arange(values.shape[1]) + 1,
            "area": model.sea.area_names,
        }
        if "stock" in owner:
            labels["age"] = model.stocks[owner["stock"]].biology.cohorts.ages
        if "fleet" in owner:
            labels["rigging"] = model.fleets[owner["fleet"]].riggings
        columns = {}
        for axis, place in zip(("year", "period", *axes), np.indices(values.shape), strict=True):
            groups = model.fleets[owner["fleet"]].parameters.groups if axis == "group" else None
            for name in _VESSEL if groups else [axis]:
                own = getattr(groups, name) if groups else labels[name]
                columns[name] = np.array([str(each) for each in own], dtype=object)[place.ravel()]
        frames.append(pd.DataFrame({**columns, **owner, "value": values.ravel()}))
    if not frames:
        return pd.DataFrame(columns=[*measure.axes, "value"]).set_index(list(measure.axes)).value
    return pd.concat(frames).groupby(list(measure.axes), sort=False).value.sum()

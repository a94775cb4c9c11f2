"""The welfare loss of a closure, from the change in the log-sum of utilities (Small and Rosen 1981)."""

from collections.abc import Callable
from functools import cache
from typing import cast

import numpy as np

from abm.choice import logit
from abm.choice.nested_utilities import NestedUtilities
from abm.choice.utility import Utilities, Utility
from abm.displacement.barred import Barred
from abm.displacement.strata import CHANGES, Strata
from abm.economics.accounts import DAYS, FIXED_COST, PROFIT
from abm.fleets.fleet import Fleet
from abm.trips.random_utility import TripUtilities
from abm.trips.sampling import Sampler
from abm.vessels.accounts import Accounts
from abm.vessels.effort import EffortRecords
from spatial.arrays import Bools, Floats, ratio
from spatial.clock import Clock, Varying
from spatial.geography.sea import Sea
from spatial.seasons import Span

_MONEY = {"profit_per_day": 1, "value_per_day": 1, "fuel_cost": -1}


class WelfareLoss:
    """Values a fleet's loss of ground in money. The scales are by (year, period, group)."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet, model = fleet, fleet.parameters.choice_model
        of_money = of_rigging = np.full((1, 1, len(fleet.parameters.groups)), np.nan)
        rigging_scale = area_scale = np.ones(of_money.shape)
        if model:
            nest = _coefficient(model.area, "rigging_logsum")
            for term, sign in _MONEY.items():
                below = sign * _coefficient(model.rigging, term)
                own = sign * _coefficient(model.area, term) + nest * below
                of_money = np.where(np.isnan(of_money) & (own > 0), own, of_money)
                of_rigging = np.where(np.isnan(of_rigging) & (below > 0), below, of_rigging)
            is_nested = "rigging_logsum" in model.area.terms
            rigging_scale = np.maximum(nest, 0) if is_nested else np.fmin(of_money / of_rigging, 1.0)
            going = _coefficient(model.go, "area_logsum")
            area_scale = np.where(going > 0, going, area_scale)
        self._utility_of_money = Varying(of_money)
        """The area's utility of a unit of money a day: that of the first term in money. NaN without any."""
        self._rigging_scale, self._area_scale = Varying(rigging_scale), Varying(area_scale)
        """What the level above makes of a unit of the log-sum."""

    def loss(self, clock: Clock, span: Span, barred: Barred) -> Floats:
        """By group, had the fleet lost what is `barred` in an interval of its last period.

        A vessel whose log-sum of areas falls by L, and which goes with the chance p, loses
        -ln(1 - p + p exp(-s L)) / s of utility on each day that it could go. The s is the coefficient of
        `area_logsum`, or else 1. One that must go, and has nowhere left, loses its profit instead.
        """
        fleet, vessels, of_money = self._fleet, self._fleet.vessels, self._utility_of_money.at(clock)
        if np.isnan(of_money).all():
            return of_money
        assert fleet.plan
        scale, nest = (each.at(clock)[vessels.group] for each in (self._area_scale, self._rigging_scale))
        loss = np.zeros(len(vessels))
        strata = cache(lambda sampler: Strata(sampler, np.asarray(barred.maps.all(axis=2))))
        for interval in fleet.plan.intervals:
            if fleet.parameters.trips:
                for moment, day in cast(list[tuple[float, TripUtilities]], interval.utilities):
                    if span[0] <= moment < span[1]:
                        loss[day.candidates.vessel] += self._loss_of_trips(
                            day, barred, strata, scale, nest, of_money
                        )
                continue
            records = interval.records._replace(days=fleet.plan.days_in(interval, span))
            nested = interval.utilities
            if not isinstance(nested, NestedUtilities) or not records.days.any():
                continue
            falls, chances = _logsum_falls(
                nested.area, _area_changes(nested, barred.by_vessel(), nest), fleet.parameters.sea
            )
            lost, has_no_ground = _utility_lost(falls, nested.go, scale)
            days = np.bincount(records.vessel, records.days, len(vessels))
            loss += days * ratio((lost * chances).sum(axis=1), scale * nested.go) / of_money[vessels.group]
            if has_no_ground.any():
                loss += has_no_ground * _profit(fleet, records, clock)
        return np.bincount(vessels.group, loss * vessels.weight, len(of_money)) + 0 * of_money

    def _loss_of_trips(
        self,
        day: TripUtilities,
        barred: Barred,
        strata: Callable[[Sampler], Strata],
        scale: Floats,
        nest: Floats,
        of_money: Floats,
    ) -> Floats:
        """The welfare loss of each vessel that decided on a trip on one day.

        Days that a vessel makes up later do not reduce it.
        """
        own, vessel = day.candidates, day.candidates.vessel
        map_of = barred.map_of.take(vessel, mode="clip")
        closed = barred.maps[map_of[:, None], own.area]
        nested = NestedUtilities(
            day.go, Utilities(day.area), None if day.rigging is None else Utilities(day.rigging), None
        )
        utility, changes = day.area, _area_changes(nested, closed, nest[vessel])
        if own.sampler:
            utility = strata(own.sampler).utilities(own, utility, map_of)
            changes = np.hstack([changes, np.tile(CHANGES, (len(vessel), 1))])
        falls, _ = _logsum_falls(Utilities(utility), changes)
        lost, has_no_ground = _utility_lost(falls, day.go, scale[vessel])
        last = self._fleet.vessels.last[vessel]
        margin = np.maximum(ratio(last[:, PROFIT] + last[:, FIXED_COST], last[:, DAYS]), 0.0)
        return own.days * np.where(has_no_ground, margin, lost[:, 0] / scale[vessel] / of_money[own.group])


def _utility_lost(falls: Floats, chance_of_going: Floats | float, scale: Floats) -> tuple[Floats, Bools]:
    """On a day that a vessel could go, times `scale`; and which vessels must go but have nowhere left."""
    go = np.reshape(chance_of_going, (-1, 1))
    with np.errstate(divide="ignore"):
        lost = -np.logaddexp(np.log1p(-go), np.log(go) - scale[:, None] * falls)
    has_no_ground = np.isinf(lost[:, 0])
    lost[has_no_ground[:, None] | (falls == 0)] = 0.0  # the second, to leave no rounding error
    return lost, has_no_ground


def _coefficient(utility: Utility | None, term: str) -> Floats:
    """Of a built-in term, as a mean of the alternatives; 0 if it is not used."""
    found = utility and utility.terms.get(term)
    return found.coefficient.values.mean(axis=-1) if found and not found.measure else np.zeros(1)


def _area_changes(nested: NestedUtilities, barred: Bools, nest: Floats) -> Floats:
    """In utility, by (vessel or 1, area). An area that keeps some riggings loses part of their log-sum."""
    changes = np.where(whole := barred.all(axis=2), -np.inf, 0.0)
    areas = np.flatnonzero((barred.any(axis=2) & ~whole).any(axis=0))
    if nested.rigging is None or not len(areas):
        return changes
    shape = len(nest), len(areas), barred.shape[2]
    there = Utilities._make(
        None if each is None else each[:, areas].reshape(-1, shape[2]) for each in nested.rigging
    )
    falls, chances = _logsum_falls(
        there, np.where(np.broadcast_to(barred[:, areas], shape), -np.inf, 0.0).reshape(-1, shape[2])
    )
    none_left = np.isinf(falls[:, 0])
    falls[none_left] = 0.0
    fall = nest[:, None] * (falls * chances).sum(axis=1).reshape(shape[:2])
    changes = np.broadcast_to(changes, nested.area.utility.shape).copy()
    changes[:, areas] = np.where(none_left.reshape(shape[:2]), -np.inf, -fall)
    return changes


def _logsum_falls(utilities: Utilities, changes: Floats, sea: Sea | None = None) -> tuple[Floats, Floats]:
    """The fall in the log-sum, and its chance, by (chooser, last choice); inf where all is lost.

    The first last choice is none, or the only one where it is known. In a `sea`, the others are sites.
    """
    (before, logsum), (after, left) = map(
        logit.probabilities, (utilities.utility, utilities.utility + changes)
    )
    loses_all = np.einsum("va->v", before - after) > 0.5  # the chances sum to 1, or to 0 with all barred
    fall = np.where(loses_all, np.inf, logsum - left)[:, None]
    if utilities.bonus is None or utilities.last is None:
        return fall, np.ones(fall.shape)
    bonus, last = utilities.bonus, utilities.last
    if sea and sea.has_parts:
        before, after = sea.sum_by_site(before), sea.sum_by_site(after)
        bonus, last = sea.mean_by_site(bonus), sea.mean_by_site(last)
    boost = np.expm1(np.clip(bonus, *logit.BONUS_RANGE))
    with_last = fall + np.log1p(before * boost) - np.log1p(after * boost)
    fresh = np.maximum(1 - last.sum(axis=1, keepdims=True), 0.0)
    return np.hstack([fall, with_last]), np.hstack([fresh, last])


def _profit(fleet: Fleet, records: EffortRecords, clock: Clock) -> Floats:
    margin = Accounts(fleet.parameters, fleet.vessels, clock).earnings(records, fleet.rates)[1]
    return np.maximum(np.bincount(records.vessel, records.days * margin, len(fleet.vessels)), 0.0)

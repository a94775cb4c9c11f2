"""What closed ground was worth to those who would have chosen it, by the log-sum (Small and Rosen 1981)."""

import numpy as np

from abm.choice.skippers import Behaviour
from abm.fleets.fleet import Fleet
from abm.fleets.plans import Visits
from spatial.arrays import Bools, Floats, ratio
from spatial.clock import Clock, Varying
from spatial.seasons import Span

_MONEY = {"profit_per_day": 1, "value_per_day": 1, "fuel_cost": -1}


def worth_of_money(fleet: Fleet) -> Varying:
    """Utility per unit of money a day, by (year, period, group): that of the first term in money, or NaN."""
    worth, behaviour = np.full((1, 1, len(fleet.parameters.groups)), np.nan), fleet.parameters.behaviour
    if not isinstance(behaviour, Behaviour):
        return Varying(worth)

    def mean(decision: str, term: str) -> Floats:
        found = getattr(behaviour, decision).terms.get(term)
        return found.coefficient.values.mean(axis=-1) if found and not found.measure else np.zeros(1)

    for term, sign in _MONEY.items():
        own = sign * (mean("area", term) + mean("area", "rigging_logsum") * mean("rigging", term))
        worth = np.where(np.isnan(worth) & (own > 0), own, worth)
    return Varying(worth)


def welfare_loss(fleet: Fleet, clock: Clock, span: Span, barred: Bools, worth: Floats) -> Floats:
    """By group, of the reference's fleet, had it lost what is `barred` in a stretch of its last period.

    A vessel that takes closed ground with the chance P, and goes at all with the chance p, loses
    -ln(1 - p + p (1 - P)^s) / s of utility on each day that it could go. The s is the coefficient of
    `area_logsum`, or else 1. One that must go, and has nowhere left, loses its profit instead.
    `worth` is the period's `worth_of_money`.
    """
    assert fleet.plan
    vessels, behaviour = fleet.vessels, fleet.parameters.behaviour
    if np.isnan(worth).all():
        return worth
    nest = (
        behaviour.go.terms.get("area_logsum") if isinstance(behaviour, Behaviour) and behaviour.go else None
    )
    scale = nest.coefficient.at(clock)[:, 0] if nest else np.ones(len(worth))
    scale = np.where(scale > 0, scale, 1.0)[vessels.group]
    loss = np.zeros(len(vessels))
    for spell in fleet.plan.spells:
        visits, outlook = spell.visits._replace(days=fleet.plan.days_in(spell, span)), spell.outlook
        if outlook is None or not visits.days.any():
            continue
        days, shape = np.bincount(visits.vessel, visits.days, len(vessels)), (len(vessels), *fleet.cells)
        if fleet.draws.random:
            closed = outlook.chance_of(barred)
        else:
            closed = ratio(
                np.bincount(visits.vessel, visits.days * visits.pick(barred, shape), len(days)), days
            )
        left = 1 - outlook.go + outlook.go * np.maximum(1 - closed, 0) ** scale
        stuck = left < 1e-12
        loss += days * ratio(-np.log(np.where(stuck, 1.0, left)), scale * outlook.go) / worth[vessels.group]
        if stuck.any():
            loss += stuck * _profit(fleet, visits, clock)
    return np.bincount(vessels.group, loss * vessels.weight, len(worth)) + 0 * worth


def _profit(fleet: Fleet, visits: Visits, clock: Clock) -> Floats:
    margin = fleet.at(clock).purse.earnings(visits, fleet.rates)[1]
    return np.maximum(np.bincount(visits.vessel, visits.days * margin, len(fleet.vessels)), 0.0)

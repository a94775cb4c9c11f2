"""From the rules to a plan: a period is cut at every turning point, and planned in order of time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.fleets.plans import Plan, Spell, Visits
from abm.management.effort import EffortQuotas
from abm.management.restrictions import Allowance, Closure, SeaDayLimit
from abm.management.rule import Rule, checked
from spatial.arrays import Bools, ratio
from spatial.seasons import Span, stretches

if TYPE_CHECKING:
    from abm.fleets.fleet import Fleet


class _Barred(NamedTuple):
    firmly: list[NDArray[Any]]
    by_law: list[NDArray[Any]]
    """Closures, for a fleet that may break them."""


def make_plan(fleet: Fleet, rules: Sequence[Rule]) -> Plan:
    plan = _wished(fleet, rules)
    turns_elsewhere = False
    for rule in rules:
        if isinstance(rule, EffortQuotas):
            turns_elsewhere |= rule.ration(fleet, plan)
    if turns_elsewhere:
        plan = _wished(fleet, rules)
    for rule in rules:
        if (share := rule.allows(fleet, plan)) is not None:
            plan.cut(checked(share, fleet, rule))
    return plan


def _wished(fleet: Fleet, rules: Sequence[Rule]) -> Plan:
    period, allowances = fleet.clock.span, []
    points: list[float] = []
    for rule in rules:
        if isinstance(rule, SeaDayLimit) and (found := rule.allowance(fleet)):
            allowances.append(found)
        points.extend(rule.turning_points(fleet))
    spells: list[Spell] = []
    for start, end in stretches(period, points):
        closures: list[NDArray[Any]] = []
        others: list[NDArray[Any]] = fleet.without_days()
        for rule in rules:
            if (mask := rule.forbids(fleet, (start + end) / 2)) is not None:
                (closures if isinstance(rule, Closure) else others).append(checked(mask, fleet, rule))
        barred = (
            _Barred(others, closures) if fleet.parameters.may_trespass else _Barred(others + closures, [])
        )
        first = len(spells)
        if allowances:
            spells += _within_allowances(fleet, barred, allowances, (start, end))
        else:
            visits, closed = _choose(fleet, barred)
            spells.append(Spell(visits, start, end, closed=closed, outlook=fleet.planner.outlook))
        if fleet.keeps_reasons:
            lawful = fleet.within_reach([*closures, *fleet.without_days()])
            for outlook in (spell.outlook for spell in spells[first:]):
                if outlook and outlook.reasons:
                    outlook.reasons = replace(outlook.reasons, lawful=lawful)
    return Plan((len(fleet.vessels.key), *fleet.cells), period, spells)


def _choose(fleet: Fleet, barred: _Barred) -> tuple[Visits, Bools | None]:
    """A whole period's visits, and the ground on which they would trespass."""
    open = fleet.within_reach([*barred.firmly, *barred.by_law])
    if not barred.by_law:
        return fleet.planner.plan(open), None
    lawless = fleet.within_reach(barred.firmly)
    return fleet.planner.plan(open, lawless), lawless & ~open


def _within_allowances(
    fleet: Fleet, barred: _Barred, allowances: Sequence[Allowance], stretch: Span
) -> Iterator[Spell]:
    """Each vessel fishes until an allowance runs out, and then chooses again among what is left."""
    count, end = len(fleet.vessels), stretch[1]
    shape, begins = (count, *fleet.cells), np.full(count, stretch[0])
    spent = np.array([allowance.left <= 1e-9 for allowance in allowances])
    for turn in range(len(allowances) + 1):
        used_up = [out[:, None, None] & each.covers for out, each in zip(spent, allowances, strict=True)]
        everyone, closed = _choose(fleet, barred._replace(firmly=[*barred.firmly, *used_up]))
        visits = everyone.only(np.flatnonzero(begins[everyone.vessel] < end))
        vessel, time = visits.vessel, end - begins[visits.vessel]
        days = visits.days * time * fleet.clock.periods
        if_it_goes = ratio(days, visits.presence)

        counts = [visits.pick(allowance.covers, shape) for allowance in allowances]
        rooms = np.ones((len(allowances), len(days)))
        for room, counted, allowance in zip(rooms, counts, allowances, strict=True):
            left = np.maximum(allowance.left[vessel], 0)
            np.divide(left, if_it_goes, out=room, where=counted & (if_it_goes > left))
        kept = rooms.min(axis=0)
        yield Spell(visits, begins[vessel], end - time * (1 - kept), turn > 0, closed, fleet.planner.outlook)

        for counted, allowance in zip(counts, allowances, strict=True):
            allowance.left[:] -= np.bincount(vessel, days * kept * counted, count)
        if (kept == 1).all():
            return
        unused = visits.presence * time * (1 - kept)
        begins = end - ratio(np.bincount(vessel, unused, count), np.bincount(vessel, visits.presence, count))
        # Without randomness a vessel can meet several limits in part; the one that frees most time counts.
        freed = np.array([np.bincount(vessel, unused * (room == kept), count) for room in rooms])
        spent |= (freed == freed.max(axis=0)) & (freed > 0)

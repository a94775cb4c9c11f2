"""The closure and the date with which the app opens."""

from collections.abc import Collection
from typing import Any

import numpy as np

from abm.regulations.restrictions import Closure
from fleetwake.scenario.assembly.restrictions import closed_spans
from fleetwake.scenario.loading import Scenario
from fleetwake.scenario.schema.regimes import Regime
from fleetwake.views.app.comparison import Comparison
from fleetwake.views.app.playback import Playback
from fleetwake.views.app.setting import Setting
from spatial.seasons import month_spans

_YEARS_IN = 4
"""How many years the closure has held before the year that is first shown."""
_EDITABLE = {"areas", "months", "dates", "first_year", "fleets"}


def opening_setting(
    scenario: Scenario, plain: Setting, areas: Collection[str], keeps_regime: bool
) -> Setting:
    """The scenario's first closure, or without one a closure of the busiest area.

    A closure that the controls can hold is put into them. Any other is shown as its regime, unless the
    second run `keeps_regime` of the first.
    """
    assert plain.regimes
    regimes, first = scenario._document.regimes, plain.regimes[0]
    for name, regime in regimes.items():
        if name != first and regime.closures and regime.closures != regimes[first].closures:
            keys = _as_controls(regime, areas)
            if keys and (keeps_regime or _rest(scenario, name) == _rest(scenario, first, "closures")):
                return plain.changed(keys)
            if not keeps_regime:
                return plain.changed({"regimes": (first, name)})
    return plain.changed({"areas": _busiest(scenario, first, areas)})


def opening_tick(comparison: Comparison) -> int:
    """Some years into the second run's last closure, in the middle of its longest season."""
    scenario = comparison.scenario
    closures = [rule for rule in comparison.setups[1].regulations.rules if isinstance(rule, Closure)]
    if not closures:
        return min(scenario.periods, comparison.ticks)
    season = closures[-1].season
    start, end = max(season.spans, key=lambda span: span[1] - span[0])
    year = min(season.first_year + _YEARS_IN, season.last_year) - scenario.years[0]
    return year * scenario.periods + int((start + end) / 2 * scenario.periods) + 1


def _as_controls(regime: Regime, areas: Collection[str]) -> dict[str, Any] | None:
    closure, *others = regime.closures
    if others or closure.model_fields_set - _EDITABLE or not set(closure.areas or ()) <= set(areas):
        return None
    spans = closed_spans(closure)
    months = [month for month in range(1, 13) if any(a < (month - 0.5) / 12 < b for a, b in spans)]
    if month_spans(months) != spans:
        return None
    return {"months": months} | {key: getattr(closure, key) for key in ("areas", "first_year", "fleets")}


def _rest(scenario: Scenario, regime: str, *kept: str) -> tuple[object, ...]:
    """A regime's keys and rules, but for its label and, unless they are `kept`, its closures."""
    keys = scenario._source.document["regimes"][regime]
    own = {key: value for key, value in keys.items() if key not in ("label", "closures") or key in kept}
    return own, scenario._code.rules.get(regime, ())


def _busiest(scenario: Scenario, regime: str, areas: Collection[str]) -> list[str]:
    """The area with most days in the first year. On a grid, the cells that hold a tenth of the days."""
    run = Playback(scenario._setup(regime), 1)
    run.advance_to(scenario.periods)
    days = np.sum([frame.days for frame in run.frames], axis=0)
    order = [each for each in np.argsort(-days, kind="stable") if scenario.areas[each] in areas]
    count = np.searchsorted(np.cumsum(days[order]), days.sum() / 10) + 1
    return [scenario.areas[each] for each in order[: min(int(count), 12)]]

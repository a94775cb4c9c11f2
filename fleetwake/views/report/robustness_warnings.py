"""Warnings that a result may come from how the model is built, each with what to try."""

from collections.abc import Iterator

from fleetwake.results import robustness
from fleetwake.results.comparison import focus_fleets, years_in_force
from fleetwake.results.tables import ResultTables
from fleetwake.views.wording import amount, listed, percent

_KM_PER_DEGREE, _MOST_NAMED = 111.2, 3


def robustness_warnings(results: ResultTables) -> list[str]:
    if results._about.model != "agents" or not focus_fleets(results):
        return []
    return [*_period_length(results), *_cell_size(results), *_closed_season(results)]


def _period_length(results: ResultTables) -> Iterator[str]:
    about, shares = results._about, robustness.crowded_shares(results)
    if not shares.to_numpy().any():
        return
    found = [
        (shares[name][years_in_force(results, regime)].mean(), name)
        for regime in list(about.regimes)[1:] or [about.reference]
        for name in (about.reference, regime)
    ]
    share, regime = max(found)
    if share < robustness.MUCH_CROWDING:
        return
    other = 12 if about.periods < 12 else 6
    yield (
        f"The answer may depend on the length of a period. Under {_labels(results, [regime])}, "
        f"{percent(100 * share)} of the sea days are spent where vessels crowd together and catch most of "
        "the fish within one period. Real skippers would move on, but these stay until the period ends. "
        "Short periods are nearer the truth. To see how much it matters, run: "
        f"fleetwake sweep SCENARIO --vary time.periods={about.periods},{other}"
    )


def _cell_size(results: ResultTables) -> Iterator[str]:
    about = results._about
    found = {name: own for name in list(about.regimes)[1:] if (own := robustness.spillover(results, name))}
    if not found:
        return
    first = next(iter(found.values()))
    cell = about.cell_degrees or float(f"{first.closure / _KM_PER_DEGREE / 2:.1g}")
    yield (
        f"The answer may depend on the cell size. Fish stray about {amount(round(first.dispersal))} km in a "
        f"year, and a cell is about {amount(round(first.cell))} km wide, so the grid affects how many leave "
        f"the closed area under {_labels(results, list(found))}. If the scenario's tables do not name "
        "single cells, you can try smaller cells with: "
        "fleetwake sweep SCENARIO --vary "
        f"grid.cell={cell:g},{cell / 2:g}{'' if about.by_day else ' --mode expected'}"
    )


def _closed_season(results: ResultTables) -> Iterator[str]:
    others = list(results._about.regimes)[1:]
    if not (lost := {name: own for name in others if (own := robustness.lost_in_season(results, name))}):
        return
    yield (
        f"Days lost in a closed season are never made up. Under {_labels(results, list(lost))}, the fleets "
        f"lose {'up to ' * (len(lost) > 1)}{percent(100 * max(lost.values()))} of their sea days this way. "
        "Real vessels with time to spare would fish more in the open months, so the loss of catch and "
        "profit, and the stock's gain, may be too high. To see the other extreme, raise max_days for the "
        'open periods in that regime, or set time.step = "day".'
    )


def _labels(results: ResultTables, regimes: list[str]) -> str:
    labels = [f'"{results._about.regimes[name].label}"' for name in regimes]
    if len(labels) > _MOST_NAMED:
        labels[_MOST_NAMED - 1 :] = [f"{len(labels) - _MOST_NAMED + 1} other regimes"]
    return listed(labels)

"""Each regime's effect in its first year, and in the long run."""

import pandas as pd

from fleetwake.results import comparison
from fleetwake.results.comparison import Change, Key
from fleetwake.results.tables import ResultTables

_MOST_YEARS = 5


def horizon_years(results: ResultTables, regime: str) -> dict[str, range]:
    """The years of `first_year` and of `long_run`.

    The first year is the first that differs from the reference. The long run is the later half of the years
    from then on, and at most the last five. A regime that first differs in the last year has none.
    """
    about = results._about
    differing = results._cached(("differing", regime), lambda: comparison.differing_years(results, regime))
    moving = comparison.closed_years(results).get(regime, ())  # days can move, and leave every total as it is
    first, end = int(min([*differing, *moving], default=about.first_year)), about.last_year + 1
    spans = {
        "first_year": range(first, first + 1),
        "long_run": range(end - min((end - first) // 2, _MOST_YEARS), end),
    }
    return {name: years for name, years in spans.items() if years}


def horizon_changes(results: ResultTables, regime: str) -> dict[str, dict[Key, Change]]:
    """The change in each yearly indicator, by horizon."""
    return {
        name: {
            key: change
            for key, change in comparison.changes_to_show(results, years)[regime].items()
            if key[0] != "npv"
        }
        for name, years in horizon_years(results, regime).items()
    }


def horizons(results: ResultTables) -> pd.DataFrame:
    """The columns of the comparison, for each regime and `horizon`, with its `first_year` and `last_year`."""
    parts = []
    for regime in list(results._about.regimes)[1:]:
        changes = horizon_changes(results, regime)
        for name, years in horizon_years(results, regime).items():
            table = comparison.as_table({regime: changes[name]})
            parts.append(table.assign(horizon=name, first_year=years[0], last_year=years[-1]))
    columns = ["regime", "horizon", "first_year", "last_year", *comparison.as_table({}).columns[1:]]
    return pd.concat(parts, ignore_index=True)[columns] if parts else pd.DataFrame(columns=columns)

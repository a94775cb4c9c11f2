"""The report's economic tables and figures: the EU's indicators, and those of the fleet-level models."""

from fleetwake.results import comparison, evaluation
from fleetwake.results.tables import ResultTables
from fleetwake.views import wording
from fleetwake.views.report.charts import BY_YEAR, Panel, fleet_panel, series
from fleetwake.views.report.downloads import Chart

_MOST_SEGMENTS = 12
_FLOWS = {"profit": "Profit", "value_added": "Value added", "payment": "Payments for access"}
_SPANS = {"15": "15 years", "25": "25 years", "for_ever": "for ever"}


def accounts(results: ResultTables) -> list[tuple[str, list[wording.Row]]]:
    """The EU's indicators of the focus fleets together, and then of each fleet."""
    about, focus = results._about, comparison.focus_fleets(results)
    groups = [("", focus)] if focus else []
    groups += [(fleet.label, [name]) for name, fleet in about.fleets.items() if len(about.fleets) > 1]
    return [
        (label, wording.table(comparison.changes(results, evaluation.eu_indicators(results, names)), about))
        for label, names in groups
    ]


def without_capital(results: ResultTables) -> list[str]:
    """The labels of the fleets that have income, but no capital costs."""
    sums = results.accounts.groupby("fleet", sort=False)[["capital_cost", "income"]].sum()
    lacking = sums.index[(sums.capital_cost == 0) & (sums.income > 0)]
    return [results._about.fleets[name].label for name in lacking]


def net_present_values(results: ResultTables) -> list[wording.Row]:
    """FISHRENT's net present values."""
    totals, rows = results.variables[results.variables.fleet == ""], []
    for flow, title in _FLOWS.items():
        for span, years in _SPANS.items():
            values = totals.value[totals.variable == f"npv_{flow}_{span}"].to_numpy(float)
            if values.any():
                changes = [(wording.amount(each - values[0], True), "", "") for each in values[1:]]
                unit = wording.unit("npv", results._about)
                rows.append(wording.Row(f"{title}, {years}", unit, wording.amount(values[0]), changes))
    return rows


def segments(results: ResultTables) -> Chart | None:
    """A figure of the largest segments of a fleet-level model, by revenue."""
    about = results._about
    if about.model == "agents" or len(about.fleets) < 2:
        return None
    sums = results.fleets.groupby("fleet", sort=False)[["vessels", "revenue"]].sum()
    largest = sums[sums.vessels > 0].revenue.nlargest(_MOST_SEGMENTS).index
    panels = [
        fleet_panel(results, key, name)
        for name in about.fleets
        if name in largest
        for key in ("vessels", "days", "net_profit")
    ]
    return series("Segments by year", panels, about) if panels else None


def tac_panels(results: ResultTables) -> dict[str, Panel]:
    """A panel of each stock's TAC in a fleet-level model."""
    about, rows = results._about, results.variables
    rows = rows[(rows.variable == "tac_t") & (rows.year > about.first_year)]
    return {
        str(name): Panel(f"{about.stocks[str(name)].label} TAC", "tonnes", own.set_index(BY_YEAR).value)
        for name, own in rows.groupby("stock", sort=False)
    }


def tacs(results: ResultTables) -> Chart | None:
    panels = list(tac_panels(results).values())
    return series("TACs by year", panels, results._about) if panels else None

"""What a report says about whether a regime pays for itself."""

from collections.abc import Mapping

import pandas as pd

from fleetwake.results import payback
from fleetwake.results.about import About
from fleetwake.results.payback import Payback
from fleetwake.results.tables import ResultTables
from fleetwake.views import wording
from fleetwake.views.report.charts import BY_YEAR, Panel, series
from fleetwake.views.report.downloads import Chart
from fleetwake.views.wording import TextTable, amount


def discounting(about: About) -> str:
    rate = about.discount_rate
    return f"discounted at {amount(100 * rate)}% a year" if rate else "not discounted"


def sentence(found: Payback, about: About) -> str:
    """Empty if profit never differs."""
    total = f"the cumulative change in profit, {discounting(about)},"
    loss = f"a loss of {wording.money(-found.total.mean, about)} in {about.last_year}"
    text = {
        "unchanged": "",
        "never_loses": f"There is no loss to pay back: {total} is never below zero.",
        "pays_back": f"It has paid for itself by {found.year}: from then on, {total} is no longer a loss.",
        "never_pays_back": f"It does not pay for itself within the run: {total} is {loss}.",
        "falls_back": f"It gains for a time, but falls back in {found.year}: {total} is {loss}.",
    }[found.outcome]
    if not text or about.replicates == 1:
        return text
    claim = "It ends in a loss" if found.total.mean < 0 else "That holds"
    return f"{text} {claim} in {wording.runs(found.share, about)}."


def verdict(found: Payback) -> str:
    """The outcome in a few words, for a table."""
    return {
        "unchanged": "No change",
        "never_loses": "No loss",
        "pays_back": str(found.year),
        "never_pays_back": "Not in the run",
        "falls_back": f"Falls back in {found.year}",
    }[found.outcome]


def table(paybacks: Mapping[str, Payback], about: About) -> TextTable:
    several = about.replicates > 1
    rows = [
        [
            about.regimes[name].label,
            verdict(own),
            *[wording.runs(own.share, about)] * several,
            amount(own.total.mean, True) + wording.bracket(wording.interval(own.total, False, True)),
        ]
        for name, own in paybacks.items()
    ]
    total = f"Cumulative change in {about.last_year}, {wording.unit('npv', about)}"
    return TextTable(["Regime", "Paid for itself by", *["Holds in"] * several, total], rows)


def figure(results: ResultTables) -> Chart:
    """The change in profit in each year, beside its cumulative sum."""
    about = results._about
    changes = {name: payback.profit_changes(results, name) for name in about.regimes}
    yearly, cumulative = (
        pd.concat({name: own[place].unstack() for name, own in changes.items()}, names=BY_YEAR)
        for place in range(2)
    )
    profit = wording.profit_name(about)
    panels = [
        Panel(f"Change in {profit}", wording.unit("profit", about), yearly),
        Panel(
            "Cumulative" + ", discounted" * bool(about.discount_rate), wording.unit("npv", about), cumulative
        ),
    ]
    return series("The change in profit by year", panels, about, columns=2)

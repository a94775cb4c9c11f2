"""Figures of risk, of what the manager saw and did, and of how often one regime gives more than another."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.layout_engine import ConstrainedLayoutEngine

from fleetwake.results import evaluation
from fleetwake.results.about import About
from fleetwake.results.tables import ResultTables
from fleetwake.views import style, wording
from fleetwake.views.report.charts import BY_YEAR, Panel, series
from fleetwake.views.report.downloads import Chart

LIMITS = ("blim", "bpa")
_MOST_PANELS = 12
_WITHOUT_ERROR = {"assessed_ssb": 100, "reported_landings": 100, "trespass_days": 0}


def risk_panels(results: ResultTables) -> dict[tuple[str, str], Panel]:
    """A panel of risk for each (reference point, stock)."""
    table = evaluation.risk(results).assign(replicate=0).set_index(["stock", *BY_YEAR])
    return {
        (name, key): Panel(
            f"{stock.label} below {name.capitalize()}",
            "% of runs",
            100 * table.xs(key)[f"below_{name}"],
            top=104,
        )
        for name in LIMITS
        for key, stock in results._about.stocks.items()
        if getattr(stock, name)
    }


def risk(results: ResultTables) -> Chart | None:
    panels = list(risk_panels(results).values())
    columns = 2 if len(panels) in (2, 4) else 3
    return series("Risk by year", panels, results._about, columns) if panels else None


def measure_panels(results: ResultTables) -> dict[tuple[str, str], Panel]:
    """A panel for each management measure that some regime has, by (measure, subject or "")."""
    about, quotas, panels = results._about, results.quotas, {}
    for name, stock in about.stocks.items():
        own = quotas[quotas.stock == name].assign(paid=lambda rows: rows.lease_price * rows.reported_t)
        sums = (
            own.groupby(BY_YEAR, sort=False)[["quota_t", "reported_t", "paid"]].sum(min_count=1).astype(float)
        )
        perceived = results.perceptions[results.perceptions.stock == name].set_index(BY_YEAR)
        assessed = _percent(perceived, "perceived_ssb_t", "ssb_t")
        reported = _percent(perceived, "reported_t", "landings_t")
        found = {
            "tac": ("TAC", "tonnes", sums.quota_t),
            "assessed_ssb": ("SSB as assessed", "% of the true SSB", assessed),
            "reported_landings": ("landings as reported", "% of true landings", reported),
            "lease_price": (
                "lease price",
                f"{about.currency or 'money'} per kg",
                sums.paid / sums.reported_t,
            ),
        }
        for measure, (title, unit, values) in found.items():
            if values.count():
                panels[measure, name] = Panel(f"{stock.label} {title}", unit, values.dropna())
    for (measure, subject), rows in results.decisions.groupby(["measure", "subject"], sort=False):
        panels[measure, subject] = Panel(
            *wording.decision(measure, subject, about), rows.set_index(BY_YEAR).value
        )
    if len(results.books) and about.model == "agents":
        trespass = results.books.groupby(BY_YEAR, sort=False).trespass_days.sum()
        panels["trespass_days", ""] = Panel("Days in closed ground", "days a year", trespass)
    return panels


def measures(results: ResultTables) -> Chart | None:
    """A figure of the management measures, without those which show only that nobody errs or cheats."""
    panels = [
        panel
        for (measure, _), panel in measure_panels(results).items()
        if not (measure in _WITHOUT_ERROR and np.allclose(panel.values, _WITHOUT_ERROR[measure]))
    ]
    return series("Management by year", panels, results._about) if panels else None


def _percent(table: pd.DataFrame, part: str, whole: str) -> pd.Series:
    return 100 * table[part].astype(float) / table[whole].astype(float).where(table[whole] > 0)


def chances(results: ResultTables) -> Chart | None:
    about = results._about
    if len(about.regimes) < 2 or about.replicates < 2:
        return None
    table, regimes = evaluation.chances(results), list(about.regimes)
    keys = [("ssb_t", name) for name in about.stocks][: _MOST_PANELS - 3]
    keys += [(name, "") for name in ("owners", "crew_income", "society") if len(results.books)]
    columns = min(len(keys), 4 if len(regimes) <= 4 and len(keys) % 3 else 3)
    rows, side = math.ceil(len(keys) / columns), min(0.9 + 0.3 * len(regimes), 3.2)
    figure = Chart(
        "Which regime beats which",
        _chances_table(table, keys, about),
        (style.WIDTH, rows * side + 0.2),
        ConstrainedLayoutEngine(wspace=0.06, hspace=0.06),
    )
    for place, key in enumerate(keys):
        draw_chances(figure.add_subplot(rows, columns, place + 1), table, key, about, place % columns == 0)
    return figure


def _chances_table(table: pd.DataFrame, keys: list[wording.Key], about: About) -> pd.DataFrame:
    rows = [
        (
            wording.title(key, about),
            about.regimes[row.regime].label,
            about.regimes[row.rival].label,
            100 * row.higher,
        )
        for key in keys
        for row in table[(table.indicator == key[0]) & (table.stock == key[1])].itertuples()
        if row.regime != row.rival
    ]
    return pd.DataFrame(rows, columns=["Indicator", "Regime", "Rival", "The regime gives more (% of runs)"])


def draw_chances(axes: Axes, table: pd.DataFrame, key: wording.Key, about: About, named: bool) -> None:
    """Draw a matrix from `Results.chances`. Unless `named`, its rows have only the regimes' numbers."""
    regimes, rows = list(about.regimes), table[(table.indicator == key[0]) & (table.stock == key[1])]
    grid = rows.pivot(index="regime", columns="rival", values="higher")
    shares, size = 100 * grid.reindex(index=regimes, columns=regimes).to_numpy(), min(9, 80 / len(regimes))
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=115, aspect="auto", origin="upper")
    for (row, column), share in np.ndenumerate(shares):
        if row != column:
            colour = "white" if share > 65 else style.INK
            axes.text(column, row, f"{share:.0f}", ha="center", va="center", color=colour, size=size)
    numbers = [str(number + 1) for number in range(len(regimes))]
    labels = [
        f"{style.short(each.label, 24)}  {n}" for n, each in zip(numbers, about.regimes.values(), strict=True)
    ]
    axes.set_xticks(range(len(regimes)), numbers)
    axes.set_yticks(range(len(regimes)), labels if named else numbers, **style.PLAIN)
    axes.tick_params(length=0, labelcolor=style.INK)
    axes.spines[:].set_visible(False)
    axes.set_title(style.short(wording.title(key, about), 28), **style.PLAIN)

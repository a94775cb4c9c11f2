"""Figures of risk, of what the manager saw and did, and of which regime beats which."""

import math

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from fleetwake.report import style, wording
from fleetwake.report.charts import Panel, series
from fleetwake.results import evaluation
from fleetwake.results.comparison import PAIR
from fleetwake.results.tables import Results

_BY_YEAR = [*PAIR, "year"]
_MOST_PANELS = 12


def risk(results: Results) -> Figure | None:
    about, table = (
        results._about,
        evaluation.risk(results).assign(replicate=0).set_index(["stock", *_BY_YEAR]),
    )
    panels = [
        Panel(
            f"{stock.label} below {name.capitalize()}",
            "% of runs",
            100 * table.xs(key)[f"below_{name}"],
            top=104,
        )
        for name in ("blim", "bpa")
        for key, stock in about.stocks.items()
        if getattr(stock, name)
    ]
    return series(panels, about, columns=2 if len(panels) in (2, 4) else 3) if panels else None


def measures(results: Results) -> Figure | None:
    """Whatever of these any regime has."""
    about, quotas, panels = results._about, results.quotas, []
    for name, stock in about.stocks.items():
        own = quotas[quotas.stock == name].assign(paid=lambda rows: rows.lease_price * rows.reported_t)
        sums = (
            own.groupby(_BY_YEAR, sort=False)[["quota_t", "reported_t", "paid"]]
            .sum(min_count=1)
            .astype(float)
        )
        seen = results.perceptions[results.perceptions.stock == name].set_index(_BY_YEAR)
        found = {
            ("TAC", "tonnes"): (sums.quota_t, None),
            ("SSB as assessed", "% of the true SSB"): (_percent(seen, "perceived_ssb_t", "ssb_t"), 100),
            ("landings as reported", "% of true landings"): (_percent(seen, "reported_t", "landings_t"), 100),
            ("lease price", f"{about.currency or 'money'} per kg"): (sums.paid / sums.reported_t, None),
        }
        for (title, unit), (values, usual) in found.items():
            if values.count() and not (usual and np.allclose(values.dropna(), usual)):
                panels.append(Panel(f"{stock.label} {title}", unit, values.dropna()))
    for (measure, subject), rows in results.decisions.groupby(["measure", "subject"], sort=False):
        panels.append(Panel(*wording.decision(measure, subject, about), rows.set_index(_BY_YEAR).value))
    if (
        len(results.books)
        and (trespass := results.books.groupby(_BY_YEAR, sort=False).trespass_days.sum()).any()
    ):
        panels.append(Panel("Days in closed ground", "days a year", trespass))
    return series(panels, about) if panels else None


def _percent(table: pd.DataFrame, part: str, whole: str) -> pd.Series:
    return 100 * table[part].astype(float) / table[whole].astype(float).where(table[whole] > 0)


def chances(results: Results) -> Figure | None:
    about = results._about
    if len(about.regimes) < 2 or about.replicates < 2:
        return None
    table, regimes = (
        evaluation.chances(results).set_index(["indicator", "stock"]).sort_index(),
        list(about.regimes),
    )
    keys = [("ssb_t", name) for name in about.stocks][: _MOST_PANELS - 3]
    keys += [(name, "") for name in ("owners", "crew_income", "society") if len(results.books)]
    columns = min(len(keys), 4 if len(regimes) <= 4 and len(keys) % 3 else 3)
    rows, side = math.ceil(len(keys) / columns), min(0.9 + 0.3 * len(regimes), 3.2)
    figure = Figure(
        (style.WIDTH, rows * side + 0.2), layout=ConstrainedLayoutEngine(wspace=0.06, hspace=0.06)
    )
    for place, key in enumerate(keys):
        grid = table.loc[[key]].pivot(index="regime", columns="rival", values="higher")
        shares = 100 * grid.reindex(index=regimes, columns=regimes).to_numpy()
        axes = figure.add_subplot(rows, columns, place + 1)
        axes.imshow(shares, cmap="Blues", vmin=0, vmax=115, aspect="auto")
        for (row, column), share in np.ndenumerate(shares):
            if row != column:
                colour = "white" if share > 65 else style.INK
                axes.text(
                    column,
                    row,
                    f"{share:.0f}",
                    ha="center",
                    va="center",
                    color=colour,
                    size=min(9, 80 / len(regimes)),
                )
        numbers = [str(number + 1) for number in range(len(regimes))]
        labels = [
            f"{style.short(each.label, 24)}  {n}"
            for n, each in zip(numbers, about.regimes.values(), strict=True)
        ]
        axes.set_xticks(range(len(regimes)), numbers)
        axes.set_yticks(range(len(regimes)), numbers if place % columns else labels)
        axes.tick_params(length=0, labelcolor=style.INK)
        axes.spines[:].set_visible(False)
        axes.set_title(style.short(wording.title(key, about), 28))
    return figure
